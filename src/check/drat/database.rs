//! Follows a proof forwards: takes clauses as the files write them, and finds the ones that
//! deletions mean.

use std::collections::hash_map::Entry;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::propagator::{Propagator, Reach};
use super::store::Slot;
use super::witness::Witness;
use crate::check::CheckError;
use crate::check::numbering::Numbering;
use crate::formula::{Cnf, Lit, clause_hash};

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
    pub(super) fn new(cnf: &Cnf, propagator: Propagator) -> Database {
        Database {
            propagator,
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

    fn hash(&self) -> u32 {
        clause_hash(self.clause.iter().map(|&lit| self.numbering.named(lit)))
    }

    /// A clause with this hash, if there is one.
    #[inline]
    pub(super) fn find(&self, hash: u32) -> Option<Slot> {
        self.by_hash.get(&hash).or_else(|| self.collided.get(&hash)?.last()).copied()
    }

    /// Whether the clause in hand has a literal and its negation.
    pub(super) fn is_tautology(&self) -> bool {
        self.clause.iter().any(|&lit| self.in_clause[(!lit).index()])
    }

    /// Whether unit propagation implies `clause`, which is in dense numbering.
    pub(super) fn implies(&mut self, clause: &[Lit]) -> bool {
        let fixed = self.propagator.trail.lits().len();
        let conflict = self.propagator.refute(clause, Reach::All);
        self.propagator.backtrack(fixed);
        conflict.is_some()
    }

    /// `witness` in dense numbering.
    pub(super) fn import(&mut self, witness: &Witness) -> Witness {
        let witness = witness.renamed(|lit| self.numbering.dense(lit));
        self.propagator.grow_to(self.numbering.variables());
        witness
    }

    /// Stores and watches the clause in hand, without propagating it. Also gives a clause that was
    /// there with the same hash, which is most likely a copy.
    pub(super) fn add(&mut self) -> Result<(Slot, Option<Slot>), CheckError> {
        let slot = self.propagator.store.insert(self.added, &self.clause)?;
        self.added = self.added.checked_add(1).ok_or(CheckError::TooLarge)?;
        self.propagator.attach(slot);
        let hash = self.hash();
        let older = self.by_hash.insert(hash, slot);
        if let Some(older) = older {
            self.collided.entry(hash).or_default().push(older);
        }
        Ok((slot, older))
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
