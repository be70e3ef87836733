//! What ends a piece of work: a stop request, or a count of ticks.
//!
//! Schedules count ticks, never time, so the same input, options and seed give the same
//! search. One tick stands for about one cache line touched.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that asks running work to end soon. Clones share the flag, across threads too.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks all work that holds this flag to end.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws the request, so that work can go on.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether work should end. Cheap enough for any loop.
    #[inline]
    pub fn requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// An allowance of ticks for one run of a pass or one turn of an engine.
#[derive(Clone, Debug)]
pub struct Budget {
    spent: u64,
    limit: u64,
    stop: Stop,
}

impl Budget {
    /// An allowance of `limit` ticks, which a stop request also ends.
    pub fn new(limit: u64, stop: &Stop) -> Budget {
        Budget { spent: 0, limit, stop: stop.clone() }
    }

    /// Records work.
    #[inline]
    pub fn spend(&mut self, ticks: u64) {
        self.spent += ticks;
    }

    /// The work recorded so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The ticks still to be had.
    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Whether the work must end now.
    #[inline]
    pub fn exhausted(&self) -> bool {
        self.spent >= self.limit || self.stop.requested()
    }
}

/// Skips more and more of a technique's turns while it does not pay.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Backoff {
    delay: u32,
    to_skip: u32,
}

impl Backoff {
    /// Whether to take this turn.
    pub(crate) fn is_turn(&mut self) -> bool {
        let is_turn = self.to_skip == 0;
        self.to_skip = self.to_skip.saturating_sub(1);
        is_turn
    }

    /// Notes whether the turn just taken paid.
    pub(crate) fn note(&mut self, paid: bool) {
        self.delay = if paid { self.delay / 2 } else { self.delay + 1 };
        self.to_skip = self.delay;
    }
}

/// The slow growth that schedules are built from: 1 at the first run, 2 at the 91st.
pub(crate) fn log_growth(runs: u64) -> f64 {
    (runs as f64 + 9.0).log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn poor_turns_lengthen_the_wait_and_a_good_one_halves_it() {
        let mut backoff = Backoff::default();
        let waits = [false, false, false, false, true, true, true].map(|paid| {
            backoff.note(paid);
            (0..).take_while(|_| !backoff.is_turn()).count()
        });
        assert_eq!(waits, [1, 2, 3, 4, 2, 1, 0]);
    }
}
