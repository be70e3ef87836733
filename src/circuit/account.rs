//! How long sweeping goes on: merges earn ticks, and pairs that are too hard waste them.

use crate::budget::Budget;

/// The ticks that a merge earns, if simulation and if structural hashing proposed it.
pub(super) const REWARD: u64 = 40_000;
pub(super) const TWIN_REWARD: u64 = 1000;
/// That holds where one gate in this many has merged, as in a miter. Fewer merges are unlikely to
/// decide the formula, so the reward goes with the square of their share.
const MITER_SHARE: f64 = 3.0;
/// Savings exceed the ticks spent by no more than this, which bounds the work after the last merge.
const SAVINGS: u64 = 20_000_000;

/// The books of one sweep.
pub(super) struct Account {
    began_at: u64,
    visited: u64,
    merged: u64,
    wasted: u64,
}

impl Account {
    pub(super) fn new(budget: &Budget) -> Account {
        Account { began_at: budget.spent(), visited: 0, merged: 0, wasted: 0 }
    }

    /// Notes that a gate has been dealt with for the first time.
    pub(super) fn note_visit(&mut self) {
        self.visited += 1;
    }

    pub(super) fn note_merge(&mut self, reward: u64, budget: &mut Budget) {
        self.merged += 1;
        let share = MITER_SHARE * self.merged as f64 / (self.visited + 1) as f64;
        let earned = budget.limit().saturating_add((reward as f64 * share * share) as u64);
        let cap = budget.spent() + (budget.spent() - self.began_at) + SAVINGS;
        budget.set_limit(earned.min(cap).max(budget.limit()));
    }

    pub(super) fn note_waste(&mut self, ticks: u64) {
        self.wasted += ticks;
    }

    /// Whether the round should end. Much waste is a sign that one hard pair makes all above it hard, and
    /// the next round gives that pair more.
    pub(super) fn is_stuck(&self, budget: &Budget) -> bool {
        self.wasted > budget.left()
    }

    /// Says whether any pair was too hard.
    pub(super) fn end_round(&mut self) -> bool {
        std::mem::take(&mut self.wasted) > 0
    }
}
