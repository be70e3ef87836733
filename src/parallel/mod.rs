//! What several solvers on one formula need to work together, as threads or as processes: a way to
//! pass clauses round, a ledger of the cubes that they share, and one proof from all their steps
//! (Balyo, Sanders and Sinz, "HordeSat: A Massively Parallel Portfolio SAT Solver").
//!
//! A solver sees only its `Exchange`. Other processes are one more worker of each process's board.

mod board;
mod joint_proof;
mod ledger;
#[cfg(feature = "mpi")]
mod mpi;
mod network;
mod relay;
mod wire;

#[cfg(feature = "mpi")]
pub use self::mpi::Job;
pub(crate) use board::Board;
pub(crate) use joint_proof::JointProof;
pub(crate) use ledger::{CubeId, Ledger, Mark};
pub use network::{Message, Network};
pub(crate) use relay::{Finding, Relay};

use crate::formula::Cnf;

/// One solver's link to the others.
pub(crate) trait Exchange: Send {
    /// Hands over `outgoing`, and returns what the others have sent, or nothing once the portfolio's
    /// work is over.
    fn exchange(&mut self, outgoing: Exports) -> Option<Exports>;
}

/// What workers tell each other, in the user's numbering.
#[derive(Debug, Default)]
pub(crate) struct Exports {
    pub(crate) clauses: Cnf,
    pub(crate) marks: Vec<Mark>,
}

impl Exports {
    fn is_empty(&self) -> bool {
        self.clauses.is_empty() && self.marks.is_empty()
    }

    fn append(&mut self, other: &Exports) {
        other.clauses.clauses().for_each(|clause| self.clauses.add_clause(clause));
        self.marks.extend(&other.marks);
    }
}

/// What the leader hands to the other workers, in the user's numbering.
#[derive(Debug)]
pub(crate) struct Briefing {
    pub(crate) formula: Cnf,
    /// The leaves of look-ahead's tree, if the portfolio is to share it.
    pub(crate) cubes: Cnf,
    /// The proof's names from here on are fresh.
    pub(crate) first_fresh: usize,
}

/// The workers that one process runs. The leader is worker 0.
#[derive(Clone, Debug)]
pub(crate) struct Seats {
    pub(crate) here: std::ops::Range<usize>,
    /// The workers of all processes.
    pub(crate) total: usize,
}
