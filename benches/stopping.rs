//! Measures how well limits are kept, and how reading and preprocessing scale.
//!
//! `cargo bench --bench stopping [-- overrun|wide|race|scaling ...]` runs the named parts, or all.
//! The formulas are generated. Each part prints its figure beside its target, and the exit code
//! says whether all were met.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode, Output, Stdio};
use std::time::{Duration, Instant};

use satsolve::formula::{Cnf, Lit, Var};
use satsolve::generate::{multiplier_miter, pigeonhole};

const MILLION: usize = 1_000_000;

/// A measurement, given a scratch folder. It tells whether its targets were met.
type Part = fn(&Path) -> bool;

fn main() -> ExitCode {
    let parts: [(&str, Part); 4] =
        [("scaling", scaling), ("overrun", overrun), ("wide", wide), ("race", race)];
    let args: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test` runs a benchmark without this flag, and should not wait for it.
    if !args.iter().any(|arg| arg == "--bench") {
        return ExitCode::SUCCESS;
    }
    let named = |name: &str| args.iter().any(|arg| arg == name);
    let all = args.iter().all(|arg| arg.starts_with('-'));
    let folder = tempfile::tempdir().expect("a scratch folder");
    let chosen = parts.into_iter().filter(|(name, _)| all || named(name));
    let missed = chosen.filter(|(_, part)| !part(folder.path())).count();
    if missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Time and memory up to the first conflict, at one and at ten million clauses.
fn scaling(folder: &Path) -> bool {
    let [small, large] = [MILLION, 10 * MILLION].map(|clauses| {
        let formula = miter(folder, clauses);
        let runs = (0..3).map(|_| cost_of_first_conflict(&formula));
        let (seconds, mebibytes) = runs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("three runs");
        println!("{clauses} clauses: {seconds:.2} s, {mebibytes:.0} MiB (best of 3)");
        (seconds, mebibytes)
    });
    verdict("growth of time", large.0 / small.0, 13.0)
        & verdict("growth of memory", large.1 / small.1, 11.0)
}

/// The delay from a deadline, and from a signal, to the exit. There is one random moment in
/// each twentieth of the time that reading, preprocessing and the first search take, or of
/// the first 15 seconds if that is less.
fn overrun(folder: &Path) -> bool {
    const MOMENTS: u32 = 20;
    const LONGEST_SPAN: f64 = 15.0;
    let formula = miter(folder, 10 * MILLION);
    let span = (1.25 * cost_of_first_conflict(&formula).0).min(LONGEST_SPAN);
    let mut rng = fastrand::Rng::with_seed(0);
    let (mut after_deadline, mut after_signal) = (0.0f64, 0.0f64);
    for slice in 0..MOMENTS {
        // The offset leaves the process time to install its handlers.
        let moment = 0.02 + span * (f64::from(slice) + rng.f64()) / f64::from(MOMENTS);
        let start = Instant::now();
        let output = finish(launch(&formula, &["--time", &moment.to_string()]));
        let late = start.elapsed().as_secs_f64() - moment;
        assert_eq!((output.status.code(), answers(&output)), (Some(0), vec!["UNKNOWN"]));
        let delay = delay_after_signal(&formula, Duration::from_secs_f64(moment));
        println!("at {moment:6.2} s: {late:.3} s past the deadline, {delay:.3} s past the signal");
        (after_deadline, after_signal) = (after_deadline.max(late), after_signal.max(delay));
    }
    verdict("worst overrun of --time, seconds", after_deadline, 0.5)
        & (!cfg!(unix) || verdict("worst delay after a signal, seconds", after_signal, 0.5))
}

/// The delay from a deadline to the exit, where a hard formula has a clause or an OR gate with a
/// million entries beside it.
fn wide(folder: &Path) -> bool {
    let mut worst = 0.0f64;
    for kind in ["clause", "gate"] {
        let mut cnf = multiplier_miter(32).expect("a small formula");
        let output = Var::new(0).positive();
        let inputs = (1..=MILLION).map(|index| Var::new(index).positive());
        cnf.add_clause(&inputs.clone().chain([!output]).collect::<Vec<Lit>>());
        if kind == "gate" {
            inputs.for_each(|input| cnf.add_clause(&[!input, output]));
        }
        let formula = save(folder.join("wide.cnf"), &cnf);
        for moment in [0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0] {
            let start = Instant::now();
            let output = finish(launch(&formula, &["--time", &moment.to_string()]));
            let late = start.elapsed().as_secs_f64() - moment;
            assert_eq!((output.status.code(), answers(&output)), (Some(0), vec!["UNKNOWN"]));
            println!("a {kind}, at {moment:4.2} s: {late:.3} s past the deadline");
            worst = worst.max(late);
        }
    }
    verdict("worst overrun of --time, seconds", worst, 0.5)
}

#[cfg(unix)]
fn delay_after_signal(formula: &Path, moment: Duration) -> f64 {
    use std::os::unix::process::ExitStatusExt;
    let child = launch(formula, &[]);
    std::thread::sleep(moment);
    let sent = Instant::now();
    // SAFETY: sending a signal to a child that has not been reaped touches no memory.
    unsafe { libc::kill(child.id() as i32, libc::SIGTERM) };
    let output = finish(child);
    assert_eq!((output.status.signal(), answers(&output)), (Some(libc::SIGTERM), vec!["UNKNOWN"]));
    sent.elapsed().as_secs_f64()
}

#[cfg(not(unix))]
fn delay_after_signal(_: &Path, _: Duration) -> f64 {
    f64::NAN
}

/// Short runs whose limit falls near the moment of the answer.
fn race(folder: &Path) -> bool {
    const RUNS: usize = 1000;
    let formula = save(folder.join("race.cnf"), &pigeonhole(7).expect("a small formula"));
    let mut rng = fastrand::Rng::with_seed(0);
    let (mut limit, mut solved, mut stopped) = (0.01, 0, 0);
    for _ in 0..RUNS {
        let output = finish(launch(&formula, &["--plain", "--time", &limit.to_string()]));
        // The limit moves towards the solving time, from whichever side it is on.
        let step = 1.0 + 0.1 * rng.f64();
        match (output.status.code(), &answers(&output)[..]) {
            (Some(20), ["UNSATISFIABLE"]) => (solved, limit) = (solved + 1, limit / step),
            (Some(0), ["UNKNOWN"]) => (stopped, limit) = (stopped + 1, limit * step),
            odd => println!("at a limit of {limit} s: {odd:?}"),
        }
    }
    println!("{RUNS} runs with a limit near {limit:.4} s: {solved} solved, {stopped} stopped");
    verdict("runs without a matching exit code and s line", (RUNS - solved - stopped) as f64, 0.0)
}

fn verdict(measure: &str, figure: f64, target: f64) -> bool {
    let met = figure <= target;
    println!("{measure}: {figure:.3} (at most {target}: {})\n", if met { "met" } else { "MISSED" });
    met
}

/// A file with a multiplier miter of about this many clauses, which only computer algebra finishes.
fn miter(folder: &Path, clauses: usize) -> PathBuf {
    const SAMPLE_BITS: usize = 64;
    let path = folder.join(format!("miter-{clauses}.cnf"));
    if path.exists() {
        return path;
    }
    let generate = |bits| multiplier_miter(bits).expect("a miter within the generator's limit");
    let scale = (clauses as f64 / generate(SAMPLE_BITS).len() as f64).sqrt();
    save(path, &generate((SAMPLE_BITS as f64 * scale).round() as usize))
}

fn save(path: PathBuf, cnf: &Cnf) -> PathBuf {
    let mut out = BufWriter::new(File::create(&path).expect("a scratch file"));
    cnf.write_dimacs(&mut out).and_then(|()| out.flush()).expect("room for the formula");
    path
}

/// Seconds and peak MiB.
fn cost_of_first_conflict(formula: &Path) -> (f64, f64) {
    let report = formula.with_extension("json");
    let start = Instant::now();
    finish(launch(formula, &["--conflicts=1", "--json", &report.to_string_lossy()]));
    let seconds = start.elapsed().as_secs_f64();
    let report: serde_json::Value =
        serde_json::from_reader(File::open(report).expect("a report")).expect("JSON");
    (seconds, report["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN) / f64::from(1 << 20))
}

fn launch(formula: &Path, args: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_satsolve"));
    command
        .arg(formula)
        .arg("--no-algebra")
        .args(args)
        .stdout(Stdio::piped())
        .spawn()
        .expect("the solver starts")
}

fn finish(child: Child) -> Output {
    child.wait_with_output().expect("the solver's output")
}

fn answers(output: &Output) -> Vec<&str> {
    let text = str::from_utf8(&output.stdout).expect("output is text");
    text.lines().filter_map(|line| line.strip_prefix("s ")).collect()
}
