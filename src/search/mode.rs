//! Alternation between a mode that finds refutations and one that finds models (Oh, "Between SAT
//! and UNSAT: The Fundamental Difference in CDCL SAT").

use crate::budget::log_growth;
use crate::options::{Modes, SearchOptions};

/// A way to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Quick restarts and a quickly changing variable order.
    Focused,
    /// Rare restarts, smooth scores and target phases.
    Stable,
}

/// When to switch. A focused period is measured in conflicts, and the stable one after it gets
/// as many ticks as that took.
#[derive(Clone, Debug)]
pub(super) struct ModeSchedule {
    current: Mode,
    interval: u64,
    stable_periods: u64,
    began_at_ticks: u64,
    ends_at_conflicts: u64,
    ends_at_ticks: u64,
}

impl ModeSchedule {
    pub(super) fn new(options: &SearchOptions) -> ModeSchedule {
        let interval = options.mode_interval;
        ModeSchedule {
            current: if options.modes == Modes::Stable { Mode::Stable } else { Mode::Focused },
            interval,
            stable_periods: 0,
            began_at_ticks: 0,
            ends_at_conflicts: if options.modes == Modes::Both { interval } else { u64::MAX },
            ends_at_ticks: u64::MAX,
        }
    }

    #[inline]
    pub(super) fn current(&self) -> Mode {
        self.current
    }

    #[inline]
    pub(super) fn is_stable(&self) -> bool {
        self.current == Mode::Stable
    }

    /// The phase that all decisions take, in the two of every eight focused periods that have one.
    pub(super) fn forced_phase(&self) -> Option<bool> {
        match (self.current, self.stable_periods % 8) {
            (Mode::Focused, 1) => Some(true),
            (Mode::Focused, 3) => Some(false),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn is_due(&self, conflicts: u64, ticks: u64) -> bool {
        conflicts >= self.ends_at_conflicts || ticks >= self.ends_at_ticks
    }

    pub(super) fn switch(&mut self, conflicts: u64, ticks: u64) {
        (self.ends_at_conflicts, self.ends_at_ticks) = (u64::MAX, u64::MAX);
        if self.is_stable() {
            self.current = Mode::Focused;
            self.stable_periods += 1;
            let scale = self.stable_periods as f64 * log_growth(self.stable_periods).powi(4);
            self.ends_at_conflicts = conflicts + (self.interval as f64 * scale) as u64;
        } else {
            self.current = Mode::Stable;
            self.ends_at_ticks = 2 * ticks - self.began_at_ticks;
        }
        self.began_at_ticks = ticks;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stable_mode_gets_the_ticks_that_focused_mode_took() {
        let mut schedule =
            ModeSchedule::new(&SearchOptions { mode_interval: 1000, ..Default::default() });
        assert!(!schedule.is_due(999, 70_000) && schedule.is_due(1000, 70_000));
        schedule.switch(1000, 70_000);
        assert!(schedule.is_stable());
        assert!(!schedule.is_due(50_000, 139_999) && schedule.is_due(1001, 140_000));
        schedule.switch(1500, 140_000);
        assert!(!schedule.is_due(2499, 1 << 40) && schedule.is_due(2500, 0));
    }
}
