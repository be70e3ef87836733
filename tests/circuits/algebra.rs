//! Algebra refutes true identities of words, and no false one. `SATSOLVE_CAMPAIGN=FIRST..END` picks the seeds
//! of the faults.

use fastrand::Rng;
use satsolve::formula::{Cnf, Lit};
use satsolve::stats::Stats;
use satsolve::{Answer, Limits, ProofFormat, Solver};

use crate::words::{Adder, Circuit};
use crate::{Shared, options, solve};

const ADDERS: [Adder; 3] = [Adder::Ripple, Adder::Prefix, Adder::Select];

/// The answer that comes with next to no search.
fn answer(mut solver: Solver, cnf: &Cnf) -> (Answer, Stats) {
    solver.add_formula(cnf);
    solver.set_limits(Limits::new(Some(300), None));
    (solver.solve_last().unwrap(), solver.stats().clone())
}

#[test]
fn shuffled_identities_are_refuted_with_any_adder() {
    for claim in 0..4 {
        for adder in ADDERS {
            let cnf = Circuit::identity(claim, 20, adder).miter().shuffled(claim as u64);
            let (answer, stats) = answer(Solver::new(options("")), &cnf);
            assert!(matches!(answer, Answer::Unsatisfiable), "claim {claim}, {adder:?}");
            assert!(stats.circuit.algebra_words > 0 && stats.circuit.algebra_adders > 200);
        }
    }
}

#[test]
fn a_quotient_and_its_remainder_give_the_dividend() {
    for flips in [false, true] {
        let cnf = Circuit::division(20, flips).miter().shuffled(0);
        let (answer, stats) = answer(Solver::new(options("")), &cnf);
        assert!(matches!(answer, Answer::Unsatisfiable), "flips: {flips}");
        assert!(stats.circuit.algebra_words > 0);
    }
}

#[test]
fn words_may_be_wider_than_any_machine_word() {
    let cnf = Cnf::from_dimacs(Circuit::identity(0, 140, Adder::Ripple).miter().clauses);
    assert!(matches!(answer(Solver::new(options("")), &cnf).0, Answer::Unsatisfiable));
}

#[test]
fn the_switch_turns_it_off() {
    let cnf = Circuit::identity(0, 20, Adder::Ripple).miter().shuffled(0);
    let (answer, stats) = answer(Solver::new(options("algebra=false")), &cnf);
    assert!(matches!(answer, Answer::Unknown) && stats.circuit.algebra_adders == 0);
}

#[test]
fn its_clausal_proofs_hold() {
    for (claim, adder) in [(0, Adder::Prefix), (1, Adder::Ripple)] {
        let cnf = Circuit::identity(claim, 8, adder).miter().shuffled(1);
        let (is_satisfiable, stats) = solve(&cnf, "circuit-exhaust=false", true);
        assert!(!is_satisfiable && stats.circuit.algebra_words > 0, "claim {claim}");
    }
}

#[test]
fn a_proof_that_would_be_too_long_is_left_out() {
    let cnf = Circuit::identity(0, 20, Adder::Ripple).miter().shuffled(0);
    let solver = Solver::with_proof(
        options("translation-limit=100000"),
        ProofFormat::BinaryDrat,
        Shared::default(),
    );
    let (answer, stats) = answer(solver, &cnf);
    assert!(matches!(answer, Answer::Unknown));
    assert_eq!((stats.structure.overlong_steps, stats.circuit.algebra_words), (1, 0));
}

#[test]
fn an_identity_may_be_one_question_among_others() {
    let mut miter = Circuit::identity(1, 20, Adder::Ripple).miter();
    // The sides differ, or else the last variable is true.
    let other = miter.clauses.iter().flatten().max().unwrap() + 1;
    miter.clauses.last_mut().unwrap().push(other);
    let (mut solver, other) = (Solver::new(options("")), Lit::from_dimacs(other).unwrap());
    solver.add_formula(&Cnf::from_dimacs(miter.clauses));
    solver.set_limits(Limits::new(Some(300), None));
    assert!(matches!(solver.solve_assuming(&[!other]).unwrap(), Answer::Unsatisfiable));
    assert!(solver.stats().circuit.algebra_words > 0);
    assert!(matches!(solver.solve().unwrap(), Answer::Satisfiable(_)));
}

#[test]
fn no_faulty_identity_is_refuted() {
    let range = std::env::var("SATSOLVE_CAMPAIGN").unwrap_or("0..120".into());
    let (first, end) = range.split_once("..").expect("SATSOLVE_CAMPAIGN=FIRST..END");
    let (mut proved, mut spared) = (0, 0);
    for seed in first.parse().unwrap()..end.parse::<u64>().unwrap() {
        let mut rng = Rng::with_seed(seed);
        let mut circuit = match rng.usize(..5) {
            4 => Circuit::division(8, rng.bool()),
            claim => {
                Circuit::identity(claim, if claim == 3 { 6 } else { 8 }, ADDERS[rng.usize(..3)])
            }
        };
        circuit.mutate(&mut rng);
        // With further clauses, simulation does not stumble on a model before algebra has had its say.
        let mut miter = circuit.miter();
        let guard = miter.clauses.iter().flatten().max().unwrap() + 1;
        miter.clauses.extend((guard..guard + 40).map(|var| vec![var, var + 40]));
        let cnf = miter.shuffled(seed);
        let (answer, stats) =
            answer(Solver::new(options("circuit-exhaust=false circuit-conflicts=1")), &cnf);
        match &answer {
            Answer::Satisfiable(model) => assert_eq!(model.first_falsified(&cnf), None),
            Answer::Unsatisfiable => assert!(!circuit.can_differ(), "seed {seed}"),
            Answer::Unknown => {}
        }
        proved += stats.circuit.algebra_words;
        spared +=
            u64::from(stats.circuit.algebra_terms > 0 && !matches!(answer, Answer::Unsatisfiable));
    }
    println!(
        "{proved} pairs of words were proved equal, and {spared} rewritten circuits not refuted"
    );
    assert!(proved > 0 && spared > 0);
}
