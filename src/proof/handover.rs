//! Ends a proof so that one for the simplified formula can follow it.
//!
//! The second proof may break symmetries and define variables. It counts on the checker holding the
//! simplified formula and nothing else, under the names that the file gives. But the first leaves
//! learned clauses and definitions behind, and may have renamed variables. So this writer remembers
//! the clauses that the checker holds, and in the end deletes and renames them.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{ProofWriter, Reasoning};
use crate::formula::{Cnf, Image, Lit, Var};

/// Stands in front of a writer of DRAT or DSR. The solver has a clone for its steps, and the job one
/// for the ending.
#[derive(Clone)]
pub(crate) struct Handover(Arc<Mutex<Books>>);

struct Books {
    writer: Box<dyn ProofWriter>,
    /// The number of copies of each clause, whose literals are sorted.
    held: FxHashMap<Box<[Lit]>, u32>,
    /// Above the index of every variable so far.
    variables: usize,
    /// The lemmas since [`Handover::begin`].
    restated: Option<Cnf>,
}

fn as_set(clause: &[Lit]) -> Box<[Lit]> {
    let mut lits = clause.to_vec();
    lits.sort_unstable();
    lits.dedup();
    lits.into()
}

impl Books {
    fn note(&mut self, clause: &[Lit]) {
        self.variables =
            clause.iter().fold(self.variables, |most, lit| most.max(lit.var().index() + 1));
        match &mut self.restated {
            Some(restated) => restated.add_clause(clause),
            None => *self.held.entry(as_set(clause)).or_default() += 1,
        }
    }

    /// Units stay, as checkers would ignore their deletion. Some drop a tautology as they read it.
    fn delete_held(&mut self) -> io::Result<()> {
        for (clause, copies) in std::mem::take(&mut self.held) {
            if clause.len() > 1 && clause.windows(2).all(|pair| pair[0] != !pair[1]) {
                (0..copies).try_for_each(|_| self.writer.delete(&clause))?;
            }
        }
        Ok(())
    }

    /// Makes each clause of `old` the one at its place in `new`. The new names are in no clause.
    fn rename(&mut self, old: &Cnf, new: &Cnf) -> io::Result<()> {
        let pairs =
            old.literals().iter().zip(new.literals()).map(|(old, new)| (old.var(), new.var()));
        let mut moved: Vec<(Var, Var)> = pairs.filter(|(old, new)| old != new).collect();
        moved.sort_unstable();
        moved.dedup();
        let definitions = || {
            moved.iter().flat_map(|&(old, new)| {
                [true, false].map(|value| [new.lit(value), old.lit(!value)])
            })
        };
        definitions().try_for_each(|clause| self.writer.add_redundant(&clause))?;
        for (old, new) in old.clauses().zip(new.clauses()).filter(|(old, new)| old != new) {
            self.writer.add_implied(new)?;
            self.writer.delete(old)?;
        }
        definitions().try_for_each(|clause| self.writer.delete(&clause))
    }
}

impl Handover {
    /// For a proof about `cnf`.
    pub(crate) fn new(writer: Box<dyn ProofWriter>, cnf: &Cnf) -> Handover {
        let (held, variables) = (FxHashMap::default(), cnf.variables());
        let mut books = Books { writer, held, variables, restated: None };
        cnf.clauses().for_each(|clause| books.note(clause));
        Handover(Arc::new(Mutex::new(books)))
    }

    /// Takes the lemmas from now on for the clauses of the simplified formula. Returns the number of
    /// variables that this must declare, so that the next proof takes none of ours for new.
    pub(crate) fn begin(&self) -> usize {
        let mut books = self.books();
        books.restated = Some(Cnf::default());
        books.variables
    }

    /// Leaves the checker with `simplified`, which has those clauses, in order, as its file names them.
    pub(crate) fn end(&self, simplified: &Cnf) -> io::Result<()> {
        let mut books = self.books();
        let restated = books.restated.take().unwrap_or_default();
        books.delete_held()?;
        books.rename(&restated, simplified)
    }

    fn books(&self) -> MutexGuard<'_, Books> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(
        &self,
        clause: &[Lit],
        write: impl FnOnce(&mut dyn ProofWriter) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut books = self.books();
        books.note(clause);
        write(books.writer.as_mut())
    }
}

impl ProofWriter for Handover {
    fn supports(&self, reasoning: Reasoning) -> bool {
        self.books().writer.supports(reasoning)
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.add(clause, |writer| writer.add_implied(clause))
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.add(clause, |writer| writer.add_redundant(clause))
    }

    fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) -> io::Result<()> {
        self.add(clause, |writer| writer.add_witnessed(clause, witness))
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        let (mut books, set) = (self.books(), as_set(clause));
        match books.held.get_mut(&set) {
            Some(copies @ 2..) => *copies -= 1,
            _ => _ = books.held.remove(&set),
        }
        books.writer.delete(clause)
    }

    fn saves_names(&self) -> bool {
        self.books().writer.saves_names()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.books().writer.finish()
    }
}
