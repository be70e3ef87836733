//! Keeps the clauses that begin with a new variable in a proof.
//!
//! dsr-trim before its commit b812f54 reads outside an array when it meets the deletion of such a
//! clause, and miscounts units that are deleted. So an implied lemma is made to begin with a variable of
//! the formula, and a lemma that cannot is never deleted.

use std::io;

use rustc_hash::FxHashSet;

use super::{ProofWriter, Reasoning};
use crate::formula::{Image, Lit, Var, clause_hash};

/// Stands in front of a writer of DRAT or DSR.
pub(crate) struct KeepNew {
    writer: Box<dyn ProofWriter>,
    /// Variables from this index on are new.
    first_new: usize,
    /// Hashes of the lemmas to keep. A collision only keeps one more.
    kept: FxHashSet<u32>,
    /// Whether a deletion was left out, whose clause a witness would have to respect.
    has_surplus: bool,
    lits: Vec<Lit>,
}

impl KeepNew {
    pub(crate) fn new(writer: Box<dyn ProofWriter>, first_new: usize) -> KeepNew {
        KeepNew {
            writer,
            first_new,
            kept: FxHashSet::default(),
            has_surplus: false,
            lits: Vec::new(),
        }
    }

    fn is_new(&self, lit: &Lit) -> bool {
        lit.var().index() >= self.first_new
    }

    fn note(&mut self, clause: &[Lit]) {
        if clause.first().is_some_and(|first| self.is_new(first)) {
            self.kept.insert(clause_hash(clause.iter().copied()));
        }
    }
}

impl ProofWriter for KeepNew {
    fn supports(&self, reasoning: Reasoning) -> bool {
        self.writer.supports(reasoning)
            && !(self.has_surplus && reasoning == Reasoning::Substitution)
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        clause.clone_into(&mut self.lits);
        match clause.iter().position(|lit| !self.is_new(lit)) {
            Some(old) => self.lits.swap(0, old),
            None => self.note(clause),
        }
        self.writer.add_implied(&self.lits)
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.note(clause);
        self.writer.add_redundant(clause)
    }

    fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) -> io::Result<()> {
        self.note(clause);
        self.writer.add_witnessed(clause, witness)
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        let is_kept = clause.iter().any(|lit| self.is_new(lit))
            && self.kept.contains(&clause_hash(clause.iter().copied()));
        self.has_surplus |= is_kept;
        if is_kept || clause.len() < 2 { Ok(()) } else { self.writer.delete(clause) }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.writer.finish()
    }
}
