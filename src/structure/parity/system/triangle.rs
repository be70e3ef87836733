//! Brings a system into triangular form without any addition, but for a few rows that it sets aside
//! (Richardson and Urbanke, "Efficient Encoding of Low-Density Parity-Check Codes").
//!
//! A row with a variable of its own is the pivot of that as it stands. Taking it out frees others, so a
//! circuit of XOR gates peels off from the top, were it not for the constraints on its outputs. Those are
//! set aside, and then reduced all at once, with one bit for each. Eliminating cheap pivots first would fill
//! the rows of a deep circuit instead.

use std::cmp::Reverse;

use super::{Origin, Row, Sum, System};
use crate::budget::Budget;
use crate::formula::Var;
use crate::structure::parity::Xor;
use crate::structure::parity::matrix::{Matrix, ones};

/// At most one row in this many is set aside, and no more than make the tables this many bits.
const ROWS_A_GAP: usize = 64;
const MAX_BITS: usize = 1 << 30;

/// The additions that reduced the rows set aside.
pub(super) struct Reduction {
    aside: Vec<Origin>,
    pivots: Vec<Origin>,
    /// For each of the pivots, the rows that it was added to.
    added: Matrix,
}

impl Reduction {
    /// The terms of the row that was set aside at `place`.
    pub(super) fn terms(&self, place: usize) -> impl Iterator<Item = Origin> {
        let added = (0..self.pivots.len()).filter(move |&pivot| self.added.get(pivot, place));
        added.map(|pivot| self.pivots[pivot]).chain([self.aside[place]])
    }
}

/// Rows on their way off the system.
struct Peeler<'a> {
    rows: &'a [Row],
    occurrences: Vec<(u32, u32)>,
    is_taken: Vec<bool>,
    /// Variables that may be in one row only.
    open: Vec<Var>,
    /// Each pivot with the position of its row.
    peeled: Vec<(Var, usize)>,
}

impl Peeler<'_> {
    fn take(&mut self, at: usize) {
        self.is_taken[at] = true;
        for &var in &self.rows[at].xor.vars {
            let (count, sum) = &mut self.occurrences[var.index()];
            (*count, *sum) = (*count - 1, *sum ^ at as u32);
            if *count == 1 {
                self.open.push(var);
            }
        }
    }

    fn peel(&mut self, wanted: &impl Fn(Var) -> bool) {
        while let Some(var) = self.open.pop() {
            if let ((1, at), true) = (self.occurrences[var.index()], wanted(var)) {
                self.take(at as usize);
                self.peeled.push((var, at as usize));
            }
        }
    }

    /// Sets rows aside until all others are peeled, and gives them unless they are more than `most`.
    /// Constraints tend to differ from gates in length, so the most unusual rows go first.
    fn find_gap(&mut self, most: usize, wanted: &impl Fn(Var) -> bool) -> Option<Vec<usize>> {
        let len = |at: &usize| self.rows[*at].xor.vars.len();
        let mut left: Vec<usize> = (0..self.rows.len()).filter(|&at| !self.is_taken[at]).collect();
        left.sort_by_key(len);
        let usual = len(left.get(left.len() / 2)?);
        left.sort_by_key(|at| Reverse(len(at).abs_diff(usual)));
        let mut aside = Vec::new();
        for at in left {
            if !self.is_taken[at] {
                (aside.len() < most).then(|| aside.push(at))?;
                self.take(at);
                self.peel(wanted);
            }
        }
        Some(aside)
    }
}

impl System {
    pub(super) fn triangulate(&mut self, wanted: &impl Fn(Var) -> bool, budget: &mut Budget) {
        let mut peeler = Peeler {
            rows: &self.pending,
            occurrences: self.occurrences(budget),
            is_taken: vec![false; self.pending.len()],
            open: Var::first(self.columns).collect(),
            peeled: Vec::new(),
        };
        peeler.peel(wanted);
        let free = peeler.peeled.len();
        let most = ((self.pending.len() - free) / ROWS_A_GAP).min(MAX_BITS / (1 + self.columns));
        let aside = peeler.find_gap(most, wanted);
        let mut peeled = peeler.peeled;
        peeled.truncate(if aside.is_some() { peeled.len() } else { free });
        let first = self.pivots.len() + free;
        for (var, at) in peeled {
            let row = std::mem::take(&mut self.pending[at]);
            self.push_pivot(var, row);
        }
        aside.into_iter().for_each(|aside| self.reduce(&aside, first, budget));
    }

