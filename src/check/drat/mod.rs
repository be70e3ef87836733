//! Checks DRAT proofs (Wetzler, Heule and Hunt, "DRAT-trim: Efficient Checking and Trimming
//! Using Expressive Clausal Proofs").
//!
//! A lemma follows if unit propagation refutes its negation, or else every resolvent on one of
//! its literals, the pivot (the RAT property). With witnesses the format is called DSR.

mod backward;
mod candidates;
mod database;
mod elaboration;
mod forward;
mod fresh_names;
mod history;
mod judge;
mod lrat_writer;
mod propagator;
mod queries;
mod recording;
mod stack;
mod store;
mod watches;
mod witness;

pub(super) use backward::check_backward;
pub use elaboration::Elaboration;
pub use forward::Strictness;
pub(super) use forward::check_forward;
pub(super) use judge::Doubt;
pub(super) use queries::check_queries;
pub use recording::Recording;
