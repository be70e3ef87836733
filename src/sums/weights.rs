//! Learns the weights behind an encoding by asking it about sets of inputs (after Dasgupta, Kalai and Monteleoni,
//! "Analysis of Perceptron-Based Active Learning").
//!
//! It starts from equal weights. Each round makes sets that weigh about as much as the limit, by the present estimate.
//! If the encoding refuses a set that seemed light enough, the inputs in it are heavier than was thought, and the other
//! way round. The sets come closer to the limit as the mistakes get fewer. It ends when the estimate, scaled and
//! rounded to whole numbers, agrees with all of a round's answers.

use fastrand::Rng;

use super::horn::{Horn, LANES};
use super::sets::Sets;
use crate::budget::Budget;

/// A round has so many sets for each input. That about halves the error.
const SETS_AN_INPUT: usize = 6;
/// A round's answers are gone through at most so often, to learn from each mistake.
const MAX_REFLECTIONS: usize = 8;
/// With at most this share of mistakes, the estimate may be close enough for rounding.
const FEW_MISTAKES: f64 = 0.1;
const MAX_ROUNDS: usize = 40;
/// The next round's window is this one's times this and the share of mistakes, and at least half of it.
const WINDOWS_A_MISTAKE: f64 = 4.0;
/// A set may miss the weight that it is meant to have by this part of the window.
const TOLERANCE_A_WINDOW: f64 = 0.25;
/// The first window is so many times the standard deviation of how many inputs are allowed together.
const WINDOWS_A_DEVIATION: f64 = 2.5;
/// The largest limit that is looked for, and how far from a whole number a scaled weight may be.
const MAX_LIMIT: u64 = 1 << 20;
const MAX_FRACTION: f64 = 0.35;

/// That the true inputs weigh at most `most`.
#[derive(Debug, PartialEq)]
pub(super) struct Threshold {
    pub(super) weights: Vec<u64>,
    pub(super) most: u64,
}

/// Sets are allowed below the limit.
struct Estimate {
    weights: Vec<f64>,
    limit: f64,
}

struct Answer {
    set: Vec<usize>,
    is_allowed: bool,
}

/// The bound that `horn` seems to encode.
pub(super) fn learn(horn: &mut Horn, rng: &mut Rng, budget: &mut Budget) -> Option<Threshold> {
    let inputs = horn.inputs();
    let counts = longest_prefixes(horn, rng, budget);
    if counts.iter().any(|&count| count == 0 || count == inputs) {
        return None;
    } else if counts.iter().all(|&count| count == counts[0]) {
        return Some(Threshold { weights: vec![1; inputs], most: counts[0] as u64 });
    }
    let mean = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
    let squares: f64 = counts.iter().map(|&count| (count as f64 - mean).powi(2)).sum();
    let mut estimate = Estimate { weights: vec![1.0; inputs], limit: mean + 0.5 };
    let mut window = WINDOWS_A_DEVIATION * (squares / counts.len() as f64).sqrt();
    for _ in 0..MAX_ROUNDS {
        let answers = estimate.ask(horn, window, rng, budget)?;
        let mistakes = estimate.correct(&answers, window);
        if mistakes <= FEW_MISTAKES
            && let Some(threshold) = estimate.in_whole_numbers(&answers, budget)
        {
            return Some(threshold);
        }
        for _ in 0..MAX_REFLECTIONS {
            if !estimate.reflect(&answers) {
                break;
            }
        }
        window *= (WINDOWS_A_MISTAKE * mistakes).max(0.5);
    }
    None
}

/// For many random orders of the inputs, how many of the first are allowed together.
fn longest_prefixes(horn: &mut Horn, rng: &mut Rng, budget: &mut Budget) -> Vec<usize> {
    let inputs = horn.inputs();
    let shuffled = |_| {
        let mut order: Vec<usize> = (0..inputs).collect();
        rng.shuffle(&mut order);
        order
    };
    let orders: Vec<Vec<usize>> = (0..LANES / 4).map(shuffled).collect();
    let mut counts = vec![0; orders.len()];
    for step in (0..=inputs.ilog2()).rev().map(|power| 1 << power) {
        budget.spend(horn.ticks() + (orders.len() * inputs / 8) as u64);
        let allowed = horn.allows(
            orders.iter().zip(&counts).map(|(order, count)| &order[..inputs.min(count + step)]),
        );
        counts
            .iter_mut()
            .zip(allowed)
            .filter(|it| it.1)
            .for_each(|(count, _)| *count = inputs.min(*count + step));
    }
    counts
}

