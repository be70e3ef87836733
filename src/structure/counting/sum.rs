//! Exact sums of cardinality constraints.

use rustc_hash::FxHashMap;

use crate::formula::Var;
use crate::proof::{Cardinality, SumStep, Term};

/// A sum of constraints with positive whole multipliers.
#[derive(Default)]
pub(super) struct Sum<'a> {
    pub(super) terms: Vec<Term<'a>>,
    /// The most that any assignment makes of the left side, less the degree.
    slack: i128,
    /// The coefficients of each variable's negative and positive literal.
    coefficients: FxHashMap<Var, [i128; 2]>,
}

impl<'a> Sum<'a> {
    pub(super) fn new(terms: impl Iterator<Item = Term<'a>>) -> Sum<'a> {
        let mut sum = Sum::default();
        terms.filter(|&(multiplier, _)| multiplier > 0).for_each(|term| sum.add(term));
        sum
    }

    /// The sum of the first few of `constraints` that has the least slack. Stops at a contradiction.
    pub(super) fn best_prefix(constraints: &[&'a Cardinality]) -> Sum<'a> {
        let (mut sum, mut best) = (Sum::default(), (i128::MAX, 0));
        for &constraint in constraints {
            sum.add((1, constraint));
            if sum.is_contradictory() {
                return sum;
            }
            if sum.slack <= best.0 {
                best = (sum.slack, sum.terms.len());
            }
        }
        Sum::new(sum.terms.into_iter().take(best.1))
    }

    fn add(&mut self, term: Term<'a>) {
        let (multiplier, constraint) = (i128::from(term.0), term.1);
        self.slack -= multiplier * constraint.degree() as i128;
        for lit in &constraint.lits {
            let both = self.coefficients.entry(lit.var()).or_default();
            self.slack -= both[0].max(both[1]);
            both[usize::from(lit.is_positive())] += multiplier;
            self.slack += both[0].max(both[1]);
        }
        self.terms.push(term);
    }

    pub(super) fn is_contradictory(&self) -> bool {
        self.slack < 0
    }

    pub(super) fn step(&'a self) -> SumStep<'a> {
        SumStep { terms: &self.terms }
    }
}
