//! The checker against naive references, on valid and on damaged certificates.

mod edges;
mod prover;
mod reference;
mod steps;
mod witnesses;

use fastrand::Rng;
use satsolve::check::{
    self, Cause, CheckError, Encoding, Format, Mode, Monitor, Position, ProofReader, Strictness,
    Verified,
};
use satsolve::formula::Cnf;

use reference::{accepts_lrat, is_satisfiable, judge_drat};
use steps::{Clause, Drat, Lrat, decode_lrat, encode_drat, encode_lrat, encode_with_cones};

const ENCODINGS: [Encoding; 2] = [Encoding::Binary, Encoding::Text];

fn run(formula: &[Clause], certificate: &[u8], mode: Mode) -> Result<Verified, CheckError> {
    let reader = ProofReader::detect(certificate, formula.len())?;
    check::check(&Cnf::from_dimacs(formula), reader, mode, &mut Monitor::default())
}

/// The zero-based step that a rejection names, in a proof with one step a line.
fn failing_step(error: &CheckError) -> Option<usize> {
    let CheckError::Rejected(rejection) = error else { panic!("no verdict: {error}") };
    assert!(!matches!(rejection.cause, Cause::Malformed(_)), "{error}");
    let (Position::Line(number) | Position::Step { number, .. }) = rejection.position?;
    Some(number as usize - 1)
}

/// The LRAT form of an accepted proof, which the reference and our own checker must accept.
fn checked_lrat(formula: &[Clause], verified: Verified, encoding: Encoding) -> Vec<Lrat> {
    let mut bytes = Vec::new();
    let elaboration = verified.elaboration.unwrap();
    elaboration.write_lrat(&mut bytes, encoding, &mut Monitor::default()).unwrap();
    let proof = decode_lrat(&bytes, encoding);
    assert!(accepts_lrat(formula, &proof, true), "{formula:?}\n{proof:?}");
    assert_eq!(run(formula, &bytes, Mode::Backward).unwrap().format, Format::Lrat(encoding));
    proof
}

fn assert_core_is_unsatisfiable(formula: &[Clause], verified: &Verified) {
    let core = verified.core.as_ref().unwrap().iter().map(|&index| formula[index].clone());
    assert!(!is_satisfiable(&core.collect::<Vec<Clause>>()));
}

/// Seeded formulas, each with a valid proof.
fn cases(count: u64) -> impl Iterator<Item = (Rng, Vec<Clause>, Vec<Drat>, Encoding)> {
    (0..count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let formula = prover::formula(&mut rng);
        let proof = prover::prove(&formula, &mut rng);
        (rng, formula, proof, ENCODINGS[seed as usize % 2])
    })
}

#[test]
fn valid_proofs_give_cores_and_lrat_exactly_when_there_is_no_model() {
    let (mut refuted, mut with_rat) = (0, 0);
    for (_, formula, proof, encoding) in cases(600) {
        let bytes = encode_drat(&proof, encoding);
        let cnf = Cnf::from_dimacs(&formula);
        let summary = check::check_every_lemma(&cnf, &bytes, Strictness::Strict).unwrap();
        assert_eq!(summary.refuted, !is_satisfiable(&formula));
        let outcome = run(&formula, &bytes, Mode::Elaborate);
        assert_eq!(outcome.is_ok(), summary.refuted, "{outcome:?}");
        if let Ok(verified) = outcome {
            refuted += 1;
            with_rat += usize::from(verified.summary.rat > 0);
            assert_core_is_unsatisfiable(&formula, &verified);
            checked_lrat(&formula, verified, encoding);
        }
    }
    assert!((150..550).contains(&refuted) && with_rat > 20, "{refuted} {with_rat}");
}

#[test]
fn forward_checks_of_damaged_drat_name_the_first_wrong_step() {
    let mut rejected = 0;
    for (mut rng, formula, mut proof, encoding) in cases(2000) {
        prover::damage_drat(&mut proof, &formula, &mut rng);
        let (cnf, bytes) = (Cnf::from_dimacs(&formula), encode_drat(&proof, encoding));
        for strictness in [Strictness::Lenient, Strictness::Strict] {
            let expected = judge_drat(&formula, &proof, strictness == Strictness::Strict);
            let expected = expected.wrong.first().map_or(Ok(expected.refuted), |&at| Err(Some(at)));
            let found = check::check_every_lemma(&cnf, &bytes, strictness);
            let found = found.map(|summary| summary.refuted).map_err(|error| failing_step(&error));
            assert_eq!(found, expected, "{strictness:?}\n{formula:?}\n{proof:?}");
            rejected += usize::from(found.is_err());
        }
    }
    assert!(rejected > 200, "{rejected}");
}

