//! The clauses read so far, the last of them perhaps still open.

use super::{Cause, MAX_CLAUSES};
use crate::formula::{Cnf, Lit};

/// A [`Cnf`] that grows by literals instead of by clauses.
#[derive(Default)]
pub(super) struct Clauses {
    lits: Vec<Lit>,
    ends: Vec<u32>,
    variables: usize,
    /// The line of the first clause without a literal.
    pub(super) first_empty_line: Option<u64>,
}

impl Clauses {
    /// The number of closed clauses.
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The largest variable used, as DIMACS numbers it.
    pub(super) fn variables(&self) -> usize {
        self.variables
    }

    /// The literals since the last closed clause.
    pub(super) fn open(&self) -> &[Lit] {
        &self.lits[self.ends.last().map_or(0, |&end| end as usize)..]
    }

    /// Removes the literals since the last closed clause, and gives them.
    pub(super) fn take_open(&mut self) -> Vec<Lit> {
        self.lits.split_off(self.ends.last().map_or(0, |&end| end as usize))
    }

    /// Whether the last closed clause has no literal.
    pub(super) fn last_is_empty(&self) -> bool {
        matches!(self.ends[..], [0]) || matches!(self.ends[..], [.., before, end] if before == end)
    }

    /// The number of closed clauses without a literal.
    pub(super) fn count_empty(&self) -> usize {
        [0].iter().chain(&self.ends).zip(&self.ends).filter(|(start, end)| start == end).count()
    }

    /// Of `ends`, as [`Clauses::extend`] takes them, the first that would close an empty clause.
    #[inline]
    pub(super) fn first_empty_among(&self, ends: &[u32]) -> Option<usize> {
        if *ends.first()? == 0 && self.open().is_empty() {
            return Some(0);
        }
        // Without an early exit the comparison is vectorised.
        let pairs = || ends.iter().zip(&ends[1..]).map(|(before, end)| before == end);
        pairs()
            .fold(false, |any, is_empty| any | is_empty)
            .then(|| 1 + pairs().take_while(|is_empty| !is_empty).count())
    }

    pub(super) fn push(&mut self, lit: Lit) -> Result<(), Cause> {
        self.extend(&[lit], &[])
    }

    pub(super) fn close(&mut self) -> Result<(), Cause> {
        self.extend(&[], &[0])
    }

    /// Appends `lits`, and closes a clause at each of the positions `ends` among them.
    #[inline]
    pub(super) fn extend(&mut self, lits: &[Lit], ends: &[u32]) -> Result<(), Cause> {
        if lits.len() > Cnf::MAX_LITERALS - self.lits.len() || ends.len() > MAX_CLAUSES - self.len()
        {
            return Err(Cause::LargeFormula);
        }
        let before = self.lits.len() as u32;
        self.ends.extend(ends.iter().map(|end| before + end));
        self.lits.extend_from_slice(lits);
        if !lits.is_empty() {
            let largest = lits.iter().fold(0, |largest, lit| largest.max(lit.code()));
            self.variables = self.variables.max(Lit::from_code(largest).var().index() + 1);
        }
        Ok(())
    }

    /// The closed clauses, over at least `variables` variables.
    pub(super) fn into_cnf(mut self, variables: usize) -> Cnf {
        debug_assert!(self.open().is_empty());
        self.lits.shrink_to_fit();
        self.ends.shrink_to_fit();
        Cnf::from_parts(self.variables.max(variables), self.lits, self.ends)
    }
}
