//! Garbage collection: of deleted clauses, of what root literals satisfy, and of variables.

use super::{Clause, ClauseRef, Kernel, Reason, Trail, UncheckedVarMap};
use crate::formula::{Lit, Var};

/// So many unused slots among the lists are never worth packing them.
const SPARE_SLOTS: usize = 1 << 16;

/// How long clauses are listed. Binary clauses are always under both their literals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Linkage {
    /// Every clause under its first two literals, for propagation.
    #[default]
    Watched,
    /// Irredundant clauses under all their literals, for resolution.
    Occurrences,
    /// Not at all: the lists' long entries are stale.
    Detached,
}

impl Kernel {
    /// Stops keeping the lists of long clauses, for a pass that walks the arena.
    pub(crate) fn detach(&mut self) {
        self.linkage = Linkage::Detached;
    }

    /// Collects all garbage at the root, and lists the long clauses anew.
    pub(crate) fn relink(&mut self, linkage: Linkage) {
        debug_assert_eq!(self.trail.level(), 0);
        self.detach();
        self.remove_root_literals();
        self.compact_arena(ClauseRef::START);
        self.rebuild_lists(linkage, &[]);
        // Units that the removal found have not met the new watches.
        self.trail.propagated = self.cleaned;
    }

    /// Returns to propagation after a pass that did without. Says whether the formula is still
    /// unrefuted.
    pub(crate) fn reattach(&mut self) -> bool {
        if self.linkage != Linkage::Watched && !self.refuted {
            self.relink(Linkage::Watched);
        }
        !self.refuted && self.propagate_root()
    }

    /// Whether clauses may contain root literals.
    pub(crate) fn has_new_root_literals(&self) -> bool {
        self.cleaned < self.trail.len_at(0)
    }

    /// Whether root literals have been taken out of the clauses.
    pub(crate) fn has_cleaned(&self) -> bool {
        self.cleaned > 0
    }

    /// Collects deleted learned clauses, at any level. Only the lists that hold learned clauses
    /// are touched, so on a huge formula this costs no more than on a small one.
    pub(crate) fn collect_learned(&mut self) {
        debug_assert_eq!(self.linkage, Linkage::Watched);
        let start = self.first_learned;
        if self.watches.pool_len() > 8 * self.used_slots() + SPARE_SLOTS {
            self.compact_arena(start);
            return self.rebuild_lists(Linkage::Watched, &[]);
        }
        let mut cleared = vec![0u64; (2 * self.variables.len()).div_ceil(64)];
        let mut walk = self.arena.walk_from(start);
        while let Some(clause) = walk.next_even_garbage(&self.arena) {
            for &lit in &self.arena.lits(clause)[..2] {
                let (word, bit) = (&mut cleared[lit.index() / 64], 1 << (lit.index() % 64));
                if *word & bit == 0 {
                    *word |= bit;
                    self.watches.retain(lit, |watch| watch.clause < start);
                }
            }
        }
        self.compact_arena(start);
        let mut walk = self.arena.walk_from(start);
        while let Some(clause) = walk.next(&self.arena) {
            self.link(clause);
        }
    }

    /// As `collect_learned`, and gives back the memory between the lists if that is much.
    pub(super) fn pack_lists(&mut self) {
        if self.watches.pool_len() < 3 * self.used_slots() / 2 + SPARE_SLOTS {
            return self.collect_learned();
        }
        self.compact_arena(self.first_learned);
        self.rebuild_lists(Linkage::Watched, &[]);
        self.watches.shrink();
    }

    /// The slots of the pool that watched clauses fill.
    fn used_slots(&self) -> usize {
        self.counts.binary + 2 * (self.counts.irredundant + self.counts.learned)
    }

    /// Closes the gaps from `start` on, and redirects reasons and `recent`.
    fn compact_arena(&mut self, start: ClauseRef) {
        let Kernel { arena, trail, recent, .. } = self;
        recent.retain(|clause| match *clause {
            Clause::Binary(_) => true,
            Clause::Long(c) => arena.header(c).is_learned() && !arena.header(c).is_garbage(),
        });
        let long = recent.iter_mut().filter_map(|clause| match clause {
            Clause::Binary(_) => None,
            Clause::Long(clause) => Some(clause),
        });
        let mut recent = long.peekable();
        let mut reasons = Vec::new();
        self.first_learned = arena.compact(start, |arena, old, new| {
            if trail.level() > 0 {
                reasons.extend(trail.implied_by(old, arena.lits(new)).map(|lit| (lit.var(), new)));
            }
            if let Some(clause) = recent.next_if(|clause| **clause == old) {
                *clause = new;
            }
        });
        // Only now, or a new reference could be taken for another clause's old one.
        for (var, clause) in reasons {
            trail.set_reason(var, Reason::Long(clause));
        }
    }

