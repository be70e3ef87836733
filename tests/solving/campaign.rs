//! Structured formulas under random options. `SATSOLVE_CAMPAIGN=FIRST..END` picks the seeds; a
//! failure is shrunk and printed as the arguments of a regression test.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};

use crate::formulas::{Clauses, structured};
use crate::judge::{Settings, near_defaults, options_from, random_settings, solve_checked};

pub fn seeds() -> std::ops::Range<u64> {
    seeds_or(0..1500)
}

pub fn seeds_or(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SATSOLVE_CAMPAIGN") else { return usual };
    let (first, end) = range.split_once("..").expect("SATSOLVE_CAMPAIGN=FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn fails(clauses: &[Vec<i32>], settings: &Settings) -> bool {
    panic::catch_unwind(AssertUnwindSafe(|| solve_checked(clauses, options_from(settings))))
        .is_err()
}

/// Drops ever smaller runs of `items` while the failure stays.
fn shrink<T: Clone>(items: &mut Vec<T>, still_fails: impl Fn(&Vec<T>) -> bool) {
    for run in [64, 16, 4, 1, 1] {
        let mut start = 0;
        while start < items.len() {
            let mut fewer = items.clone();
            fewer.drain(start..items.len().min(start + run));
            if still_fails(&fewer) { *items = fewer } else { start += run }
        }
    }
}

fn report_failure(seed: u64, mut clauses: Clauses, mut settings: Settings) -> ! {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    for _ in 0..2 {
        shrink(&mut clauses, |fewer| fails(fewer, &settings));
        shrink(&mut settings, |fewer| fails(&clauses, fewer));
    }
    panic::set_hook(hook);
    let settings: Vec<_> = settings.iter().map(|(name, value)| format!("{name}={value}")).collect();
    panic!("seed {seed} fails; shrunk to {:?} on {clauses:?}", settings.join(" "));
}

#[test]
fn every_answer_is_certified_and_every_technique_fires() {
    let mut totals = BTreeMap::new();
    let mut answers = [0; 2];
    for seed in seeds() {
        let (clauses, settings) = (structured(seed), random_settings(seed));
        let run = AssertUnwindSafe(|| solve_checked(&clauses, options_from(&settings)));
        let Ok((is_satisfiable, stats)) = panic::catch_unwind(run) else {
            report_failure(seed, clauses, settings)
        };
        answers[usize::from(is_satisfiable)] += 1;
        for (name, count) in stats.search.list().chain(stats.simplify.list()) {
            *totals.entry(name).or_insert(0) += count;
        }
    }
    println!("unsatisfiable and satisfiable: {answers:?}\n{totals:#?}");
    assert!(answers.iter().all(|&count| count > seeds().count() / 5));
    // These need later calls or a limit on memory, which other tests see to.
    let later = [
        "copies_refused",
        "thrifty_reductions",
        "restored",
        "eliminations_paused",
        "thawed",
        "reused_assumptions",
        "repaired",
        "repairs_given_up",
        "user_propagations",
        "user_reasons",
        "user_clauses",
    ];
    assert_eq!(totals.remove("sweep_sampled_out"), Some(0));
    totals.retain(|name, count| *count == 0 && !later.contains(name));
    assert!(totals.is_empty(), "never fired: {:?}", totals.keys());
}

/// A structured formula beside a random one, on which no single method answers at once.
fn mixed(seed: u64) -> Clauses {
    let variables = 80 + seed as usize % 60;
    let random = satsolve::generate::uniform(variables, variables * 42 / 10, 3, seed).unwrap();
    let shifted = |lit: &satsolve::Lit| lit.to_dimacs() + 5 * lit.to_dimacs().signum();
    let mut clauses = if seed.is_multiple_of(4) { Clauses::new() } else { structured(seed) };
    clauses.extend(random.clauses().map(|clause| clause.iter().map(shifted).collect()));
    clauses
}

#[test]
fn techniques_meet_near_the_defaults() {
    let mut totals = BTreeMap::new();
    for seed in seeds().step_by(5) {
        let (clauses, settings) = (mixed(seed), near_defaults(seed));
        let run = AssertUnwindSafe(|| solve_checked(&clauses, options_from(&settings)));
        let Ok((_, stats)) = panic::catch_unwind(run) else {
            report_failure(seed, clauses, settings)
        };
        stats.counters().for_each(|(name, count)| *totals.entry(name).or_insert(0) += count);
    }
    for name in
        ["conflicts", "xors", "circuit_merges", "local_turns", "lookahead_turns", "substituted"]
    {
        assert!(totals[name] > 0, "no {name}");
    }
}
