//! Proof output: the one sink that every clause addition and deletion goes through, a writer for each
//! format, and the translation of the steps that a format lacks into definitions of new variables.

mod buffer;
mod calculus;
mod cases;
mod counter;
mod cuts;
mod diagram;
mod drat;
mod extended;
mod handover;
mod idrup;
mod keep_new;
mod lemmas;
mod linear;
mod pigeons;
mod residue;
mod route;
mod sink;
mod sum;
mod tally;
mod tee;
mod tokens;
mod veripb;
mod witnesses;
mod writer;

pub(crate) use calculus::{Calculus, Derived};
pub use drat::DratWriter;
pub(crate) use extended::{Allowance, TooLong};
pub(crate) use handover::Handover;
pub(crate) use idrup::IdrupWriter;
pub(crate) use keep_new::KeepNew;
pub(crate) use lemmas::Lemmas;
pub(crate) use linear::{Cardinality, Term};
pub use linear::{Constraint, ConstraintId, Cut, Derivation};
pub(crate) use residue::{Congruence, Grounds, refute_by_residues};
pub use sink::Proof;
pub(crate) use sum::SumStep;
pub use tee::Tee;
pub use veripb::VeripbWriter;
pub(crate) use witnesses::{Witnesses, fix_autarky};
pub use writer::{ProofWriter, Reasoning};

pub use crate::formula::Image;
