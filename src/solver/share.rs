//! The one rule for who runs.
//!
//! Clause learning is the clock. Every other method has a *claim*: the ticks that it may spend for each
//! tick of search. After a turn it waits until search has paid for that turn.
//!
//! - A method starts with a *stake*, the claim that the formula's shape speaks for. The stake lasts for a
//!   fair try, and then falls with the square of the work.
//! - After each turn the method measures its *merit*, the claim that its progress has earned. Merit lasts
//!   for a long try, and then falls with the work.
//! - The claim is the greater of the two. A gain lengthens both tries.
//! - No claim exceeds what search can spare, which is less the longer the run.
//!
//! For example, a walk with a stake of 1/3 takes 300,000 ticks, and waits for 900,000 of search. If it
//! stalls at 20 false clauses, its merit is a hundredth of the stake. After ten fair tries the stake has
//! fallen that far too, and from there on the walk has a third of a percent of the time.

use crate::budget::Deadline;

/// About what one core does.
pub(super) const TICKS_A_SECOND: f64 = 1e8;

/// The first turn; each later one is half of all before it.
const FIRST_TURN_TICKS: u64 = 250_000;
const FAIR_TRY_TICKS: f64 = 0.03 * TICKS_A_SECOND;
const LONG_TRY_TICKS: f64 = 3.0 * TICKS_A_SECOND;
/// A try lasts at least this many times the work up to the latest gain.
const PATIENCE: f64 = 3.0;
/// After so long a run, search has as much time as any other method. After a hundredth of it, a tenth.
const EVEN_AT_TICKS: f64 = 36_000.0 * TICKS_A_SECOND;
/// A method whose claim falls below this gives up, and frees its copy of the formula.
const LEAST_CLAIM: f64 = 1e-4;
/// Starting the solver and reading the formula count as this much search, so that a method with a high
/// stake need not wait at all.
const START_TICKS: u64 = 1_000_000;
pub(super) const READING_TICKS_A_CLAUSE: u64 = 30;
/// A method that starts afresh at each turn waits for this many times the search so far.
const AFRESH_GROWTH: u64 = 3;

/// What a method says of itself after a turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    pub(super) stake: f64,
    pub(super) merit: f64,
    pub(super) has_gained: bool,
}

/// The books of a method that resumes where it paused.
#[derive(Debug)]
pub(super) struct Share {
    claim: f64,
    spent: u64,
    gained_at: u64,
    /// In ticks of search.
    due_at: f64,
}

impl Share {
    /// A share whose first turn is due once search has paid for that turn and for `setup` ticks.
    pub(super) fn new(stake: f64, setup: u64, clauses: usize) -> Share {
        let advance = START_TICKS + READING_TICKS_A_CLAUSE * clauses as u64;
        let due_at = (setup + FIRST_TURN_TICKS) as f64 / stake - advance as f64;
        Share { claim: stake, spent: setup, gained_at: 0, due_at }
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent
    }

    pub(super) fn deadline(&self) -> Deadline {
        Deadline::at_ticks(self.due_at.max(0.0) as u64)
    }

    /// Whether this method is due no later than `other`.
    pub(super) fn precedes(&self, other: &Share) -> bool {
        self.due_at <= other.due_at
    }

    /// Has the next turn wait until search has done `ticks`.
    pub(super) fn wait_for(&mut self, ticks: u64) {
        self.due_at = self.due_at.max(ticks as f64);
    }

    /// Has the next turn come as if search had paid for `ticks` more.
    pub(super) fn credit(&mut self, ticks: u64) {
        self.due_at -= ticks as f64 / self.claim;
    }

    /// The length of the next turn.
    pub(super) fn turn_ticks(&self) -> u64 {
        FIRST_TURN_TICKS.max(self.spent / 2)
    }

    /// Books a turn of `ticks`, taken when search had done `searched`.
    pub(super) fn charge(&mut self, ticks: u64, outlook: Outlook, searched: u64) {
        self.spent += ticks;
        if outlook.has_gained {
            self.gained_at = self.spent;
        }
        let left_of = |try_ticks: f64| {
            (try_ticks.max(PATIENCE * self.gained_at as f64) / self.spent as f64).min(1.0)
        };
        let stake = outlook.stake * left_of(FAIR_TRY_TICKS).powi(2);
        let merit = outlook.merit * left_of(LONG_TRY_TICKS);
        let spare = (EVEN_AT_TICKS / (searched + self.spent) as f64).sqrt().max(1.0);
        self.claim = stake.max(merit).min(spare);
        self.due_at += ticks as f64 / self.claim;
    }

    pub(super) fn has_faded(&self) -> bool {
        self.claim < LEAST_CLAIM
    }
}

/// When a method that keeps nothing from turn to turn is due again, if search takes `paid_after` ticks to pay
/// for its setup. Each turn repeats the work of the last, so the turns grow faster than resumed ones.
pub(super) fn due_afresh(searched: u64, paid_after: u64) -> u64 {
    searched + paid_after.max(AFRESH_GROWTH * searched)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The claim once the method has spent `seconds`.
    fn claim_after(seconds: f64, outlook: Outlook) -> f64 {
        let mut share = Share::new(outlook.stake, 0, 0);
        share.charge((seconds * TICKS_A_SECOND) as u64, outlook, 0);
        share.claim
    }

    fn assert_near(found: f64, expected: f64) {
        assert!((found / expected - 1.0).abs() < 1e-6, "{found} is not {expected}");
    }

    #[test]
    fn a_stake_fades_to_the_merit_and_then_that_fades() {
        let stalled = Outlook { stake: 1.0, merit: 0.01, has_gained: false };
        for (seconds, claim) in [(0.01, 1.0), (0.06, 0.25), (0.3, 0.01), (3.0, 0.01), (30.0, 0.001)]
        {
            assert_near(claim_after(seconds, stalled), claim);
        }
        assert_near(claim_after(30.0, Outlook { has_gained: true, ..stalled }), 1.0);
    }

    #[test]
    fn search_keeps_more_the_longer_the_run() {
        let sure = Outlook { stake: 1.0, merit: f64::INFINITY, has_gained: true };
        for (seconds, claim) in [(3.6, 100.0), (360.0, 10.0), (1e6, 1.0)] {
            assert_near(claim_after(seconds, sure), claim);
        }
    }

    #[test]
    fn search_pays_for_the_setup_and_for_each_turn() {
        assert_eq!(Share::new(4.0, 1_000_000, 0).deadline(), Deadline::at_ticks(0));
        let mut share = Share::new(0.25, 750_000, 0);
        assert_eq!(share.deadline(), Deadline::at_ticks(3_000_000));
        share.charge(500_000, Outlook { stake: 0.25, merit: 0.5, has_gained: false }, 0);
        assert_eq!(share.deadline(), Deadline::at_ticks(4_000_000));
    }
}
