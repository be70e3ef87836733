//! Where the solver's proof goes, and what must happen to it before an answer counts.
//!
//! Most formats go straight to the user's writer. LRAT, cores and verification all come from one
//! backward check by our own checker, which records the solver's steps as they come.

use std::io::{self, Write};

use super::core::Core;
use super::error::JobError;
use super::event::Observer;
use super::recorder::{Finished, Recorder};
use super::verify::{CoreKind, Verification};
use crate::budget::Stop;
use crate::check::{CheckError, Encoding, Goals, Monitor, Recording};
use crate::input::Formula;
use crate::proof::{
    DratWriter, Handover, IdrupWriter, KeepNew, ProofWriter, Reasoning, Tee, VeripbWriter,
};
use crate::solver::SolveError;

/// A kind of proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofKind {
    /// Clauses, which the checker justifies itself.
    #[default]
    Drat,
    /// Clauses with the clauses that imply them, over the formula's own variables.
    Lrat,
    /// LRAT with new variables.
    ExtendedLrat,
    /// DSR: DRAT with witnesses, which make short steps of symmetries.
    Sr,
    /// VeriPB 3, which is always text.
    Veripb,
    /// The answer to each query with its model or proof, always as text. It takes the place of DRAT for
    /// an incremental formula.
    Idrup,
}

/// What is to back an unsatisfiable answer.
#[derive(Default)]
#[non_exhaustive]
pub struct Certificate {
    /// Where to write a proof. It needs no buffer.
    pub proof: Option<Box<dyn Write + Send>>,
    /// The proof's kind.
    pub kind: ProofKind,
    /// Whether to write it as text instead of binary.
    pub is_text: bool,
    /// Whether to check the refutation before answering, with or without `proof`.
    pub verify: bool,
    /// The unsatisfiable subset to find.
    pub core: CoreKind,
    /// Whether a proof for [`Outcome::simplified`](super::Outcome::simplified) may be appended. A DRAT or
    /// DSR proof then ends with just the clauses of that formula. This takes memory for all clauses again.
    pub is_continued: bool,
    /// Whether to delete no clause that begins with a new variable.
    #[doc(hidden)]
    pub keeps_new: bool,
    /// Whether to make LRAT without the solver's advice.
    #[doc(hidden)]
    pub without_cones: bool,
}

impl Certificate {
    pub(super) fn is_wanted(&self) -> bool {
        self.proof.is_some() || self.verify || self.core != CoreKind::None
    }
}

/// Sees to the certificate of one job.
pub(super) struct Certifier {
    lrat: Option<(Box<dyn Write + Send>, Encoding)>,
    core: CoreKind,
    recording: Option<Finished>,
    /// Where the clauses, queries and answers go, besides the steps.
    pub(super) session: Option<IdrupWriter>,
    pub(super) handover: Option<Handover>,
}

/// What certifying a refutation came to.
pub(super) struct Certified {
    /// Whether all that was asked for came before a stop.
    pub(super) is_whole: bool,
    pub(super) core: Option<Core>,
}

impl Certifier {
    /// The certifier, and where the solver's steps go, if anywhere.
    pub(super) fn new(
        wanted: Certificate,
        formula: &Formula,
        stop: &Stop,
    ) -> Result<(Certifier, Option<Box<dyn ProofWriter>>), JobError> {
        let Certificate {
            proof,
            kind,
            is_text,
            verify,
            core,
            is_continued,
            keeps_new,
            without_cones,
        } = wanted;
        let mut certifier =
            Certifier { lrat: None, core, recording: None, session: None, handover: None };
        let mut direct = proof.and_then(|out| certifier.writer(out, kind, is_text));
        let is_plain = matches!(kind, ProofKind::Drat | ProofKind::Sr);
        if is_plain && keeps_new {
            let highest = formula.cnf.literals().iter().map(|lit| lit.var().index() + 1).max();
            direct = direct.map(|writer| Box::new(KeepNew::new(writer, highest.unwrap_or(0))) as _);
        }
        if is_plain && is_continued {
            certifier.handover = direct.map(|writer| Handover::new(writer, &formula.cnf));
            direct = certifier.handover.clone().map(|handover| Box::new(handover) as _);
        }
        if !verify && core == CoreKind::None && certifier.lrat.is_none() {
            return Ok((certifier, direct));
        }
        // After a stop the solver gives no answer that would need the recording.
        let recording = match Recording::new(&formula.cnf, &mut Monitor::new(stop, None)) {
            Err(CheckError::Stopped) => None,
            recording => {
                Some(recording.map_err(|error| SolveError::Proof(io::Error::other(error)))?)
            }
        };
        let reasoning: &[Reasoning] = match (&certifier.lrat, kind) {
            (None, _) => &[Reasoning::Extension, Reasoning::Substitution],
            (_, ProofKind::ExtendedLrat) => &[Reasoning::Extension],
            _ => &[],
        };
        let finished = certifier.recording.insert(Finished::default()).clone();
        let own =
            Box::new(Recorder { recording, reasoning, takes_cones: !without_cones, finished });
        let writer: Box<dyn ProofWriter> = match direct {
            Some(direct) => Box::new(Tee([direct, own])),
            None => own,
        };
        Ok((certifier, Some(writer)))
    }

    /// Whether a refutation is checked against the formula's clauses.
    pub(super) fn checks(&self) -> bool {
        self.recording.is_some()
    }

    /// The writer for a proof that the solver's steps go to directly.
    fn writer(
        &mut self,
        out: Box<dyn Write + Send>,
        kind: ProofKind,
        is_text: bool,
    ) -> Option<Box<dyn ProofWriter>> {
        Some(match kind {
            ProofKind::Drat => Box::new(DratWriter::new(out, !is_text)),
            ProofKind::Sr => Box::new(DratWriter::new(out, !is_text).with_substitution()),
            ProofKind::Veripb => Box::new(VeripbWriter::new(out)),
            ProofKind::Idrup => Box::new(self.session.insert(IdrupWriter::new(out)).clone()),
            ProofKind::Lrat | ProofKind::ExtendedLrat => {
                self.lrat = Some((out, if is_text { Encoding::Text } else { Encoding::Binary }));
                return None;
            }
        })
    }

    /// Runs once the solver has finished a proof that derives `goals`.
    pub(super) fn finish(
        self,
        formula: &Formula,
        goals: &Goals,
        stop: &Stop,
        observer: &Observer,
    ) -> Result<Certified, JobError> {
        let Certifier { lrat, core: kind, recording, .. } = self;
        let Some(finished) = recording else { return Ok(Certified { is_whole: true, core: None }) };
        let mut verification = Verification { formula, lrat, core: kind, stop, observer };
        let recording = finished.take().ok_or(CheckError::Stopped);
        let mut verified =
            match recording.and_then(|recording| verification.check_own(recording, goals)) {
                Err(CheckError::Stopped) => return Ok(Certified { is_whole: false, core: None }),
                verified => verified.map_err(JobError::of_check)?,
            };
        observer.remark(&format!("verified the proof: {}", verified.summary));
        if !verification.write_lrat(&mut verified)? {
            return Ok(Certified { is_whole: false, core: None });
        }
        let core = verification.core(&verified)?;
        Ok(Certified {
            is_whole: kind != CoreKind::Minimal || core.as_ref().is_some_and(Core::is_minimal),
            core,
        })
    }
}
