//! Tells the observer how solving goes, at intervals that grow so that a long run stays readable.

use crate::formula::{Cnf, Lit};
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

    /// The number of conflicts at which search should pause for a row.
    pub(super) fn next_row(&self) -> u64 {
        self.next_row
    }

    /// The ticks at which search, now at `ticks`, should pause for the callbacks.
    pub(super) fn next_callback(&self, ticks: u64) -> u64 {
        if self.learner.is_some() { ticks + CALLBACK_TICKS } else { u64::MAX }
    }

    /// Passes on those of the `learned` clauses that have only the user's variables.
    pub(super) fn export(&mut self, kernel: &Kernel, learned: &Cnf) {
        let Some(learner) = &mut self.learner else { return };
        for clause in learned.clauses() {
            if !clause.iter().any(|lit| kernel.numbering.is_introduced(lit.var())) {
                learner(
                    &clause.iter().map(|&lit| kernel.numbering.external(lit)).collect::<Vec<Lit>>(),
                );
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
        self.next_row = stats.search.conflicts + (stats.search.conflicts / 4).max(2000);
        let progress = Progress {
            event,
            conflicts: stats.search.conflicts,
            restarts: stats.search.restarts,
            variables: kernel.variables.active(),
            irredundant: kernel.size(),
            learned: kernel.counts().learned,
            glue,
        };
        self.tell(Report::Progress(progress, stats));
    }
}
