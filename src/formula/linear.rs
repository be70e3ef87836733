//! Linear inequalities over variables that are 0 or 1, with exact arithmetic.

use rustc_hash::FxHashMap;

use super::{Lit, Var};

/// A weighted sum of variables plus a constant. As an inequality, it says that this is at least zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    /// By variable, and without zeros.
    terms: Vec<(Var, i128)>,
    constant: i128,
}

impl Linear {
    /// The inequality that the weights of the true literals reach `degree`.
    pub(crate) fn at_least(degree: i128, terms: impl IntoIterator<Item = (i128, Lit)>) -> Linear {
        let mut sum = Linear { terms: Vec::new(), constant: -degree };
        for (weight, lit) in terms {
            sum.terms.push((lit.var(), if lit.is_positive() { weight } else { -weight }));
            sum.constant += if lit.is_positive() { 0 } else { weight };
        }
        sum.collect_terms();
        sum
    }

    /// The sum of `parts`, each times its multiplier.
    pub(crate) fn sum<'a>(parts: impl IntoIterator<Item = (u64, &'a Linear)>) -> Linear {
        let mut sum = Linear::default();
        for (multiplier, part) in parts {
            sum.terms.extend(
                part.terms.iter().map(|&(var, weight)| (var, weight * i128::from(multiplier))),
            );
            sum.constant += part.constant * i128::from(multiplier);
        }
        sum.collect_terms();
        sum
    }

    fn collect_terms(&mut self) {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, earlier| {
            later.0 == earlier.0 && {
                earlier.1 += later.1;
                true
            }
        });
        self.terms.retain(|term| term.1 != 0);
    }

    pub(crate) fn add_constant(&mut self, constant: i128) {
        self.constant += constant;
    }

    /// Adds one term, in time linear in all.
    pub(crate) fn add(&mut self, weight: i128, lit: Lit) {
        *self = Linear::sum([(1, &*self), (1, &Linear::at_least(0, [(weight, lit)]))]);
    }

    /// The inequality that this sum is at most zero.
    pub(crate) fn negated(&self) -> Linear {
        Linear {
            terms: self.terms.iter().map(|&(var, weight)| (var, -weight)).collect(),
            constant: -self.constant,
        }
    }

    pub(crate) fn vars(&self) -> impl ExactSizeIterator<Item = Var> {
        self.terms.iter().map(|term| term.0)
    }

    /// The terms of the *normal form*, in which negated literals make all weights positive.
    pub(crate) fn weights(&self) -> impl ExactSizeIterator<Item = (i128, Lit)> + Clone {
        self.terms.iter().map(|&(var, weight)| (weight.abs(), var.lit(weight > 0)))
    }

    /// What the weights of the normal form must reach.
    pub(crate) fn degree(&self) -> i128 {
        -self.constant - self.terms.iter().map(|term| term.1.min(0)).sum::<i128>()
    }

    /// The normal form divided by `divisor`, with every number rounded up.
    pub(crate) fn divided(&self, divisor: u64) -> Linear {
        let divide = |number: i128| -(-number).div_euclid(divisor.into());
        Linear::at_least(
            divide(self.degree()),
            self.weights().map(|(weight, lit)| (divide(weight), lit)),
        )
    }

    /// What all weights have in common.
    pub(crate) fn divisor(&self) -> u64 {
        let common = self.weights().fold(0, |mut a, (mut b, _)| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        });
        u64::try_from(common).unwrap_or(1).max(1)
    }

    /// Whether the inequality holds if just the literals with `is_true` count.
    pub(crate) fn holds(&self, is_true: impl Fn(Lit) -> bool) -> bool {
        self.weights().filter(|term| is_true(term.1)).map(|term| term.0).sum::<i128>()
            >= self.degree()
    }

    pub(crate) fn is_contradictory(&self) -> bool {
        !self.holds(|_| true)
    }

    /// Its literals, if any one of them is enough and none is not.
    pub(crate) fn as_clause(&self) -> Option<Vec<Lit>> {
        let degree = self.degree();
        (degree > 0 && self.weights().all(|term| term.0 >= degree))
            .then(|| self.weights().map(|term| term.1).collect())
    }

    /// What is left once the `fixed` literals are true.
    pub(crate) fn given(mut self, fixed: &FxHashMap<Var, Lit>) -> Linear {
        self.terms.retain(|&(var, weight)| {
            let value = fixed.get(&var);
            self.constant += if value.is_some_and(|lit| lit.is_positive()) { weight } else { 0 };
            value.is_none()
        });
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opposite_literals_cancel_and_division_rounds_up() {
        let [x, y, z] = [0, 1, 2].map(|index| Var::new(index).positive());
        let parts =
            [Linear::at_least(2, [(1, x), (2, !y)]), Linear::at_least(2, [(1, !x), (3, z)])];
        let sum = Linear::sum(parts.iter().map(|part| (1, part)));
        assert_eq!(sum, Linear::at_least(3, [(2, !y), (3, z)]));
        assert_eq!(sum.divided(2), Linear::at_least(2, [(1, !y), (2, z)]));
    }
}
