//! One clausal proof for two readers, such as the user's checker and our own.

use std::io;

use super::{ProofWriter, Reasoning};
use crate::formula::Lit;

/// Hands every clausal step to two writers.
pub struct Tee(pub [Box<dyn ProofWriter>; 2]);

impl ProofWriter for Tee {
    fn supports(&self, reasoning: Reasoning) -> bool {
        reasoning == Reasoning::Extension && self.0.iter().all(|writer| writer.supports(reasoning))
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.add_implied(clause))
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.add_redundant(clause))
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.delete(clause))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.finish())
    }
}
