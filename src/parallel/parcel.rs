//! What workers tell each other. Variables have their shared names.

use std::collections::VecDeque;
use std::sync::Arc;

use super::ledger::Mark;
use crate::formula::{Cnf, Linear, Lit, Var};
use crate::kernel::Exports;

/// One worker's news since its last.
#[derive(Debug, Default)]
pub(crate) struct Parcel {
    pub(crate) exports: Exports,
    pub(crate) marks: Vec<Mark>,
    pub(crate) briefing: Option<Arc<Briefing>>,
    /// The conflicts that the sender has had meanwhile.
    pub(crate) conflicts: u64,
}

/// The question as the leader has it, from which the helpers go on.
#[derive(Debug, Default)]
pub(crate) struct Briefing {
    /// How many briefings came before.
    pub(crate) edition: usize,
    /// It is for the helpers up to this one. The others wait for a later one.
    pub(crate) last_helper: usize,
    /// Whether none will follow, so that helpers may keep copies of the formula.
    pub(crate) is_last: bool,
    pub(crate) variables: Vec<Var>,
    /// With a unit for each variable that is fixed.
    pub(crate) formula: Cnf,
    pub(crate) bounds: Vec<Linear>,
    pub(crate) assumptions: Vec<Lit>,
    /// The leaves of look-ahead's tree, if the portfolio is to share it.
    pub(crate) cubes: Arc<Cnf>,
}

/// How a helper ended.
#[derive(Debug)]
pub(crate) enum Finding {
    Nothing,
    /// The assumptions that cannot all hold, or none if the formula is unsatisfiable. The proof has their clause.
    Refutation(Vec<Lit>),
    /// A literal for each variable of a briefing.
    Model {
        edition: usize,
        lits: Vec<Lit>,
    },
    Failure,
}

/// What a worker has sent, oldest first. The proof must keep its clauses for as long as another worker holds it.
pub(crate) struct Loans<T>(VecDeque<Arc<T>>);

impl<T> Default for Loans<T> {
    fn default() -> Loans<T> {
        Loans(VecDeque::new())
    }
}

impl<T> Loans<T> {
    pub(crate) fn push(&mut self, loan: &Arc<T>) {
        self.0.push_back(Arc::clone(loan));
    }

    /// Takes out the oldest for as long as nobody else holds them.
    pub(crate) fn take_returned(&mut self) -> impl Iterator<Item = Arc<T>> {
        std::iter::from_fn(|| self.0.pop_front_if(|loan| Arc::get_mut(loan).is_some()))
    }
}
