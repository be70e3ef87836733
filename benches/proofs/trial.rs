//! The runs on one formula.
//!
//! They are recorded as a contest's runs are. For a checker `UNSAT` means that it accepted the
//! proof, `SAT` that it said `s NOT VERIFIED`, and `UNKNOWN` that it ran out of time.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

use crate::harness::record::Record;
use crate::harness::{Formula, Label, Result, Status, at, contest, process};
use crate::hints;

const KISSAT: &str = "kissat -q -n {input} {proof}";
const RATE: &str = "rate --skip-unit-deletions {input} {proof}";
const VERIPB: &str = "veripb --cnf --unchecked-deletion {input} {proof}";
const CHECK: &str = "satsolve check -q {input} {proof}";

/// The runs that write a proof, and their flags.
pub const COSTED: [(&str, &str); 5] = [
    ("with-drat", "--binary"),
    ("with-sr", "--sr"),
    ("with-lrat", "--lrat"),
    ("with-extended", "--lrat-extended"),
    ("with-veripb", "--veripb"),
];

/// One of the questions that the benchmark answers.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    /// `satsolve check` against `rate`, on Kissat's proofs
    Speed,
    /// Solving with a proof in each format, against solving alone
    Cost,
    /// Outside checkers on our proofs in every format
    Accept,
    /// `satsolve check` on proofs for satisfiable formulas
    Sound,
}

impl Part {
    pub const ALL: [Part; 4] = [Part::Speed, Part::Cost, Part::Accept, Part::Sound];

    /// The run that this part always records.
    pub fn first_run(self) -> &'static str {
        ["kissat", "alone", "write-drat", "kissat-sat"][self as usize]
    }
}

pub struct Trial<'a> {
    label: &'a Label,
    input: PathBuf,
    proof: PathBuf,
    scratch: TempDir,
    solve_limit: f64,
    check_limit: f64,
    runs: Vec<Record>,
}

impl<'a> Trial<'a> {
    pub fn new(formula: &'a Formula, solve_limit: f64, check_limit: f64) -> Result<Trial<'a>> {
        let scratch = tempfile::tempdir()?;
        let input = contest::unpack(&formula.path, scratch.path()).map_err(at(&formula.path))?;
        let (label, proof) = (&formula.label, scratch.path().join("proof"));
        Ok(Trial { label, input, proof, scratch, solve_limit, check_limit, runs: Vec::new() })
    }

    pub fn run(mut self, part: Part) -> Result<Vec<Record>> {
        let first = part.first_run();
        match part {
            Part::Speed if self.solve(first, KISSAT, 1.0)? => {
                self.check("rate", RATE)?;
                self.check("check", CHECK)?;
            }
            Part::Cost if self.solve(first, "satsolve -q -n {input}", 1.0)? => {
                for (name, flag) in COSTED {
                    self.solve(name, &format!("satsolve -q -n {flag} {{input}} {{proof}}"), 5.0)?;
                }
            }
            Part::Speed | Part::Cost => {}
            Part::Accept => self.ask_outside_checkers()?,
            Part::Sound => self.forge_a_refutation()?,
        }
        Ok(self.runs)
    }

    fn ask_outside_checkers(&mut self) -> Result<()> {
        if self.solve(Part::Accept.first_run(), "satsolve -q -n {input} {proof}", 1.0)? {
            self.check("accept-drat", RATE)?;
            if self.solve("write-lrat", "satsolve -q -n --lrat {input} {proof}", 2.0)? {
                hints::translate(&self.proof)?;
                self.check("accept-lrat", VERIPB)?;
            }
        }
        if self.solve("write-veripb", "satsolve -q -n --veripb {input} {proof}", 1.0)? {
            self.check("accept-veripb", VERIPB)?;
        }
        Ok(())
    }

    /// Ends Kissat's lemmas with two opposing units, which the checker must trace back.
    fn forge_a_refutation(&mut self) -> Result<()> {
        self.solve(Part::Sound.first_run(), "kissat -q -n --conflicts=20000 {input} {proof}", 1.0)?;
        let lemmas = fs::read(&self.proof)?;
        let whole_steps = lemmas.iter().rposition(|&byte| byte == 0).map_or(0, |end| end + 1);
        fs::write(&self.proof, [&lemmas[..whole_steps], b"a\x02\0a\x03\0a\0"].concat())?;
        self.check("forged", CHECK)
    }

    /// Says whether the solver refuted the formula within `factor` times the limit.
    fn solve(&mut self, name: &str, command: &str, factor: f64) -> Result<bool> {
        if self.proof.exists() {
            fs::remove_file(&self.proof)?;
        }
        let status =
            self.record(name, command, factor * self.solve_limit, |code, _| match code {
                Some(0) => Status::Unknown,
                Some(10) => Status::Sat,
                Some(20) => Status::Unsat,
                _ => Status::Crash,
            })?;
        Ok(status == Status::Unsat)
    }

    fn check(&mut self, name: &str, command: &str) -> Result<()> {
        let judge = |code, output: &str| match output.lines().find(|line| line.starts_with("s ")) {
            Some("s VERIFIED" | "s VERIFIED UNSATISFIABLE") if code == Some(0) => Status::Unsat,
            Some("s NOT VERIFIED") => Status::Sat,
            _ => Status::Crash,
        };
        self.record(name, command, self.check_limit, judge).map(drop)
    }

    fn record(
        &mut self,
        name: &str,
        template: &str,
        limit: f64,
        judge: impl Fn(Option<i32>, &str) -> Status,
    ) -> Result<Status> {
        let mut words = template.split(' ').map(|word| match word {
            "satsolve" => env!("CARGO_BIN_EXE_satsolve").as_ref(),
            "{input}" => self.input.as_os_str(),
            "{proof}" => self.proof.as_os_str(),
            word => word.as_ref(),
        });
        let printed = self.scratch.path().join("output");
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).stdin(Stdio::null()).stdout(File::create(&printed)?);
        let usage = process::run(&mut command, Duration::from_secs_f64(limit))
            .map_err(|error| format!("cannot run '{template}': {error}"))?;
        let status = judge(usage.exit.code(), &fs::read_to_string(&printed)?);
        let status = if usage.wall < limit { status } else { Status::Unknown };
        self.runs.push(Record {
            solver: name.into(),
            label: self.label.clone(),
            seed: 0,
            status,
            wall: usage.wall,
            cpu: usage.cpu,
            peak_mib: usage.peak_mib,
            conflicts: None,
            propagations: None,
            limit,
            command: template.into(),
        });
        Ok(status)
    }
}
