//! Simulates more cores than the machine has: `cargo bench --bench threads -- --help`.
//!
//! Under `--deterministic` all workers advance in step, so the leader's ticks say how long the run would take with a
//! core for each. Memory traffic and locks are not counted.

#[allow(dead_code, unused_imports, reason = "the competition uses the rest")]
#[path = "compete/harness/mod.rs"]
mod harness;
#[path = "compete/select.rs"]
mod select;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use clap::Parser;
use harness::{Result, at, contest, process};

/// Reports how many times fewer ticks and wall seconds several workers take than one.
#[derive(Parser)]
#[command(name = "threads", bin_name = "cargo bench --bench threads --")]
struct Args {
    /// Formulas, folders of them, or manifests
    paths: Vec<PathBuf>,
    /// The numbers of workers
    #[arg(long, value_delimiter = ',', default_value = "2,4,8,16")]
    workers: Vec<usize>,
    /// Wall seconds for each run; a formula that needs more is left out
    #[arg(short, long, default_value_t = 300.0, value_parser = harness::parse_seconds)]
    time: f64,
    /// The binary to run
    #[arg(long, default_value = env!("CARGO_BIN_EXE_satsolve"))]
    binary: PathBuf,
    #[command(flatten)]
    filter: select::Filter,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// What one run took.
struct Cost {
    ticks: f64,
    wall: f64,
    /// The share of the clauses received that had a missing variable.
    dropped: f64,
}

fn main() -> ExitCode {
    harness::exit_code(run(&Args::parse()).map(|()| true))
}

fn run(args: &Args) -> Result<()> {
    let mut formulas = select::gather(&args.paths)?;
    formulas.retain(|formula| args.filter.admits(&formula.label));
    let mut rows: Vec<Vec<Cost>> = Vec::new();
    for formula in formulas {
        let scratch = tempfile::tempdir()?;
        let input = contest::unpack(&formula.path, scratch.path()).map_err(at(&formula.path))?;
        let solve = |&workers: &usize| solve(args, workers, &input, &scratch.path().join("output"));
        let Some(row) =
            [1].iter().chain(&args.workers).map(solve).collect::<Result<Option<Vec<Cost>>>>()?
        else {
            continue;
        };
        let gains: Vec<String> =
            row[1..].iter().map(|cost| format!("{:5.1}", row[0].ticks / cost.ticks)).collect();
        eprintln!("{}  {}", gains.join(" "), formula.label.name);
        rows.push(row);
    }
    println!(
        "| Workers | Simulated speed-up | By wall time here | Clauses dropped |\n|---|---|---|---|"
    );
    for (workers, column) in args.workers.iter().zip(1..) {
        let mean = |of: &dyn Fn(&[Cost]) -> f64| {
            rows.iter().map(|row| of(row)).sum::<f64>() / rows.len() as f64
        };
        let simulated = mean(&|row| (row[0].ticks / row[column].ticks).ln()).exp();
        let wall = mean(&|row| (row[0].wall / row[column].wall).ln()).exp();
        println!(
            "| {workers} | {simulated:.2} | {wall:.2} | {:.1}% |",
            100.0 * mean(&|row| row[column].dropped)
        );
    }
    Ok(())
}

/// The cost of a run that gives an answer within the limit.
fn solve(args: &Args, workers: usize, input: &Path, output: &Path) -> Result<Option<Cost>> {
    let mut command = Command::new(&args.binary);
    command.args(["-n", "--deterministic", &format!("--threads={workers}")]).arg(input);
    command.stdout(File::create(output).map_err(at(output))?);
    let usage =
        process::run(&mut command, Duration::from_secs_f64(args.time)).map_err(at(&args.binary))?;
    let printed = fs::read_to_string(output)?;
    // Counters that are zero are not printed.
    let counter = |name: &str| {
        let rest = printed.split_once(&format!("\nc {name}:")).map(|parts| parts.1);
        rest.and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok()).unwrap_or(0.0)
    };
    let (ticks, dropped) =
        (counter("ticks") + counter("structure_ticks"), counter("imports_dropped"));
    match usage.exit.code() {
        _ if usage.wall >= args.time => Ok(None),
        Some(10 | 20) => Ok(Some(Cost {
            ticks,
            wall: usage.wall,
            dropped: dropped / (dropped + counter("imported")).max(1.0),
        })),
        _ => Err(at(input)(usage.exit).into()),
    }
}
