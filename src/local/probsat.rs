//! probSAT: flip a variable of a random false clause, with a probability that falls with the
//! number of clauses that the flip breaks.
//!
//! Balint and Schöning, "Choosing Probability Distributions for Stochastic Local Search and
//! the Role of Make versus Break".

use fastrand::Rng;

use super::assignment::{Assignment, random_values};
use super::breaks::Breaks;
use super::terrain::Terrain;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};

/// Break counts from here on all have the same, tiny weight.
const BREAK_LIMIT: usize = 32;

/// The best bases of the exponential distribution for clauses of 2 to 7 literals.
const BASES: [f64; 6] = [2.0, 2.5, 2.85, 3.7, 5.1, 5.4];

/// The relative probability of a flip, by its break count.
fn weights(cnf: &Cnf) -> [f32; BREAK_LIMIT] {
    let mean_length = cnf.literals().len() as f64 / cnf.len().max(1) as f64;
    if (2.9..3.1).contains(&mean_length) {
        // On 3-SAT a polynomial does better than any exponential.
        return std::array::from_fn(|breaks| (0.9 + breaks as f32).powf(-2.06));
    }
    let position = (mean_length - 2.0).clamp(0.0, (BASES.len() - 1) as f64);
    let (below, above) = (BASES[position.floor() as usize], BASES[position.ceil() as usize]);
    let base = below + (above - below) * position.fract();
    std::array::from_fn(|breaks| base.powi(-(breaks as i32)) as f32)
}

/// A resumable probSAT walk.
pub struct ProbSat {
    pub(super) assignment: Assignment,
    breaks: Breaks,
    weights: [f32; BREAK_LIMIT],
    initially_unsatisfied: usize,
    /// The running sums of the weights along the clause being repaired.
    sums: Vec<f32>,
    rng: Rng,
}

impl ProbSat {
    pub(super) fn from_random(terrain: Terrain, hints: &[Lit], seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let start = random_values(terrain.cnf(), hints, &mut rng);
        ProbSat::with_rng(terrain, &start, rng)
    }

    pub(crate) fn with_rng(terrain: Terrain, start: &[bool], rng: Rng) -> Self {
        let mut breaks = Breaks::new(terrain.cnf().variables());
        let weights = weights(terrain.cnf());
        let assignment = Assignment::new(terrain, start, &mut breaks);
        let initially_unsatisfied = assignment.unsatisfied().len();
        ProbSat { assignment, breaks, weights, initially_unsatisfied, sums: Vec::new(), rng }
    }

    /// Walks on until `budget` ends or every clause is true, and says whether every clause is.
    pub fn run(&mut self, budget: &mut Budget) -> bool {
        while !self.assignment.unsatisfied().is_empty() {
            if budget.exhausted() {
                return false;
            }
            let var = self.pick(budget);
            budget.spend(self.assignment.flip(var, &mut self.breaks));
        }
        true
    }

    /// How many clauses the starting assignment left false.
    pub fn initially_unsatisfied(&self) -> usize {
        self.initially_unsatisfied
    }

    /// The fewest false clauses seen.
    pub fn best_unsatisfied(&self) -> usize {
        self.assignment.best_unsatisfied()
    }

    /// The first assignment that left only [`ProbSat::best_unsatisfied`] clauses false.
    pub fn best_values(&self) -> &[bool] {
        self.assignment.best_values()
    }

    /// The flips so far.
    pub fn flips(&self) -> u64 {
        self.assignment.flips()
    }

    #[inline]
    fn pick(&mut self, budget: &mut Budget) -> Var {
        let clause = self.assignment.pick_unsatisfied(&mut self.rng);
        budget.spend(clause.len() as u64);
        let mut total = 0.0;
        self.sums.clear();
        self.sums.extend(clause.iter().map(|lit| {
            total += self.weights[self.breaks.of(lit.var()).min(BREAK_LIMIT - 1)];
            total
        }));
        let threshold = self.rng.f32() * total;
        let passed = self.sums.iter().filter(|&&sum| sum <= threshold).count();
        clause[passed.min(clause.len() - 1)].var()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Stop;

    #[test]
    fn walks_from_the_start_to_the_only_model() {
        let cnf = Cnf::from_dimacs([vec![1], vec![-1, 2], vec![-2, -3], vec![3, 4, -1]]);
        let mut walk =
            ProbSat::with_rng(Terrain::new(cnf), &[false, true, true, false], Rng::with_seed(0));
        assert_eq!(walk.initially_unsatisfied(), 2);
        assert!(walk.run(&mut Budget::new(100_000, &Stop::default())));
        assert_eq!(walk.best_values(), [true, true, false, true]);
    }
}
