//! The SAT competition in miniature: `cargo bench --bench compete -- --help`.

mod harness;
mod select;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use harness::{Contest, Entrant, Result, Status, record, report};

/// Runs solvers side by side, checks their answers and ranks them.
#[derive(Parser)]
#[command(name = "compete", bin_name = "cargo bench --bench compete --")]
struct Args {
    /// Formulas, folders of them, or manifests (.tsv with a column `file`, and optionally
    /// `family`, `kind`, `tier` and `answer`)
    #[arg(default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/cnf-samples"))]
    paths: Vec<PathBuf>,
    /// A solver; may be repeated. The command is split at spaces and run without a shell.
    /// {seed}, {proof} and {input} are filled in; without {input} the formula comes last.
    /// The program `satsolve` is the one just built
    #[arg(
        short,
        long = "solver",
        value_name = "NAME=COMMAND",
        default_value = "satsolve=satsolve --seed={seed}"
    )]
    solvers: Vec<Entrant>,
    /// Wall seconds for each run
    #[arg(short, long, default_value_t = 20.0, value_parser = harness::parse_seconds)]
    time: f64,
    /// Run every solver on every formula with each of these seeds
    #[arg(long, value_delimiter = ',', default_value = "0")]
    seeds: Vec<u64>,
    /// Runs at once; more than one disturbs the times
    #[arg(short, long, default_value = "1")]
    jobs: std::num::NonZeroUsize,
    #[command(flatten)]
    filter: select::Filter,
    /// Add each run to this TSV file, and skip the runs that it already holds
    /// [default: a new target/tmp/compete.tsv]
    #[arg(short, long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Run nothing: report on this TSV file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paths", "solvers", "results"])]
    report: Option<PathBuf>,
    /// The solver that ratios refer to [default: the last one]
    #[arg(short, long, value_name = "NAME")]
    baseline: Option<String>,
    /// Fail unless every run gives an answer
    #[arg(long)]
    must_solve: bool,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    harness::exit_code(run(Args::parse()))
}

/// Says whether all went as it should.
fn run(args: Args) -> Result<bool> {
    let saved = args.report.clone().or(args.results);
    let results = saved.map_or_else(|| harness::fresh_results("compete.tsv"), Ok)?;
    let records = if args.report.is_some() {
        let mut records = record::load(&results)?;
        records.retain(|record| args.filter.admits(&record.label));
        records
    } else {
        let mut formulas = select::gather(&args.paths)?;
        formulas.retain(|formula| args.filter.admits(&formula.label));
        let (entrants, seeds) = (args.solvers, args.seeds);
        Contest { entrants, formulas, seeds, limit: args.time, jobs: args.jobs.get() }
            .run(&results)?
    };
    let sound = report::publish(&records, args.baseline.as_deref(), &results)?;
    let unsolved = records.iter().filter(|record| record.status == Status::Unknown);
    let mut complete = true;
    for record in unsolved.filter(|_| args.must_solve) {
        eprintln!("{} did not solve {}", record.solver, record.label.name);
        complete = false;
    }
    Ok(sound && complete)
}
