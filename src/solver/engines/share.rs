//! How much of a round local search gets.
//!
//! A walk that will succeed keeps lowering its best count of false clauses, or stalls within a few of
//! zero. So its weight rises while it closes in, and once it has stalled falls with its distance.

use std::ops::RangeInclusive;

use super::shape::Shape;

/// The weight of walks that are unlikely to succeed, about a hundredth of the time.
const LEAST_WEIGHT: u64 = 2;

/// Outside random formulas, the weight rises only from this few false clauses on. Any walk gets
/// through the easy bulk of a circuit.
const FEW_FALSE: usize = 30;

/// Walks have stalled if their work has grown this many times without a gain. They are judged only after
/// `FIRST_TICKS`.
const PATIENCE: u64 = 3;
const FIRST_TICKS: u64 = 10_000_000;

/// Walks that leave this many clauses false get the least weight, and retire once they stall.
const HOPELESS: usize = 200;

/// The least weight of stalled walks falls with the square of the false clauses beyond this many.
const NEAR: u64 = 2;

/// From this unit on, when search has had some tens of seconds, walks that gain nothing fade away.
const FADING_UNIT: u64 = 4_000_000;

/// The range of the weight, while the walks have not stalled.
fn range(shape: Shape) -> RangeInclusive<u64> {
    match shape {
        Shape::Random => 2048..=4096,
        Shape::Combinatorial => 256..=1024,
        Shape::Structured => 64..=256,
        Shape::Circuit => LEAST_WEIGHT..=256,
    }
}

/// The weight of local search: doubled by a round that gains a tenth on the best count of false
/// clauses, halved by any other.
pub(super) struct Share {
    pub(super) shape: Shape,
    pub(super) weight: u64,
    pub(super) is_improving: bool,
    /// The best count after the last round that gained, and the ticks spent by then.
    mark: usize,
    gained_at: u64,
    spent: u64,
}

impl Share {
    pub(super) fn new(shape: Shape) -> Share {
        let weight = *range(shape).start();
        Share { shape, weight, is_improving: false, mark: usize::MAX, gained_at: 0, spent: 0 }
    }

    /// Notes a round of `unit` that ended with `best`. Unless it `may_retire`, the weight stays in its range.
    pub(super) fn note(&mut self, best: usize, unit: u64, may_retire: bool) {
        self.spent += unit * self.weight;
        let gained = (best as f64) < 0.9 * self.mark as f64;
        if gained {
            (self.mark, self.gained_at) = (best, self.spent);
        }
        self.is_improving = gained && (self.shape == Shape::Random || best <= FEW_FALSE);
        let range = range(self.shape);
        let least = if may_retire { self.least(best, unit) } else { *range.start() };
        let weight = if self.is_improving { 2 * self.weight } else { self.weight / 2 };
        self.weight = weight.clamp(least, *range.end());
    }

    fn least(&self, best: usize, unit: u64) -> u64 {
        let usual = *range(self.shape).start();
        let is_judged = self.spent >= FIRST_TICKS;
        let has_stalled = is_judged && self.spent >= PATIENCE * self.gained_at;
        if unit >= FADING_UNIT && !self.is_improving || has_stalled && best >= HOPELESS {
            0
        } else if has_stalled || is_judged && best >= HOPELESS {
            (usual * NEAR.pow(2) / (best as u64).max(NEAR).saturating_pow(2)).max(LEAST_WEIGHT)
        } else {
            usual
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weights<const N: usize>(shape: Shape, unit: u64, bests: [usize; N]) -> [u64; N] {
        let mut share = Share::new(shape);
        bests.map(|best| {
            share.note(best, unit, true);
            share.weight
        })
    }

    #[test]
    fn the_share_grows_while_the_walk_closes_in() {
        let bests = [900, 400, 20, 9, 3, 3, 3, 3, 3];
        assert_eq!(weights(Shape::Circuit, 1, bests), [2, 2, 4, 8, 16, 8, 4, 2, 2]);
        // Small gains add up.
        assert_eq!(weights(Shape::Random, 1, [900, 850, 800]), [4096, 2048, 4096]);
    }

    #[test]
    fn a_stalled_walk_keeps_less_the_further_it_is_from_a_model() {
        let settled = |best| weights(Shape::Combinatorial, 100_000, [best; 20])[19];
        assert_eq!([1, 2, 4, 8, 100].map(settled), [256, 256, 64, 16, 2]);
        assert_eq!(weights(Shape::Circuit, 3_000_000, [500; 4]), [2, 2, 1, 0]);
    }

    #[test]
    fn a_walk_that_may_not_retire_keeps_its_usual_weight() {
        let mut share = Share::new(Shape::Structured);
        (0..20).for_each(|_| share.note(500, FADING_UNIT, false));
        assert_eq!(share.weight, 64);
    }

    #[test]
    fn late_in_a_run_a_walk_that_gains_nothing_fades_away() {
        let weights = weights(Shape::Structured, FADING_UNIT, [1; 9]);
        assert_eq!(weights, [128, 64, 32, 16, 8, 4, 2, 1, 0]);
    }
}
