//! What a job tells its caller while it runs.

use std::sync::Arc;

use crate::formula::{Lit, Model};
use crate::solver::Answer;
use crate::stats::Report;

/// News from a running job.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The checked answer to a query that is not the last.
    Answer(&'a Answer),
    /// The assumptions that cannot all hold in the answer that follows.
    Failed(&'a [Lit]),
    /// A checked model of a list.
    Model(&'a Model),
    /// A literal that holds in every model.
    Backbone(Lit),
    /// Progress of the solver, or a remark.
    #[doc(hidden)]
    Report(Report<'a>),
    /// A long step has covered `done` of its `total` units.
    #[doc(hidden)]
    Working { label: &'static str, done: u64, total: u64 },
}

/// Takes a job's events, on any of its threads.
#[derive(Clone, Default)]
pub struct Observer(Option<Arc<Callback>>);

type Callback = dyn Fn(Event<'_>) + Send + Sync;

impl Observer {
    /// An observer that calls `callback`. The default one does nothing.
    pub fn new(callback: impl Fn(Event<'_>) + Send + Sync + 'static) -> Observer {
        Observer(Some(Arc::new(callback)))
    }

    pub(super) fn tell(&self, event: Event<'_>) {
        self.0.iter().for_each(|callback| callback(event));
    }

    pub(super) fn remark(&self, text: &str) {
        self.tell(Event::Report(Report::Notice(text)));
    }
}
