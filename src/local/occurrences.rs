//! For each literal, the clauses that contain it, in one flat array.

use crate::formula::{Cnf, Lists, Lit};
use crate::kernel::prefetch;

/// The position of a clause in its formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ClauseId(u32);

impl ClauseId {
    pub(crate) fn new(index: usize) -> ClauseId {
        ClauseId(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The occurrence lists of a formula.
pub(crate) struct Occurrences(Lists<ClauseId>);

impl Occurrences {
    pub(crate) fn new(cnf: &Cnf) -> Occurrences {
        Occurrences(Lists::new(2 * cnf.variables(), |emit| {
            for (index, clause) in cnf.clauses().enumerate() {
                clause.iter().for_each(|lit| emit(lit.index(), ClauseId::new(index)));
            }
        }))
    }

    /// The clauses that contain `lit`, in order.
    #[inline]
    pub(crate) fn of(&self, lit: Lit) -> &[ClauseId] {
        &self.0[lit.index()]
    }

    /// Starts loading the lists of `lit` and its negation, which are neighbours.
    #[inline]
    pub(crate) fn prefetch(&self, lit: Lit) {
        let seam = self.of(lit.var().negative()).as_ptr();
        prefetch(seam.wrapping_sub(6));
        prefetch(seam.wrapping_add(6));
    }
}
