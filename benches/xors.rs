//! Listing models under random XORs, beside CryptoMiniSat: `cargo bench --bench xors -- --help`.
//!
//! This is the question that an approximate model counter asks again and again (Chakraborty, Meel and
//! Vardi, "A Scalable Approximate Model Counter").

#[allow(dead_code, unused_imports, reason = "the competition uses the rest")]
#[path = "compete/harness/mod.rs"]
mod harness;
#[path = "compete/select.rs"]
mod select;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use clap::Parser;
use harness::{Result, Status, at, process};
use satsolve::Stop;
use satsolve::formula::Cnf;
use satsolve::input::{self, Strictness};

/// Lists models of satisfiable formulas under random XORs. Needs `cryptominisat5` on PATH.
#[derive(Parser)]
#[command(name = "xors", bin_name = "cargo bench --bench xors --")]
struct Args {
    /// Formulas, folders of them, or manifests; those listed as unsatisfiable are left out
    paths: Vec<PathBuf>,
    /// The number of XORs, each over half of the variables
    #[arg(long, default_value_t = 30)]
    xors: usize,
    /// The most models to list
    #[arg(long, default_value_t = 100)]
    models: usize,
    /// Picks the XORs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Wall seconds for each run
    #[arg(short, long, default_value_t = 10.0, value_parser = harness::parse_seconds)]
    time: f64,
    #[command(flatten)]
    filter: select::Filter,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// A run that ended in time.
#[derive(Clone, Copy)]
struct Listing {
    models: usize,
    seconds: f64,
}

fn main() -> ExitCode {
    harness::exit_code(run(&Args::parse()))
}

/// Says whether the solvers agreed on every number of models.
fn run(args: &Args) -> Result<bool> {
    let mut formulas = select::gather(&args.paths)?;
    formulas.retain(|one| args.filter.admits(&one.label) && one.label.answer != Status::Unsat);
    let scratch = tempfile::tempdir()?;
    let (question, output) = (scratch.path().join("xors.cnf"), scratch.path().join("output"));
    let mut agreed = true;
    println!("{:>20} {:>20}", "satsolve", "CryptoMiniSat");
    for formula in formulas {
        let read = input::read(input::open(&formula.path)?, Strictness::Tolerant, &Stop::default());
        write_question(&read?.cnf, args, &question).map_err(at(&question))?;
        let [own, peer] = commands(args.models, &question).map(|it| list(it, args.time, &output));
        let (own, peer) = (own?, peer?);
        agreed &= own.zip(peer).is_none_or(|(own, peer)| own.models == peer.models);
        println!("{:>20} {:>20}  {}", cell(own), cell(peer), formula.label.name);
    }
    Ok(agreed)
}

fn write_question(cnf: &Cnf, args: &Args, path: &Path) -> std::io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "p cnf {} {}", cnf.variables(), cnf.len() + args.xors)?;
    for clause in cnf.clauses() {
        clause.iter().try_for_each(|lit| write!(file, "{lit} "))?;
        writeln!(file, "0")?;
    }
    let mut rng = fastrand::Rng::with_seed(args.seed);
    for _ in 0..args.xors {
        // A negated first literal turns the parity over.
        write!(file, "{}", if rng.bool() { "x-" } else { "x" })?;
        let mut variables: Vec<usize> = (1..=cnf.variables()).collect();
        rng.shuffle(&mut variables);
        variables.truncate(cnf.variables().div_ceil(2));
        variables.iter().try_for_each(|var| write!(file, "{var} "))?;
        writeln!(file, "0")?;
    }
    file.flush()
}

fn commands(models: usize, question: &Path) -> [Command; 2] {
    let mut own = Command::new(env!("CARGO_BIN_EXE_satsolve"));
    own.args(["-q", &format!("--models={models}")]).arg(question);
    let mut peer = Command::new("cryptominisat5");
    peer.args(["--verb", "0", "--maxsol", &models.to_string()]).arg(question);
    [own, peer]
}

/// `None` if the time ran out.
fn list(mut command: Command, limit: f64, output: &Path) -> Result<Option<Listing>> {
    let program = PathBuf::from(command.get_program());
    let file = File::create(output).map_err(at(output))?;
    command.stderr(file.try_clone()?).stdout(file);
    let usage = process::run(&mut command, Duration::from_secs_f64(limit)).map_err(at(&program))?;
    if usage.wall >= limit {
        return Ok(None);
    }
    if !matches!(usage.exit.code(), Some(10 | 20)) {
        return Err(at(&program)(usage.exit).into());
    }
    let ends_model = |line: &&str| line.starts_with('v') && line.trim_end().ends_with(" 0");
    let models = fs::read_to_string(output)?.lines().filter(ends_model).count();
    Ok(Some(Listing { models, seconds: usage.cpu }))
}

fn cell(listing: Option<Listing>) -> String {
    listing.map_or("out of time".into(), |it| format!("{} in {:5.2} s", it.models, it.seconds))
}
