//! A long check's link to its caller: the stop flag in, progress out.

use super::CheckError;
use crate::budget::Stop;

/// Progress is reported once in this many polls.
const REPORT_INTERVAL: u32 = 1 << 10;

/// How far a check has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// This many clauses of the formula are loaded.
    Loading(u64),
    /// This many bytes of the certificate are read, after decompression.
    Reading(u64),
    /// The backward pass has covered `done` of the proof's `total` lemmas.
    #[allow(missing_docs)]
    Checking { done: u64, total: u64 },
    /// This many lemmas of an LRAT proof are written.
    Writing(u64),
}

/// Ends a check on request and passes on its progress. The default one does neither.
#[derive(Default)]
pub struct Monitor<'a> {
    stop: Stop,
    observer: Option<&'a mut dyn FnMut(Progress)>,
    polls: u32,
}

impl<'a> Monitor<'a> {
    /// A monitor that obeys `stop` and calls `observer` every thousand steps or so.
    pub fn new(stop: &Stop, observer: Option<&'a mut dyn FnMut(Progress)>) -> Monitor<'a> {
        Monitor { stop: stop.clone(), observer, polls: 0 }
    }

    #[inline]
    pub(super) fn poll(&mut self, progress: Progress) -> Result<(), CheckError> {
        self.polls = self.polls.wrapping_add(1);
        if self.polls.is_multiple_of(REPORT_INTERVAL)
            && let Some(observer) = &mut self.observer
        {
            observer(progress);
        }
        self.poll_stop()
    }

    #[inline]
    pub(super) fn poll_stop(&self) -> Result<(), CheckError> {
        if self.stop.requested() { Err(CheckError::Stopped) } else { Ok(()) }
    }
}
