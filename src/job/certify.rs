//! Where the solver's proof goes, and what must happen to it before an answer counts.
//!
//! Most formats go straight to the user's writer. LRAT, cores and verification all come from one
//! backward check of a binary DRAT proof, which the solver writes to a temporary file.

use std::io::Write;

use super::core::Core;
use super::error::JobError;
use super::event::Observer;
use super::scratch::ScratchProof;
use super::verify::{CoreKind, Verification};
use crate::budget::Stop;
use crate::check::{CheckError, Encoding};
use crate::input::Formula;
use crate::proof::{DratWriter, ProofWriter, Tee, VeripbWriter};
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
    /// VeriPB 3, which is always text.
    Veripb,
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
    scratch: Option<ScratchProof>,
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
    ) -> Result<(Certifier, Option<Box<dyn ProofWriter>>), JobError> {
        let Certificate { proof, kind, is_text, verify, core, without_cones } = wanted;
        let (mut direct, mut lrat): (Option<Box<dyn ProofWriter>>, _) = (None, None);
        match (proof, kind) {
            (None, _) => {}
            (Some(out), ProofKind::Drat) => direct = Some(Box::new(DratWriter::new(out, !is_text))),
            (Some(out), ProofKind::Veripb) => direct = Some(Box::new(VeripbWriter::new(out))),
            (Some(out), ProofKind::Lrat) => {
                lrat = Some((out, if is_text { Encoding::Text } else { Encoding::Binary }))
            }
        }
        if !verify && core == CoreKind::None && lrat.is_none() {
            return Ok((Certifier { lrat, core, scratch: None }, direct));
        }
        let scratch = ScratchProof::new().map_err(SolveError::Proof)?;
        let own = Box::new(match (lrat.is_some(), without_cones) {
            (false, _) => scratch.writer(),
            (true, true) => scratch.writer().without_extension(),
            (true, false) => scratch.writer().without_extension().with_cones(),
        });
        let writer: Box<dyn ProofWriter> = match direct {
            Some(direct) => Box::new(Tee([direct, own])),
            None => own,
        };
        Ok((Certifier { lrat, core, scratch: Some(scratch) }, Some(writer)))
    }

    /// Runs once the solver has flushed the proof of an unsatisfiable answer.
    pub(super) fn finish(
        self,
        formula: &Formula,
        stop: &Stop,
        observer: &Observer,
    ) -> Result<Certified, JobError> {
        let Certifier { lrat, core: kind, scratch } = self;
        let Some(scratch) = scratch else { return Ok(Certified { is_whole: true, core: None }) };
        let mut verification = Verification { formula, lrat, core: kind, stop, observer };
        let mut verified =
            match scratch.into_reader().and_then(|proof| verification.check(proof, None)) {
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
