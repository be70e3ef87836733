//! Propagates bounds on sums by counting (Chai and Kuehlmann, "A Fast Pseudo-Boolean Constraint Solver";
//! Reeves, Heule and Bryant, "From Clauses to Klauses").
//!
//! The *slack* of a bound is what its literals that are not false weigh, less its degree. For
//! `3x + 2y + z >= 4` it is 2, so `x`, which weighs more, must be true. A negative slack is a conflict.

use std::cmp::Reverse;

use super::Search;
use super::propagator::{Deduction, Propagator};
use crate::formula::{Linear, Lit, Var};
use crate::kernel::{Kernel, Reason, Trail};

/// A bound is worth its encoding once it has been explained this often.
const EXPLANATIONS_BEFORE_ENCODING: u64 = 500;

/// That the weights of the true literals reach a degree.
#[derive(Clone)]
struct Row {
    /// The heaviest first.
    terms: Vec<(i128, Lit)>,
    /// The slack without any assignment, and under the literals seen.
    full_slack: i128,
    slack: i128,
    explanations: u64,
    is_queued: bool,
}

impl Row {
    fn new(bound: &Linear) -> Row {
        let mut terms: Vec<(i128, Lit)> = bound.weights().collect();
        terms.sort_by_key(|term| Reverse(term.0));
        let slack = terms.iter().map(|term| term.0).sum::<i128>() - bound.degree();
        Row { terms, full_slack: slack, slack, explanations: 0, is_queued: true }
    }

    fn bound(&self) -> Linear {
        let total: i128 = self.terms.iter().map(|term| term.0).sum();
        Linear::at_least(total - self.full_slack, self.terms.iter().copied())
    }

    /// Few literals for which `is_false` holds, that together weigh more than `slack`.
    fn outweigh(
        &self,
        mut slack: i128,
        is_false: impl Fn(Lit) -> bool,
    ) -> impl Iterator<Item = Lit> {
        let is_needed = move |term: &&(i128, Lit)| {
            slack -= term.0;
            slack + term.0 >= 0
        };
        self.terms
            .iter()
            .filter(move |term| is_false(term.1))
            .take_while(is_needed)
            .map(|term| term.1)
    }
}

#[derive(Clone, Default)]
pub(super) struct Bounds {
    rows: Vec<Row>,
    /// For each literal, the rows that it makes a term false in, and that term's place.
    falsified: Vec<Vec<(u32, u32)>>,
    /// The start of the trail that the slacks have taken in.
    seen: Vec<Lit>,
    /// The rows whose slack may be below a weight.
    queue: Vec<u32>,
    /// For each variable that was assigned lazily, the row and the term's place.
    causes: Vec<(u32, u32)>,
    /// Whether fixed variables have been dropped from the rows.
    is_renumbered: bool,
}

impl Bounds {
    fn push(&mut self, mut row: Row) {
        let index = self.rows.len() as u32;
        for (place, &(_, lit)) in (0..).zip(&row.terms) {
            let variables = self.causes.len().max(lit.var().index() + 1);
            self.causes.resize(variables, (0, 0));
            self.falsified.resize(2 * variables, Vec::new());
            self.falsified[(!lit).index()].push((index, place));
        }
        (row.slack, row.is_queued) = (row.full_slack, true);
        self.rows.push(row);
        self.queue.push(index);
    }

    /// Takes in the literals of `trail` that are new, and gives the ticks.
    fn read(&mut self, trail: &[Lit]) -> u64 {
        let mut ticks = 0;
        while let Some(&lit) = trail.get(self.seen.len()) {
            self.seen.push(lit);
            for &(index, place) in self.falsified.get(lit.index()).into_iter().flatten() {
                let row = &mut self.rows[index as usize];
                row.slack -= row.terms[place as usize].0;
                if row.slack < row.terms[0].0 && !std::mem::replace(&mut row.is_queued, true) {
                    self.queue.push(index);
                }
                ticks += 2;
            }
        }
        ticks
    }

    /// Assigns the open literals that outweigh the slack of a row. Says whether there were any.
    fn force(&mut self, index: u32, kernel: &mut Kernel) -> bool {
        let (row, before) = (&self.rows[index as usize], kernel.trail.lits().len());
        let heavy = &row.terms[..row.terms.partition_point(|term| term.0 > row.slack)];
        kernel.budget.spend(1 + heavy.len() as u64 / 2);
        for (place, &(_, lit)) in (0..).zip(heavy) {
            if !kernel.trail.is_free(lit.var()) {
                continue;
            } else if kernel.trail.level() == 0 {
                kernel.derive_unit(lit);
            } else {
                self.causes[lit.var().index()] = (index, place);
                kernel.trail.imply(lit, kernel.trail.level(), Reason::None);
            }
        }
        kernel.stats.sums.bound_propagations += (kernel.trail.lits().len() - before) as u64;
        kernel.trail.lits().len() > before
    }
}

