//! Hands the solver's proof steps to our checker as they come.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use crate::check::{CheckError, Recording};
use crate::formula::{Image, Lit, Var};
use crate::proof::{ProofWriter, Reasoning};

/// Where the recording is left once the proof is finished.
#[derive(Clone, Default)]
pub(super) struct Finished(Arc<Mutex<Option<Recording>>>);

impl Finished {
    pub(super) fn take(&self) -> Option<Recording> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

pub(super) struct Recorder {
    pub(super) recording: Option<Recording>,
    /// The kinds of step that what is made of the proof can express.
    pub(super) reasoning: &'static [Reasoning],
    pub(super) takes_cones: bool,
    pub(super) finished: Finished,
}

impl Recorder {
    #[inline]
    fn record(
        &mut self,
        step: impl FnOnce(&mut Recording) -> Result<(), CheckError>,
    ) -> io::Result<()> {
        self.recording.as_mut().map_or(Ok(()), step).map_err(io::Error::other)
    }
}

impl ProofWriter for Recorder {
    fn supports(&self, reasoning: Reasoning) -> bool {
        self.reasoning.contains(&reasoning)
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.record(|recording| recording.add(clause))
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.recording.iter_mut().for_each(Recording::advise_definition);
        self.add_implied(clause)
    }

    fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) -> io::Result<()> {
        self.recording.iter_mut().for_each(|recording| recording.advise_witness(witness));
        self.add_implied(clause)
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.record(|recording| recording.delete(clause))
    }

    fn takes_cones(&self) -> bool {
        self.takes_cones
    }

    fn cone(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.recording.iter_mut().for_each(|recording| recording.advise_cone(lits));
        Ok(())
    }

    fn antecedents(&mut self, hashes: &[u32]) {
        self.recording.iter_mut().for_each(|recording| recording.advise_clauses(hashes));
    }

    fn finish(&mut self) -> io::Result<()> {
        *self.finished.0.lock().unwrap_or_else(PoisonError::into_inner) = self.recording.take();
        Ok(())
    }
}
