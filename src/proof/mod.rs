//! Proof output: the one sink that every clause addition and deletion goes through, and a
//! writer for each format.

mod buffer;
mod drat;
mod linear;
mod sink;
mod tee;
mod veripb;

pub use drat::DratWriter;
pub use linear::{Constraint, ConstraintId, Cut, Derivation, Image};
pub use sink::{Proof, ProofWriter, Reasoning};
pub use tee::Tee;
pub use veripb::VeripbWriter;
