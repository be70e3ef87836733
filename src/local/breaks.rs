//! Cached break counts: how many clauses the flip of each variable would make false.

use super::assignment::Scores;
use super::occurrences::ClauseId;
use crate::formula::Var;

/// The break count of every variable.
pub(super) struct Breaks(Vec<u32>);

impl Breaks {
    pub(super) fn new(variables: usize) -> Breaks {
        Breaks(vec![0; variables])
    }

    #[inline]
    pub(super) fn of(&self, var: Var) -> usize {
        self.0[var.index()] as usize
    }
}

impl Scores for Breaks {
    #[inline]
    fn critical(&mut self, _: ClauseId, var: Var, change: i32) {
        let count = &mut self.0[var.index()];
        *count = count.wrapping_add_signed(change);
    }
}
