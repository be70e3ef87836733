//! When to restart: in focused mode when recent glues are worse than usual (Biere and Fröhlich,
//! "Evaluating CDCL Restart Schemes"), in stable mode along the sequence of Luby, Sinclair and
//! Zuckerman, "Optimal Speedup of Las Vegas Algorithms".

use super::mode::Mode;
use crate::budget::log_growth;
use crate::options::{Restart, SearchOptions};

/// An exponential moving average, corrected for having started at zero.
#[derive(Clone, Copy, Debug)]
struct Average {
    rate: f64,
    biased: f64,
    /// The weight of all samples so far, which tends to 1.
    weight: f64,
}

impl Average {
    fn over(window: f64) -> Average {
        Average { rate: 1.0 / window, biased: 0.0, weight: 0.0 }
    }

    fn add(&mut self, sample: f64) {
        self.biased += self.rate * (sample - self.biased);
        self.weight += self.rate * (1.0 - self.weight);
    }

    fn value(&self) -> f64 {
        if self.weight > 0.0 { self.biased / self.weight } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug)]
struct Averages {
    fast_glue: Average,
    slow_glue: Average,
    decision_rate: Average,
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, ... by Knuth's reluctant doubling.
#[derive(Clone, Copy, Debug)]
struct Luby {
    run: u64,
    term: u64,
}

impl Luby {
    const START: Luby = Luby { run: 1, term: 1 };

    fn next(self) -> Luby {
        if self.term == 1 << self.run.trailing_zeros() {
            Luby { run: self.run + 1, term: 1 }
        } else {
            Luby { term: 2 * self.term, ..self }
        }
    }
}

/// The state of the restart policies.
#[derive(Clone, Debug)]
pub(super) struct Restarts {
    /// What the options chose; `policy` is what that means in the current mode.
    chosen: Restart,
    policy: Restart,
    averages: [Averages; 2],
    luby: Luby,
    luby_unit: u64,
    interval: u64,
    margin: f64,
    /// Clauses learned since the last restart, and how many must be before the next.
    learned: u64,
    gap: u64,
    is_due: bool,
    decisions: u64,
}

impl Restarts {
    pub(super) fn new(options: &SearchOptions, mode: Mode) -> Restarts {
        let slow = Average::over(100_000.0);
        let averages =
            Averages { fast_glue: Average::over(33.0), slow_glue: slow, decision_rate: slow };
        let mut restarts = Restarts {
            chosen: options.restart,
            policy: options.restart,
            averages: [averages; 2],
            luby: Luby::START,
            luby_unit: options.luby_unit,
            interval: options.restart_interval,
            margin: 1.0 + options.restart_margin as f64 / 100.0,
            learned: 0,
            gap: 0,
            is_due: false,
            decisions: 0,
        };
        restarts.set_mode(mode);
        restarts
    }

    pub(super) fn set_mode(&mut self, mode: Mode) {
        self.policy = match (self.chosen, mode) {
            (Restart::Auto, Mode::Focused) => Restart::Glucose,
            (Restart::Auto, Mode::Stable) => Restart::Luby,
            (chosen, _) => chosen,
        };
        if self.chosen == Restart::Auto {
            self.luby = Luby::START;
        }
        self.wait(0);
    }

    pub(super) fn note_learned(&mut self, mode: Mode, glue: usize, decisions: u64) {
        let averages = &mut self.averages[mode as usize];
        averages.fast_glue.add(glue as f64);
        averages.slow_glue.add(glue as f64);
        averages.decision_rate.add((decisions - self.decisions) as f64);
        self.decisions = decisions;
        self.learned += 1;
        self.is_due = self.learned >= self.gap
            && (self.policy != Restart::Glucose
                || averages.fast_glue.value() >= self.margin * averages.slow_glue.value());
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        self.is_due
    }

    /// Notes the `count`th restart.
    pub(super) fn note_restart(&mut self, count: u64) {
        let is_too_long = self.chosen == Restart::Auto && self.gap >= 1 << 20;
        self.luby = if is_too_long { Luby::START } else { self.luby.next() };
        self.wait(count);
    }

    fn wait(&mut self, restarts: u64) {
        (self.learned, self.is_due) = (0, false);
        self.gap = match self.policy {
            Restart::Auto | Restart::Glucose => {
                self.interval + log_growth(restarts.max(1)) as u64 - 1
            }
            Restart::Luby if self.luby_unit == 0 => u64::MAX,
            Restart::Luby => self.luby.term.saturating_mul(self.luby_unit),
            Restart::Fixed => self.interval,
            Restart::None => u64::MAX,
        };
    }

    pub(super) fn glue(&self, mode: Mode) -> f64 {
        self.averages[mode as usize].slow_glue.value()
    }

    /// The average number of decisions per conflict.
    pub(super) fn decision_rate(&self, mode: Mode) -> f64 {
        self.averages[mode as usize].decision_rate.value()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers of clauses between restarts, given the glues of those clauses.
    fn gaps(restart: Restart, mode: Mode, glues: impl Iterator<Item = usize>) -> Vec<u64> {
        let options =
            SearchOptions { restart, luby_unit: 3, restart_interval: 5, ..Default::default() };
        let mut restarts = Restarts::new(&options, mode);
        let mut gaps = Vec::new();
        for glue in glues {
            restarts.note_learned(mode, glue, 0);
            if restarts.is_due() {
                gaps.push(restarts.learned);
                restarts.note_restart(gaps.len() as u64);
            }
        }
        gaps
    }

    #[test]
    fn fixed_schedules_ignore_glue() {
        let flat = |count| std::iter::repeat_n(4, count);
        let luby = [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8].map(|term| 3 * term);
        assert_eq!(gaps(Restart::Auto, Mode::Stable, flat(96)), luby);
        assert_eq!(gaps(Restart::Luby, Mode::Focused, flat(96)), luby);
        assert_eq!(gaps(Restart::Fixed, Mode::Stable, flat(16)), [5, 5, 5]);
        assert_eq!(gaps(Restart::None, Mode::Focused, 0..5000), [0; 0]);
    }

    #[test]
    fn focused_mode_restarts_only_when_glue_rises() {
        let glues = std::iter::repeat_n(4, 1000).chain(std::iter::repeat_n(40, 11));
        assert_eq!(gaps(Restart::Auto, Mode::Focused, glues), [1001, 5, 5]);
    }
}
