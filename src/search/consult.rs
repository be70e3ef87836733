//! Gives the propagators their turns, and takes in what they find.

use std::cmp::Reverse;

use super::Search;
use super::bounds::Bounds;
use super::guest::Guest;
use super::propagator::{Deduction, Propagator};
use crate::formula::Lit;
use crate::kernel::{Clause, Kernel, Origin};
use crate::structure::Gauss;

/// All propagators of one search.
#[derive(Clone, Default)]
pub(super) struct Propagators {
    /// At most one that may stop, and then at most one that is required.
    pub(super) gauss: Vec<Gauss>,
    pub(super) bounds: Option<Box<Bounds>>,
    /// The user's, if a variable has been observed.
    pub(super) guest: Option<Box<Guest>>,
    /// Lazily assigned literals whose reasons have turned out to be units. The proof has them.
    pub(super) units: Vec<Lit>,
}

/// What has come of asking for a reason.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Explained {
    ByClause,
    AsUnit,
    /// The user's propagator has broken its contract.
    Not,
}

impl Propagators {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.gauss.is_empty() && self.bounds.is_none() && self.guest.is_none()
    }

    /// The cheapest first.
    pub(super) fn each(&mut self) -> impl Iterator<Item = &mut dyn Propagator> {
        let bounds = self.bounds.iter_mut().map(|bounds| &mut **bounds as &mut dyn Propagator);
        let guest = self.guest.iter_mut().map(|guest| &mut **guest as &mut dyn Propagator);
        bounds.chain(self.gauss.iter_mut().map(|gauss| gauss as &mut dyn Propagator)).chain(guest)
    }

    /// Asks for the clause behind the lazily assigned `lit`, and makes it that literal's reason.
    #[cold]
    pub(super) fn give_reason(&mut self, lit: Lit, kernel: &mut Kernel) -> Explained {
        let (lits, is_forgettable) = match self.guest.as_mut().filter(|guest| guest.owns(lit)) {
            Some(guest) => (guest.explain(lit, kernel), guest.forgets_reasons),
            None => (self.each().find_map(|it| it.explain(lit, kernel)), true),
        };
        let Some(mut lits) = lits else { return Explained::Not };
        kernel.proof.add(&lits);
        if lits.len() == 1 {
            self.units.push(lit);
            return Explained::AsUnit;
        }
        lits[1..].sort_unstable_by_key(|&lit| Reverse(kernel.trail.level_of(lit)));
        kernel.has_late_clauses = true;
        let clause = insert(&lits, is_forgettable, kernel);
        kernel.trail.set_reason(lit.var(), clause.as_reason_of(lit));
        Explained::ByClause
    }
}

/// The level of a false literal. Any other comes above all those.
fn height(lit: Lit, kernel: &Kernel) -> u32 {
    if kernel.trail.is_false(lit) { kernel.trail.level_of(lit) } else { u32::MAX }
}

/// Adds a clause of the proof, whose literals are in falling order of their heights.
fn insert(lits: &[Lit], is_forgettable: bool, kernel: &mut Kernel) -> Clause {
    let glue = lits.chunk_by(|&a, &b| height(a, kernel) == height(b, kernel)).count() - 1;
    let learned = Origin::Learned { glue: u8::try_from(glue.max(1)).unwrap_or(u8::MAX), usage: 0 };
    kernel.insert(lits, if is_forgettable { learned } else { Origin::Irredundant })
}

impl Search {
    /// Gives the propagators a turn, and tells whether one has assigned a literal or met a conflict.
    #[inline(never)]
    pub(super) fn consult_propagators(&mut self, kernel: &mut Kernel) -> bool {
        self.retire_idle_xors(kernel);
        let before = kernel.trail.lits().len();
        let deduction = self.propagators.each().find_map(|it| it.propagate(kernel));
        match deduction {
            Some(Deduction::Clause(lits)) => self.take_clause(kernel, lits, true),
            Some(Deduction::Assigned) => {
                let assigned = &kernel.trail.lits()[before..];
                self.propagators.guest.iter_mut().for_each(|guest| guest.disclaim(assigned));
            }
            None => return self.has_guest() && self.consult_guest(kernel),
        }
        true
    }

    /// Takes in a clause of the proof at any level, and backtracks only as far as it demands.
    pub(super) fn take_clause(
        &mut self,
        kernel: &mut Kernel,
        lits: Vec<Lit>,
        is_forgettable: bool,
    ) {
        self.take_clause_by(kernel, lits, |lits, kernel| insert(lits, is_forgettable, kernel));
    }

    /// As `take_clause`, where `insert` adds a clause of two or more literals.
    pub(super) fn take_clause_by(
        &mut self,
        kernel: &mut Kernel,
        mut lits: Vec<Lit>,
        insert: impl FnOnce(&[Lit], &mut Kernel) -> Clause,
    ) {
        lits.sort_unstable_by_key(|&lit| Reverse(height(lit, kernel)));
        let second_level = lits.get(1).map_or(0, |&lit| height(lit, kernel));
        if second_level == 0 {
            self.backtrack(kernel, 0);
            return match lits.first() {
                Some(&unit) => kernel.derive_unit(unit),
                None => kernel.refute(),
            };
        }
        kernel.has_late_clauses = true;
        let clause = insert(&lits, kernel);
        if kernel.trail.is_false(lits[0]) {
            self.handle_conflict(kernel, clause);
        } else if second_level != u32::MAX && kernel.trail.is_free(lits[0].var()) {
            kernel.trail.imply(lits[0], second_level, clause.as_reason_of(lits[0]));
        }
    }

    pub(super) fn assert_explained_units(&mut self, kernel: &mut Kernel) {
        for unit in std::mem::take(&mut self.propagators.units) {
            self.backtrack(kernel, 0);
            kernel.insert_unit(unit);
        }
    }

    /// Says whether propagating the clauses and the bounds meets a conflict. Nothing is learned above the root.
    pub(crate) fn meets_conflict(&mut self, kernel: &mut Kernel) -> bool {
        while kernel.propagate().is_none() && !kernel.is_refuted() {
            match self.propagators.bounds.as_mut().and_then(|bounds| bounds.propagate(kernel)) {
                None => return false,
                Some(Deduction::Assigned) => {}
                Some(Deduction::Clause(lits)) if kernel.trail.level() == 0 => {
                    self.take_clause(kernel, lits, true)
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
