//! How long sweeping goes on: merges earn ticks, and pairs that are too hard waste them.

use super::netlist::Netlist;
use crate::budget::Budget;

/// The ticks that a merge earns, if simulation and if structural hashing proposed it.
pub(super) const REWARD: u64 = 80_000;
pub(super) const TWIN_REWARD: u64 = 100;
/// That holds where one gate in this many has merged, as in a miter. Fewer merges are unlikely to
/// decide the formula, so the reward goes with the fourth power of their share.
const MITER_SHARE: f64 = 3.0;
const MAX_FACTOR: f64 = 4.0;
/// Sweeping ignores constraints, so one in this many gates already quarters the reward.
const GATES_A_CONSTRAINT: f64 = 100.0;
/// Savings exceed the ticks spent by no more than this, which bounds the work after the last merge.
const SAVINGS: u64 = 40_000_000;

/// A pair that wastes this many ticks is a strain, and so many of those in a row end the first round.
const STRAINING: u64 = 30_000;
const FIRST_MAX_STRAIN: u64 = 24;

/// The books of one sweep.
pub(super) struct Account {
    began_at: u64,
    weight: f64,
    visited: u64,
    merged: u64,
    has_failed: bool,
    /// Rises with each pair that is too hard, and falls with each merge that took thought.
    strain: u64,
    max_strain: u64,
}

impl Account {
    pub(super) fn new(netlist: &Netlist, budget: &Budget) -> Account {
        let constrained =
            GATES_A_CONSTRAINT * netlist.constraints().len() as f64 / netlist.len() as f64;
        Account {
            weight: (1.0 + constrained).powi(-2),
            began_at: budget.spent(),
            visited: 0,
            merged: 0,
            has_failed: false,
            strain: 0,
            max_strain: FIRST_MAX_STRAIN,
        }
    }

    /// Notes that a gate has been dealt with for the first time.
    pub(super) fn note_visit(&mut self) {
        self.visited += 1;
    }

    /// Has the share of merged gates count from now.
    pub(super) fn forget_shares(&mut self) {
        (self.visited, self.merged) = (0, 0);
    }

    pub(super) fn note_merge(&mut self, reward: u64, budget: &mut Budget) {
        self.merged += 1;
        self.strain = self.strain.saturating_sub(u64::from(reward == REWARD));
        let share = MITER_SHARE * self.merged as f64 / (self.visited + 1) as f64;
        let earned = budget
            .limit()
            .saturating_add((reward as f64 * share.powi(4).min(MAX_FACTOR) * self.weight) as u64);
        let cap = budget.spent() + (budget.spent() - self.began_at) + SAVINGS;
        budget.set_limit(earned.min(cap).max(budget.limit()));
    }

    pub(super) fn note_waste(&mut self, ticks: u64) {
        self.has_failed = true;
        self.strain += u64::from(ticks > STRAINING);
    }

    /// Whether the round should end. Much strain is a sign that one hard pair makes all above it hard, and
    /// the next round gives that pair more.
    pub(super) fn is_stuck(&self) -> bool {
        self.strain > self.max_strain
    }

    /// Says whether any pair was too hard.
    pub(super) fn end_round(&mut self) -> bool {
        if std::mem::take(&mut self.strain) > self.max_strain {
            self.max_strain *= 2;
        }
        std::mem::take(&mut self.has_failed)
    }
}
