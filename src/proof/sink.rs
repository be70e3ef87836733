//! The proof sink: takes steps in the solver's numbering and hands them to a writer in the
//! user's.
//!
//! A technique asks the sink what it can express and stays off where the chosen format cannot
//! justify it. Without a writer every step costs one predictable branch.

use std::io;

use crate::formula::{Lit, Var};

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

    /// Adds a clause that is redundant with its first literal as witness.
    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()>;

    /// Deletes one copy of a clause. Its literals may come in any order, each of them once.
    fn delete(&mut self, clause: &[Lit]) -> io::Result<()>;

    /// Ends the proof and flushes it.
    fn finish(&mut self) -> io::Result<()>;
}

/// The sink for the proof steps of one solver.
#[derive(Default)]
pub struct Proof {
    /// Dropped at the first failed write: a proof with a gap is worthless.
    writer: Option<Box<dyn ProofWriter>>,
    error: Option<io::Error>,
    /// The user's variable for each of the solver's.
    names: Vec<Var>,
    /// Above every name given out and every variable of the user's formula.
    unused_name: usize,
    renamed: Vec<Lit>,
}

impl Proof {
    /// A sink for a formula whose `variables` variables have the same numbers for solver and
    /// user.
    pub fn new(writer: Box<dyn ProofWriter>, variables: usize) -> Proof {
        Proof {
            writer: Some(writer),
            names: Var::first(variables).collect(),
            unused_name: variables,
            ..Proof::default()
        }
    }

    /// Whether steps are being written.
    #[inline]
    pub fn is_active(&self) -> bool {
        self.writer.is_some()
    }

    /// Whether a technique that needs `reasoning` may run.
    pub fn supports(&self, reasoning: Reasoning) -> bool {
        self.writer.as_ref().is_none_or(|writer| writer.supports(reasoning))
    }

    /// Keeps the user's first `variables` variables from being given out as fresh names.
    pub fn reserve_names(&mut self, variables: usize) {
        self.unused_name = self.unused_name.max(variables);
    }

    /// Names the solver's next variable: as the user does, or freshly if it is the solver's own.
    pub fn push_name(&mut self, user: Option<Var>) {
        if self.is_active() {
            let name = user.unwrap_or(Var::new(self.unused_name));
            self.reserve_names(name.index() + 1);
            self.names.push(name);
        }
    }

    /// Follows a renumbering in which variable `i` takes the place of `kept[i]`.
    pub fn renumber(&mut self, kept: &[Var]) {
        if self.is_active() {
            self.names = kept.iter().map(|var| self.names[var.index()]).collect();
        }
    }

    /// Adds a clause that unit propagation implies.
    #[inline]
    pub fn add(&mut self, clause: &[Lit]) {
        self.step(clause, |writer, clause| writer.add_implied(clause));
    }

    /// Adds a clause that is redundant with its first literal as witness. Needs
    /// [`Reasoning::Extension`].
    #[inline]
    pub fn add_redundant(&mut self, clause: &[Lit]) {
        debug_assert!(self.supports(Reasoning::Extension));
        self.step(clause, |writer, clause| writer.add_redundant(clause));
    }

    /// Deletes one copy of a clause.
    #[inline]
    pub fn delete(&mut self, clause: &[Lit]) {
        self.step(clause, |writer, clause| writer.delete(clause));
    }

    /// Whether a write has failed, so that solving on is pointless.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// Ends the proof, or gives the first error met in writing it.
    pub fn finish(&mut self) -> io::Result<()> {
        match self.writer.take() {
            Some(mut writer) => writer.finish(),
            None => self.error.take().map_or(Ok(()), Err),
        }
    }

    #[inline]
    fn step(&mut self, clause: &[Lit], write: fn(&mut dyn ProofWriter, &[Lit]) -> io::Result<()>) {
        if self.is_active() {
            self.write_step(clause, write);
        }
    }

    #[inline(never)]
    fn write_step(
        &mut self,
        clause: &[Lit],
        write: fn(&mut dyn ProofWriter, &[Lit]) -> io::Result<()>,
    ) {
        let Some(writer) = &mut self.writer else { return };
        let rename = |lit: &Lit| self.names[lit.var().index()].lit(lit.is_positive());
        self.renamed.clear();
        self.renamed.extend(clause.iter().map(rename));
        if let Err(error) = write(writer.as_mut(), &self.renamed) {
            self.error = Some(error);
            self.writer = None;
        }
    }
}
