//! Random options, and a run whose model or proof is checked.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::Cnf;
use satsolve::options::{Domain, Options};
use satsolve::solver::{Answer, ProofFormat, Solver};
use satsolve::stats::Stats;

pub type Settings = Vec<(String, String)>;

/// Options under which even a small formula meets every pass.
pub fn random_settings(seed: u64) -> Settings {
    let mut rng = Rng::with_seed(seed);
    let flip_percent = [5, 20, 50][rng.usize(..3)];
    let mut settings = Settings::new();
    for row in Options::table() {
        let is_period = ["interval", "unit", "levels", "delay", "slack"]
            .iter()
            .any(|end| row.name.ends_with(end));
        let flips = rng.usize(..100) < flip_percent;
        let value = match row.domain {
            // The other engines have tests of their own, and would answer before search starts.
            _ if row.name == "engine" => if flips { "auto" } else { "cdcl" }.to_owned(),
            _ if row.name == "threads" => continue,
            _ if row.name.ends_with("rounds") && flips => rng.u64(1..4).to_string(),
            _ if ["structure", "circuit"].contains(&row.name.as_str()) => flips.to_string(),
            _ if row.name == "simplify" => (rng.usize(..8) > 0).to_string(),
            // With less, a refutation by cases starts on millions of patterns.
            _ if row.name == "circuit-patience" => continue,
            _ if ["lucky", "random-tests", "trial"].contains(&row.name.as_str()) => {
                flips.to_string()
            }
            _ if row.name == "preprocess" => rng.bool().to_string(),
            Domain::Range(low, high) if is_period => (low + rng.u64(..12)).min(high).to_string(),
            Domain::Range(low, high) if flips => {
                let span = (high - low).min([3, 30, 30_000][rng.usize(..3)]);
                (low + rng.u64(..=span)).to_string()
            }
            Domain::Switch if flips => (row.default == "false").to_string(),
            Domain::Choice(words) if flips => words[rng.usize(..words.len())].to_owned(),
            _ => continue,
        };
        settings.push((row.name, value));
    }
    settings
}

/// The defaults but for a few switches, so that the techniques meet as they do for users.
pub fn near_defaults(seed: u64) -> Settings {
    let mut rng = Rng::with_seed(seed);
    let switches = Options::table().into_iter().filter(|row| row.domain == Domain::Switch);
    let flipped = switches.filter(|_| rng.usize(..30) == 0);
    let settings = flipped.map(|row| (row.name, (row.default == "false").to_string()));
    settings.chain([("seed".to_owned(), seed.to_string())]).collect()
}

pub fn options_from(settings: &Settings) -> Options {
    let mut options = Options::default();
    settings.iter().for_each(|(name, value)| options.set(name, value).unwrap());
    options
}

#[derive(Clone, Default)]
pub struct SharedBytes(Arc<Mutex<Vec<u8>>>);

impl SharedBytes {
    pub fn bytes(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }
}

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Solves `clauses`, and panics unless every proof step holds and the answer is certified.
pub fn solve_checked(clauses: &[Vec<i32>], options: Options) -> (bool, Stats) {
    solve_checked_with(&Cnf::from_dimacs(clauses), options, |_| ())
}

/// As `solve_checked`, with a solver that `prepare` has seen first.
pub fn solve_checked_with(
    cnf: &Cnf,
    options: Options,
    prepare: impl FnOnce(&mut Solver),
) -> (bool, Stats) {
    let proof = SharedBytes::default();
    let mut solver = Solver::with_proof(options, ProofFormat::BinaryDrat, proof.clone());
    prepare(&mut solver);
    solver.add_formula(cnf);
    let is_satisfiable = match solver.solve_last().unwrap() {
        Answer::Satisfiable(model) => {
            assert_eq!(model.first_falsified(cnf), None, "wrong model");
            true
        }
        Answer::Unsatisfiable => false,
        Answer::Unknown => panic!("no answer without a limit"),
    };
    solver.finish_proof().unwrap();
    let summary = check_every_lemma(cnf, &proof.bytes(), Strictness::Strict).unwrap();
    assert_eq!(summary.refuted, !is_satisfiable);
    (is_satisfiable, solver.stats().clone())
}
