//! Certificates at the edges of their formats, and the words of each rejection.

use satsolve::budget::Stop;

use super::*;

/// Unsatisfiable, but not by propagation.
const SQUARE: &[&[i32]] = &[&[1, 2], &[1, -2], &[-1, 2], &[-1, -2]];

fn owned(formula: &[&[i32]]) -> Vec<Clause> {
    formula.iter().map(|clause| clause.to_vec()).collect()
}

fn verdict(formula: &[&[i32]], certificate: &[u8], mode: Mode) -> String {
    run(&owned(formula), certificate, mode).map_or_else(|error| error.to_string(), |_| "ok".into())
}

#[test]
fn odd_formulas_elaborate_to_the_expected_lrat() {
    let cases: [(&[&[i32]], &str, &str); 5] = [
        (&[&[1], &[]], "", "2 d 1 0\n3 0 2 0\n"),
        (&[&[1], &[-1]], "0\n", "3 0 1 2 0\n"),
        (&[&[1, -1], &[2, 2], &[-2, -2]], "0\n", "4 2 0 2 0\n5 -2 0 3 0\n5 d 1 2 3 0\n6 0 4 5 0\n"),
        (&[&[1], &[-1, 1 << 28], &[-1 << 28]], "", "4 268435456 0 1 2 0\n4 d 2 0\n5 0 4 3 0\n"),
        (&[&[], &[]], "d 0\n", "2 d 2 0\n3 0 1 0\n"),
    ];
    for (formula, drat, expected) in cases {
        let verified = run(&owned(formula), drat.as_bytes(), Mode::Elaborate).unwrap();
        let mut lrat = Vec::new();
        let elaboration = verified.elaboration.unwrap();
        elaboration.write_lrat(&mut lrat, Encoding::Text, &mut Monitor::default()).unwrap();
        assert_eq!(str::from_utf8(&lrat).unwrap(), expected);
        assert_eq!(verdict(formula, &lrat, Mode::Backward), "ok");
    }
}

#[test]
fn only_a_strict_check_lets_a_deleted_unit_go() {
    let formula: &[&[i32]] = &[&[3], &[1, 2, -3], &[1, -2], &[-1, 2], &[-1, -2]];
    let proof = b"d 3 0\n1 0\n0\n";
    assert_eq!(verdict(formula, proof, Mode::Backward), "ok");
    assert_eq!(verdict(formula, proof, Mode::Forward(Strictness::Lenient)), "ok");
    assert!(
        verdict(formula, proof, Mode::Forward(Strictness::Strict)).starts_with("line 2: lemma")
    );
    // Were the unit gone but its literal still fixed, this would refute a satisfiable formula.
    assert!(verdict(&[&[1]], b"d 1 0\n-1 0\n0\n", Mode::Backward).starts_with("line 2: lemma"));
}

#[test]
fn a_rejection_names_step_and_cause() {
    let cases: [(&[u8], &str); 16] = [
        (b"2147483647 0\n1 0\n", "ok"),
        (b"c note\n\n0\n", "line 3: lemma `0` is neither implied by unit propagation nor RAT"),
        (b"d 1 2 0\n1 0\n", "line 2: lemma `1 0` is neither"),
        (b"d\x02\x04\0a\x02\0", "step 2 at byte 4: lemma `1 0` is neither"),
        (b"1 2 0\n", "the proof ends without a refutation"),
        (b"1 2 0\n1", "line 2: expected a number, but the file ends"),
        (b"1 2.5 0\n", "line 1: expected a number, found `.`"),
        (b"1 -0\n", "line 1: a negative zero"),
        (b"2147483648 0\n", "line 1: variable 2147483648 is above 2147483647"),
        (b"99999999999999999999 0\n", "line 1: a number is too large"),
        (b"a\x02\x04\0x", "step 2 at byte 4: expected `a` or `d`, found `x`"),
        (b"a\x02\x84", "step 1 at byte 0: expected a number, but the file ends"),
        (b"5 1 0 1 9 0\n", "line 1: hint 9 names a clause that is not there"),
        (b"5 0 1 0\n", "line 1: hint 1 is neither unit nor falsified"),
        (b"5 1 0 1 0\n", "line 1: the hints for clause 5 lead to no conflict"),
        (b"5 1 0 1 2 0\n5 0 5 3 4 0\n", "line 2: clause id 5 is in use"),
    ];
    for (proof, expected) in cases {
        let found = verdict(SQUARE, proof, Mode::Backward);
        assert!(found.starts_with(expected), "{}: {found}", proof.escape_ascii());
    }
    let strict = verdict(SQUARE, b"d 1 0\n", Mode::Forward(Strictness::Strict));
    assert_eq!(strict, "line 1: clause `1 0` is deleted but is not there");
}

#[test]
fn a_model_must_be_whole_and_satisfy_every_clause() {
    let cases = [
        ("c hello\r\ns SATISFIABLE\r\nv 1\r\nc between\r\nv -2 0\r\nc bye", "ok"),
        ("SAT\n-1 2 3 0\n", "ok"),
        ("s SATISFIABLE\nv 1 2 0\n", "the model does not satisfy clause 2, `-1 -2 0`"),
        ("s SATISFIABLE\nv 1 0\n", "the model does not satisfy clause 2"),
        ("s SATISFIABLE\nv 1 -1 0\n", "line 2: the model gives variable 1 both values"),
        ("s SATISFIABLE\nv 1 -2", "line 2: the model is missing or lacks its closing 0"),
        ("s SATISFIABLE\nv 1 0\nv -2 0\n", "line 3: a number follows"),
        ("s SATISFIABLE\nv 1 two 0\n", "line 2: unexpected `two`"),
        ("v 1 -2 0\n", "the output does not say `s SATISFIABLE`"),
        ("s UNSATISFIABLE\n", "line 1: the output does not say"),
    ];
    for (output, expected) in cases {
        let found = verdict(&[&[1, 2], &[-1, -2], &[3, -3]], output.as_bytes(), Mode::Backward);
        assert!(found.starts_with(expected), "{output:?}: {found}");
    }
}

#[test]
fn a_long_check_reports_progress_and_obeys_a_stop() {
    let proof = [b"1 2 3 0\n".repeat(5000), b"1 0\n".to_vec()].concat();
    for mode in [Mode::Backward, Mode::Forward(Strictness::Strict)] {
        let stop = Stop::default();
        let mut observer = |_| stop.request();
        let reader = ProofReader::detect(&proof[..], SQUARE.len()).unwrap();
        let mut monitor = Monitor::new(&stop, Some(&mut observer));
        let outcome = check::check(&Cnf::from_dimacs(SQUARE), reader, mode, &mut monitor);
        assert!(matches!(outcome, Err(CheckError::Stopped)));
    }
}
