//! Reruns the experiments of two papers: `cargo bench --bench classics -- --help`.

#[path = "../compete/harness/mod.rs"]
mod harness;
mod paderborn;
mod study;

use std::process::ExitCode;

use clap::Parser;
use harness::Result;
use satsolve::formula::Cnf;
use satsolve::options::Options;
use satsolve::solver::{Answer, Solver};
use satsolve::stats::EngineStats;

#[derive(Parser)]
#[command(name = "classics", bin_name = "cargo bench --bench classics --")]
struct Args {
    #[command(subcommand)]
    experiment: Option<Experiment>,
    /// Passed by cargo
    #[arg(long, hide = true, global = true)]
    bench: bool,
}

#[derive(clap::Subcommand)]
enum Experiment {
    /// The 1992 competition over the six rules, the default and Kissat
    Paderborn(paderborn::Args),
    /// The tree sizes of all rules on the easy formulas of 1992 (the default)
    Trees,
    /// The study of WalkSAT, DPLL and HybridSAT
    Study(study::Args),
}

fn main() -> ExitCode {
    harness::exit_code(match Args::parse().experiment {
        Some(Experiment::Paderborn(args)) => paderborn::compete(args),
        Some(Experiment::Study(args)) => study::run(&args).map(|()| true),
        Some(Experiment::Trees) | None => paderborn::measure_trees().map(|()| true),
    })
}

/// One run in this process.
struct Run {
    is_satisfiable: bool,
    seconds: f64,
    stats: EngineStats,
}

/// Solves `cnf` under `settings`, a list of `name=value`, and checks any model.
fn solve(cnf: &Cnf, settings: &str) -> Result<Run> {
    let mut options = Options::default();
    for (name, value) in settings.split(' ').filter_map(|word| word.split_once('=')) {
        options.set(name, value)?;
    }
    let mut solver = Solver::new(options);
    solver.add_formula(cnf);
    let start = std::time::Instant::now();
    let answer = solver.solve_last()?;
    let seconds = start.elapsed().as_secs_f64();
    if matches!(&answer, Answer::Satisfiable(model) if model.first_falsified(cnf).is_some()) {
        return Err(format!("wrong model under {settings}").into());
    }
    let is_satisfiable = matches!(answer, Answer::Satisfiable(_));
    Ok(Run { is_satisfiable, seconds, stats: solver.stats().engines.clone() })
}
