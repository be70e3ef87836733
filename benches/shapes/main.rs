//! Easy formulas of everyday shapes at two sizes, ten times apart, beside a peer. Nothing in the
//! solver may be quadratic on them, and it must ask the terminate callback throughout.

mod formulas;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use clap::Parser;
use satsolve::Solver;
use satsolve::formula::Cnf;

const SCALES: [i32; 2] = [100_000, 1_000_000];
const RUNS: usize = 3;
const LIMIT: &str = "--time=30";

#[derive(Parser)]
struct Args {
    /// The peer's command
    #[arg(long, default_value = "kissat")]
    peer: PathBuf,
    /// Keep the formulas in this folder
    #[arg(long)]
    keep: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// The fastest of a few runs, and the exit code.
fn time(program: &Path, formula: &Path) -> (f64, Option<i32>) {
    let run = |_| {
        let start = Instant::now();
        let status = Command::new(program)
            .args(["-q", "-n", LIMIT])
            .arg(formula)
            .stdout(Stdio::null())
            .status();
        (start.elapsed().as_secs_f64(), status.expect("the solver can be run").code())
    };
    (0..RUNS).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).expect("at least one run")
}

/// The longest time for which a solve leaves the terminate callback unasked.
fn longest_silence(cnf: &Cnf) -> Duration {
    let mut solver = Solver::default();
    solver.add_formula(cnf);
    let (start, longest) = (Instant::now(), Arc::new(Mutex::new(Duration::ZERO)));
    let (mut last, shared) = (start, Arc::clone(&longest));
    solver.set_terminate(move || {
        let (mut longest, now) = (shared.lock().unwrap(), Instant::now());
        *longest = (*longest).max(now - std::mem::replace(&mut last, now));
        start.elapsed().as_secs() >= 30
    });
    solver.solve_last().expect("no proof to fail");
    *longest.lock().unwrap()
}

fn main() -> std::io::Result<()> {
    let (args, scratch) = (Args::parse(), tempfile::tempdir()?);
    let folder = args.keep.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder)?;
    println!("{:18} {:>8} {:>9} {:>7} {:>9}", "shape", "clauses", "satsolve", "peer", "unasked");
    for ((name, make), scale) in
        formulas::SHAPES.into_iter().flat_map(|shape| SCALES.map(|scale| (shape, scale)))
    {
        let (cnf, path) =
            (Cnf::from_dimacs(make(scale)), folder.join(format!("{name}-{scale}.cnf")));
        let mut file = BufWriter::new(File::create(&path)?);
        cnf.write_dimacs(&mut file).and_then(|()| file.flush())?;
        let [(own, answer), (peer, expected)] =
            [Path::new(env!("CARGO_BIN_EXE_satsolve")), &args.peer]
                .map(|program| time(program, &path));
        assert!(
            answer == expected || [answer, expected].contains(&Some(0)),
            "{name}: the answers differ"
        );
        let (silence, verdict) = (
            longest_silence(&cnf).as_secs_f64(),
            if own <= 1.5 * peer + 0.1 { "" } else { "slow" },
        );
        println!("{name:18} {:8} {own:8.2}s {peer:6.2}s {silence:8.2}s {verdict}", cnf.len());
    }
    Ok(())
}
