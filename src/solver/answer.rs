//! How a call ends.

use std::io;
use std::ops::ControlFlow;

use crate::formula::Model;

/// The result of a task: solving goes on, or the call ends with this answer.
pub(super) type Flow<T = ()> = ControlFlow<Found, T>;

/// What a method has found. Only `Solver::deliver` makes an [`Answer`] of it.
pub(super) enum Found {
    /// A model of the user's formula and the assumptions.
    Model(Model),
    /// The formula is refuted, or contradicts the assumptions.
    Contradiction,
    /// The call has to end without either.
    Nothing,
}

/// What a solver found out.
#[derive(Clone, Debug)]
pub enum Answer {
    /// This model satisfies every clause and assumption.
    Satisfiable(Model),
    /// No such model exists.
    Unsatisfiable,
    /// A limit or a stop request came first.
    Unknown,
}

/// Why solving failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The proof could not be written. The solver goes on without one.
    #[error("cannot write the proof: {0}")]
    Proof(#[source] io::Error),
    /// The solver was asked again after [`Solver::solve_last`](super::Solver::solve_last).
    #[error("the solver has made its last call")]
    AfterLastCall,
    /// A panic in an earlier call, such as one in a proof's writer, has left the solver unusable.
    #[error("the solver cannot be used after a panic")]
    Poisoned,
    /// The engine chosen answers one question, without assumptions.
    #[error("this engine takes no assumptions, lists no models and answers only once")]
    NotIncremental,
    /// No call gives this error, since every format takes steps from several threads.
    #[error("a VeriPB proof needs one thread; DRAT and LRAT go with any number")]
    ProofNeedsOneThread,
    /// A bound on a sum was added to a solver that writes a proof.
    #[error("a proof is about clauses alone, so this solver takes no bounds on sums")]
    BoundUnderProof,
    /// The propagator has broken its contract in this way. The solver can go on.
    #[error("the propagator broke its contract: {0}")]
    Propagator(String),
    /// The system refused a thread.
    #[error("cannot start a thread: {0}")]
    Thread(#[source] io::Error),
    /// Another process of the job failed or fell silent.
    #[doc(hidden)]
    #[error("{0}")]
    Cluster(#[source] io::Error),
}
