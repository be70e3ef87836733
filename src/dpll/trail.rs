//! The partial assignment of the current node.

use crate::budget::Budget;
use crate::formula::{Cnf, Lit, LitMap, Var};
use crate::local::Occurrences;

/// The values of literals are flags, so that one `|` over a clause tells its state. An
/// unassigned literal has neither.
pub(crate) const FALSE: u8 = 1;
pub(crate) const TRUE: u8 = 2;

pub(crate) struct Trail {
    values: LitMap<u8>,
    lits: Vec<Lit>,
}

impl Trail {
    pub(crate) fn new(variables: usize) -> Trail {
        Trail { values: LitMap::new(variables, 0), lits: Vec::new() }
    }

    /// By literal.
    pub(crate) fn values(&self) -> &LitMap<u8> {
        &self.values
    }

    /// The true literals, oldest first.
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.lits
    }

    #[inline]
    pub(crate) fn is_free(&self, var: Var) -> bool {
        self.values[var.positive()] == 0
    }

    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] == TRUE
    }

    /// Makes `lit` true unless its variable has a value.
    #[inline]
    pub(crate) fn assign_if_free(&mut self, lit: Lit) {
        if self.is_free(lit.var()) {
            self.values[lit] = TRUE;
            self.values[!lit] = FALSE;
            self.lits.push(lit);
        }
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        for lit in self.lits.drain(length..) {
            self.values[lit] = 0;
            self.values[!lit] = 0;
        }
    }

    /// Assigns `units` and all that unit propagation in `cnf` adds, in time linear in the
    /// length of a chain of implications. It leaves conflicts for the next reduction to find.
    pub(crate) fn propagate(
        &mut self,
        units: &[Lit],
        cnf: &Cnf,
        occurrences: &Occurrences,
        budget: &mut Budget,
    ) {
        let mut next = self.lits.len();
        units.iter().for_each(|&unit| self.assign_if_free(unit));
        while let Some(&lit) = self.lits.get(next) {
            next += 1;
            budget.spend(occurrences.of(!lit).len() as u64);
            for id in occurrences.of(!lit) {
                let mut open =
                    cnf.clause(id.index()).iter().filter(|lit| self.values[**lit] != FALSE);
                match (open.next(), open.next()) {
                    (None, _) => return,
                    (Some(&unit), None) => self.assign_if_free(unit),
                    _ => {}
                }
            }
        }
    }
}