/// A backward check may pass over a wrong step that the refutation does not need.
#[test]
fn backward_checks_of_damaged_drat_reject_only_wrong_steps_and_accept_only_refutations() {
    let (mut accepted, mut named) = (0, 0);
    for (mut rng, formula, mut proof, encoding) in cases(3000) {
        for _ in 0..rng.usize(1..4) {
            prover::damage_drat(&mut proof, &formula, &mut rng);
        }
        let expected = judge_drat(&formula, &proof, false);
        match run(&formula, &encode_drat(&proof, encoding), Mode::Elaborate) {
            Ok(verified) => {
                accepted += 1;
                assert_core_is_unsatisfiable(&formula, &verified);
                checked_lrat(&formula, verified, encoding);
            }
            Err(error) => match failing_step(&error) {
                Some(step) => {
                    named += 1;
                    assert!(expected.wrong.contains(&step), "{error}\n{formula:?}\n{proof:?}");
                }
                None => assert!(!expected.refuted, "{error}\n{formula:?}\n{proof:?}"),
            },
        }
    }
    assert!(accepted > 100 && named > 100, "{accepted} {named}");
}

#[test]
fn arbitrary_cones_neither_lose_a_refutation_nor_make_one() {
    let (mut within, mut beyond, mut rejected) = (0, 0, 0);
    for (mut rng, formula, mut proof, encoding) in cases(1500) {
        if rng.bool() {
            prover::damage_drat(&mut proof, &formula, &mut rng);
        }
        let expected = judge_drat(&formula, &proof, false);
        let bytes = encode_with_cones(&proof, || (1..=20).filter(|_| rng.bool()).collect());
        let (cnf, reader) = (Cnf::from_dimacs(&formula), ProofReader::with_cones(&bytes[..]));
        match check::check(&cnf, reader, Mode::Elaborate, &mut Monitor::default()) {
            Ok(verified) => {
                within += verified.summary.within_cone;
                beyond += verified.summary.checked - verified.summary.within_cone;
                checked_lrat(&formula, verified, encoding);
            }
            Err(error) => {
                rejected += 1;
                match failing_step(&error) {
                    Some(step) => assert!(expected.wrong.contains(&step), "{error}\n{proof:?}"),
                    None => assert!(!expected.refuted, "{error}\n{formula:?}\n{proof:?}"),
                }
            }
        }
        let outside = ProofReader::with_format(&bytes[..], Format::Drat(Encoding::Binary));
        let outcome = check::check(&cnf, outside, Mode::Backward, &mut Monitor::default());
        assert!(!outcome.is_ok_and(|verified| verified.summary.lemmas > 0));
    }
    assert!(within > 100 && beyond > 100 && rejected > 100, "{within} {beyond} {rejected}");
}

#[test]
fn damaged_lrat_is_judged_as_by_the_reference() {
    let (mut accepted, mut rejected) = (0, 0);
    for (mut rng, formula, proof, encoding) in cases(300) {
        let Ok(verified) = run(&formula, &encode_drat(&proof, encoding), Mode::Elaborate) else {
            continue;
        };
        let (cnf, valid) = (Cnf::from_dimacs(&formula), checked_lrat(&formula, verified, encoding));
        for _ in 0..20 {
            let mut proof = valid.clone();
            prover::damage_lrat(&mut proof, &mut rng);
            let bytes = encode_lrat(&proof, encoding);
            let reader = ProofReader::with_format(&bytes[..], Format::Lrat(encoding));
            let found = check::check(&cnf, reader, Mode::Backward, &mut Monitor::default());
            assert_eq!(
                found.is_ok(),
                accepts_lrat(&formula, &proof, false),
                "{found:?}\n{proof:?}"
            );
            match found {
                Ok(verified) => {
                    accepted += 1;
                    assert_core_is_unsatisfiable(&formula, &verified);
                }
                Err(_) => rejected += 1,
            }
        }
    }
    assert!(accepted > 100 && rejected > 1000, "{accepted} {rejected}");
}

#[test]
fn no_bytes_refute_a_satisfiable_formula() {
    let mut tried = 0;
    for (mut rng, mut formula, proof, encoding) in cases(200) {
        let drat = encode_drat(&proof, encoding);
        let Ok(verified) = run(&formula, &drat, Mode::Elaborate) else { continue };
        let lrat = encode_lrat(&checked_lrat(&formula, verified, encoding), encoding);
        while !is_satisfiable(&formula) {
            let which = rng.usize(..formula.len());
            formula[which].push(rng.i32(1..=8));
        }
        for mut bytes in [drat, lrat] {
            for _ in 0..5 {
                tried += 1;
                assert!(run(&formula, &bytes, Mode::Backward).is_err());
                assert!(run(&formula, &bytes, Mode::Forward(Strictness::Lenient)).is_err());
                let which = rng.usize(..bytes.len());
                bytes[which] = rng.u8(..);
            }
        }
    }
    assert!(tried > 500, "{tried}");
}
