//! Follows a proof forwards: takes clauses as the files write them, and finds the ones that
//! deletions mean.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::propagator::Propagator;
use super::store::Slot;
use crate::check::CheckError;
use crate::check::numbering::Numbering;
use crate::formula::{Cnf, Lit};

pub(super) struct Database {
    pub(super) propagator: Propagator,
    pub(super) numbering: Numbering,
    /// The clause in hand: in dense numbering, each literal once, and in the order written.
    pub(super) clause: Vec<Lit>,
    /// Whether each literal is in `clause`.
    in_clause: Vec<bool>,
    by_hash: FxHashMap<u32, Slot>,
    /// The clauses whose place in `by_hash` was taken.
    collided: FxHashMap<u32, Vec<Slot>>,
    added: u32,
}

impl Database {
    /// An empty database, numbered for `cnf`.
    pub(super) fn new(cnf: &Cnf) -> Database {
        Database {
            propagator: Propagator::default(),
            numbering: Numbering::new(cnf),
            clause: Vec::new(),
            in_clause: Vec::new(),
            by_hash: FxHashMap::with_capacity_and_hasher(cnf.len(), FxBuildHasher),
            collided: FxHashMap::default(),
            added: 0,
        }
    }

    /// Makes `lits` the clause in hand.
    pub(super) fn take(&mut self, lits: &[Lit]) {
        self.clause.drain(..).for_each(|lit| self.in_clause[lit.index()] = false);
        self.clause.extend(lits.iter().map(|&lit| self.numbering.dense(lit)));
        self.propagator.grow_to(self.numbering.variables());
        self.in_clause.resize(2 * self.numbering.variables(), false);
        self.clause.retain(|lit| !std::mem::replace(&mut self.in_clause[lit.index()], true));
    }

    /// A hash of the clause in hand that ignores the order of its literals.
    fn hash(&self) -> u32 {
        // Squaring keeps the sum from being linear in the literals.
        let mixed = |lit: &Lit| {
            let hash = FxBuildHasher.hash_one(lit.code() + 1);
            hash.wrapping_mul(hash)
        };
        (self.clause.iter().map(mixed).fold(0, u64::wrapping_add) >> 32) as u32
    }

    /// Stores and watches the clause in hand, without propagating it.
    pub(super) fn add(&mut self) -> Result<Slot, CheckError> {
        let slot = self.propagator.store.insert(self.added, &self.clause)?;
        self.added = self.added.checked_add(1).ok_or(CheckError::TooLarge)?;
        self.propagator.attach(slot);
        let hash = self.hash();
        if let Some(older) = self.by_hash.insert(hash, slot) {
            self.collided.entry(hash).or_default().push(older);
        }
        Ok(slot)
    }

    /// Removes one copy of the clause in hand. Its slot stays readable until the next addition.
    pub(super) fn delete(&mut self) -> Option<Slot> {
        let hash = self.hash();
        let is_match = |&slot: &Slot| {
            let lits = self.propagator.store.lits(slot);
            lits.len() == self.clause.len() && lits.iter().all(|lit| self.in_clause[lit.index()])
        };
        let slot = match self.by_hash.entry(hash) {
            Entry::Occupied(entry) if is_match(entry.get()) => entry.remove(),
            _ => {
                let slots = self.collided.get_mut(&hash)?;
                let slot = slots.remove(slots.iter().rposition(is_match)?);
                if slots.is_empty() {
                    self.collided.remove(&hash);
                }
                slot
            }
        };
        self.propagator.detach(slot);
        self.propagator.store.release(slot);
        Some(slot)
    }
}
