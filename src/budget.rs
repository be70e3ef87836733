//! What ends a piece of work: a count of ticks, a limit on the search, or a reason to halt.
//!
//! Schedules count ticks, never time, so the same input, options and seed give the same
//! search. One tick stands for about one cache line touched.
//!
//! A solver has one [`Budget`]. Every loop spends from it, or from a part of it that is charged
//! back, and asks it alone whether to go on.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::stats::{EngineStats, SearchStats};

/// The most ticks between two calls of the terminator, about half a millisecond.
const POLL_TICKS: u64 = 50_000;
/// What asking counts for towards that, so that a loop that spends little still gets there.
const ASKING_TICKS: u64 = POLL_TICKS / 32;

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

/// Amounts of work at which a call gives up.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// The most conflicts.
    pub conflicts: Option<u64>,
    /// The most decisions.
    pub decisions: Option<u64>,
    /// The most literals that clause learning and simplification propagate. Search looks at it before
    /// each decision.
    pub propagations: Option<u64>,
    /// The most wall time. Unlike the others, this limit makes the answer depend on the machine.
    pub time: Option<Duration>,
}

impl Limits {
    /// These limits on conflicts and on decisions, and no others.
    pub fn new(conflicts: Option<u64>, decisions: Option<u64>) -> Limits {
        Limits { conflicts, decisions, ..Limits::default() }
    }

    /// The counts at which these limits are reached, if they start now.
    pub(crate) fn starting_at(self, search: &SearchStats, engines: &EngineStats) -> Limits {
        let after = |limit: Option<u64>, used: u64| limit.map(|limit| limit.saturating_add(used));
        Limits {
            conflicts: after(self.conflicts, search.conflicts + engines.tree_leaves),
            decisions: after(self.decisions, search.decisions + engines.tree_branches),
            propagations: after(self.propagations, search.propagations),
            time: self.time,
        }
    }

    /// Whether clause learning and the tree searches together have reached one of these counts.
    pub(crate) fn are_reached(self, search: &SearchStats, engines: &EngineStats) -> bool {
        let reaches = |limit: Option<u64>, used: u64| limit.is_some_and(|limit| used >= limit);
        reaches(self.conflicts, search.conflicts + engines.tree_leaves)
            || reaches(self.decisions, search.decisions + engines.tree_branches)
            || reaches(self.propagations, search.propagations)
    }

    /// The lowest limit, for a method whose steps count as both conflicts and decisions.
    pub(crate) fn lowest(self) -> u64 {
        self.conflicts.into_iter().chain(self.decisions).min().unwrap_or(u64::MAX)
    }
}

/// The user's callback, which says whether to give up.
pub(crate) type Terminator = Box<dyn FnMut() -> bool + Send>;

/// Is told the ticks spent so far, now and then.
pub(crate) type Pulse = Arc<dyn Fn(u64) + Send + Sync>;

/// An allowance of ticks, and every other reason to end the work at hand.
#[derive(Clone)]
pub struct Budget {
    spent: u64,
    limit: u64,
    /// The counts at which the current call gives up.
    pub(crate) limits: Limits,
    /// The user's flag, which signals and time limits raise too.
    pub(crate) stop: Stop,
    /// Raised for the rest of a call by the terminator, or by a proof that cannot be written.
    pub(crate) alarm: Stop,
    terminator: Option<Arc<Mutex<Terminator>>>,
    /// With the ticks that the whole had spent when this part began.
    pulse: Option<(Pulse, u64)>,
    /// When the current call is out of time.
    ends_at: Option<Instant>,
    /// When the terminator and the clock are next asked.
    poll_at: Cell<u64>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::new(u64::MAX, &Stop::default())
    }
}

impl std::fmt::Debug for Budget {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} of {} ticks", self.spent, self.limit)
    }
}

impl Budget {
    /// An allowance of `limit` ticks, which a stop request also ends.
    pub fn new(limit: u64, stop: &Stop) -> Budget {
        Budget {
            spent: 0,
            limit,
            limits: Limits::default(),
            stop: stop.clone(),
            alarm: Stop::default(),
            terminator: None,
            pulse: None,
            ends_at: None,
            poll_at: Cell::new(0),
        }
    }

    /// Records work.
    #[inline(always)]
    pub fn spend(&mut self, ticks: u64) {
        self.spent += ticks;
    }

