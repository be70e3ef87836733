//! For each literal, the clauses that contain it, in one flat array.

use crate::formula::{Cnf, Lit};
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
pub(crate) struct Occurrences {
    /// The list of a literal runs from its entry to the next one.
    starts: Vec<u32>,
    clauses: Vec<ClauseId>,
}

impl Occurrences {
    /// Sorts the occurrences by counting, in two passes over `cnf`.
    pub(crate) fn new(cnf: &Cnf) -> Occurrences {
        let mut starts = vec![0; 2 * cnf.variables() + 1];
        for lit in cnf.literals() {
            starts[lit.index()] += 1;
        }
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut clauses = vec![ClauseId::default(); cnf.literals().len()];
        for (index, clause) in cnf.clauses().enumerate().rev() {
            for lit in clause {
                starts[lit.index()] -= 1;
                clauses[starts[lit.index()] as usize] = ClauseId::new(index);
            }
        }
        Occurrences { starts, clauses }
    }

    /// The clauses that contain `lit`, in order.
    #[inline]
    pub(crate) fn of(&self, lit: Lit) -> &[ClauseId] {
        &self.clauses[self.starts[lit.index()] as usize..self.starts[lit.index() + 1] as usize]
    }

    /// Starts loading the lists of `lit` and its negation, which are neighbours.
    #[inline]
    pub(crate) fn prefetch(&self, lit: Lit) {
        let seam = self.starts[lit.var().negative().index()] as usize;
        for offset in [seam.saturating_sub(6), seam + 6] {
            prefetch(self.clauses.as_ptr().wrapping_add(offset));
        }
    }
}
