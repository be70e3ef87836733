//! What several solvers on one formula need to work together, as threads or as processes: a board on which they
//! pass parcels round, a ledger of the cubes that they share, and one proof from all their steps (Balyo, Sanders and
//! Sinz, "HordeSat: A Massively Parallel Portfolio SAT Solver").
//!
//! A solver sees only its `Link`. Other processes are one more seat at each process's board.

mod board;
mod holders;
mod joint_proof;
mod ledger;
#[cfg(feature = "mpi")]
mod mpi;
mod network;
mod news;
mod parcel;
mod relay;
mod transcript;
mod wire;

#[cfg(feature = "mpi")]
pub use self::mpi::Job;
pub(crate) use board::{Board, Link};
pub(crate) use joint_proof::JointProof;
pub(crate) use ledger::{CubeId, Ledger};
pub use network::{Merge, Message, Network};
pub(crate) use parcel::{Briefing, Finding, Loans, Parcel};
pub(crate) use relay::{Relay, Seats};