    /// Rids the pending rows at `aside` of the pivots from `first` on.
    fn reduce(&mut self, aside: &[usize], first: usize, budget: &mut Budget) {
        // For each variable and then the parity, the rows that have it.
        let (mut holders, parity) = (Matrix::zero(self.columns + 1, aside.len()), self.columns);
        let columns = |xor: &Xor| -> Vec<usize> {
            xor.vars.iter().map(|var| var.index()).chain(xor.parity.then_some(parity)).collect()
        };
        for (place, &at) in aside.iter().enumerate() {
            columns(&self.pending[at].xor)
                .into_iter()
                .for_each(|column| holders.flip(column, place));
        }
        let (pivots, is_traced) = (&self.pivots[first..], self.history.is_some());
        let mut added = Matrix::zero(if is_traced { pivots.len() } else { 0 }, aside.len());
        for (position, (pivot, row)) in pivots.iter().enumerate() {
            let rows = holders.row(pivot.index()).to_vec();
            budget.spend((row.xor.vars.len() * (2 + rows.len() / 8)) as u64);
            columns(&row.xor).into_iter().for_each(|column| holders.add_to_row(column, &rows));
            if is_traced {
                added.add_to_row(position, &rows);
            }
        }
        let (reduction, origin) = (self.reductions.len(), |&at: &usize| self.pending[at].origin);
        let pivots = pivots.iter().map(|(_, row)| row.origin).collect();
        self.reductions.push(Reduction {
            aside: aside.iter().map(origin).collect(),
            pivots,
            added,
        });
        for (place, &at) in aside.iter().enumerate() {
            let xor = Xor { vars: Vec::new(), parity: holders.get(parity, place) };
            self.pending[at] =
                Row { xor, origin: self.record(|| Sum::Reduced { reduction, place }) };
        }
        for var in Var::first(self.columns) {
            for place in ones(holders.row(var.index()).iter().copied()) {
                self.pending[aside[place]].xor.vars.push(var);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gates that each read two of the 60 signals before them, and `outputs` constraints on the last.
    fn deep_circuit(outputs: usize) -> Vec<Xor> {
        let mut rng = fastrand::Rng::with_seed(1);
        let gate = |output: usize| {
            let inputs = rng.choose_multiple(output - 60..output, 2);
            Xor::new(inputs.into_iter().chain([output]).map(Var::new), false)
        };
        let mut xors: Vec<Xor> = (60..20_000).map(gate).collect();
        xors.extend((20_000 - outputs..20_000).map(|var| Xor::new([Var::new(var)], rng.bool())));
        xors
    }

    #[test]
    fn a_deep_circuit_is_reduced_to_its_constraints() {
        let xors = deep_circuit(5);
        let mut system = System::new(xors.iter().cloned(), 20_000, true);
        assert!(system.eliminate(|_| true, &mut Budget::default()));
        assert_eq!(system.reductions.len(), 1);
        let values = system.sample(&mut fastrand::Rng::with_seed(2));
        let sum = |xor: &Xor| xor.vars.iter().fold(0, |sum, var| sum ^ values[var.index()]);
        assert!(xors.iter().all(|xor| sum(xor) == if xor.parity { u128::MAX } else { 0 }));
    }

    #[test]
    fn a_contradiction_among_the_constraints_is_traced_to_given_rows() {
        let xors = deep_circuit(100);
        let mut system = System::new(xors.iter().cloned(), 20_000, true);
        assert!(!system.eliminate(|_| true, &mut Budget::default()));
        assert_eq!(system.reductions.len(), 1);
        let terms = system.trace(&[system.contradiction().unwrap()]);
        assert_eq!(Xor::sum(terms.iter().map(|&at| &xors[at])), Xor::new([], true));
    }
}
