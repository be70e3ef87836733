//! The walkers against recounts from scratch, and each against its description.

use super::assignment::random_values;
use super::breaks::Breaks;
use super::gains::Gains;
use super::occurrences::ClauseId;
use super::*;
use crate::budget::Stop;
use crate::formula::{Cnf, Lit, Var};
use crate::generate;

const WALKERS: [Walker; 4] = [Walker::ProbSat, Walker::WalkSat, Walker::UnitWalk, Walker::Dlm];

fn budget(ticks: u64) -> Budget {
    Budget::new(ticks, &Stop::default())
}

fn false_clauses(cnf: &Cnf, values: &[bool]) -> Vec<usize> {
    let is_true = |lit: &Lit| values[lit.var().index()] == lit.is_positive();
    (0..cnf.len()).filter(|&index| !cnf.clause(index).iter().any(is_true)).collect()
}

#[test]
fn cached_scores_match_a_recount() {
    let cnf = generate::uniform(12, 60, 3, 1).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut values = random_values(&cnf, &[], &mut rng);
    let (mut breaks, mut gains) = (Breaks::new(12), Gains::new(&cnf, 1));
    let mut with_breaks = Assignment::new(Terrain::new(cnf.clone()), &values, &mut breaks);
    let mut with_gains = Assignment::new(Terrain::new(cnf.clone()), &values, &mut gains);
    let mut weights = vec![1; cnf.len()];
    for _ in 0..300 {
        let (var, clause) = (Var::new(rng.usize(..12)), rng.usize(..cnf.len()));
        values[var.index()] ^= true;
        with_breaks.flip(var, &mut breaks);
        with_gains.flip(var, &mut gains);
        weights[clause] += 1;
        gains.reweigh(ClauseId::new(clause), 1, &with_gains);

        let before = false_clauses(&cnf, &values);
        assert_eq!(with_breaks.unsatisfied().len(), before.len());
        for var in Var::first(12) {
            let mut flipped = values.clone();
            flipped[var.index()] ^= true;
            let after = false_clauses(&cnf, &flipped);
            let weight =
                |clauses: &[usize]| clauses.iter().map(|&index| weights[index]).sum::<i64>();
            assert_eq!(
                breaks.of(var),
                after.iter().filter(|index| !before.contains(index)).count()
            );
            assert_eq!(gains.of(var), weight(&before) - weight(&after));
        }
    }
}

#[test]
fn pauses_do_not_change_a_walk_and_its_best_is_real() {
    let cnf = generate::uniform(60, 400, 3, 2).unwrap();
    for walker in WALKERS {
        let start =
            || Walk::new(Terrain::new(cnf.clone()), &[], walker, &EngineOptions::default(), 3);
        let (mut paused, mut straight, mut spent) = (start(), start(), 0);
        for _ in 0..200 {
            let mut slice = budget(50);
            assert!(!paused.run(&mut slice));
            spent += slice.spent();
            let best = paused.assignment();
            assert_eq!(false_clauses(&cnf, best.best_values()).len(), best.best_unsatisfied());
        }
        straight.run(&mut budget(spent));
        assert_eq!(straight.assignment().flips(), paused.assignment().flips(), "{walker}");
        assert_eq!(
            straight.assignment().unsatisfied(),
            paused.assignment().unsatisfied(),
            "{walker}"
        );
    }
}

#[test]
fn every_walker_solves_planted_formulas_of_every_length() {
    for (length, variables, clauses) in [(2, 300, 500), (3, 150, 600), (5, 40, 700), (7, 25, 1500)]
    {
        let cnf = generate::planted(variables, clauses, length, 4).unwrap();
        for walker in WALKERS {
            let mut walk =
                Walk::new(Terrain::new(cnf.clone()), &[], walker, &EngineOptions::default(), 5);
            assert!(walk.run(&mut budget(100_000_000)), "{walker} on length {length}");
            assert!(false_clauses(&cnf, walk.assignment().best_values()).is_empty());
        }
    }
}

#[test]
fn walksat_gives_up_after_its_tries() {
    let settings = WalkSatSettings { noise: 50, flips: 30, retries: 2 };
    let mut walk = WalkSat::new(Terrain::new(generate::pigeonhole(4).unwrap()), &[], settings, 0);
    assert!(!walk.run(&mut budget(u64::MAX)));
    assert_eq!((walk.has_given_up(), walk.assignment().flips()), (true, 90));
}

#[test]
fn without_noise_walksat_takes_the_best_flip() {
    // Only variable 1 repairs more than one clause, and it repairs all.
    let cnf = Cnf::from_dimacs((2..40).map(|var| [1, var]));
    let successes = |noise| {
        let settings = WalkSatSettings { noise, flips: 1, retries: 0 };
        (0..100)
            .filter(|&seed| {
                WalkSat::new(Terrain::new(cnf.clone()), &[], settings, seed)
                    .run(&mut budget(u64::MAX))
            })
            .count()
    };
    assert_eq!(successes(0), 100);
    assert!(successes(100) < 90);
}

#[test]
fn unitwalk_follows_a_chain_of_units_in_one_period() {
    let chain = (1..500).map(|var| vec![-var, var + 1]);
    let mut walk = UnitWalk::new(Terrain::new(Cnf::from_dimacs(chain.chain([vec![1]]))), &[], 0);
    let wrong = walk.assignment.best_values().iter().filter(|&&value| !value).count();
    assert!(walk.run(&mut budget(100_000)));
    assert_eq!(walk.assignment.flips(), wrong as u64);
}

#[test]
fn weights_lead_out_of_a_minimum_that_holds_greedy_descent() {
    // Variable 1 must be true, but so long as 2 is not, flipping it breaks more than it repairs.
    let clauses = [vec![vec![1]], vec![vec![-1, 2]; 2], vec![vec![-2, 3]; 3]].concat();
    let cnf = Cnf::from_dimacs(clauses);
    let greedy = EngineOptions { noise: 0, ..EngineOptions::default() };
    let successes = |walker| {
        (0..40)
            .filter(|&seed| {
                Walk::new(Terrain::new(cnf.clone()), &[], walker, &greedy, seed)
                    .run(&mut budget(1_000_000))
            })
            .count()
    };
    assert_eq!(successes(Walker::Dlm), 40);
    assert!(successes(Walker::WalkSat) < 40);
}
