//! Solves a Sudoku, and says whether its solution is unique.
//!
//! `cargo run --release --example sudoku -- PUZZLE`, where PUZZLE is 81 characters, row by row,
//! with anything but 1 to 9 for an empty cell.

use std::error::Error;

use satsolve::{Lit, Solver, Var};

const PUZZLE: &str =
    "..3..6.8.4..7..1...8..2...62..5..8...6..9...4..7..1.5.3..6..9...7..1...5..2..5.7.";

/// The literal for `digit`, counted from 0, standing in `cell`.
fn holds(cell: usize, digit: usize) -> Lit {
    Lit::from_dimacs((9 * cell + digit + 1) as i32).expect("a small positive number")
}

fn add_exactly_one(solver: &mut Solver, lits: [Lit; 9]) {
    solver.add_clause(&lits);
    for (index, &first) in lits.iter().enumerate() {
        lits[..index].iter().for_each(|&second| solver.add_clause(&[!first, !second]));
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let puzzle = std::env::args().nth(1).unwrap_or(PUZZLE.to_owned());
    if puzzle.chars().count() != 81 {
        return Err("a puzzle has 81 characters".into());
    }
    let mut solver = Solver::default();
    for (a, b) in (0..81).map(|pair| (pair / 9, pair % 9)) {
        let in_box = |i: usize| 27 * (a / 3) + 3 * (a % 3) + 9 * (i / 3) + i % 3;
        add_exactly_one(&mut solver, std::array::from_fn(|digit| holds(9 * a + b, digit)));
        add_exactly_one(&mut solver, std::array::from_fn(|column| holds(9 * a + column, b)));
        add_exactly_one(&mut solver, std::array::from_fn(|row| holds(9 * row + a, b)));
        add_exactly_one(&mut solver, std::array::from_fn(|i| holds(in_box(i), b)));
    }
    let given = |(cell, symbol): (usize, char)| {
        Some(holds(cell, symbol.to_digit(10)?.checked_sub(1)? as usize))
    };
    let clues: Vec<Lit> = puzzle.chars().enumerate().filter_map(given).collect();
    let variables: Vec<Var> = (0..729).map(|index| holds(index / 9, index % 9).var()).collect();

    let mut solutions = solver.models(&variables, &clues)?;
    let first = solutions.next().ok_or("the puzzle has no solution")??;
    for row in 0..9 {
        let digit = |column: usize| {
            (0..9).position(|digit| first.satisfies(holds(9 * row + column, digit)))
        };
        println!(
            "{}",
            (0..9).filter_map(digit).map(|digit| format!(" {}", digit + 1)).collect::<String>()
        );
    }
    println!("{}", if solutions.next().is_none() { "unique" } else { "one of several" });
    Ok(())
}
