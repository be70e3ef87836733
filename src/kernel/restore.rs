//! Brings eliminated and substituted variables back when a new clause or an assumption mentions
//! them (Fazekas, Biere and Scholl, "Incremental Inprocessing in SAT Solving").

use rustc_hash::FxHashSet;

use super::Kernel;
use super::numbering::Whereabouts;
use crate::formula::{Cnf, Lit, Var};

/// Each restoration reads the whole stack. After this many in a row that the work between them
/// did not pay for, everything is restored, so that the next ones find nothing to do.
const MAX_UNPAID: u32 = 4;
/// What pays for a restoration: work for each byte of the stack, and for each variable, since the next
/// model cannot be a repair of the last.
const TICKS_A_BYTE: usize = 8;
const TICKS_A_VARIABLE: usize = 64;

/// How restoring has gone.
#[derive(Clone, Debug, Default)]
pub(super) struct Restorations {
    /// The ticks at the last one.
    last_at: u64,
    unpaid: u32,
    /// The kernel's generation when everything was last restored.
    whole_at: u64,
}

impl Kernel {
    /// Restores the removed variables among the external `lits`, with their clauses and in turn
    /// the removed variables of those.
    pub(crate) fn restore(&mut self, lits: &[Lit]) {
        if self.variables.len() == 0 && self.extension.bytes() == 0 {
            return;
        }
        let wanted: FxHashSet<Var> =
            lits.iter().map(|lit| lit.var()).filter(|&var| self.is_gone(var)).collect();
        if !wanted.is_empty() {
            let takes_all = self.note_restoration();
            self.bring_back(wanted, takes_all);
        }
    }

    /// Restores every removed variable that a clause had.
    pub(crate) fn restore_all(&mut self) {
        self.bring_back(FxHashSet::default(), true);
    }

    /// Whether [`Kernel::restore_all`] may find work.
    pub(crate) fn may_have_removed(&self) -> bool {
        self.restorations.whole_at != self.generation
    }

    fn bring_back(&mut self, mut wanted: FxHashSet<Var>, takes_all: bool) {
        self.generation += 1;
        if takes_all {
            self.restorations.whole_at = self.generation;
        }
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
        let price =
            TICKS_A_BYTE * self.extension.bytes() + TICKS_A_VARIABLE * self.variables.active();
        let unpaid = if earned > price as u64 { 0 } else { self.restorations.unpaid + 1 };
        self.restorations.last_at = self.budget.spent();
        self.restorations.unpaid = unpaid % MAX_UNPAID;
        unpaid == MAX_UNPAID
    }
}
