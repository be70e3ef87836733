//! What each technique adds with all the others on: `cargo bench --bench ablation -- --help`.
//!
//! Each formula is solved with default options, and then once without each technique that fired on it.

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

/// Each switch, with the counters of which one moves when its technique has an effect.
const TECHNIQUES: &[(&str, &[&str])] = &[
    ("minimize", &["minimized"]),
    ("shrink", &["shrunk"]),
    ("on-the-fly", &["strengthened_on_the_fly"]),
    ("eager-subsume", &["eagerly_subsumed"]),
    ("chrono", &["chronological"]),
    ("reuse-trail", &["reused_levels"]),
    ("bump-reasons", &["reason_side_bumps"]),
    ("random-decisions", &["random_decisions"]),
    ("reorder", &["reordered"]),
    ("rephase", &["rephased"]),
    ("walk", &["walks"]),
    ("warmup", &["warmups"]),
    ("lucky", &["lucky"]),
    ("random-tests", &["tested_models"]),
    ("trial", &["trial_answers"]),
    ("compact", &["compactions"]),
    ("substitute", &["substituted"]),
    ("reencode", &["reencoded"]),
    ("congruence", &["congruent", "congruence_units"]),
    ("backbone", &["backbone_units"]),
    ("vivify", &["vivify_shortened", "vivify_deleted"]),
    ("sweep", &["sweep_units", "sweep_equivalences"]),
    ("probe", &["failed_literals", "hyper_binaries"]),
    ("transitive", &["transitive"]),
    ("factor", &["factored"]),
    ("subsume", &["subsumed", "strengthened"]),
    ("eliminate", &["eliminated"]),
    ("gates", &["and_gates", "xor_gates", "ite_gates"]),
    ("definitions", &["definitions", "definition_units"]),
    ("parity", &["parity_refutations", "parity_models", "parity_units", "parity_equivalences"]),
    ("parity-decode", &["decoding_models"]),
    ("parity-enumerate", &["enumeration_leaves"]),
    ("gauss", &["gauss_clauses"]),
    ("modular", &["modular_refutations", "modular_solutions"]),
    ("settle", &["settled_variables"]),
    ("counting", &["counting_refutations"]),
    ("counting-crowds", &["crowds"]),
    ("counting-residues", &["residue_refutations"]),
    ("symmetry", &["symmetries", "symmetry_flips"]),
    ("symmetry-flips", &["symmetry_flips"]),
    ("symmetry-lines", &["orbitopes", "sorted_lines"]),
    ("circuit", &["circuit_merges", "circuit_models", "circuit_exhausted"]),
    ("circuit-exhaust", &["circuit_exhausted", "circuit_cuts"]),
    ("circuit-halves", &["circuit_halves"]),
    ("algebra", &["algebra_words"]),
    ("sums", &["sum_refutations", "bound_solutions"]),
    ("find-bounds", &["confirmed_bounds", "adder_bounds", "guessed_bounds"]),
    ("local", &["local_models"]),
    ("ddfw", &["ddfw_flips"]),
    ("lookahead", &["tree_leaves"]),
    ("double-lookahead", &["failed_double_lookaheads"]),
    ("autarky", &["autarky_literals"]),
];

/// Added to both times of a ratio, so that the start of a process decides nothing.
const SLACK_SECONDS: f64 = 0.05;

