//! Checks a certificate, and makes what a checked proof yields: an LRAT proof and a core.

use std::io::{Read, Write};

use super::core::Core;
use super::error::JobError;
use super::event::{Event, Observer};
use super::minimal;
use crate::budget::Stop;
use crate::check::{
    self, CheckError, Encoding, Goals, Mode, Monitor, Progress, ProofReader, Recording, Verified,
};
use crate::formula::Lit;
use crate::input::Formula;

/// A proof with fewer lemmas is checked before anyone could follow it.
const LONG_PROOF: u64 = 50_000;

/// How small a core is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CoreKind {
    /// No core.
    #[default]
    None,
    /// What the proof needs.
    Any,
    /// One from which nothing can be dropped.
    Minimal,
}

/// One check of one certificate.
#[doc(hidden)]
pub struct Verification<'a> {
    /// What the certificate is about.
    pub formula: &'a Formula,
    /// Where to write a DRAT proof again as LRAT.
    pub lrat: Option<(Box<dyn Write + Send>, Encoding)>,
    /// The core to make.
    pub core: CoreKind,
    /// Ends the work early.
    pub stop: &'a Stop,
    /// Takes the progress.
    pub observer: &'a Observer,
}

impl Verification<'_> {
    /// Checks under `assumptions`, and with `as_cubes` under each of the formula's queries too. Without a
    /// `mode` it goes the cheapest way that yields the products.
    pub fn check(
        &self,
        certificate: ProofReader<impl Read>,
        assumptions: &[Lit],
        as_cubes: bool,
        mode: Option<Mode>,
    ) -> Result<Verified, CheckError> {
        let mode =
            mode.unwrap_or(if self.lrat.is_some() { Mode::Elaborate } else { Mode::Backward });
        self.monitored(|monitor| {
            check::check_assuming(self.formula, assumptions, as_cubes, certificate, mode, monitor)
        })
    }

    pub(super) fn check_own(
        &self,
        recording: Recording,
        goals: &Goals,
    ) -> Result<Verified, CheckError> {
        self.monitored(|monitor| {
            check::check_recording(
                &self.formula.cnf,
                recording,
                goals,
                self.lrat.is_some(),
                monitor,
            )
        })
    }

    fn monitored<T>(&self, work: impl FnOnce(&mut Monitor<'_>) -> T) -> T {
        let mut observer = |progress| {
            if let Progress::Checking { done, total: total @ LONG_PROOF.. } = progress {
                self.observer.tell(Event::Working { label: "checking", done, total });
            }
        };
        work(&mut Monitor::new(self.stop, Some(&mut observer)))
    }

    /// Writes the LRAT proof, and says whether that came before a stop.
    pub fn write_lrat(&mut self, verified: &mut Verified) -> Result<bool, JobError> {
        let Some(((out, encoding), elaboration)) =
            self.lrat.take().zip(verified.elaboration.take())
        else {
            return Ok(true);
        };
        match elaboration.write_lrat(out, encoding, &mut Monitor::new(self.stop, None)) {
            Err(CheckError::Stopped) => Ok(false),
            written => written.map(|()| true).map_err(JobError::of_check),
        }
    }

    /// The core, if one is wanted. After a stop it may be larger than was asked for.
    pub fn core(&self, verified: &Verified) -> Result<Option<Core>, JobError> {
        let Some(clauses) = verified.core.as_ref().filter(|_| self.core != CoreKind::None) else {
            return Ok(None);
        };
        let mut core = Core::from_clauses(self.formula, clauses);
        if self.core == CoreKind::Minimal {
            minimal::shrink(&mut core, self.formula, self.stop, self.observer)?;
        }
        Ok(Some(core))
    }
}
