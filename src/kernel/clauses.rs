//! Adding, shortening and deleting clauses, with the proof steps that go with it.

use super::{Clause, ClauseRef, Kernel, Linkage, Origin, Reason, Value, Watch};
use crate::formula::Lit;

impl Kernel {
    /// Derives the empty clause, which unit propagation must imply.
    pub(crate) fn refute(&mut self) {
        if !self.refuted {
            self.refuted = true;
            self.proof.add(&[]);
        }
    }

    /// Derives the unit `lit` at the root, whatever its value, without propagating it.
    pub(crate) fn derive_unit(&mut self, lit: Lit) {
        if self.refuted || self.trail.is_true(lit) {
            return self.proof.forget_citations();
        }
        self.proof.add(&[lit]);
        self.insert_unit(lit);
    }

    /// As `derive_unit`, for a unit that the proof already has.
    pub(crate) fn insert_unit(&mut self, lit: Lit) {
        debug_assert_eq!(self.trail.level(), 0);
        match self.trail.value(lit) {
            Value::True => {}
            Value::False => self.refute(),
            Value::Free => {
                self.changes += 1;
                self.trail.imply(lit, 0, Reason::None);
            }
        }
    }

    /// Propagates at the root. Returns whether the formula is still unrefuted.
    pub(crate) fn propagate_root(&mut self) -> bool {
        debug_assert!(self.trail.level() == 0 && self.linkage == Linkage::Watched);
        if !self.refuted && self.propagate().is_some() {
            self.refute();
        }
        self.settle_root();
        !self.refuted
    }

    /// Makes the new root literals unit clauses of the proof, so that their reasons can go.
    pub(crate) fn settle_root(&mut self) {
        while !self.refuted && self.settled < self.trail.len_at(0) {
            let lit = self.trail.lits()[self.settled];
            self.settled += 1;
            if let Some(reason) = self.trail.reason_clause(lit) {
                self.cite(reason);
                self.proof.add(&[lit]);
                self.trail.set_reason(lit.var(), Reason::None);
            }
            self.export_fixed(lit);
            self.variables.deactivate(lit.var());
            self.stats.search.fixed += 1;
        }
    }

    /// Adds a clause of two or more literals that unit propagation implies. The first two are
    /// watched.
    pub(crate) fn derive(&mut self, lits: &[Lit], origin: Origin) -> Clause {
        self.proof.add(lits);
        self.insert(lits, origin)
    }

    /// As `derive`, for a clause that the proof already has.
    pub(crate) fn insert(&mut self, lits: &[Lit], origin: Origin) -> Clause {
        self.changes += 1;
        if let &[first, second] = lits {
            debug_assert_ne!(first.var(), second.var());
            self.watches.push_binary(first, second);
            self.watches.push_binary(second, first);
            self.variables.note_added(lits);
            self.counts.binary += 1;
            return Clause::Binary([first, second]);
        }
        let clause = self.arena.push(lits, origin);
        if origin == Origin::Irredundant {
            self.variables.note_added(lits);
            self.counts.irredundant += 1;
        } else {
            self.counts.learned += 1;
        }
        self.link(clause);
        Clause::Long(clause)
    }

