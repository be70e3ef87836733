//! Tells the observer how solving goes, at intervals that grow up to a few seconds.

use std::time::{Duration, Instant};

use crate::budget::Deadline;
use crate::formula::{Lit, Model};
use crate::kernel::Kernel;
use crate::stats::{Progress, Report};

type Observer = Box<dyn FnMut(Report<'_>) + Send>;

pub(crate) type Learner = Box<dyn FnMut(&[Lit]) + Send>;

/// The user's callback for fixed literals.
struct FixedListener {
    callback: Box<dyn FnMut(Lit) + Send>,
    /// True for the variables that it has heard of.
    told: Model,
}

/// The ticks of search between two turns for the callbacks, about a millisecond.
const CALLBACK_TICKS: u64 = 100_000;

/// A row is due after this long at the latest. Search pauses for a look at the clock after so many ticks, whatever the
/// time, so that it takes the same course on any machine.
const ROW_PERIOD: Duration = Duration::from_secs(3);
const LOOK_TICKS: u64 = 20_000_000;

/// The callbacks, the observer, and when its next row is due.
#[derive(Default)]
pub(super) struct Reporter {
    pub(super) learner: Option<Learner>,
    fixed: Option<FixedListener>,
    observer: Option<Observer>,
    /// In conflicts.
    next_row: u64,
    last_row_at: Option<Instant>,
}

impl Reporter {
    pub(super) fn set_observer(&mut self, observer: Observer) {
        self.observer = Some(observer);
    }

    pub(super) fn set_fixed_listener(&mut self, callback: Box<dyn FnMut(Lit) + Send>) {
        self.fixed = Some(FixedListener { callback, told: Model::default() });
    }

    /// Whether the user takes what the solver derives, which must then follow from the formula.
    pub(super) fn has_listener(&self) -> bool {
        self.learner.is_some() || self.fixed.is_some()
    }

    pub(super) fn is_row_due(&self, kernel: &Kernel) -> bool {
        kernel.stats.search.conflicts >= self.next_row
            || self.last_row_at.is_some_and(|at| at.elapsed() >= ROW_PERIOD)
    }

    /// When search, now at `ticks`, should pause for a row or for its findings to be passed on.
    pub(super) fn deadline(&self, ticks: u64) -> Deadline {
        let ticks = ticks + if self.has_listener() { CALLBACK_TICKS } else { LOOK_TICKS };
        Deadline { conflicts: self.next_row, ticks }
    }

    /// Gives the callbacks the learned clauses and fixed literals that wait for them.
    pub(super) fn pass_on_findings(&mut self, kernel: &mut Kernel) {
        if let Some(learner) = self.learner.as_mut().filter(|_| kernel.exports_to_user()) {
            kernel.take_exports().clauses().clauses().for_each(learner);
        }
        if let Some(FixedListener { callback, told }) = &mut self.fixed {
            for lit in kernel.take_fixed() {
                if !told.value(lit.var()) {
                    told.set(lit.var().positive());
                    callback(lit);
                }
            }
        }
    }

    pub(super) fn tell(&mut self, report: Report<'_>) {
        if let Some(observer) = &mut self.observer {
            observer(report);
        }
    }

    /// Sends a row of the progress table.
    pub(super) fn row(&mut self, event: &'static str, kernel: &Kernel, glue: f64) {
        let stats = &kernel.stats;
        if event != "search" || stats.search.conflicts >= self.next_row {
            self.next_row = stats.search.conflicts + (stats.search.conflicts / 4).max(2000);
        }
        self.last_row_at = self.observer.is_some().then(Instant::now);
        let progress = Progress {
            event,
            conflicts: stats.search.conflicts,
            restarts: stats.search.restarts,
            variables: kernel.variables.active(),
            irredundant: kernel.irredundant_clauses(),
            learned: kernel.counts().learned,
            glue,
        };
        self.tell(Report::Progress(progress, stats));
    }
}
