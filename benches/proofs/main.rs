//! What proofs cost, how fast they are checked, and whether outside checkers accept them:
//! `cargo bench --bench proofs -- --help`.

#[allow(dead_code, unused_imports, reason = "the competition uses the rest")]
#[path = "../compete/harness/mod.rs"]
mod harness;
#[path = "../compete/select.rs"]
mod select;

mod hints;
mod summary;
mod trial;

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use harness::{Result, Status, at, record};
use trial::{Part, Trial};

/// Measures proof writing and checking. Needs `kissat`, `rate` and `veripb` on PATH.
#[derive(Parser)]
#[command(name = "proofs", bin_name = "cargo bench --bench proofs --")]
struct Args {
    /// Formulas, folders of them, or manifests
    #[arg(default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/cnf-samples"))]
    paths: Vec<PathBuf>,
    /// What to measure [default: all]
    #[arg(short, long, value_delimiter = ',')]
    part: Vec<Part>,
    /// Wall seconds to solve one formula; a solver that writes a proof gets five times as long
    #[arg(short, long, default_value_t = 20.0, value_parser = harness::parse_seconds)]
    time: f64,
    /// Wall seconds to check one proof
    #[arg(long, default_value_t = 200.0, value_parser = harness::parse_seconds)]
    check_time: f64,
    #[command(flatten)]
    filter: select::Filter,
    /// Only every Nth of the formulas that the filters admit
    #[arg(long, value_name = "N", default_value = "1")]
    every: std::num::NonZeroUsize,
    /// Add the runs to this TSV file, and skip the parts that it already holds
    /// [default: a new target/tmp/proofs.tsv]
    #[arg(short, long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    harness::exit_code(run(Args::parse()))
}

/// Says whether every verdict was right.
fn run(args: Args) -> Result<bool> {
    let results = args.results.map_or_else(|| harness::fresh_results("proofs.tsv"), Ok)?;
    let mut log = File::options().create(true).append(true).open(&results).map_err(at(&results))?;
    if log.metadata()?.len() == 0 {
        writeln!(log, "{}", record::HEADER)?;
    }
    let done = record::load(&results)?;
    let parts = if args.part.is_empty() { &Part::ALL[..] } else { &args.part };
    let mut formulas = select::gather(&args.paths)?;
    formulas.retain(|formula| args.filter.admits(&formula.label));
    let formulas: Vec<_> = formulas.into_iter().step_by(args.every.get()).collect();
    for (formula, number) in formulas.iter().zip(1..) {
        let label = &formula.label;
        for &part in parts {
            let is_part = |run: &record::Record| part.first_run() == run.solver;
            let is_done = done.iter().any(|run| run.label.name == label.name && is_part(run));
            if is_done || (label.answer == Status::Sat) != (part == Part::Sound) {
                continue;
            }
            let runs = Trial::new(formula, args.time, args.check_time)?.run(part)?;
            // One write, so that an interrupted part is done again as a whole.
            log.write_all(
                runs.iter().map(|run| format!("{run}\n")).collect::<String>().as_bytes(),
            )?;
            for run in runs {
                let record::Record { solver, status, wall, .. } = run;
                let count = formulas.len();
                eprintln!(
                    "[{number}/{count}] {solver:<14} {status:<7} {wall:7.2} s  {}",
                    label.name
                );
            }
        }
    }
    let mut runs = record::load(&results)?;
    runs.retain(|run| formulas.iter().any(|formula| formula.label.name == run.label.name));
    Ok(summary::print(&runs))
}
