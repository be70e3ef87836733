//! Each generator makes what it says.

use satsolve::formula::{Cnf, Lit, Var};
use satsolve::generate::{self, Difficulty, GenerateError};
use satsolve::solver::{Answer, Solver};

use crate::{options, solve};

fn is_satisfiable(cnf: Result<Cnf, GenerateError>) -> bool {
    solve(&cnf.unwrap(), "engine=lookahead").0
}

fn without_last(cnf: &Cnf, count: usize) -> Result<Cnf, GenerateError> {
    let mut rest = Cnf::default();
    cnf.clauses().take(cnf.len() - count).for_each(|clause| rest.add_clause(clause));
    Ok(rest)
}

#[test]
fn contradictions_need_their_last_constraint() {
    for (size, seed) in (2..=5).zip(0..) {
        for (cnf, last) in [
            (generate::pigeonhole(size), 1),
            (generate::parity_chains(2 * size, seed), 1),
            (generate::tseitin(6, size, seed), 1 << (size - 1)),
            (generate::multiplier_miter(size - 1), 1),
        ] {
            assert!(is_satisfiable(without_last(cnf.as_ref().unwrap(), last)));
            assert!(!is_satisfiable(cnf));
        }
    }
}

#[test]
fn factoring_finds_the_factors_of_all_but_primes() {
    for number in 2..130u128 {
        let mut solver = Solver::new(options("engine=lookahead"));
        solver.add_formula(&generate::factoring(number).unwrap());
        let bits = number.ilog2() as usize + 1;
        match solver.solve_last().unwrap() {
            Answer::Satisfiable(model) => {
                let read = |first: usize, width: usize| -> u128 {
                    (0..width)
                        .map(|bit| u128::from(model.value(Var::new(first + bit))) << bit)
                        .sum()
                };
                let (a, b) = (read(0, bits.div_ceil(2)), read(bits.div_ceil(2), bits - 1));
                assert!(a > 1 && b > 1 && a * b == number, "{a} * {b} = {number}");
            }
            _ => assert!((2..number).all(|factor| number % factor != 0), "{number}"),
        }
    }
}

#[test]
fn a_complete_graph_needs_a_colour_for_each_vertex() {
    assert!(is_satisfiable(generate::colouring(5, 10, 5, 0)));
    assert!(!is_satisfiable(generate::colouring(5, 10, 4, 0)));
    assert!(is_satisfiable(generate::colouring(5, 9, 4, 0)));
}

#[test]
fn only_a_planted_formula_survives_a_high_ratio() {
    assert!(is_satisfiable(generate::planted(30, 600, 3, 0)));
    assert!(!is_satisfiable(generate::uniform(30, 600, 3, 0)));
}

#[test]
fn the_1992_groups_have_the_reports_sizes() {
    let has_distinct_variables = |clause: &[Lit]| {
        clause.iter().all(|a| clause.iter().filter(|b| a.var() == b.var()).count() == 1)
    };
    let hard = generate::paderborn(6, Difficulty::Hard, 0).unwrap();
    assert_eq!((hard.variables(), hard.len()), (27, 4831));
    assert!(hard.clauses().all(|clause| clause.len() == 8 && has_distinct_variables(clause)));
    assert_eq!(Ok(&hard), generate::paderborn(6, Difficulty::Hard, 0).as_ref());
    assert_ne!(Ok(&hard), generate::paderborn(6, Difficulty::Hard, 1).as_ref());

    let mixed = generate::paderborn(7, Difficulty::Easy, 0).unwrap();
    assert_eq!((mixed.variables(), mixed.len()), (55, 1087));
    let with_length = |range: std::ops::RangeInclusive<usize>| {
        mixed.clauses().filter(|clause| range.contains(&clause.len())).count()
    };
    assert_eq!(with_length(3..=10) + with_length(25..=50), 1087);
    assert!((1..30).contains(&with_length(25..=50)));
}

#[test]
fn impossible_parameters_are_refused() {
    for cnf in [
        generate::uniform(2, 1, 3, 0),
        generate::planted(2, 1, 0, 0),
        generate::paderborn(8, Difficulty::Hard, 0),
        generate::pigeonhole(0),
        generate::parity_chains(1, 0),
        generate::tseitin(5, 3, 0),
        generate::colouring(3, 4, 2, 0),
        generate::multiplier_miter(0),
        generate::factoring(1),
    ] {
        assert!(matches!(cnf, Err(GenerateError::Parameters(_))));
    }
    let huge = usize::MAX;
    for cnf in [
        generate::uniform(9, huge, 3, 0),
        generate::planted(huge, 1, 3, 0),
        generate::pigeonhole(huge),
        generate::parity_chains(huge, 0),
        generate::tseitin(huge, 4, 0),
        generate::colouring(huge, 1, 2, 0),
        generate::multiplier_miter(huge),
    ] {
        assert_eq!(cnf, Err(GenerateError::TooLarge));
    }
}
