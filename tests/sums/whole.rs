//! Bounds that the library is given whole.

use std::collections::BTreeMap;

use fastrand::Rng;
use satsolve::{Answer, Limits, Lit, ProofFormat, SolveError, Solver};

use crate::{Bound, holds, options, roster};

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number).unwrap()
}

fn add(solver: &mut Solver, (terms, most): &Bound) {
    let terms: Vec<_> = terms.iter().map(|&(weight, number)| (weight, lit(number))).collect();
    solver.add_weighted_at_most(&terms, *most).unwrap();
}

/// Whether `bounds` have a model under the `assumed` literals. The model is checked.
fn solve(solver: &mut Solver, bounds: &[Bound], assumed: &[i32]) -> bool {
    match solver.solve_assuming(&assumed.iter().copied().map(lit).collect::<Vec<_>>()).unwrap() {
        Answer::Satisfiable(model) => {
            let is_true = |number: i32| model.value(lit(number).var()) == (number > 0);
            assert!(bounds.iter().all(|bound| holds(bound, is_true)));
            assert!(assumed.iter().copied().all(is_true));
            true
        }
        Answer::Unsatisfiable => false,
        Answer::Unknown => panic!("no answer"),
    }
}

#[test]
fn random_bounds_agree_with_brute_force_from_call_to_call() {
    let mut totals = BTreeMap::new();
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let line = ["", "sums=false", "sums=false lucky=false eliminate-delay=0 probe-interval=1"]
            [rng.usize(..3)];
        let (mut solver, mut bounds, variables) =
            (Solver::new(options(line)), Vec::new(), rng.i32(2..11));
        let literal = |rng: &mut Rng| rng.i32(1..=variables) * [1, -1][rng.usize(..2)];
        for _ in 0..8 {
            let heaviest = [1, 1, 9, i64::MAX][rng.usize(..4)];
            let terms: Vec<_> = (0..rng.usize(..12))
                .map(|_| (rng.i64(-heaviest / 3..=heaviest), literal(&mut rng)))
                .collect();
            let total = terms.iter().fold(0i64, |total, term| total.saturating_add(term.0));
            bounds.push((terms, total / 2 + rng.i64(0..2)));
            add(&mut solver, &bounds[bounds.len() - 1]);
            let assumed: Vec<i32> = (0..rng.usize(..4)).map(|_| literal(&mut rng)).collect();
            let has_model = |assumed: &[i32]| {
                (0..1u32 << variables).any(|bits| {
                    let is_true =
                        |number: i32| (bits >> (number.abs() - 1) & 1 == 1) == (number > 0);
                    assumed.iter().copied().all(is_true)
                        && bounds.iter().all(|bound| holds(bound, is_true))
                })
            };
            let is_satisfiable = solve(&mut solver, &bounds, &assumed);
            assert_eq!(is_satisfiable, has_model(&assumed), "seed {seed}");
            let failed: Vec<i32> =
                solver.failed_assumptions().iter().map(|lit| lit.to_dimacs()).collect();
            assert!(is_satisfiable || !has_model(&failed), "seed {seed}");
        }
        solver.counters().for_each(|(name, count)| *totals.entry(name).or_insert(0) += count);
    }
    for name in ["bound_propagations", "bound_explanations", "sum_refutations", "bound_solutions"] {
        assert!(totals[name] > 0, "no {name}");
    }
}

#[test]
fn a_roster_is_met_and_then_refuted_under_an_assumption() {
    let (mut solver, mut bounds) = (Solver::default(), roster(40, 0));
    // With variable 1000, the first worker has a day less.
    bounds[0].0.push((1, 1000));
    bounds.iter().for_each(|bound| add(&mut solver, bound));
    solver.set_limits(Limits::new(Some(200_000), None));
    assert!(solve(&mut solver, &bounds, &[]));
    assert!(!solve(&mut solver, &bounds, &[1000]));
    assert!(solve(&mut solver, &bounds, &[]));
    assert!(solver.stats().sums.bound_solutions > 0 && solver.stats().sums.sum_refutations > 0);
}

#[test]
fn search_encodes_the_bounds_that_it_keeps_explaining() {
    let mut solver = Solver::new(options("sums=false"));
    roster(8, 1).iter().for_each(|bound| add(&mut solver, bound));
    solver.set_limits(Limits::new(Some(40_000), None));
    assert!(!matches!(solver.solve_last().unwrap(), Answer::Satisfiable(_)));
    assert!(solver.stats().sums.encoded_bounds > 0);
}

#[test]
fn a_solver_with_a_proof_refuses_a_bound() {
    let mut solver = Solver::with_proof(options(""), ProofFormat::BinaryDrat, std::io::sink());
    assert!(matches!(
        solver.add_at_most(&[lit(1), lit(2), lit(3)], 1),
        Err(SolveError::BoundUnderProof)
    ));
}
