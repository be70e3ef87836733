//! When each round of simplification is due, and how many ticks it has earned by then.

use crate::budget::{Deadline, log_growth};
use crate::kernel::Kernel;
use crate::options::SimplifyOptions;

/// Shares are taken of at least this many ticks, so that small formulas are done in one go.
const LEAST_EARNED: u64 = 10_000_000;
/// The first elimination removes most of a circuit's variables, and so pays for itself. It waits for no more search
/// than this, however large the formula.
const FIRST_ELIMINATION_TICKS: u64 = 5_000_000;

/// A group of passes that run together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Round {
    /// Once, before search.
    Preprocess,
    Probe,
    Eliminate,
}

impl Round {
    pub(crate) fn name(self) -> &'static str {
        ["preprocess", "probe", "eliminate"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    /// In conflicts.
    due_at: u64,
    interval: u64,
    runs: u64,
    /// The ticks of search when it last ran.
    ran_at: u64,
}

/// The state of the schedule.
#[derive(Clone, Debug)]
pub(super) struct Timetable {
    slots: [Slot; 3],
    repeats: bool,
    /// The ticks of search, for each clause, that must lie between two runs of a round.
    delay: u64,
}

/// The conflicts between the `runs`th run of `round` and the next.
fn gap(round: Round, interval: u64, runs: u64) -> u64 {
    let power = if round == Round::Eliminate { 2 } else { 1 };
    (interval as f64 * runs as f64 * log_growth(runs).powi(power)) as u64
}

impl Timetable {
    pub(super) fn new(options: &SimplifyOptions) -> Timetable {
        let slot = |is_on: bool, due_at: u64, interval: u64| Slot {
            due_at: if options.simplify && is_on { due_at } else { u64::MAX },
            interval,
            ..Slot::default()
        };
        let eliminates = (options.eliminate || options.subsume)
            && (options.inprocess || options.eliminate_delay == 0);
        Timetable {
            slots: [
                slot(options.preprocess, 0, 0),
                slot(options.inprocess, options.probe_interval, options.probe_interval),
                slot(eliminates, options.eliminate_delay, options.eliminate_interval),
            ],
            repeats: options.inprocess,
            delay: options.simplify_delay,
        }
    }

    /// When `round` is due. Ticks decide only where conflicts are very slow.
    pub(super) fn deadline(&self, round: Round, size: usize) -> Deadline {
        let slot = &self.slots[round as usize];
        if slot.due_at == u64::MAX {
            return Deadline::NEVER;
        }
        if self.is_first_elimination(round) {
            return Deadline { conflicts: slot.due_at, ticks: FIRST_ELIMINATION_TICKS };
        }
        let patience = (3 * LEAST_EARNED).max(self.delay.max(100) * size as u64);
        let ticks = slot.ran_at.saturating_add(patience.saturating_mul((slot.runs + 1).pow(2)));
        Deadline { conflicts: slot.due_at, ticks }
    }

    fn is_first_elimination(&self, round: Round) -> bool {
        round == Round::Eliminate && self.runs(round) == 0
    }

    /// How often `round` has run to its end.
    pub(super) fn runs(&self, round: Round) -> u64 {
        self.slots[round as usize].runs
    }

    /// The ticks that `round` has earned, or nothing if it is put off.
    pub(super) fn begin(
        &mut self,
        round: Round,
        kernel: &Kernel,
        search_ticks: u64,
    ) -> Option<u64> {
        let can_wait = !self.is_first_elimination(round);
        let slot = &mut self.slots[round as usize];
        let earned = search_ticks - slot.ran_at;
        if slot.due_at > 0
            && can_wait
            && earned < self.delay.saturating_mul(kernel.irredundant_clauses() as u64)
        {
            slot.due_at = kernel.stats.search.conflicts + slot.interval / 4 + 1;
            return None;
        }
        slot.ran_at = search_ticks;
        Some(earned.max(LEAST_EARNED))
    }

    pub(super) fn end(&mut self, round: Round, kernel: &Kernel) {
        let slot = &mut self.slots[round as usize];
        slot.runs += 1;
        slot.due_at = match round {
            Round::Probe | Round::Eliminate if self.repeats => {
                kernel.stats.search.conflicts + gap(round, slot.interval, slot.runs)
            }
            _ => u64::MAX,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Cnf;

    /// The first rounds to run, with their conflicts, if each conflict takes `ticks`.
    fn first_rounds(options: &SimplifyOptions, ticks: u64) -> Vec<(u64, &'static str)> {
        let mut kernel = Kernel::default();
        kernel.load(&Cnf::from_dimacs((1..=100).map(|var| [var, var + 1])), false);
        let (mut timetable, mut log) = (Timetable::new(options), Vec::new());
        for conflicts in 0..=1000 {
            kernel.stats.search.conflicts = conflicts;
            for round in [Round::Preprocess, Round::Probe, Round::Eliminate] {
                let is_due = timetable
                    .deadline(round, kernel.irredundant_clauses())
                    .is_met(conflicts, conflicts * ticks);
                if is_due && timetable.begin(round, &kernel, conflicts * ticks).is_some() {
                    timetable.end(round, &kernel);
                    log.push((conflicts, &round.name()[..3]));
                }
            }
        }
        log
    }

    #[test]
    fn gaps_grow_and_wait_for_search_to_earn_them() {
        let (probe_interval, eliminate_delay, eliminate_interval) = (200, 300, 500);
        let options = SimplifyOptions {
            probe_interval,
            eliminate_delay,
            eliminate_interval,
            simplify_delay: 7,
            ..Default::default()
        };
        let early = [(0, "pre"), (200, "pro"), (300, "eli")];
        assert_eq!(
            first_rounds(&options, 50),
            [early, [(400, "pro"), (800, "eli"), (816, "pro")]].concat()
        );
        assert_eq!(first_rounds(&options, 1), [(0, "pre"), (300, "eli"), (710, "pro")]);
        assert_eq!(
            first_rounds(&options, 1_000_000)[..4],
            [(0, "pre"), (5, "eli"), (30, "pro"), (125, "eli")]
        );
        let once = SimplifyOptions { inprocess: false, eliminate_delay: 0, ..options };
        assert_eq!(first_rounds(&once, 50), [(0, "pre"), (0, "eli")]);
    }
}
