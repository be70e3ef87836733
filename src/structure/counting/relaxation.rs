//! The linear relaxation of cardinality constraints, solved by least squares.
//!
//! Accelerated projected gradient descent (Beck and Teboulle, "A Fast Iterative
//! Shrinkage-Thresholding Algorithm for Linear Inverse Problems") minimises the squared
//! violations over the unit cube. If the minimum is not zero, the violations there are the
//! multipliers of a contradictory sum. A step is one pass over the constraints, so the method
//! needs no matrix and can stop at any time.

use rustc_hash::FxHashMap;

use super::sum::Sum;
use crate::budget::Budget;
use crate::formula::{Lit, Var};
use crate::proof::Cardinality;

/// What the largest multiplier is rounded to.
const SCALES: [f64; 7] = [2.0, 3.0, 4.0, 12.0, 60.0, 1e4, 1e8];

pub(super) enum Solution<'a> {
    /// A point that satisfies the constraints, nearly.
    Feasible(Vec<(Var, f64)>),
    /// A contradictory sum.
    Infeasible(Sum<'a>),
    /// The budget ran out.
    Unknown,
}

pub(super) struct Relaxation<'a> {
    constraints: &'a [Cardinality],
    vars: Vec<Var>,
    /// The constraints' literals back to back, with positions in `vars` as variables.
    lits: Vec<Lit>,
    /// The step length of each variable: one over the number of its constraints.
    rates: Vec<f64>,
    point: Vec<f64>,
    /// For each literal, its value at the point that momentum leads to.
    ahead: Vec<f64>,
    /// Steps since momentum was last reset.
    age: f64,
    /// For each constraint, its violation over its length.
    multipliers: Vec<f64>,
    /// For each literal, its coefficient in the sum with those multipliers.
    coefficients: Vec<f64>,
}

/// What one step has seen.
struct Residual {
    /// The weighted sum of squared violations.
    error: f64,
    /// By how much the sum's left side can exceed its degree.
    slack: f64,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(
        constraints: &'a [Cardinality],
        start: &[f64],
        budget: &mut Budget,
    ) -> Relaxation<'a> {
        let (mut vars, mut counts, mut positions) = (Vec::new(), Vec::new(), FxHashMap::default());
        let localise = |lit: &Lit| {
            let position = *positions.entry(lit.var()).or_insert_with(|| {
                vars.push(lit.var());
                counts.push(0.0);
                vars.len() - 1
            });
            counts[position] += 1.0;
            Var::new(position).lit(lit.is_positive())
        };
        let lits: Vec<Lit> = constraints.iter().flat_map(|c| &c.lits).map(localise).collect();
        budget.spend(2 * lits.len() as u64);
        let point: Vec<f64> = vars.iter().map(|var| start[var.index()]).collect();
        Relaxation {
            constraints,
            lits,
            rates: counts.into_iter().map(f64::recip).collect(),
            ahead: point.iter().flat_map(|&value| [value, 1.0 - value]).collect(),
            point,
            age: 0.0,
            multipliers: vec![0.0; constraints.len()],
            coefficients: vec![0.0; 2 * vars.len()],
            vars,
        }
    }

    pub(super) fn solve(mut self, budget: &mut Budget) -> Solution<'a> {
        while !budget.exhausted() {
            let Residual { error, slack } = self.step(budget);
            if self.is_negligible(error) {
                return Solution::Feasible(self.vars.into_iter().zip(self.point).collect());
            }
            // At the minimum the slack is minus the error. Half of that leaves room for rounding.
            if slack < -error / 2.0
                && let Some(sum) = self.rounded_sums(budget).find(Sum::is_contradictory)
            {
                return Solution::Infeasible(sum);
            }
        }
        Solution::Unknown
    }

    /// A sum of whole constraints that falls short by one has an error of at least one over the
    /// number of literals.
    fn is_negligible(&self, error: f64) -> bool {
        error * (self.lits.len() as f64) < 0.1
    }

    fn largest_multiplier(&self) -> f64 {
        self.multipliers.iter().copied().fold(0.0, f64::max)
    }

    /// The current sum with whole multipliers, from coarse to fine. Coarse ones have short clausal proofs.
    /// The first takes once each constraint above a threshold, which is all that matchings and flows need.
    fn rounded_sums(&self, budget: &mut Budget) -> impl Iterator<Item = Sum<'a>> {
        let mut ranked: Vec<(f64, &Cardinality)> = self
            .multipliers
            .iter()
            .copied()
            .zip(self.constraints)
            .filter(|term| term.0 > 0.0)
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        budget.spend(4 * self.lits.len() as u64);
        let plain =
            Sum::best_prefix(&ranked.iter().map(|term| term.1).collect::<Vec<&Cardinality>>());
        let largest = self.largest_multiplier();
        // One more scale makes the median multiplier one.
        let mut scales = SCALES.to_vec();
        scales.extend(
            ranked
                .get(ranked.len() / 2)
                .map(|median| (largest / median.0).round())
                .filter(|&scale| scale < SCALES[SCALES.len() - 1]),
        );
        scales.sort_by(f64::total_cmp);
        scales.dedup();
        let scaled = scales.into_iter().map(move |scale| {
            budget.spend(2 * self.lits.len() as u64);
            let whole =
                self.multipliers.iter().map(|value| (value / largest * scale).round() as u64);
            Sum::new(whole.zip(self.constraints))
        });
        [plain].into_iter().chain(scaled)
    }

    /// Takes one step.
    fn step(&mut self, budget: &mut Budget) -> Residual {
        budget.spend((self.lits.len() / 2 + self.constraints.len() + self.vars.len()) as u64);
        let (mut error, mut slack) = (0.0, 0.0);
        self.coefficients.fill(0.0);
        let mut rest = &self.lits[..];
        for (constraint, multiplier) in self.constraints.iter().zip(&mut self.multipliers) {
            let lits;
            (lits, rest) = rest.split_at(constraint.lits.len());
            let degree = constraint.degree() as f64;
            let violation = degree - lits.iter().map(|lit| self.ahead[lit.index()]).sum::<f64>();
            *multiplier = 0.0;
            if violation > 0.0 {
                *multiplier = violation / lits.len() as f64;
                error += *multiplier * violation;
                slack -= *multiplier * degree;
                lits.iter().for_each(|lit| self.coefficients[lit.index()] += *multiplier);
            }
        }
        let momentum = self.age / (self.age + 3.0);
        let mut progress = 0.0;
        for (at, value) in self.point.iter_mut().enumerate() {
            let [up, down] = Var::new(at).lits().map(Lit::index);
            slack += self.coefficients[up].max(self.coefficients[down]);
            let pull = self.rates[at] * (self.coefficients[up] - self.coefficients[down]);
            let next = (self.ahead[up] + pull).clamp(0.0, 1.0);
            progress += (next - self.ahead[up]) * (next - *value) / self.rates[at];
            self.ahead[up] = next + momentum * (next - *value);
            self.ahead[down] = 1.0 - self.ahead[up];
            *value = next;
        }
        // Momentum that runs against the gradient has overshot.
        self.age = if progress < 0.0 { 0.0 } else { self.age + 1.0 };
        Residual { error, slack }
    }
}
