//! Keeps a model of the user's formula up to date while a few of the kernel's variables flip.
//!
//! A pass over the extension stack changes nothing at a clause that is true. So only the clauses
//! that have lost a true literal need a look, in the stack's order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::extension::{ExtensionStack, Values};
use crate::formula::{Cnf, Lit, Model};

/// A model, and a copy of the extension stack that it satisfies. All is in external numbering.
#[derive(Clone)]
pub(crate) struct Reconstruction {
    values: Values,
    /// Newest first, each with its witness first.
    clauses: Cnf,
    occurrences: FxHashMap<Lit, Vec<u32>>,
    /// The clauses that may be false.
    doubted: BinaryHeap<Reverse<u32>>,
}

impl Reconstruction {
    /// Starts from the true literals `assigned`, one for each active or fixed variable.
    pub(super) fn new(
        extension: &ExtensionStack,
        assigned: impl Iterator<Item = Lit>,
        must_stop: impl Fn() -> bool,
    ) -> Option<Reconstruction> {
        let clauses = extension.clauses();
        let mut occurrences = FxHashMap::<Lit, Vec<u32>>::default();
        for (index, clause) in (0..).zip(clauses.clauses()) {
            if must_stop() {
                return None;
            }
            clause.iter().for_each(|&lit| occurrences.entry(lit).or_default().push(index));
        }
        let values = extension.complete(assigned);
        Some(Reconstruction { values, clauses, occurrences, doubted: BinaryHeap::new() })
    }

    pub(crate) fn satisfies(&self, lit: Lit) -> bool {
        self.values.satisfies(lit)
    }

    /// Makes the false literal `lit` true.
    pub(crate) fn flip(&mut self, lit: Lit) {
        self.flip_before(lit, 0);
    }

    /// As `flip`, where the clauses before `first` are known to stay true.
    fn flip_before(&mut self, lit: Lit, first: u32) {
        self.values.set(lit);
        let weakened = self.occurrences.get(&!lit).into_iter().flatten();
        self.doubted.extend(weakened.filter(|&&index| index >= first).map(|&index| Reverse(index)));
    }

    /// The model, once the flips have led to values that satisfy the irredundant clauses.
    pub(crate) fn model(&mut self) -> Model {
        while let Some(Reverse(index)) = self.doubted.pop() {
            let clause = self.clauses.clause(index as usize);
            if !self.holds(clause) {
                self.flip_before(clause[0], index + 1);
            }
        }
        debug_assert!(self.clauses.clauses().all(|clause| self.holds(clause)));
        self.values.user.clone()
    }

    fn holds(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|&lit| self.values.satisfies(lit))
    }
}
