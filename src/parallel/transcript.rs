//! Proof steps on their way to the leader's process, where they enter the joint proof.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use super::joint_proof::{Hints, JointProof, StepKind};
use super::wire::{Reader, Words};
use crate::formula::Lit;
use crate::proof::{ProofWriter, Reasoning};

/// The steps that have yet to be sent. Clones share them.
#[derive(Clone, Default)]
pub(super) struct Transcript(Arc<Mutex<Words>>);

impl Transcript {
    /// The steps since the last call.
    pub(super) fn take(&self) -> Words {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn step(&self, kind: StepKind, clause: &[Lit]) -> io::Result<()> {
        let mut steps = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        steps.flag(kind == StepKind::Deleted);
        steps.clause(clause);
        Ok(())
    }
}

/// Writes the `steps` of transcripts.
pub(super) fn replay(steps: &[u32], proof: &JointProof) -> io::Result<()> {
    let (mut reader, mut output, mut clause) = (Reader::new(steps), proof.lock(), Vec::new());
    while !reader.is_empty() {
        let kind = if reader.flag()? { StepKind::Deleted } else { StepKind::Implied };
        reader.clause(&mut clause)?;
        output.step(kind, &clause, Hints::default())?;
    }
    Ok(())
}

impl ProofWriter for Transcript {
    fn supports(&self, _: Reasoning) -> bool {
        false
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(StepKind::Implied, clause)
    }

    fn add_redundant(&mut self, _: &[Lit]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(StepKind::Deleted, clause)
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
