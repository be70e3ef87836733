//! Lets Python's signal handlers run while a solver works, so that Ctrl-C ends a call.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::solver::Solver;

/// The time between two looks. Each takes the interpreter's lock, which another thread may hold.
const INTERVAL: Duration = Duration::from_millis(25);

#[derive(Default)]
struct Watch {
    next_look: Option<Instant>,
    raised: Option<PyErr>,
}

/// The link to one solver's calls.
pub(super) struct Signals(Arc<Mutex<Watch>>);

impl Signals {
    /// Has `solver` give up a call as soon as a handler raises an exception.
    pub(super) fn watch(solver: &mut Solver) -> Signals {
        let signals = Signals(Arc::default());
        let shared = Signals(signals.0.clone());
        solver.set_terminate(move || shared.with(Watch::has_raised));
        signals
    }

    /// Runs `work` on the solver without the interpreter's lock, and passes on what a handler raised.
    pub(super) fn around<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        self.attached(|| py.detach(work))
    }

    /// As `around`, for work that keeps the lock.
    pub(super) fn attached<T>(&self, work: impl FnOnce() -> T) -> PyResult<T> {
        let result = work();
        self.with(std::mem::take).raised.map_or(Ok(result), Err)
    }

    fn with<T>(&self, action: impl FnOnce(&mut Watch) -> T) -> T {
        action(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Watch {
    fn has_raised(&mut self) -> bool {
        let now = Instant::now();
        if self.raised.is_none() && now >= *self.next_look.get_or_insert(now + INTERVAL) {
            self.raised = Python::try_attach(|py| py.check_signals().err()).flatten();
            self.next_look = Some(now + INTERVAL);
        }
        self.raised.is_some()
    }
}
