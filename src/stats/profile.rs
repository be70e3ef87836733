//! Time and work per pass, for `--verbose`.

use std::time::{Duration, Instant};

/// What all runs of one pass have cost.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PassCost {
    /// The pass.
    pub name: &'static str,
    /// How often it ran.
    pub runs: u64,
    /// Its time, without that of passes run from inside it.
    pub time: Duration,
    /// Work.
    pub ticks: u64,
    /// Clauses added, shortened and deleted.
    pub changes: u64,
}

/// The costs of all passes that have run.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    passes: Vec<PassCost>,
    /// The sum of all passes' times.
    booked: Duration,
    /// Without it, wall time counts. Processor time costs a system call, which would slow a library's many short calls.
    pub(crate) processor_clock: Option<fn() -> Option<Duration>>,
}

/// The start of one run of a pass.
#[derive(Debug)]
#[must_use]
pub struct Timer {
    start: Instant,
    /// The processor time by then, if that is what counts.
    used: Option<Duration>,
    booked: Duration,
}

impl Profile {
    /// Starts timing a run. Runs may nest.
    pub fn start(&self) -> Timer {
        let used = self.processor_clock.and_then(|clock| clock());
        Timer { start: Instant::now(), used, booked: self.booked }
    }

    /// Books the run that `timer` began to the pass `name`.
    pub fn record(&mut self, name: &'static str, timer: Timer, ticks: u64) {
        let used = timer.used.and_then(|before| self.processor_clock?()?.checked_sub(before));
        let time = used
            .unwrap_or_else(|| timer.start.elapsed())
            .saturating_sub(self.booked - timer.booked);
        self.booked += time;
        let known = self.passes.iter().position(|pass| pass.name == name);
        let index = known.unwrap_or_else(|| {
            self.passes.push(PassCost { name, ..PassCost::default() });
            self.passes.len() - 1
        });
        let pass = &mut self.passes[index];
        pass.runs += 1;
        pass.time += time;
        pass.ticks += ticks;
    }

    /// Books changes to the formula to a pass that has been recorded.
    pub(crate) fn credit(&mut self, name: &'static str, changes: u64) {
        self.passes
            .iter_mut()
            .filter(|pass| pass.name == name)
            .for_each(|pass| pass.changes += changes);
    }

    /// The passes, in order of their first run's end.
    pub fn passes(&self) -> &[PassCost] {
        &self.passes
    }
}
