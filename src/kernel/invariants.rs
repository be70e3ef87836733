//! The kernel's invariants, spelled out for debug builds to check between passes.

use super::{Clause, Counts, Kernel, Linkage};
use crate::formula::Var;

/// Above this many clauses even a debug build skips the check, which takes more than linear time.
const MAX_CHECKED: usize = 5_000;

impl Kernel {
    /// In debug builds, checks a kernel that is propagated without conflict.
    pub(crate) fn debug_check(&self) {
        if cfg!(debug_assertions)
            && !self.refuted
            && self.irredundant_clauses() + self.counts.learned < MAX_CHECKED
        {
            assert_eq!(self.linkage, Linkage::Watched);
            self.check_counts();
            self.check_lists();
            self.check_propagated();
        }
    }

    fn check_counts(&self) {
        let counted = Counts {
            binary: self.watches.all_binaries().count(),
            irredundant: self.arena.irredundant().count(),
            learned: self.learned().count(),
        };
        assert_eq!(counted, self.counts);
        assert_eq!(self.variables.iter_active().count(), self.variables.active());
    }

    fn check_lists(&self) {
        let mut watched = 0;
        for lit in Var::first(self.variables.len()).flat_map(Var::lits) {
            for &other in self.watches.binaries(lit) {
                assert!(self.watches.binaries(other).contains(&lit), "half a binary clause");
            }
            for watch in self.watches.long(lit) {
                if !self.arena.header(watch.clause).is_garbage() {
                    let lits = self.arena.lits(watch.clause);
                    assert!(lits[..2].contains(&lit) && lits.contains(&watch.blocker));
                    watched += 1;
                }
            }
        }
        assert_eq!(watched, 2 * (self.counts.irredundant + self.counts.learned));
    }

    fn check_propagated(&self) {
        let binaries = self.watches.all_binaries().map(Clause::Binary);
        for clause in binaries.chain(self.arena.live().map(Clause::Long)) {
            let lits = clause.lits(&self.arena);
            let free = || lits.iter().filter(|lit| self.trail.is_free(lit.var()));
            assert!(free().all(|lit| self.variables.is_active(lit.var())), "removed variable");
            let is_satisfied = lits.iter().any(|&lit| self.trail.is_true(lit));
            // A clause that came in mid-search may have been unit below the level of its true literal.
            let least = if self.trail.level() > 0 && self.has_late_clauses { 1 } else { 2 };
            assert!(is_satisfied || free().count() >= least, "{lits:?} is not propagated");
        }
    }
}
