//! What a proof format must offer: a method for each kind of step.

use std::io;

use super::linear::{ConstraintId, Derivation};
use crate::formula::{Image, Lit, Var};

/// A kind of reasoning beyond unit propagation, which only some formats express.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reasoning {
    /// Clauses that are redundant with one literal as witness (RAT), and new variables.
    Extension,
    /// Constraints that are redundant with a substitution as witness.
    Substitution,
    /// Cutting planes.
    Arithmetic,
}

/// A proof format. Literals arrive in the user's numbering.
pub trait ProofWriter: Send {
    /// Whether the format expresses `reasoning`.
    fn supports(&self, reasoning: Reasoning) -> bool;

    /// Adds a clause that unit propagation implies.
    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()>;

    /// Adds a clause of a definition: it is redundant with its first literal as witness, whose
    /// variable is new.
    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()>;

    /// Adds a clause that is redundant with `witness`, which moves its first variable, in formats with
    /// [`Reasoning::Substitution`].
    fn add_witnessed(&mut self, _clause: &[Lit], _witness: &[(Var, Image)]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Deletes one copy of a clause. Its literals may come in any order, each of them once.
    fn delete(&mut self, clause: &[Lit]) -> io::Result<()>;

    /// Whether names of new variables should be used again. Checkers of DRAT go through all variables at
    /// each definition. Some of LRAT refuse a name that they have seen.
    fn saves_names(&self) -> bool {
        false
    }

    /// Whether the writer has a use for [`ProofWriter::cone`] and [`ProofWriter::antecedents`].
    fn takes_cones(&self) -> bool {
        false
    }

    /// Passes on what `Proof::advise` was told, with a literal for each variable.
    fn cone(&mut self, _lits: &[Lit]) -> io::Result<()> {
        Ok(())
    }

    /// Passes on what `Proof::cite` was told, with a hash for each clause.
    fn antecedents(&mut self, _hashes: &[u32]) {}

    /// Adds a linear constraint, in formats with [`Reasoning::Arithmetic`].
    fn derive(&mut self, _derivation: Derivation<'_>) -> io::Result<ConstraintId> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Deletes constraints that [`ProofWriter::derive`] added.
    fn delete_constraints(&mut self, _ids: &[ConstraintId]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Puts the steps so far ahead of whatever other solvers add to the same proof later.
    fn publish(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Ends the proof and flushes it.
    fn finish(&mut self) -> io::Result<()>;
}
