//! Inputs that are refused, and what the message says.

use satsolve::budget::Stop;
use satsolve::input::{self, Cause, Source, Strictness};

use crate::{CLEAN, assert_refused};

#[test]
fn an_error_names_line_and_cause_even_when_relaxed() {
    let cases = [
        ("", "line 1: no formula"),
        ("c only a comment\n", "no formula"),
        ("p cnf 2 1\n1 two 0\n", "line 2: expected a literal, found 'two'"),
        ("p cnf 2 1\r\n\r\n1 2.0 0\r\n", "line 3: expected a literal, found '2.0'"),
        ("p cnf 2 1\r\r1 2$ 0\r", "line 3: expected a literal, found '2$'"),
        ("p cnf 2 1\n1 -0\n", "found '-0'"),
        ("p cnf 2 1\n1-2 0\n", "found '1-2'"),
        ("p cnf 2 1\n1 cat 2\n0\n", "found 'cat'"),
        ("p cnf 2 1\n1 c 2 0\n", "found 'c'"),
        ("p cnf 2 1\n1 x2 0\n", "found 'x2'"),
        ("p cnf 2 1\n1,2,0\n", "separate literals by blanks"),
        ("p cnf 2 1\n\u{2212}1 0\n", "plain '-'"),
        ("# note\np cnf 1 1\n1 0\n", "start comments with 'c'"),
        ("p cnf 2 1\n1 \x1b[2J 0\n", r"found '\u{1b}[2J'"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n", "line 3: a second header"),
        ("1 0\np cnf 1 1\n", "line 2: the header comes after a clause"),
        ("p cnf 3\n1 0\n", "line 1: expected two counts"),
        ("p cnf -3 1\n1 0\n", "found '-3'"),
        ("p cnf 3 1 9\n1 0\n", "found '9'"),
        ("p dnf 3 1\n1 0\n", "expected 'cnf'"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", "line 4: '-1' follows the end mark '%'"),
        ("p cnf 1 1\n1 0\n\x1a-1 0\n", "follows the end mark Ctrl-Z"),
        ("p cnf 1 1\n1 0\n0\n\n\n", "line 3: the lone 0"),
        ("1 0\n0\n", "either an empty clause"),
        ("(1,2)\n(1 2)", "line 2: expected ',' or ')', found '2'"),
        ("p cnf 2 3\n1 2\n-1\n-2\n", "line 4: no clause is closed"),
        ("1 2\n-1\n", "must end in 0"),
        ("(1,)", "found ')'"),
        ("(1,0)", "found '0'"),
        ("(1)2 0", "expected '(' or the end"),
    ];
    for (text, part) in cases {
        assert_refused(text, Strictness::Tolerant, part);
        assert_refused(text, Strictness::Relaxed, part);
    }
}

#[test]
fn a_cut_file_gets_both_counts() {
    let part = "line 3: 5 clauses declared, 2 found";
    assert_refused("p cnf 2 5\n1 0\n2 0\n", Strictness::Tolerant, part);
}

#[test]
fn other_kinds_of_file_are_named() {
    let mut tar = b"cnf/a.cnf".to_vec();
    tar.resize(257, 0);
    tar.extend(b"ustar\0");
    let cases: [(&[u8], &str); 10] = [
        (b"p wcnf 1 1 9\n9 1 0\n", "MaxSAT"),
        (b"c without a header\n3 1 0\nh -1 0\n", "line 3: this looks like a MaxSAT"),
        (b"p cnf 2 1\ne 1 0\na 2 0\n1 2 0\n", "line 2: this looks like a QBF"),
        (b"\n<!DOCTYPE html>\n<html>", "line 2: this looks like a web page"),
        (b"version https://git-lfs.example/spec/v1\n", "Git LFS"),
        (b"PK\x03\x04", "zip"),
        (&tar, "tar archive"),
        (b"(set-logic QF_BV)", "SMT-LIB"),
        (b"s SATISFIABLE\n", "solver's output"),
        (b"\xff\xfe\0\0p\0\0\0", "UTF-32"),
    ];
    for (bytes, part) in cases {
        assert_refused(bytes, Strictness::Tolerant, part);
    }
}

#[test]
fn input_past_a_limit_names_the_limit() {
    let cases = [
        ("p cnf 268435457 1\n1 0\n".to_owned(), "limit of 268435456"),
        ("p cnf 1 99999999999999999999999\n1 0\n".to_owned(), "limit of 4294967295"),
        ("1 -268435457 0\n".to_owned(), "variable 268435457 is above the limit of 268435456"),
        // One more than 2^64, which must not wrap round to variable 1.
        ("(18446744073709551617)".to_owned(), "above the limit"),
        ("x1 2 3 4 268435456 0\n".to_owned(), "long XOR lines"),
        ("7".repeat(100_000), "7...' is longer than the limit of 64 bytes"),
    ];
    for (text, part) in cases {
        assert_refused(text, Strictness::Tolerant, part);
    }
}

#[test]
fn strict_reading_names_the_rule() {
    let cases = [
        ("p cnf 2 1\n1 -1 0\n", "line 2: the competition format forbids variable 1 twice"),
        ("p cnf 2 1\n2 1 2 0\n", "variable 2 twice"),
        ("p cnf 2 1\nx1 2 0\n", "XOR lines"),
        ("p cnf 2 1\n1 0\nc late\n", "line 3: the competition format forbids comments"),
        ("p cnf 2 1\n\n\t1 0\n", "line 3: the competition format forbids tabs"),
        ("(1,2)", "--strict"),
    ];
    for (text, part) in cases {
        assert_refused(text, Strictness::Strict, part);
    }
}

#[test]
fn lines_are_counted_across_blocks() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("1 -22 0{end}").repeat(50_000) + "oops";
        assert_refused(text, Strictness::Tolerant, "line 50001: ");
    }
}

#[test]
fn a_stop_request_ends_reading() {
    let stop = Stop::default();
    stop.request();
    let stream = Source::new("f", CLEAN.as_bytes()).decompress().unwrap();
    let error = input::read(stream, Strictness::Relaxed, &stop).unwrap_err();
    assert!(matches!(error.cause, Cause::Stopped));
}

#[test]
fn a_variable_numbered_zero_is_not_taken_for_an_empty_clause() {
    for padding in [0, 3, 5000] {
        let text = format!("p cnf 2 {}\n{}0 1 0\n-1 2 0\n", padding + 2, "1 2 0\n".repeat(padding));
        assert_refused(&text, Strictness::Tolerant, &format!("line {}: this 0", padding + 2));
        assert_eq!(
            input::read_bytes(text.as_bytes(), Strictness::Relaxed).unwrap().cnf.len(),
            padding + 3
        );
    }
}
