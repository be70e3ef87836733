//! The linear relaxation of weighted bounds, solved by least squares.
//!
//! It is the method of `structure/counting`, for rows with weights: accelerated projected gradient descent
//! (Beck and Teboulle, "A Fast Iterative Shrinkage-Thresholding Algorithm for Linear Inverse Problems")
//! minimises the squared violations over the unit cube. If the minimum is not zero, the violations there are
//! the multipliers of a contradictory sum. That sum is checked in whole numbers.

use crate::budget::Budget;
use crate::formula::{Linear, Lit};

/// A point is feasible once no row is violated by more than this part of its lightest weight, over the
/// number of rows. A sum that falls short by one violates some row by more.
const TOLERANCE: f64 = 0.2;
/// What the smallest multiplier that counts is rounded to, and then the largest.
const SMALL_SCALES: [f64; 4] = [1.0, 2.0, 3.0, 6.0];
const LARGE_SCALES: [f64; 3] = [1e2, 1e4, 1e7];
/// A multiplier below this part of the median does not count.
const NOISE: f64 = 0.02;

pub(super) enum Relaxed {
    /// A multiplier for each row.
    Contradiction(Vec<u64>),
    /// A value from 0 to 1 for each variable, which comes close to meeting the rows.
    Point(Vec<f64>),
}

/// That the weighted variables and the constant add up to at least zero.
struct Row {
    terms: Vec<(u32, f64)>,
    constant: f64,
    /// One over the sum of the squared weights.
    scale: f64,
}

struct Descent {
    rows: Vec<Row>,
    point: Vec<f64>,
    /// The point that momentum leads to.
    ahead: Vec<f64>,
    /// The step length of each variable.
    rates: Vec<f64>,
    /// Steps since momentum was last reset.
    age: f64,
    multipliers: Vec<f64>,
}

pub(super) fn solve(bounds: &[Linear], variables: usize, budget: &mut Budget) -> Relaxed {
    if let Some(at) = bounds.iter().position(Linear::is_contradictory) {
        return Relaxed::Contradiction(
            (0..bounds.len()).map(|other| u64::from(other == at)).collect(),
        );
    }
    let terms = bounds.iter().map(|bound| 1 + bound.vars().len() as u64).sum::<u64>();
    let (mut descent, mut steps, mut round_at) = (Descent::new(bounds, variables), 0u64, 0);
    let mut coarsest = None;
    while !budget.exhausted() {
        budget.spend(terms / 2 + variables as u64 / 2);
        steps += 1;
        let (worst, slack) = descent.step();
        if worst * (bounds.len() as f64) < TOLERANCE && slack >= 0.0 {
            break;
        } else if slack < 0.0 && steps >= round_at {
            round_at = steps + steps / 4;
            budget.spend(20 * terms);
            // Small multipliers make a short proof, and come only once the descent has settled.
            match descent.round(bounds) {
                Some((multipliers, true)) => return Relaxed::Contradiction(multipliers),
                Some((multipliers, false)) if coarsest.is_none() => {
                    coarsest = Some(multipliers);
                    budget.set_limit(budget.limit().min(8 * budget.spent()));
                }
                _ => {}
            }
        }
    }
    coarsest.map_or(Relaxed::Point(descent.point), Relaxed::Contradiction)
}

impl Descent {
    fn new(bounds: &[Linear], variables: usize) -> Descent {
        let mut loads = vec![0.0; variables];
        let row = |bound: &Linear| {
            let signed = |(weight, lit): (i128, Lit)| {
                (
                    lit.var().index() as u32,
                    if lit.is_positive() { weight as f64 } else { -weight as f64 },
                )
            };
            let terms: Vec<(u32, f64)> = bound.weights().map(signed).collect();
            let constant =
                -bound.degree() as f64 - terms.iter().map(|term| term.1.min(0.0)).sum::<f64>();
            let scale = terms.iter().map(|term| term.1 * term.1).sum::<f64>().max(1.0).recip();
            let total: f64 = terms.iter().map(|term| term.1.abs()).sum();
            terms
                .iter()
                .for_each(|&(var, weight)| loads[var as usize] += weight.abs() * total * scale);
            Row { terms, constant, scale }
        };
        let rows: Vec<Row> = bounds.iter().map(row).collect();
        let (rates, point) =
            (loads.iter().map(|load: &f64| load.max(1e-9).recip()).collect(), vec![0.5; variables]);
        Descent {
            multipliers: vec![0.0; rows.len()],
            rows,
            ahead: point.clone(),
            point,
            rates,
            age: 0.0,
        }
    }

    /// Takes one step. Gives the largest violation, and by how much the sum of the rows can exceed zero.
    fn step(&mut self) -> (f64, f64) {
        let (mut worst, mut slack, mut pulls) = (0f64, 0.0, vec![0.0; self.point.len()]);
        for (row, multiplier) in self.rows.iter().zip(&mut self.multipliers) {
            let value = row.constant
                + row
                    .terms
                    .iter()
                    .map(|&(var, weight)| weight * self.ahead[var as usize])
                    .sum::<f64>();
            *multiplier = (-value).max(0.0) * row.scale;
            if *multiplier > 0.0 {
                (worst, slack) = (worst.max(-value), slack + *multiplier * row.constant);
                row.terms
                    .iter()
                    .for_each(|&(var, weight)| pulls[var as usize] += *multiplier * weight);
            }
        }
        let (momentum, mut progress) = (self.age / (self.age + 3.0), 0.0);
        for (var, pull) in pulls.into_iter().enumerate() {
            slack += pull.max(0.0);
            let next = (self.ahead[var] + self.rates[var] * pull).clamp(0.0, 1.0);
            progress += (next - self.ahead[var]) * (next - self.point[var]) / self.rates[var];
            self.ahead[var] = next + momentum * (next - self.point[var]);
            self.point[var] = next;
        }
        // Momentum that runs against the gradient has overshot.
        self.age = if progress < 0.0 { 0.0 } else { self.age + 1.0 };
        (worst, slack)
    }

    /// Whole multipliers whose sum is contradictory, and whether they are small.
    fn round(&self, bounds: &[Linear]) -> Option<(Vec<u64>, bool)> {
        let mut sorted: Vec<f64> =
            self.multipliers.iter().copied().filter(|&multiplier| multiplier > 0.0).collect();
        sorted.sort_by(f64::total_cmp);
        let (median, largest) = (*sorted.get(sorted.len() / 2)?, *sorted.last()?);
        let smallest = sorted[sorted.partition_point(|&multiplier| multiplier < NOISE * median)];
        let small = SMALL_SCALES.iter().map(|scale| (scale / smallest, true));
        let large = LARGE_SCALES.iter().map(|scale| (scale / largest, false));
        let mut factors = small
            .chain(large)
            .filter(|(factor, _)| factor * largest <= LARGE_SCALES[LARGE_SCALES.len() - 1]);
        factors.find_map(|(factor, is_small)| {
            let whole: Vec<u64> = self
                .multipliers
                .iter()
                .map(|multiplier| (multiplier * factor).round() as u64)
                .collect();
            let used = whole.iter().copied().zip(bounds).filter(|part| part.0 > 0);
            Linear::sum(used).is_contradictory().then_some((whole, is_small))
        })
    }
}