    /// Lays the lists out afresh, with the `new_binaries` in them.
    pub(super) fn rebuild_lists(&mut self, linkage: Linkage, new_binaries: &[[Lit; 2]]) {
        let Kernel { arena, watches, .. } = self;
        watches.rebuild(|census| {
            new_binaries.as_flattened().iter().for_each(|&lit| census.binary(lit));
            for clause in arena.live() {
                let listed = match linkage {
                    Linkage::Watched => &arena.lits(clause)[..2],
                    Linkage::Occurrences if !arena.header(clause).is_learned() => {
                        arena.lits(clause)
                    }
                    Linkage::Occurrences | Linkage::Detached => &[],
                };
                listed.iter().for_each(|&lit| census.long(lit));
            }
        });
        for &[first, second] in new_binaries {
            watches.push_binary(first, second);
            watches.push_binary(second, first);
        }
        self.linkage = linkage;
        let mut walk = self.arena.walk_from(ClauseRef::START);
        while let Some(clause) = walk.next(&self.arena) {
            self.link(clause);
        }
    }

    /// Deletes the clauses that root literals satisfy, and removes false literals. The lists
    /// must be detached. Units that this finds, where the root was not propagated, are left for
    /// the next call.
    pub(crate) fn remove_root_literals(&mut self) {
        debug_assert_eq!(self.linkage, Linkage::Detached);
        if self.has_new_root_literals() && !self.refuted {
            self.clean_binaries();
            self.clean_long();
            self.settle_root();
        }
    }

    fn clean_binaries(&mut self) {
        let start = self.cleaned;
        // With binary clauses propagated, each that has an assigned literal has a true one.
        while let Some(&lit) = self.trail.lits().get(self.cleaned) {
            self.settle_root();
            self.cleaned += 1;
            for index in 0..self.watches.binaries(!lit).len() {
                let other = self.watches.binaries(!lit)[index];
                self.proof.cite(&[!lit, other]);
                self.derive_unit(other);
            }
        }
        if self.refuted {
            return;
        }
        let mut neighbours = Vec::new();
        for position in start..self.cleaned {
            for lit in self.trail.lits()[position].var().lits() {
                for index in 0..self.watches.binaries(lit).len() {
                    let other = self.watches.binaries(lit)[index];
                    let is_free = self.trail.is_free(other.var());
                    neighbours.extend(is_free.then_some(other));
                    if is_free || lit < other {
                        self.note_binary_deleted([lit, other]);
                    }
                }
                self.watches.truncate_binaries(lit, 0);
            }
        }
        neighbours.sort_unstable();
        neighbours.dedup();
        for lit in neighbours {
            self.watches.retain_binaries(lit, |other| self.trail.is_free(other.var()));
        }
    }

    fn clean_long(&mut self) {
        let mut free = Vec::new();
        let mut walk = self.arena.walk_from(ClauseRef::START);
        while !self.refuted
            && let Some(clause) = walk.next(&self.arena)
        {
            let lits = self.arena.lits(clause);
            if lits.iter().all(|lit| self.trail.is_free(lit.var())) {
                continue;
            }
            if lits.iter().any(|&lit| self.trail.is_true(lit)) {
                self.delete(clause);
                continue;
            }
            free.clear();
            free.extend(lits.iter().filter(|lit| self.trail.is_free(lit.var())));
            self.strengthen_at_root(clause, &free);
        }
    }

    /// Drops the inactive variables and numbers the others densely, in their old order. Returns
    /// the old variable of each new one, or nothing if the formula turns out refuted.
    pub(crate) fn compact_variables(&mut self) -> Option<Vec<Var>> {
        self.detach();
        while self.has_new_root_literals() && !self.refuted {
            self.remove_root_literals();
        }
        if self.refuted {
            return None;
        }
        for &lit in self.trail.lits() {
            self.extension.push(self.numbering.external(lit), std::iter::empty());
        }
        self.generation += 1;
        let kept: Vec<Var> = self.variables.iter_active().collect();
        let mut renamed = UncheckedVarMap::new(self.variables.len(), Var::default());
        kept.iter().enumerate().for_each(|(new, &old)| renamed[old] = Var::new(new));
        let rename = |lit: Lit| renamed[lit.var()].lit(lit.is_positive());
        let mut walk = self.arena.walk_from(ClauseRef::START);
        while let Some(clause) = walk.next(&self.arena) {
            self.arena.parts_mut(clause).1.iter_mut().for_each(|lit| *lit = rename(*lit));
        }
        self.recent.retain_mut(|clause| match clause {
            Clause::Binary(lits) if lits.iter().any(|l| !self.variables.is_active(l.var())) => {
                false
            }
            Clause::Binary(lits) => {
                *lits = lits.map(rename);
                true
            }
            Clause::Long(_) => true,
        });
        self.numbering.renumber(&kept, self.trail.lits());
        self.trail = Trail::default();
        self.trail.resize(kept.len());
        (self.settled, self.cleaned) = (0, 0);
        self.watches.renumber(&kept, rename);
        self.variables.renumber(&kept);
        self.proof.renumber(&kept);
        self.relink(Linkage::Watched);
        Some(kept)
    }
}