    /// The work recorded so far.
    #[inline]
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
        self.spent >= self.limit || self.is_halted()
    }

    /// Whether the whole call must end, however many ticks are left.
    #[inline]
    pub(crate) fn is_halted(&self) -> bool {
        if self.terminator.is_some() || self.ends_at.is_some() || self.pulse.is_some() {
            self.poll();
        }
        self.stop.requested() || self.alarm.requested()
    }

    /// As `is_halted`, after a long step that has counted no ticks.
    pub(crate) fn is_halted_by_now(&self) -> bool {
        self.poll_at.set(0);
        self.is_halted()
    }

    #[inline(never)]
    fn poll(&self) {
        if self.spent < self.poll_at.get() {
            return self.poll_at.set(self.poll_at.get().saturating_sub(ASKING_TICKS));
        }
        self.poll_at.set(self.spent + POLL_TICKS);
        self.pulse.iter().for_each(|(pulse, before)| pulse(before + self.spent));
        let asks = |terminator: &Arc<Mutex<Terminator>>| {
            terminator.lock().unwrap_or_else(PoisonError::into_inner)()
        };
        let is_late = self.ends_at.is_some_and(|end| Instant::now() >= end);
        if !self.alarm.requested() && (is_late || self.terminator.as_ref().is_some_and(asks)) {
            self.alarm.request();
        }
    }

    /// Puts `terminator` in the place of the present one, which it returns.
    pub(crate) fn replace_terminator(
        &mut self,
        terminator: Option<Arc<Mutex<Terminator>>>,
    ) -> Option<Arc<Mutex<Terminator>>> {
        std::mem::replace(&mut self.terminator, terminator)
    }

    pub(crate) fn set_pulse(&mut self, pulse: Option<Pulse>) {
        self.pulse = pulse.map(|pulse| (pulse, 0));
    }

    /// Has the call that begins end at the counts `limits`.
    pub(crate) fn begin_call(&mut self, limits: Limits) {
        self.limits = limits;
        self.ends_at = limits.time.and_then(|time| Instant::now().checked_add(time));
        self.alarm.reset();
        self.poll_at.set(0);
    }

    /// Withdraws the reasons to halt that belonged to the call.
    pub(crate) fn end_call(&mut self) {
        self.ends_at = None;
        self.alarm.reset();
    }

    /// The count of ticks at which the work at hand ends.
    pub(crate) fn limit(&self) -> u64 {
        self.limit
    }

    /// Has the work at hand end at the count `limit`. Returns the old limit.
    pub(crate) fn set_limit(&mut self, limit: u64) -> u64 {
        std::mem::replace(&mut self.limit, limit)
    }

    /// An allowance of `ticks` that counts from zero, and halts when this one does.
    pub(crate) fn part(&self, ticks: u64) -> Budget {
        Budget { spent: 0, limit: ticks, poll_at: Cell::new(0), pulse: None, ..self.clone() }
    }

    /// Runs `work` on a [`Budget::part`], and charges this budget with what it spent.
    pub(crate) fn with_part<T>(&mut self, ticks: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let pulse = self.pulse.clone().map(|(pulse, before)| (pulse, before + self.spent));
        let mut part = Budget { pulse, ..self.part(ticks) };
        let result = work(&mut part);
        self.spend(part.spent);
        result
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

/// The conflicts or the ticks of search, whichever come first, at which a task falls due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Deadline {
    pub(crate) conflicts: u64,
    pub(crate) ticks: u64,
}

impl Deadline {
    pub(crate) const NEVER: Deadline = Deadline { conflicts: u64::MAX, ticks: u64::MAX };

    pub(crate) fn at_ticks(ticks: u64) -> Deadline {
        Deadline { ticks, ..Deadline::NEVER }
    }

    /// At once if `condition` holds, and otherwise never.
    pub(crate) fn now_if(condition: bool) -> Deadline {
        if condition { Deadline::at_ticks(0) } else { Deadline::NEVER }
    }

    /// The deadline that is met as soon as either is.
    pub(crate) fn min(self, other: Deadline) -> Deadline {
        Deadline {
            conflicts: self.conflicts.min(other.conflicts),
            ticks: self.ticks.min(other.ticks),
        }
    }

    #[inline]
    pub(crate) fn is_met(self, conflicts: u64, ticks: u64) -> bool {
        conflicts >= self.conflicts || ticks >= self.ticks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_terminator_halts_a_part_and_the_whole_until_the_next_call() {
        let (mut budget, mut polls) = (Budget::default(), 0);
        let third_time: Terminator = Box::new(move || {
            polls += 1;
            polls == 3
        });
        budget.replace_terminator(Some(Arc::new(Mutex::new(third_time))));
        budget.with_part(u64::MAX, |part| {
            while !part.exhausted() {
                part.spend(POLL_TICKS);
            }
        });
        assert!(budget.is_halted() && budget.spent() == 2 * POLL_TICKS);
        budget.begin_call(Limits::default());
        assert!(!budget.is_halted());
    }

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
