//! Tells the observer how solving goes, at intervals that grow so that a long run stays readable.

use crate::budget::Deadline;
use crate::formula::Lit;
use crate::kernel::Kernel;
use crate::stats::{Progress, Report};

type Observer = Box<dyn FnMut(Report<'_>) + Send>;

pub(crate) type Learner = Box<dyn FnMut(&[Lit]) + Send>;

/// The ticks of search between two turns for the callbacks, about a millisecond.
const CALLBACK_TICKS: u64 = 100_000;

/// The callbacks, the observer, and when its next row is due.
#[derive(Default)]
pub(super) struct Reporter {
    pub(super) learner: Option<Learner>,
    observer: Option<Observer>,
    /// In conflicts.
    next_row: u64,
}

impl Reporter {
    pub(super) fn set_observer(&mut self, observer: Observer) {
        self.observer = Some(observer);
    }

    pub(super) fn is_row_due(&self, kernel: &Kernel) -> bool {
        kernel.stats.search.conflicts >= self.next_row
    }

    /// When search, now at `ticks`, should pause for a row or for the learned clauses to be passed on.
    pub(super) fn deadline(&self, ticks: u64) -> Deadline {
        let ticks = if self.learner.is_some() { ticks + CALLBACK_TICKS } else { u64::MAX };
        Deadline { conflicts: self.next_row, ticks }
    }

    pub(super) fn pass_on_learned(&mut self, kernel: &mut Kernel) {
        if let Some(learner) = self.learner.as_mut().filter(|_| kernel.exports_to_user()) {
            kernel.take_exports().clauses().for_each(learner);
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
        self.next_row = stats.search.conflicts + (stats.search.conflicts / 4).max(2000);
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
