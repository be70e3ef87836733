//! Gives the propagators their turns, and takes in what they find.

use std::cmp::Reverse;

use super::Search;
use super::bounds::Bounds;
use super::propagator::{Deduction, Propagator};
use crate::formula::Lit;
use crate::kernel::{Clause, Kernel, Origin};
use crate::structure::Gauss;

/// All propagators of one search.
#[derive(Default)]
pub(super) struct Propagators {
    /// At most one that may stop, and then at most one that is required.
    pub(super) gauss: Vec<Gauss>,
    pub(super) bounds: Option<Box<Bounds>>,
}

impl Propagators {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.gauss.is_empty() && self.bounds.is_none()
    }

    /// The cheapest first.
    pub(super) fn each(&mut self) -> impl Iterator<Item = &mut dyn Propagator> {
        let bounds = self.bounds.iter_mut().map(|bounds| &mut **bounds as &mut dyn Propagator);
        bounds.chain(self.gauss.iter_mut().map(|gauss| gauss as &mut dyn Propagator))
    }

    /// The clause behind the lazily assigned `lit`, which comes first.
    pub(super) fn explain(&mut self, lit: Lit, kernel: &mut Kernel) -> Vec<Lit> {
        self.each().find_map(|it| it.explain(lit, kernel)).expect("a propagator has assigned it")
    }

    /// Makes that clause a learned one, and the reason of `lit`.
    #[cold]
    pub(super) fn give_reason(&mut self, lit: Lit, kernel: &mut Kernel) {
        let mut lits = self.explain(lit, kernel);
        kernel.proof.add(&lits);
        lits[1..].sort_unstable_by_key(|&lit| Reverse(kernel.trail.level_of(lit)));
        let clause = insert_learned(&lits, kernel);
        kernel.trail.set_reason(lit.var(), clause.as_reason_of(lit));
    }
}

/// Adds a clause of the proof, whose literals after the first are false and in falling order of their levels.
fn insert_learned(lits: &[Lit], kernel: &mut Kernel) -> Clause {
    let level =
        |&lit: &Lit| if kernel.trail.is_false(lit) { kernel.trail.level_of(lit) } else { u32::MAX };
    let glue = lits.chunk_by(|a, b| level(a) == level(b)).count() - 1;
    kernel.insert(
        lits,
        Origin::Learned { glue: u8::try_from(glue.max(1)).unwrap_or(u8::MAX), usage: 0 },
    )
}

impl Search {
    /// Gives the propagators a turn, and tells whether one has assigned a literal or met a conflict.
    #[inline(never)]
    pub(super) fn consult_propagators(&mut self, kernel: &mut Kernel) -> bool {
        self.retire_idle_xors(kernel);
        let deduction = self.propagators.each().find_map(|it| it.propagate(kernel));
        let has_deduced = deduction.is_some();
        if let Some(Deduction::Clause(lits)) = deduction {
            self.take_clause(kernel, lits);
        }
        has_deduced
    }

    /// Takes in a clause of the proof that is false but for at most one open literal.
    fn take_clause(&mut self, kernel: &mut Kernel, mut lits: Vec<Lit>) {
        let trail = &kernel.trail;
        let level = |&lit: &Lit| if trail.is_false(lit) { trail.level_of(lit) } else { u32::MAX };
        lits.sort_unstable_by_key(|lit| Reverse(level(lit)));
        let second_level = lits.get(1).map_or(0, level);
        if second_level == 0 {
            self.backtrack(kernel, 0);
            return match lits.first() {
                Some(&unit) => kernel.derive_unit(unit),
                None => kernel.refute(),
            };
        }
        let clause = insert_learned(&lits, kernel);
        if kernel.trail.is_false(lits[0]) {
            self.handle_conflict(kernel, clause);
        } else {
            kernel.trail.imply(lits[0], second_level, clause.as_reason_of(lits[0]));
        }
    }

    /// Says whether propagating the clauses and the bounds meets a conflict. Nothing is learned above the root.
    pub(crate) fn meets_conflict(&mut self, kernel: &mut Kernel) -> bool {
        while kernel.propagate().is_none() && !kernel.is_refuted() {
            match self.propagators.bounds.as_mut().and_then(|bounds| bounds.propagate(kernel)) {
                None => return false,
                Some(Deduction::Assigned) => {}
                Some(Deduction::Clause(lits)) if kernel.trail.level() == 0 => {
                    self.take_clause(kernel, lits)
                }
                Some(Deduction::Clause(_)) => return true,
            }
        }
        if kernel.trail.level() == 0 {
            kernel.refute();
        }
        true
    }
}
