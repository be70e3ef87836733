//! Cached gains: by how much the flip of each variable would lower the weight of false clauses.

use super::assignment::{Assignment, Scores};
use super::occurrences::ClauseId;
use crate::formula::{Cnf, Var};

/// A weight for each clause, and the gain of each variable.
pub(super) struct Gains {
    weights: Vec<u32>,
    gains: Vec<i64>,
}

impl Gains {
    pub(super) fn new(cnf: &Cnf, weight: u32) -> Gains {
        Gains { weights: vec![weight; cnf.len()], gains: vec![0; cnf.variables()] }
    }

    #[inline]
    pub(super) fn of(&self, var: Var) -> i64 {
        self.gains[var.index()]
    }

    #[inline]
    pub(super) fn weight(&self, clause: ClauseId) -> u32 {
        self.weights[clause.index()]
    }

    /// Changes the weight of `clause`, and returns the new one.
    pub(super) fn reweigh(
        &mut self,
        clause: ClauseId,
        change: i32,
        assignment: &Assignment,
    ) -> u32 {
        if assignment.is_false(clause) {
            for lit in assignment.clause(clause) {
                self.gains[lit.var().index()] += i64::from(change);
            }
        } else if let Some(var) = assignment.critical_variable(clause) {
            self.gains[var.index()] -= i64::from(change);
        }
        let weight = &mut self.weights[clause.index()];
        *weight = weight.wrapping_add_signed(change);
        *weight
    }

    #[inline]
    fn weighted(&self, clause: ClauseId, change: i32) -> i64 {
        i64::from(change) * i64::from(self.weights[clause.index()])
    }
}

impl Scores for Gains {
    #[inline]
    fn critical(&mut self, clause: ClauseId, var: Var, change: i32) {
        self.gains[var.index()] -= self.weighted(clause, change);
    }

    #[inline]
    fn falsified(&mut self, cnf: &Cnf, clause: ClauseId, change: i32) {
        let change = self.weighted(clause, change);
        cnf.clause(clause.index()).iter().for_each(|lit| self.gains[lit.var().index()] += change);
    }
}

/// The variables with the largest gain among those offered.
#[derive(Default)]
pub(super) struct Leaders {
    gain: i64,
    variables: Vec<Var>,
}

impl Leaders {
    /// Forgets all offers, and from now on takes none below `least_gain`.
    pub(super) fn reset(&mut self, least_gain: i64) {
        self.gain = least_gain;
        self.variables.clear();
    }

    #[inline]
    pub(super) fn offer(&mut self, var: Var, gain: i64) {
        if gain > self.gain {
            self.reset(gain);
        }
        if gain == self.gain {
            self.variables.push(var);
        }
    }

    /// One of them at random, with its gain.
    pub(super) fn pick(&self, rng: &mut fastrand::Rng) -> Option<(Var, i64)> {
        rng.choice(&self.variables).map(|&var| (var, self.gain))
    }
}
