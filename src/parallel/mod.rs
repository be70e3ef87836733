//! What several solvers on one formula need to work together: a way to pass clauses round, and
//! one proof from all their steps (Balyo, Sanders and Sinz, "HordeSat: A Massively Parallel
//! Portfolio SAT Solver").

mod board;
mod joint_proof;

pub(crate) use board::Board;
pub(crate) use joint_proof::JointProof;

use crate::formula::Cnf;

/// One solver's link to the others.
pub(crate) trait Exchange: Send {
    /// Hands over `outgoing`, and returns what the others have sent, or nothing once the team's
    /// work is over.
    fn exchange(&mut self, outgoing: Cnf) -> Option<Cnf>;
}
