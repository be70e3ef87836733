//! Finds the clauses that a RAT lemma must be resolved with, or that a witness touches.
//!
//! Most proofs have few such lemmas or none. So the occurrence lists are built on demand, and
//! dropped again once keeping them has cost as much as building them.

use super::propagator::{Propagator, Value};
use super::store::{Slot, Store, Tier};
use crate::formula::Lit;

pub(super) struct Candidates {
    /// Whether the clauses of a tier count.
    counts: fn(Tier) -> bool,
    /// For each literal, slots that hold or once held a clause with it. Empty while not built.
    lists: Vec<Vec<Slot>>,
    /// How many more entries the lists take before they are dropped.
    allowance: usize,
}

impl Candidates {
    pub(super) fn new(counts: fn(Tier) -> bool) -> Candidates {
        Candidates { counts, lists: Vec::new(), allowance: 0 }
    }

    /// Notes a clause that has come to count.
    pub(super) fn insert(&mut self, store: &Store, slot: Slot) {
        let lits = store.lits(slot);
        if lits.len() >= self.allowance {
            self.allowance = 0;
            self.lists = Vec::new();
        } else {
            self.allowance -= lits.len();
            self.list(lits, slot);
        }
    }

    fn list(&mut self, lits: &[Lit], slot: Slot) {
        for lit in lits {
            if self.lists.len() <= lit.index() {
                self.lists.resize(lit.index() + 1, Vec::new());
            }
            self.lists[lit.index()].push(slot);
        }
    }

    /// The clauses to resolve with on `pivot`, by ascending id, or `None` if it is fixed false.
    /// That counts as a unit clause, whose resolvent is the very lemma that was not implied.
    pub(super) fn for_pivot(&mut self, pivot: Lit, propagator: &Propagator) -> Option<Vec<Slot>> {
        (propagator.trail.value(pivot) != Value::False).then(|| self.with(!pivot, propagator))
    }

    /// The clauses with any of `lits`.
    pub(super) fn with_any(
        &mut self,
        lits: impl Iterator<Item = Lit>,
        propagator: &Propagator,
    ) -> Vec<Slot> {
        let mut slots: Vec<Slot> = lits.flat_map(|lit| self.with(lit, propagator)).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Whether every resolvent of `lemma` on its first literal is a tautology. For most lemmas the
    /// first candidate shows that this is not so.
    pub(super) fn is_blocked(&mut self, lemma: &[Lit], propagator: &Propagator) -> bool {
        self.build(propagator);
        let (store, counts, negated) = (&propagator.store, self.counts, !lemma[0]);
        let Some(list) = self.lists.get_mut(negated.index()) else { return true };
        for index in (0..list.len()).rev() {
            let slot = list[index];
            if !store.tier(slot).is_some_and(counts) || !store.lits(slot).contains(&negated) {
                list.swap_remove(index);
            } else if !lemma[1..].iter().any(|&lit| store.lits(slot).contains(&!lit)) {
                return false;
            }
        }
        true
    }

    fn build(&mut self, propagator: &Propagator) {
        if !self.lists.is_empty() {
            return;
        }
        let store = &propagator.store;
        self.lists.resize(2 * propagator.variables(), Vec::new());
        self.allowance = self.lists.len();
        for slot in store.slots() {
            self.allowance += store.lits(slot).len();
            if store.tier(slot).is_some_and(self.counts) {
                self.list(store.lits(slot), slot);
            }
        }
    }

    fn with(&mut self, lit: Lit, propagator: &Propagator) -> Vec<Slot> {
        self.build(propagator);
        let (store, counts) = (&propagator.store, self.counts);
        let Some(list) = self.lists.get_mut(lit.index()) else { return Vec::new() };
        list.retain(|&slot| {
            store.tier(slot).is_some_and(counts) && store.lits(slot).contains(&lit)
        });
        list.sort_unstable_by_key(|&slot| store.id(slot));
        list.dedup();
        list.clone()
    }
}

/// The literals of `lemma`, and those of `candidate` but for the negated pivot.
pub(super) fn resolvent(lemma: &[Lit], pivot: Lit, candidate: &[Lit]) -> Vec<Lit> {
    lemma.iter().chain(candidate.iter().filter(|&&lit| lit != !pivot)).copied().collect()
}
