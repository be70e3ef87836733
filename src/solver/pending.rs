//! What the user has given since the last call.

use std::collections::VecDeque;

use crate::formula::{Cnf, Linear, Lit, Var};

/// The literals and clauses of a batch, which takes some hundredths of a second to load.
const BATCH: usize = 1 << 18;

/// Clauses, bounds and changes to variables that wait for the next call.
#[derive(Clone, Default)]
pub(super) struct Pending {
    /// Oldest first. A call can be stopped between two of them, and leaves the rest to the next.
    pub(super) batches: VecDeque<Cnf>,
    pub(super) bounds: Vec<Linear>,
    pub(super) changes: Vec<Change>,
}

/// Something that the user has said of a variable.
#[derive(Clone, Copy)]
pub(super) enum Change {
    Phase(Var, Option<bool>),
    Freeze(Var),
    Melt(Var),
    Observe(Var),
    Unobserve(Var),
    /// No variable is observed any more.
    Disconnect,
}

impl Change {
    /// The variable that must be in the formula for it.
    pub(super) fn needs(&self) -> Option<Var> {
        match *self {
            Change::Phase(var, _) | Change::Freeze(var) | Change::Observe(var) => Some(var),
            Change::Melt(_) | Change::Unobserve(_) | Change::Disconnect => None,
        }
    }
}

impl Pending {
    /// Returns whether the clause is short enough to be held.
    #[inline]
    pub(super) fn add_clause(&mut self, clause: &[Lit]) -> bool {
        if clause.len() > Cnf::MAX_LITERALS - BATCH {
            return false;
        }
        match self.batches.back_mut().filter(|last| last.literals().len() + last.len() < BATCH) {
            Some(last) => last.add_clause(clause),
            None => self.batches.push_back_mut(Cnf::default()).add_clause(clause),
        }
        true
    }
}