    /// Adds, at the root, an irredundant clause that the proof already has. It may have any
    /// length and assigned literals, but no variable twice.
    pub(crate) fn insert_at_root(&mut self, lits: &[Lit]) {
        if self.refuted || lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return;
        }
        if lits.len() > 1 && lits.iter().all(|lit| self.trail.is_free(lit.var())) {
            self.insert(lits, Origin::Irredundant);
            return;
        }
        let free: Vec<Lit> = lits.iter().copied().filter(|&l| !self.trail.is_false(l)).collect();
        if free.len() < lits.len() {
            self.proof.cite(lits);
        }
        match *free.as_slice() {
            [] => self.refute(),
            [unit] if lits.len() == 1 => self.insert_unit(unit),
            [unit] => self.derive_unit(unit),

            _ => {
                self.derive(&free, Origin::Irredundant);
                self.proof.delete(lits);
            }
        }
    }

    /// Deletes a long clause. Its entries in the lists go lazily.
    pub(crate) fn delete(&mut self, clause: ClauseRef) {
        let (header, lits) = self.arena.parts_mut(clause);
        debug_assert!(!header.is_garbage());
        header.set_garbage();
        self.changes += 1;
        self.proof.delete(lits);
        if header.is_learned() {
            self.counts.learned -= 1;
        } else {
            self.variables.note_removed(lits);
            self.counts.irredundant -= 1;
        }
    }

    /// Deletes a binary clause, in time linear in its two lists.
    pub(crate) fn delete_binary(&mut self, [first, second]: [Lit; 2]) {
        self.watches.remove_binary(first, second);
        self.watches.remove_binary(second, first);
        self.note_binary_deleted([first, second]);
    }

    /// Deletes binary clauses that are there once each, going through each of their lists once.
    pub(crate) fn delete_binaries(&mut self, clauses: &[[Lit; 2]]) {
        let mut entries: Vec<[Lit; 2]> =
            clauses.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        entries.sort_unstable();
        for group in entries.chunk_by(|a, b| a[0] == b[0]) {
            let lit = group[0][0];
            self.budget.spend(self.watches.binaries(lit).len() as u64 / 4);
            self.watches.retain_binaries(lit, |other| group.binary_search(&[lit, other]).is_err());
        }
        clauses.iter().for_each(|&clause| self.note_binary_deleted(clause));
    }

    /// Books the deletion of a binary clause whose two entries the caller removes.
    pub(crate) fn note_binary_deleted(&mut self, lits: [Lit; 2]) {
        self.changes += 1;
        self.proof.delete(&lits);
        self.variables.note_removed(&lits);
        self.counts.binary -= 1;
    }

    /// Deletes a clause that contains all literals of `subsuming`, which takes over its role.
    pub(crate) fn delete_subsumed(&mut self, clause: ClauseRef, subsuming: Clause) {
        if let Clause::Long(subsuming) = subsuming
            && !self.arena.header(clause).is_learned()
        {
            self.promote(subsuming);
        }
        self.delete(clause);
    }

    fn promote(&mut self, clause: ClauseRef) {
        let (header, lits) = self.arena.parts_mut(clause);
        if header.is_learned() {
            header.set_irredundant();
            self.variables.note_added(lits);
            self.counts.learned -= 1;
            self.counts.irredundant += 1;
        }
    }

    /// Replaces a long clause by `lits`: at least two, no more than it had, and implied by unit
    /// propagation. The first two are watched.
    pub(crate) fn rewrite(&mut self, clause: ClauseRef, lits: &[Lit]) -> Clause {
        self.cite(Clause::Long(clause));
        if lits.len() == 2 {
            let binary = self.derive(lits, Origin::Irredundant);
            self.delete(clause);
            return binary;
        }
        let old = self.arena.lits(clause);
        self.proof.add(lits);
        self.proof.delete(old);
        self.changes += 1;
        if !self.arena.header(clause).is_learned() {
            self.variables.note_removed(old);
            self.variables.note_added(lits);
        }
        debug_assert_ne!(self.linkage, Linkage::Occurrences);
        if self.linkage == Linkage::Watched {
            old[..2].iter().for_each(|&lit| self.watches.remove(lit, clause));
        }
        self.arena.overwrite(clause, lits);
        self.link(clause);
        Clause::Long(clause)
    }

    /// As `rewrite`, at the root, where `lits` may be a unit or empty too.
    pub(crate) fn strengthen_at_root(&mut self, clause: ClauseRef, lits: &[Lit]) {
        match *lits {
            [] => self.refute(),
            [unit] => {
                self.cite(Clause::Long(clause));
                self.derive_unit(unit);
                self.delete(clause);
            }
            _ => _ = self.rewrite(clause, lits),
        }
    }

    /// Moves the watches of a falsified clause to two literals of the highest levels, so that
    /// backtracking frees those first.
    pub(crate) fn watch_highest(&mut self, clause: ClauseRef) {
        let (_, lits) = self.arena.parts_mut(clause);
        for place in 0..2 {
            let level = |index: &usize| self.trail.level_of(lits[*index]);
            // The last maximum of the reversed range is the first of the clause.
            let highest = (place..lits.len()).rev().max_by_key(level).unwrap_or(place);
            lits.swap(place, highest);
            if highest > 1 {
                self.watches.remove(lits[highest], clause);
                self.watches.push(lits[place], Watch { blocker: lits[1 - place], clause });
            }
        }
    }

    /// Enters a long clause in the lists, as the linkage demands.
    #[inline]
    pub(super) fn link(&mut self, clause: ClauseRef) {
        let lits = self.arena.lits(clause);
        match self.linkage {
            Linkage::Watched => {
                self.watches.push(lits[0], Watch { blocker: lits[1], clause });
                self.watches.push(lits[1], Watch { blocker: lits[0], clause });
            }
            Linkage::Occurrences if !self.arena.header(clause).is_learned() => {
                lits.iter().for_each(|&lit| self.watches.push(lit, Watch { blocker: lit, clause }));
            }
            Linkage::Occurrences | Linkage::Detached => {}
        }
    }
}
