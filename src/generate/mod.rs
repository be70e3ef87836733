//! Formula generators, for tests, benchmarks and `satsolve generate`.
//!
//! The same parameters and seed give the same formula on every machine.

mod circuit;
mod crafted;
mod random;

pub use circuit::{factoring, multiplier_miter};
pub use crafted::{colouring, parity_chains, pigeonhole, tseitin};
pub use random::{Difficulty, PADERBORN_GROUPS, paderborn, planted, uniform};

use crate::formula::{Cnf, Lit, Var};

/// Why no formula has the parameters asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The parameters break this rule.
    #[error("{0}")]
    Parameters(&'static str),
    /// The solver could not hold the formula.
    #[error(
        "the formula would have more than {} variables or {} literals",
        Var::MAX_DIMACS,
        Cnf::MAX_LITERALS
    )]
    TooLarge,
}

fn require(holds: bool, rule: &'static str) -> Result<(), GenerateError> {
    holds.then_some(()).ok_or(GenerateError::Parameters(rule))
}

/// Refuses a formula before any of it is built. Floating point cannot overflow, and is exact
/// near the limits.
fn require_size(variables: f64, literals: f64) -> Result<(), GenerateError> {
    let fits = variables <= f64::from(Var::MAX_DIMACS) && literals <= Cnf::MAX_LITERALS as f64;
    fits.then_some(()).ok_or(GenerateError::TooLarge)
}

/// A number below `bound`, drawn alike on machines of every word size.
fn below(rng: &mut fastrand::Rng, bound: usize) -> usize {
    rng.u64(..bound as u64) as usize
}

/// The numbers below `count` in random order.
fn permutation(rng: &mut fastrand::Rng, count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    for index in 1..count {
        order.swap(index, below(rng, index + 1));
    }
    order
}

/// Adds the clauses that make an odd (or else even) number of `lits` true.
fn add_parity(cnf: &mut Cnf, lits: &[Lit], odd: bool) {
    for forbidden in (0..1u32 << lits.len()).filter(|row| (row.count_ones() % 2 == 1) != odd) {
        let clause = lits.iter().enumerate().map(|(bit, &lit)| lit ^ (forbidden >> bit & 1 == 1));
        cnf.add_clause(&clause.collect::<Vec<Lit>>());
    }
}
