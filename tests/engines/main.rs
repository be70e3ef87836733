//! The engines beside clause learning, and the generators, with every answer checked.

mod auto;
mod generators;
#[allow(dead_code, reason = "the tests of clause learning use the rest")]
#[path = "../solving/judge.rs"]
mod judge;
mod samples;
mod single;

use satsolve::formula::Cnf;
use satsolve::options::Options;
use satsolve::stats::Stats;

/// The options that `settings`, a list of `name=value`, describe.
fn options(settings: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in settings.split_whitespace().filter_map(|word| word.split_once('=')) {
        options.set(name, value).unwrap();
    }
    options
}

/// Whether `cnf` is satisfiable, by a run whose model or proof is checked.
fn solve(cnf: &Cnf, settings: &str) -> (bool, Stats) {
    let numbers =
        |clause: &[satsolve::formula::Lit]| clause.iter().map(|lit| lit.to_dimacs()).collect();
    judge::solve_checked(&cnf.clauses().map(numbers).collect::<Vec<_>>(), options(settings))
}