/// Turns off one technique at a time, and reports the formulas lost and the change in PAR-2.
#[derive(Parser)]
#[command(name = "ablation", bin_name = "cargo bench --bench ablation --")]
struct Args {
    /// Formulas, folders of them, or manifests
    paths: Vec<PathBuf>,
    /// Wall seconds for the default run; a formula that takes longer is left out
    #[arg(short, long, default_value_t = 10.0, value_parser = harness::parse_seconds)]
    time: f64,
    /// The other runs get this many times the default run, and half a second
    #[arg(long, default_value_t = 3.0)]
    factor: f64,
    /// Only these switches
    #[arg(long, value_delimiter = ',')]
    switch: Vec<String>,
    /// Stop trying a technique once so many formulas are lost without it
    #[arg(long)]
    enough: Option<usize>,
    /// Seed of every run
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The binary to run
    #[arg(long, default_value = env!("CARGO_BIN_EXE_satsolve"))]
    binary: PathBuf,
    #[command(flatten)]
    filter: select::Filter,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// One formula with and without a technique, in processor seconds.
struct Pair {
    formula: String,
    with: f64,
    /// Twice the limit if the formula is lost.
    without: f64,
    is_lost: bool,
}

impl Pair {
    fn ratio(&self) -> f64 {
        (self.without + SLACK_SECONDS) / (self.with + SLACK_SECONDS)
    }
}

fn main() -> ExitCode {
    harness::exit_code(run(&Args::parse()).map(|()| true))
}

fn run(args: &Args) -> Result<()> {
    let mut formulas = select::gather(&args.paths)?;
    formulas.retain(|formula| args.filter.admits(&formula.label));
    let mut results: Vec<Vec<Pair>> = TECHNIQUES.iter().map(|_| Vec::new()).collect();
    for formula in formulas {
        let scratch = tempfile::tempdir()?;
        let input = contest::unpack(&formula.path, scratch.path()).map_err(at(&formula.path))?;
        let output = scratch.path().join("output");
        let Some(with) = solve(args, None, &input, args.time, &output)? else { continue };
        let (printed, limit) = (fs::read_to_string(&output)?, args.factor * with + 0.5);
        for (&(switch, counters), pairs) in TECHNIQUES.iter().zip(&mut results) {
            let lost = pairs.iter().filter(|pair| pair.is_lost).count();
            let is_wanted = (args.switch.is_empty() || args.switch.iter().any(|it| it == switch))
                && args.enough.is_none_or(|enough| lost < enough);
            // Counters that are zero are not printed.
            if is_wanted && counters.iter().any(|name| printed.contains(&format!("\nc {name}:"))) {
                let without = solve(args, Some(switch), &input, limit, &output)?;
                let (is_lost, without) = (without.is_none(), without.unwrap_or(2.0 * limit));
                eprintln!("{switch:18} {with:6.2} s {without:6.2} s  {}", formula.label.name);
                pairs.push(Pair { formula: formula.label.name.clone(), with, without, is_lost });
            }
        }
    }
    println!(
        "| Switch | Fires on | Lost | PAR-2 without | Mean ratio | Needed most by |\n|---|---|---|---|---|---|"
    );
    for (&(switch, _), pairs) in TECHNIQUES.iter().zip(&mut results) {
        println!("| `{switch}` | {} |", row(pairs));
    }
    Ok(())
}

/// The processor seconds of a run without the technique `switch`, if it gives an answer within `limit`.
fn solve(
    args: &Args,
    switch: Option<&str>,
    input: &Path,
    limit: f64,
    output: &Path,
) -> Result<Option<f64>> {
    let mut command = Command::new(&args.binary);
    command
        .args(["-n", &format!("--seed={}", args.seed)])
        .args(switch.map(|it| format!("--no-{it}")));
    command.arg(input).stdout(File::create(output).map_err(at(output))?);
    let usage =
        process::run(&mut command, Duration::from_secs_f64(limit)).map_err(at(&args.binary))?;
    match usage.exit.code() {
        _ if usage.wall >= limit => Ok(None),
        Some(10 | 20) => Ok(Some(usage.cpu)),
        _ => Err(at(input)(usage.exit).into()),
    }
}

/// The cells of the table after the switch.
fn row(pairs: &mut [Pair]) -> String {
    if pairs.is_empty() {
        return "0 | | | |".into();
    }
    pairs.sort_by(|a, b| b.ratio().total_cmp(&a.ratio()));
    let sum = |value: fn(&Pair) -> f64| pairs.iter().map(value).sum::<f64>();
    let lost = pairs.iter().filter(|pair| pair.is_lost).count();
    let par2 = sum(|pair| pair.without) / sum(|pair| pair.with);
    let mean = (sum(|pair| pair.ratio().ln()) / pairs.len() as f64).exp();
    let name = |pair: &Pair| format!("{} ({:.1}x)", pair.formula, pair.ratio());
    let most: Vec<String> = pairs.iter().take(2).map(name).collect();
    format!("{} | {lost} | {par2:.2}x | {mean:.2}x | {}", pairs.len(), most.join(", "))
}