impl Estimate {
    fn weight(&self, set: &[usize]) -> f64 {
        set.iter().map(|&input| self.weights[input]).sum()
    }

    /// One round's answers, about sets within `window` of the limit.
    fn ask(
        &self,
        horn: &mut Horn,
        window: f64,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Option<Vec<Answer>> {
        let inputs = self.weights.len();
        let mut sets = Sets::new(&self.weights);
        let mut answers = Vec::new();
        while answers.len() < SETS_AN_INPUT * inputs {
            budget.spend(horn.ticks() + (LANES * inputs / 4) as u64);
            if budget.exhausted() {
                return None;
            }
            let near = |_| {
                let target = self.limit + window * (2.0 * rng.f64() - 1.0);
                sets.of_weight(target, window * TOLERANCE_A_WINDOW, rng)
            };
            let sets: Vec<Vec<usize>> = (0..LANES).map(near).collect();
            let allowed = horn.allows(sets.iter().map(Vec::as_slice));
            answers.extend(
                sets.into_iter().zip(allowed).map(|(set, is_allowed)| Answer { set, is_allowed }),
            );
        }
        Some(answers)
    }

    /// Moves each weight by what the mistakes say of it, and returns their share of the `answers`. A set whose weight is
    /// off by `d` is misjudged with the chance `d / (2 * window)`.
    fn correct(&mut self, answers: &[Answer], window: f64) -> f64 {
        let (inputs, count) = (self.weights.len(), answers.len() as f64);
        let (mut shares, mut errors, mut mean, mut mistakes) =
            (vec![0.0; inputs], vec![0.0; inputs], 0.0, 0.0);
        for Answer { set, is_allowed } in answers {
            let sign = f64::from(self.weight(set) < self.limit) - f64::from(*is_allowed);
            let error = 2.0 * window * sign / count;
            for &input in set {
                shares[input] += 1.0 / count;
                errors[input] += error;
            }
            (mean, mistakes) = (mean + error, mistakes + sign.abs() / count);
        }
        self.limit -= mean;
        for ((weight, share), error) in self.weights.iter_mut().zip(shares).zip(errors) {
            let change = ((error - mean * share)
                / (share * (1.0 - share)).max(1.0 / inputs as f64))
            .max(-*weight);
            *weight += change;
            self.limit += change * share;
        }
        mistakes
    }

    /// Mirrors the estimate at each answer that it misjudges, and says whether there was one. The weights keep their sum.
    fn reflect(&mut self, answers: &[Answer]) -> bool {
        let mut has_erred = false;
        for Answer { set, is_allowed } in answers {
            let excess = self.weight(set) - self.limit;
            if (excess < 0.0) != *is_allowed {
                let share = set.len() as f64 / self.weights.len() as f64;
                let step = 2.0 * excess / (set.len() as f64 * (1.0 - share) + 1.0);
                self.weights.iter_mut().for_each(|weight| *weight += step * share);
                set.iter().for_each(|&input| self.weights[input] -= step);
                self.limit += step;
                has_erred = true;
            }
        }
        has_erred
    }

    /// The smallest multiple of the estimate that is near whole numbers and agrees with all `answers`.
    fn in_whole_numbers(&self, answers: &[Answer], budget: &mut Budget) -> Option<Threshold> {
        // An exchange of two inputs changes the weight by 1 at least, so there are too few sets to tell finer weights.
        let finest = (self.limit * (self.weights.len() as f64).powi(2)) as u64;
        (1..finest.min(MAX_LIMIT)).find_map(|most| {
            let scale = (most as f64 + 0.5) / self.limit;
            let scaled = || self.weights.iter().map(|weight| weight * scale);
            budget.spend(1);
            if !scaled().all(|weight| (weight - weight.round()).abs() < MAX_FRACTION) {
                return None;
            }
            let weights: Vec<u64> = scaled().map(|weight| weight.round() as u64).collect();
            let agrees = |it: &Answer| {
                (it.set.iter().map(|&input| weights[input]).sum::<u64>() <= most) == it.is_allowed
            };
            answers.iter().all(agrees).then_some(Threshold { weights, most })
        })
    }
}
