//! Random formulas: uniform and planted k-SAT, and the groups of the 1992 competition
//! (Buro and Kleine Büning, "Report on a SAT Competition").

use fastrand::Rng;

use super::{GenerateError, below, require, require_size};
use crate::formula::{Cnf, Lit, Var};

/// The two sets of formulas of the 1992 competition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difficulty {
    /// The set that ten programs finished.
    Easy,
    /// The set that six programs finished.
    Hard,
}

/// The groups of the 1992 competition are numbered from 1 to this.
pub const PADERBORN_GROUPS: usize = 7;

/// Variables and clauses of each group.
const HARD_SIZES: [(usize, usize); PADERBORN_GROUPS] =
    [(215, 920), (87, 860), (55, 1163), (40, 1745), (32, 2807), (27, 4831), (110, 2175)];
const EASY_SIZES: [(usize, usize); PADERBORN_GROUPS] =
    [(120, 510), (48, 487), (29, 621), (21, 924), (16, 1460), (13, 2325), (55, 1087)];

/// `clauses` clauses of `length` different variables, each negated with probability 1/2.
pub fn uniform(
    variables: usize,
    clauses: usize,
    length: usize,
    seed: u64,
) -> Result<Cnf, GenerateError> {
    draw_accepted(variables, clauses, length, &mut Rng::with_seed(seed), |_| true)
}

/// As [`uniform`], but only with clauses that a hidden random assignment satisfies.
pub fn planted(
    variables: usize,
    clauses: usize,
    length: usize,
    seed: u64,
) -> Result<Cnf, GenerateError> {
    require_size(variables as f64, 0.0)?;
    let mut rng = Rng::with_seed(seed);
    let hidden: Vec<bool> = (0..variables).map(|_| rng.bool()).collect();
    draw_accepted(variables, clauses, length, &mut rng, |clause| {
        clause.iter().any(|lit| hidden[lit.var().index()] == lit.is_positive())
    })
}

/// A formula of the 1992 competition. Groups 1 to 6 are uniform with clause lengths 3 to 8.
/// Group 7 mixes lengths, and draws each literal on its own, so a clause may repeat a variable.
pub fn paderborn(group: usize, difficulty: Difficulty, seed: u64) -> Result<Cnf, GenerateError> {
    require((1..=PADERBORN_GROUPS).contains(&group), "the groups are numbered from 1 to 7")?;
    let ((variables, clauses), long) = match difficulty {
        Difficulty::Easy => (EASY_SIZES[group - 1], 25..=50),
        Difficulty::Hard => (HARD_SIZES[group - 1], 50..=100),
    };
    if group < PADERBORN_GROUPS {
        return uniform(variables, clauses, group + 2, seed);
    }
    let mut rng = Rng::with_seed(seed);
    let mut cnf = Cnf::new(variables);
    for _ in 0..clauses {
        let lengths = if rng.u32(..100) == 0 { long.clone() } else { 3..=10 };
        let clause = (0..rng.u32(lengths)).map(|_| draw_literal(&mut rng, variables));
        cnf.add_clause(&clause.collect::<Vec<Lit>>());
    }
    Ok(cnf)
}

fn draw_literal(rng: &mut Rng, variables: usize) -> Lit {
    Var::new(below(rng, variables)).lit(rng.bool())
}

fn draw_accepted(
    variables: usize,
    clauses: usize,
    length: usize,
    rng: &mut Rng,
    accept: impl Fn(&[Lit]) -> bool,
) -> Result<Cnf, GenerateError> {
    require(
        (1..=variables).contains(&length),
        "the clause length must be from 1 to the number of variables",
    )?;
    require_size(variables as f64, clauses as f64 * length as f64)?;
    let mut cnf = Cnf::new(variables);
    let mut in_clause = vec![false; variables];
    let mut clause = Vec::with_capacity(length);
    while cnf.len() < clauses {
        while clause.len() < length {
            let lit = draw_literal(rng, variables);
            if !std::mem::replace(&mut in_clause[lit.var().index()], true) {
                clause.push(lit);
            }
        }
        if accept(&clause) {
            cnf.add_clause(&clause);
        }
        clause.drain(..).for_each(|lit| in_clause[lit.var().index()] = false);
    }
    Ok(cnf)
}
