//! One clausal proof for two readers, such as the user's checker and our own.

use std::io;

use super::{ProofWriter, Reasoning};
use crate::formula::{Image, Lit, Var};

/// Hands every clausal step to two writers.
pub struct Tee(pub [Box<dyn ProofWriter>; 2]);

impl ProofWriter for Tee {
    fn supports(&self, reasoning: Reasoning) -> bool {
        reasoning != Reasoning::Arithmetic && self.0.iter().all(|writer| writer.supports(reasoning))
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.add_implied(clause))
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.add_redundant(clause))
    }

    fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.add_witnessed(clause, witness))
    }

    fn saves_names(&self) -> bool {
        self.0.iter().all(|writer| writer.saves_names())
    }

    fn takes_cones(&self) -> bool {
        self.0.iter().any(|writer| writer.takes_cones())
    }

    fn cone(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.0
            .iter_mut()
            .filter(|writer| writer.takes_cones())
            .try_for_each(|writer| writer.cone(lits))
    }

    fn antecedents(&mut self, hashes: &[u32]) {
        self.0.iter_mut().for_each(|writer| writer.antecedents(hashes));
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.delete(clause))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|writer| writer.finish())
    }
}
