//! Which methods a formula's clauses speak for.
//!
//! The clauses of a gate or a parity constraint share their variables, and random or
//! combinatorial constraints do so only by chance. The test counts how often two variables meet
//! again, which no shuffling, renaming or change of signs affects but for the sample drawn.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::formula::{Cnf, Var, fingerprint_of_variables};

/// About this many pairs of variables are counted.
const SAMPLE: u64 = 30_000;

/// Longer clauses would make most of the pairs, and say little.
const MAX_LENGTH: usize = 12;

/// The largest share of meetings that may repeat, beyond chance, in a formula without gates.
const MAX_OVERLAP: f64 = 0.1;

/// The most by which the signs of a random formula's variables are out of balance.
const MAX_SKEW: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// No gates, few binary clauses, and balanced signs.
    Random,
    /// No gates, but many binary clauses, one-sided variables or clauses over the same variables,
    /// as in colouring.
    Combinatorial,
    /// Gates or other constraints of several clauses.
    Structured,
    /// A structured formula in which many gates have since been found.
    Circuit,
}

impl Shape {
    pub(super) fn of(cnf: &Cnf) -> Shape {
        let binaries = cnf.clauses().filter(|clause| clause.len() == 2).count();
        if overlap(cnf) > MAX_OVERLAP {
            Shape::Structured
        } else if 4 * binaries > cnf.len() || skew(cnf) > MAX_SKEW || has_twins(cnf) {
            Shape::Combinatorial
        } else {
            Shape::Random
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Shape::Random => "random",
            Shape::Combinatorial => "combinatorial",
            Shape::Structured | Shape::Circuit => "structured",
        })
    }
}

/// The share of literals that no opposite literal of their variable balances.
fn skew(cnf: &Cnf) -> f64 {
    let mut surplus = vec![0i32; cnf.variables()];
    for lit in cnf.literals() {
        surplus[lit.var().index()] += if lit.is_positive() { 1 } else { -1 };
    }
    surplus.iter().map(|surplus| f64::from(surplus.abs())).sum::<f64>()
        / cnf.literals().len() as f64
}

/// Whether most clauses have the variables of another. In a small dense formula all pairs of
/// variables meet anyway, so [`overlap`] cannot see that.
fn has_twins(cnf: &Cnf) -> bool {
    // The hash puts twins in the sample together.
    let sums = cnf.clauses().map(fingerprint_of_variables);
    let share = (cnf.len() as u64 / SAMPLE + 1).next_power_of_two();
    let mut sample: Vec<u64> = sums.filter(|sum| sum & (share - 1) == 0).collect();
    sample.sort_unstable();
    2 * sample.chunk_by(u64::eq).filter(|twins| twins.len() == 1).count() < sample.len()
}

/// One minus the ratio of the different pairs of variables that meet in a clause to the number
/// that as many random meetings would give.
fn overlap(cnf: &Cnf) -> f64 {
    let short = || cnf.clauses().filter(|clause| clause.len() <= MAX_LENGTH);
    let all_meetings: u64 = short().map(|clause| (clause.len() * (clause.len() - 1)) as u64).sum();
    // The pairs whose first variable is in the sample; the top bits of the hash decide.
    let threshold = (f64::from(u32::MAX) * SAMPLE as f64 / all_meetings as f64) as u32;
    let is_sampled = |var: Var| (var.index() as u32).wrapping_mul(0x9e37_79b9) <= threshold;

    let mut partners: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
    let mut occurs = vec![false; cnf.variables()];
    for clause in short() {
        for lit in clause {
            occurs[lit.var().index()] = true;
            if is_sampled(lit.var()) {
                let others = clause.iter().filter(|&other| other != lit);
                partners.entry(lit.var()).or_default().extend(others.map(|other| other.var()));
            }
        }
    }
    let others = occurs.iter().filter(|&&occurs| occurs).count() as f64 - 1.0;
    let (mut different, mut expected) = (0, 0.0);
    for met in partners.values_mut() {
        expected += others * -(-(met.len() as f64) / others).exp_m1();
        met.sort_unstable();
        met.dedup();
        different += met.len();
    }
    if different == 0 { 0.0 } else { 1.0 - different as f64 / expected }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Lit;
    use crate::generate;

    #[test]
    fn a_dense_formula_with_each_clause_both_ways_is_not_random() {
        let mut cnf = generate::uniform(30, 3000, 6, 0).unwrap();
        assert_eq!(Shape::of(&cnf), Shape::Random);
        for clause in cnf.clone().clauses() {
            cnf.add_clause(&clause.iter().map(|&lit| !lit).collect::<Vec<Lit>>());
        }
        assert_eq!(Shape::of(&cnf), Shape::Combinatorial);
    }

    #[test]
    fn generated_families_get_their_shapes() {
        for seed in 0..5 {
            for (formula, shape) in [
                (generate::uniform(200, 850, 3, seed), Shape::Random),
                (generate::uniform(27, 4800, 8, seed), Shape::Random),
                (generate::planted(20_000, 80_000, 3, seed), Shape::Random),
                (generate::colouring(100, 1000, 7, seed), Shape::Combinatorial),
                (generate::tseitin(40, 4, seed), Shape::Structured),
                (generate::parity_chains(50, seed), Shape::Structured),
                (generate::multiplier_miter(8 + 8 * seed as usize), Shape::Structured),
            ] {
                assert_eq!(Shape::of(&formula.unwrap()), shape);
            }
        }
    }
}
