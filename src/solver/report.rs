//! Tells the observer how solving goes, at intervals that grow so that a long run stays readable.

use crate::kernel::Kernel;
use crate::stats::{Progress, Report};

type Observer = Box<dyn FnMut(Report<'_>) + Send>;

/// The observer, and when its next row is due.
#[derive(Default)]
pub(super) struct Reporter {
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
