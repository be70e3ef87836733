//! The models that `--all` and `--models` print while solving goes on.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use super::ruling::Ruling;
use super::{Error, console};

/// The first models are printed at once. Later ones wait for a full buffer or a progress row.
const PROMPT: u64 = 1_000;
const BUFFER: usize = 1 << 16;

/// What has been listed. Used under the lock of standard output, so that a stop neither loses
/// nor cuts a model.
pub(super) struct Listing {
    is_wanted: bool,
    has_status: bool,
    count: AtomicU64,
    is_exhausted: AtomicBool,
    /// Never grows: a refused allocation under this lock would keep the run from ending.
    unprinted: Mutex<Vec<u8>>,
}

impl Listing {
    pub(super) fn new(is_wanted: bool, has_status: bool) -> Listing {
        let unprinted = Mutex::new(Vec::with_capacity(if is_wanted { BUFFER } else { 0 }));
        Listing {
            is_wanted,
            has_status,
            count: AtomicU64::new(0),
            is_exhausted: AtomicBool::new(false),
            unprinted,
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.count.load(Ordering::SeqCst)
    }

    /// Adds the `v` lines of one model.
    pub(super) fn push(&self, lines: &[u8]) -> Result<(), Error> {
        let before = self.count.fetch_add(1, Ordering::SeqCst);
        if before == 0 && self.has_status {
            console::print("s SATISFIABLE\n")?;
        }
        let mut unprinted = self.unprinted.lock().unwrap_or_else(PoisonError::into_inner);
        if before >= PROMPT && unprinted.len() + lines.len() <= BUFFER {
            unprinted.extend_from_slice(lines);
            return Ok(());
        }
        drop(unprinted);
        self.flush().and_then(|()| console::print(lines))
    }

    pub(super) fn flush(&self) -> Result<(), Error> {
        let mut unprinted = self.unprinted.lock().unwrap_or_else(PoisonError::into_inner);
        console::print(unprinted.drain(..).as_slice())
    }

    /// Notes that there is no further model.
    pub(super) fn set_exhausted(&self) {
        self.is_exhausted.store(true, Ordering::SeqCst);
    }

    /// The closing `c` line with the count. A list that was cut short also gets a warning, since
    /// its `s` line and exit code cannot show that.
    pub(super) fn summary(&self, ruling: Ruling<'_>, quiet: bool) -> String {
        let is_exhausted = self.is_exhausted.load(Ordering::SeqCst);
        if let (Ruling::Unknown(reason), 1.., false) = (ruling, self.count(), is_exhausted) {
            console::warning(format_args!("the list of models was cut short: {reason}"));
        }
        match (self.is_wanted && !quiet, is_exhausted) {
            (true, true) => format!("c models: {}\n", self.count()),
            (true, false) => format!("c models: {} or more\n", self.count()),
            (false, _) => String::new(),
        }
    }
}
