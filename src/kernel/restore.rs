//! Brings eliminated and substituted variables back when a new clause or an assumption mentions
//! them (Fazekas, Biere and Scholl, "Incremental Inprocessing in SAT Solving").

use rustc_hash::FxHashSet;

use super::Kernel;
use super::numbering::Whereabouts;
use crate::formula::{Cnf, Lit, Var};

/// Each restoration reads the whole stack. After this many in a row that the work between them
/// did not pay for, everything is restored, so that the next ones find nothing to do.
const MAX_UNPAID: u32 = 4;

/// How restoring has gone.
#[derive(Debug, Default)]
pub(super) struct Restorations {
    /// The ticks at the last one.
    last_at: u64,
    unpaid: u32,
}

impl Kernel {
    /// Restores the removed variables among the external `lits`, with their clauses and in turn
    /// the removed variables of those.
    pub(crate) fn restore(&mut self, lits: &[Lit]) {
        if self.variables.len() == 0 && self.extension.bytes() == 0 {
            return;
        }
        let mut wanted: FxHashSet<Var> =
            lits.iter().map(|lit| lit.var()).filter(|&var| self.is_gone(var)).collect();
        if wanted.is_empty() {
            return;
        }
        let takes_all = self.note_restoration();
        let mut restored = Cnf::default();
        // Oldest first: the other variables of a stacked clause were removed after its witness.
        for clause in self.extension.take_clauses().clauses().rev() {
            let witness = clause[0].var();
            if wanted.contains(&witness) || takes_all && self.is_gone(witness) {
                wanted.extend(clause.iter().map(|lit| lit.var()).filter(|&var| self.is_gone(var)));
                restored.add_clause(clause);
            } else {
                self.extension.push(clause[0], clause[1..].iter().copied());
            }
        }
        self.stats.simplify.restored += wanted.len() as u64;
        for external in wanted {
            if let Whereabouts::Internal(var) = self.numbering.whereabouts(external) {
                self.variables.reactivate(var);
            }
        }
        self.load(&restored, false);
    }

    fn is_gone(&self, external: Var) -> bool {
        match self.numbering.whereabouts(external) {
            Whereabouts::Internal(var) => self.is_removed(var),
            Whereabouts::Removed => true,
            Whereabouts::Unknown | Whereabouts::Fixed(_) => false,
        }
    }

    /// Returns whether it is time to restore everything.
    fn note_restoration(&mut self) -> bool {
        let earned = self.budget.spent() - self.restorations.last_at;
        let unpaid = if earned > 2 * self.extension.bytes() as u64 {
            0
        } else {
            self.restorations.unpaid + 1
        };
        self.restorations =
            Restorations { last_at: self.budget.spent(), unpaid: unpaid % MAX_UNPAID };
        unpaid == MAX_UNPAID
    }
}