impl Propagator for Bounds {
    fn assign_root(&mut self, trail: &Trail) {
        self.read(trail.root());
    }

    fn backtrack(&mut self, len: usize) {
        for lit in self.seen.drain(len.min(self.seen.len())..) {
            for &(index, place) in self.falsified.get(lit.index()).into_iter().flatten() {
                let row = &mut self.rows[index as usize];
                row.slack += row.terms[place as usize].0;
            }
        }
    }

    fn propagate(&mut self, kernel: &mut Kernel) -> Option<Deduction> {
        let ticks = self.read(kernel.trail.lits());
        kernel.budget.spend(ticks);
        while let Some(&index) = self.queue.last() {
            let row = &mut self.rows[index as usize];
            if row.slack < 0 {
                // The row stays in the queue, since it may still propagate after backtracking.
                row.explanations += 1;
                kernel.budget.spend(row.terms.len() as u64);
                let clause: Vec<Lit> =
                    row.outweigh(row.full_slack, |lit| kernel.trail.is_false(lit)).collect();
                if !clause.is_empty() {
                    kernel.proof.add(&clause);
                }
                return Some(Deduction::Clause(clause));
            }
            row.is_queued = false;
            self.queue.pop();
            if self.force(index, kernel) {
                return Some(Deduction::Assigned);
            }
        }
        None
    }

    fn explain(&mut self, lit: Lit, kernel: &mut Kernel) -> Option<Vec<Lit>> {
        let (index, place) = self.causes[lit.var().index()];
        let (row, trail) = (&mut self.rows[index as usize], &kernel.trail);
        let position = |lit: Lit| trail.assignment(lit.var()).position;
        let was_false = |other: Lit| trail.is_false(other) && position(other) < position(lit);
        let others = row.outweigh(row.full_slack - row.terms[place as usize].0, was_false);
        let clause: Vec<Lit> = [lit].into_iter().chain(others).collect();
        row.explanations += 1;
        kernel.budget.spend(row.terms.len() as u64);
        kernel.stats.sums.bound_explanations += 1;
        Some(clause)
    }

    fn accepts(&self, trail: &Trail) -> bool {
        let lost = |row: &Row| {
            row.terms.iter().filter(|term| !trail.is_true(term.1)).map(|term| term.0).sum::<i128>()
        };
        self.rows.iter().all(|row| lost(row) <= row.full_slack)
    }

    fn renumber(&mut self, kept: &[Var]) {
        let old = std::mem::replace(self, Bounds { is_renumbered: true, ..Bounds::default() });
        for mut row in old.rows {
            // Only the root has been seen, and its variables are the ones that go.
            row.terms.retain_mut(|(_, lit)| {
                kept.binary_search(&lit.var())
                    .map(|new| *lit = Var::new(new).lit(lit.is_positive()))
                    .is_ok()
            });
            self.push(Row { full_slack: row.slack, ..row });
        }
    }
}

impl Search {
    /// Propagates `bound` from now on. The trail must be at the root.
    pub(crate) fn add_bound(&mut self, kernel: &mut Kernel, bound: &Linear) {
        debug_assert_eq!(kernel.trail.level(), 0);
        bound.vars().for_each(|var| kernel.variables.freeze(var));
        let bounds = self.propagators.bounds.get_or_insert_default();
        bounds.read(kernel.trail.lits());
        bounds.push(Row::new(bound));
        let row = bounds.rows.last_mut().expect("it was just pushed");
        row.slack -= row
            .terms
            .iter()
            .filter(|term| kernel.trail.is_false(term.1))
            .map(|term| term.0)
            .sum::<i128>();
    }

    pub(crate) fn has_bounds(&self) -> bool {
        self.propagators.bounds.is_some()
    }

    /// The bounds, and whether they are still as they were added.
    pub(crate) fn bounds(&self) -> (Vec<Linear>, bool) {
        let of =
            |bounds: &Bounds| (bounds.rows.iter().map(Row::bound).collect(), !bounds.is_renumbered);
        self.propagators.bounds.as_deref().map_or((Vec::new(), true), of)
    }

    /// The bounds that have explained so much that clauses over new variables would say it more briefly (Abío
    /// and Stuckey, "Conflict Directed Lazy Decomposition"). Each is given once.
    pub(crate) fn take_busy_bounds(&mut self) -> Vec<Linear> {
        const GIVEN: u64 = u64::MAX / 2;
        let rows = self.propagators.bounds.iter_mut().flat_map(|bounds| &mut bounds.rows);
        let busy =
            rows.filter(|row| (EXPLANATIONS_BEFORE_ENCODING..GIVEN).contains(&row.explanations));
        let take = |row: &mut Row| {
            row.explanations = GIVEN;
            row.bound()
        };
        busy.map(take).collect()
    }
}
