//! Proof output: the one sink that every clause addition and deletion goes through, and a
//! writer for each format.

mod drat;
mod sink;

pub use drat::DratWriter;
pub use sink::{Proof, ProofWriter, Reasoning};
