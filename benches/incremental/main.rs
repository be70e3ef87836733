//! Incremental solving beside CaDiCaL under one IPASIR driver, and listing models beside
//! CryptoMiniSat. Needs a C compiler, `libcadical.a` and `cryptominisat5`.

use std::error::Error;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use clap::Parser;
use satsolve::generate;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Measures incremental solving and the listing of models.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench incremental --")]
struct Args {
    /// A sequential circuit in binary AIGER; without it, only models are listed
    circuit: Option<PathBuf>,
    /// The last bound of model checking
    #[arg(long, default_value_t = 8)]
    bound: u32,
    /// The steps unrolled for the assumption queries
    #[arg(long, default_value_t = 2)]
    steps: u32,
    /// The number of those queries
    #[arg(long, default_value_t = 10_000)]
    queries: u32,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let scratch = tempfile::tempdir()?;
    // `cargo test` runs a benchmark without this flag, and should not wait for it.
    if args.bench {
        list_models(scratch.path())?;
    }
    let Some(circuit) = &args.circuit else { return Ok(()) };
    let ours = std::env::current_exe()?.with_file_name("libsatsolve.a");
    let drivers = [
        link(scratch.path(), "ours", &ours)?,
        link(scratch.path(), "peer", Path::new("-lcadical"))?,
    ];
    for (title, numbers) in
        [("model checking", vec![args.bound]), ("queries", vec![args.steps, args.queries])]
    {
        let command = |driver: &PathBuf| {
            let mut command = Command::new(driver);
            command.arg(circuit).args(numbers.iter().map(u32::to_string));
            command
        };
        compare(title, drivers.each_ref().map(command))?;
    }
    Ok(())
}

/// Runs the two drivers in turn, again and again if they are quick, since short runs are noisy.
fn compare(title: &str, [mut ours, mut theirs]: [Command; 2]) -> Result<()> {
    const LEAST_SECONDS: f64 = 10.0;
    let (mut own, mut peer, mut runs) = (0.0, 0.0, 0.0);
    while own + peer < LEAST_SECONDS {
        let ((seconds, answers), (peer_seconds, peer_answers)) =
            (timed(&mut ours)?, timed(&mut theirs)?);
        if answers != peer_answers || answers.is_empty() {
            return Err(format!("{title}: '{answers}' against CaDiCaL's '{peer_answers}'").into());
        }
        (own, peer, runs) = (own + seconds, peer + peer_seconds, runs + 1.0);
    }
    let (own, peer) = (own / runs, peer / runs);
    println!("{title}: {own:.2} s, CaDiCaL {peer:.2} s, {:.2}x (mean of {runs})", own / peer);
    Ok(())
}

fn link(folder: &Path, name: &str, library: &Path) -> Result<PathBuf> {
    let (root, driver) = (Path::new(env!("CARGO_MANIFEST_DIR")), folder.join(name));
    let mut command = Command::new("cc");
    command
        .arg("-O2")
        .arg("-I")
        .arg(root.join("include"))
        .arg(root.join("benches/incremental/driver.c"));
    command.arg(library).args(["-lstdc++", "-lm", "-lpthread", "-ldl", "-o"]).arg(&driver);
    if command.status()?.success() {
        Ok(driver)
    } else {
        Err(format!("cannot link {}", library.display()).into())
    }
}

/// The seconds that `command` takes, and what it prints.
fn timed(command: &mut Command) -> Result<(f64, String)> {
    let start = Instant::now();
    let output = command.stderr(Stdio::inherit()).output()?;
    Ok((start.elapsed().as_secs_f64(), String::from_utf8(output.stdout)?))
}

/// Random 3-SAT well below the threshold has far more than a million models.
fn list_models(folder: &Path) -> Result<()> {
    const TENTH: usize = 100_000;
    let (path, mut text) = (folder.join("many.cnf"), Vec::new());
    generate::uniform(100, 300, 3, 0)?.write_dimacs(&mut text)?;
    std::fs::write(&path, text)?;
    let satsolve = |models: usize| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_satsolve"));
        command.args(["-q", &format!("--models={models}")]).arg(&path);
        command
    };
    let mut child = satsolve(10 * TENTH).stdout(Stdio::piped()).spawn()?;
    let lines = BufReader::new(child.stdout.take().ok_or("no pipe")?)
        .lines()
        .map_while(std::io::Result::ok);
    let mut marks = vec![Instant::now()];
    marks.extend(
        lines
            .filter(|line| line.ends_with(" 0"))
            .skip(TENTH - 1)
            .step_by(TENTH)
            .map(|_| Instant::now()),
    );
    child.wait()?;
    let tenths: Vec<f64> = marks.windows(2).map(|pair| (pair[1] - pair[0]).as_secs_f64()).collect();
    let [first, .., last] =
        <[f64; 10]>::try_from(tenths).map_err(|_| "fewer than a million models")?;
    println!("a million models: first tenth {first:.2} s, last {last:.2} s, {:.2}x", last / first);

    let (own, _) = timed(&mut satsolve(20_000))?;
    let (peer, _) = timed(
        Command::new("cryptominisat5").args(["--verb", "0", "--maxsol", "20000"]).arg(&path),
    )?;
    println!("20,000 models: {own:.2} s, CryptoMiniSat {peer:.2} s, {:.0}x faster", peer / own);
    Ok(())
}
