//! IDRUP, a text that holds an incremental file's clauses and queries, the lemmas between them, and a
//! model or the failed assumptions for each query (Fazekas, Pollitt, Fleury and Biere, "Certifying
//! Incremental SAT Solving").

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use super::buffer::StepBuffer;
use super::writer::{ProofWriter, Reasoning};
use crate::formula::Lit;

/// Writes one proof. The solver has a clone for its steps, and whoever asks has one for the rest.
#[derive(Clone)]
pub(crate) struct IdrupWriter(Arc<Mutex<StepBuffer<Box<dyn Write + Send>>>>);

impl IdrupWriter {
    pub(crate) fn new(out: Box<dyn Write + Send>) -> IdrupWriter {
        let mut buffer = StepBuffer::new(out);
        buffer.text("p idrup\n");
        IdrupWriter(Arc::new(Mutex::new(buffer)))
    }

    /// Writes `start`, and then the list `lits` if there is one.
    pub(crate) fn line(&self, start: &str, lits: Option<&[Lit]>) -> io::Result<()> {
        let mut buffer = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        buffer.text(start);
        if let Some(lits) = lits {
            lits.iter().for_each(|lit| buffer.number(lit.to_dimacs()));
            buffer.text("0\n");
        }
        buffer.end_step()
    }
}

impl ProofWriter for IdrupWriter {
    fn supports(&self, _: Reasoning) -> bool {
        false
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.line("l ", Some(clause))
    }

    fn add_redundant(&mut self, _: &[Lit]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.line("d ", Some(clause))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).flush()
    }
}
