//! Keeps the lemmas of a short search in memory, for a proof that may need them later.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use super::writer::{ProofWriter, Reasoning};
use crate::formula::{Cnf, Lit};

/// The implied clauses, in order. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Lemmas(Arc<Mutex<Cnf>>);

impl Lemmas {
    pub(crate) fn take(&self) -> Cnf {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl ProofWriter for Lemmas {
    fn supports(&self, _: Reasoning) -> bool {
        false
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).add_clause(clause);
        Ok(())
    }

    fn add_redundant(&mut self, _: &[Lit]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn delete(&mut self, _: &[Lit]) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
