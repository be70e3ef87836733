//! Sparse Gaussian elimination modulo a prime. The variable in the fewest rows goes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::Budget;
use crate::formula::Var;
use crate::proof::Congruence;

/// A system in echelon form.
pub(in crate::structure) struct System {
    prime: u8,
    rows: Vec<Congruence>,
    /// Each eliminated variable with its row, which has none of those eliminated earlier.
    pivots: Vec<(Var, usize)>,
    /// Each row that was changed, with the row and the factor that were added to it.
    additions: Vec<(usize, usize, u8)>,
}

impl System {
    /// Gives nothing if the budget does not reach.
    pub(in crate::structure) fn new(
        rows: Vec<Congruence>,
        variables: usize,
        prime: u8,
        budget: &mut Budget,
    ) -> Option<System> {
        let mut system = System { prime, rows, pivots: Vec::new(), additions: Vec::new() };
        // A list may name rows that have lost the variable, or are pivots by now.
        let mut occurrences = vec![Vec::new(); variables];
        for (at, row) in system.rows.iter().enumerate() {
            row.terms.iter().for_each(|term| occurrences[term.0.index()].push(at));
        }
        let mut queue: BinaryHeap<_> = Var::first(variables).map(|var| Reverse((0, var))).collect();
        let mut is_pivot = vec![false; system.rows.len()];
        while let Some(Reverse((guess, var))) = queue.pop() {
            let rows = &mut occurrences[var.index()];
            budget.spend(16 + 2 * rows.len() as u64);
            rows.sort_unstable();
            rows.dedup();
            rows.retain(|&at| !is_pivot[at] && weight(&system.rows[at], var) != 0);
            let Some(&pivot) = rows.iter().min_by_key(|&&at| system.rows[at].terms.len()) else {
                continue;
            };
            let cost = (rows.len() - 1) * system.rows[pivot].terms.len();
            if 4 * cost > 5 * guess {
                queue.push(Reverse((cost, var)));
                continue;
            }
            is_pivot[pivot] = true;
            system.pivots.push((var, pivot));
            for at in std::mem::take(rows).into_iter().filter(|&at| at != pivot) {
                let (row, source) = (&system.rows[at], &system.rows[pivot]);
                budget.spend(2 * (row.terms.len() + source.terms.len()) as u64);
                if budget.exhausted() {
                    return None;
                }
                let gained = source.terms.iter().filter(|term| weight(row, term.0) == 0);
                gained.for_each(|term| occurrences[term.0.index()].push(at));
                let factor = system.quotient(prime - weight(row, var), weight(source, var));
                system.rows[at] = row.plus(source, factor, prime);
                system.additions.push((at, pivot, factor));
            }
        }
        Some(system)
    }

    /// A multiplier for each given row, such that their sum is zero on the left only.
    pub(in crate::structure) fn contradiction(&self) -> Option<Vec<u8>> {
        let mut multipliers = vec![0; self.rows.len()];
        multipliers[self.rows.iter().position(|row| row.terms.is_empty() && row.residue != 0)?] = 1;
        for &(row, source, factor) in self.additions.iter().rev() {
            multipliers[source] = (multipliers[source] + factor * multipliers[row]) % self.prime;
        }
        Some(multipliers)
    }

    /// A random solution of a system without a contradiction.
    pub(in crate::structure) fn sample(
        &self,
        variables: usize,
        rng: &mut fastrand::Rng,
    ) -> Vec<u8> {
        let mut values: Vec<u8> = (0..variables).map(|_| rng.u8(..self.prime)).collect();
        for &(var, at) in self.pivots.iter().rev() {
            let row = &self.rows[at];
            let others = row.terms.iter().filter(|term| term.0 != var);
            let sum =
                others.fold(0, |sum, term| (sum + term.1 * values[term.0.index()]) % self.prime);
            values[var.index()] = self.quotient(self.prime + row.residue - sum, weight(row, var));
        }
        values
    }

    fn quotient(&self, dividend: u8, divisor: u8) -> u8 {
        let fits = |quotient: &u8| quotient * divisor % self.prime == dividend % self.prime;
        (0..self.prime).find(fits).expect("the divisor is not zero")
    }
}

fn weight(row: &Congruence, var: Var) -> u8 {
    row.terms.binary_search_by_key(&var, |term| term.0).map_or(0, |at| row.terms[at].1)
}
