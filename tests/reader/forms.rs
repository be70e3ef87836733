//! Forms that are read, with or without a warning.

use satsolve::formula::{Cnf, Var};
use satsolve::input::{Strictness, Warning, read_bytes};

use crate::{CLEAN, assert_refused, clean, read, utf16};

/// Forms that only `--strict` refuses.
fn tolerated() -> Vec<Vec<u8>> {
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r"),
        format!("c old Mac\n{CLEAN}").replace('\n', "\r") + "\n",
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.to_uppercase(),
        CLEAN.replace("\n2", "\n+2"),
        CLEAN.replace('\n', " c remark 0\n"),
        CLEAN.replace("2 3", "2 c remark\nc another 0\n3"),
        CLEAN.replace("-2 0", "\n-2\n0"),
        CLEAN.replace("\n2", "\n\u{feff}2"),
        format!("{CLEAN}c no line end"),
        format!("{CLEAN}%\n0\n\n"),
        format!("{CLEAN}%"),
        format!("{CLEAN}\x1a\x1a\0"),
        format!("{}\x1a", CLEAN.trim_end()),
        "(1,-2)(2,3)(-1)\0".to_owned(),
        "c 1992\n( 1 , -2 )\r\n(2,\n+3) (-1)\n".to_owned(),
    ];
    let mut forms: Vec<Vec<u8>> = texts.map(String::into_bytes).into();
    for text in [format!("\u{feff}c größe\r\n{CLEAN}"), CLEAN.to_owned()] {
        forms.extend([utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes)]);
    }
    forms
}

#[test]
fn tolerated_forms_read_as_the_clean_file_unless_strict() {
    for form in tolerated() {
        let formula = read(&form);
        assert_eq!((formula.cnf, formula.warnings), (clean(), vec![]), "{}", form.escape_ascii());
        assert!(read_bytes(&form, Strictness::Strict).is_err(), "{}", form.escape_ascii());
    }
}

#[test]
fn the_competition_format_passes_even_strict_reading() {
    let forms = [
        CLEAN.into(),
        CLEAN.trim_end().into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', " \n\n  ").into(),
        format!("c p cnf 1 1\nc\ncomment\n{CLEAN}").into(),
        [b"c \xff\0\x1a % \r7th 0\n", CLEAN.as_bytes()].concat(),
        format!("c {}\n{CLEAN}", "long ".repeat(50_000)).into(),
    ];
    for form in forms {
        assert_eq!(read_bytes(&form, Strictness::Strict).unwrap().cnf, clean());
        assert_eq!(read(&form).cnf, clean());
    }
}

#[test]
fn clauses_are_kept_as_written() {
    let formula = read("p cnf 9 3\n1 1 -1 0 0 2 0\n");
    let mut expected = Cnf::from_dimacs([&[1, 1, -1][..], &[], &[2]]);
    expected.declare_variables(9);
    assert_eq!((formula.cnf, formula.variables), (expected, 9));
    assert_eq!(read("p cnf 1 2\n1 0\n0\n").cnf.clause(1), []);
    assert_eq!(read("p cnf 0 0\n").cnf, Cnf::new(0));
    assert_eq!(read("p cnf 268435456 1\n-268435456 0\n").variables, Var::MAX_DIMACS as usize);
}

#[test]
fn harmless_slips_get_a_warning() {
    let cases = [
        (CLEAN.replace("p cnf 3 3\n", ""), Warning::NoHeader),
        (CLEAN.replace("3 3", "2 3"), Warning::MoreVariables { declared: 2, used: 3 }),
        (CLEAN.replace("3 3", "3 1"), Warning::ClauseCount { declared: 1, found: 3 }),
        (CLEAN.replace("-1 0\n", "-1"), Warning::Unfinished('0')),
    ];
    for (text, warning) in cases {
        let formula = read(&text);
        assert_eq!((formula.cnf, formula.warnings), (clean(), vec![warning]));
        assert_refused(text, Strictness::Strict, "--strict");
    }
}

#[test]
fn a_carriage_return_ends_a_comment_if_a_formula_goes_on_after_it() {
    let mixed = "c a\rp cnf 3 3\nc 10%\r20%\n1\nc b\r -2\n0\nc c\r2 3 0\n-1 0\n\n\n";
    let formula = read(mixed);
    assert_eq!((formula.cnf, formula.warnings), (clean(), vec![]));
    assert_refused("c old Mac\r1? 0\r2 0\r", Strictness::Tolerant, "line 2: expected a literal");
}

#[test]
fn a_file_that_may_be_cut_needs_relaxed() {
    let cuts = [
        CLEAN.replace("3 3", "3 4"),
        "1 -2 0 2 3 0 -1".to_owned(),
        "p cnf 3 2\n1 -2 0 2 3 0 -1".to_owned(),
        "(1,-2)(2,3)(-1".to_owned(),
        "(1,-2)(2,3)(-1)(".to_owned(),
    ];
    for text in cuts {
        assert_refused(&text, Strictness::Tolerant, "--relaxed");
        let formula = read_bytes(text.as_bytes(), Strictness::Relaxed).unwrap();
        assert_eq!(formula.cnf, clean());
        assert!(!formula.warnings.is_empty());
    }
}

#[test]
fn xor_lines_follow_the_clauses_and_hide_their_variables() {
    let formula = read("p cnf 7 3\nx1 -2 0\n3 0\nX 1 2 3 4 5 6 0\n");
    assert_eq!(formula.warnings, []);
    assert_eq!((formula.variables, formula.own_clauses, formula.cnf.variables()), (7, 1, 8));
    let start = Cnf::from_dimacs([&[3][..], &[-1, 2], &[1, -2]]);
    assert!(formula.cnf.clauses().take(3).eq(start.clauses()));
    assert_eq!(read("p cnf 0 1\nx 0\n").cnf.clause(0), []);
}

#[test]
fn a_clause_may_be_longer_than_any_buffer() {
    let clause: Vec<i32> = (1..=100_000).collect();
    let expected = Cnf::from_dimacs([clause]);
    let mut text = Vec::new();
    expected.write_dimacs(&mut text).unwrap();
    assert_eq!(read(text).cnf, expected);
}
