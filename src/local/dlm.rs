//! Clause weighting: descend on the weight of the false clauses, and at a local minimum make
//! them heavier until it is none.
//!
//! The weights are the multipliers of Shang and Wah, "A Discrete Lagrangian-Based Global-Search
//! Method for Solving Satisfiability Problems". Flat moves are random, not tabu, and weights
//! fall by one at fixed intervals, as in Thornton, Pham, Bain and Ferreira, "Additive versus
//! Multiplicative Clause Weighting for SAT".

use fastrand::Rng;

use super::assignment::{Assignment, random_values};
use super::gains::{Gains, Leaders};
use super::occurrences::ClauseId;
use super::terrain::Terrain;
use crate::budget::Budget;
use crate::formula::{Lit, Var};

/// The percentage of steps that take a flat move where there is no better one.
const FLAT_PERCENT: u32 = 15;

/// Raises of the weights between two falls. The best number differs widely between families,
/// so these take turns.
const PERIODS: [u64; 6] = [4, 10, 3, 6, 25, 5];

/// The flips and falls for which one period holds.
const PERIOD_STEPS: u64 = 100_000;

/// The most false clauses that one step looks at, so that the first descent is not quadratic.
const WINDOW: usize = 100;

pub(super) struct Dlm {
    pub(super) assignment: Assignment,
    gains: Gains,
    leaders: Leaders,
    /// The clauses that weigh more than one.
    heavy: Vec<ClauseId>,
    /// Since the last fall.
    raises: u64,
    falls: u64,
    rng: Rng,
}

impl Dlm {
    pub(super) fn new(terrain: Terrain, hints: &[Lit], seed: u64) -> Self {
        let (mut rng, mut gains) = (Rng::with_seed(seed), Gains::new(terrain.cnf(), 1));
        let start = random_values(terrain.cnf(), hints, &mut rng);
        let assignment = Assignment::new(terrain, &start, &mut gains);
        Dlm {
            assignment,
            gains,
            leaders: Leaders::default(),
            heavy: Vec::new(),
            raises: 0,
            falls: 0,
            rng,
        }
    }

    pub(super) fn run(&mut self, budget: &mut Budget) -> bool {
        while !self.assignment.unsatisfied().is_empty() {
            if budget.exhausted() {
                return false;
            }
            let count = self.assignment.unsatisfied().len();
            let start = self.rng.usize(..=count.saturating_sub(WINDOW));
            let window = start..count.min(start + WINDOW);
            match self.pick(window.clone(), budget) {
                Some(var) => budget.spend(self.assignment.flip(var, &mut self.gains)),
                None => self.raise(window, budget),
            }
        }
        true
    }

    fn pick(&mut self, window: std::ops::Range<usize>, budget: &mut Budget) -> Option<Var> {
        self.leaders.reset(0);
        for &id in &self.assignment.unsatisfied()[window] {
            let clause = self.assignment.clause(id);
            budget.spend(1 + clause.len() as u64 / 2);
            clause.iter().for_each(|lit| self.leaders.offer(lit.var(), self.gains.of(lit.var())));
        }
        let (var, gain) = self.leaders.pick(&mut self.rng)?;
        (gain > 0 || self.rng.u32(..100) < FLAT_PERCENT).then_some(var)
    }

    fn raise(&mut self, window: std::ops::Range<usize>, budget: &mut Budget) {
        budget.spend(window.len() as u64);
        for &id in &self.assignment.unsatisfied()[window] {
            if self.gains.reweigh(id, 1, &self.assignment) == 2 {
                self.heavy.push(id);
            }
        }
        self.raises += 1;
        let phase = (self.assignment.flips() + self.falls) / PERIOD_STEPS;
        if self.raises >= PERIODS[phase as usize % PERIODS.len()] {
            (self.raises, self.falls) = (0, self.falls + 1);
            budget.spend(self.heavy.len() as u64);
            self.heavy.retain(|&id| self.gains.reweigh(id, -1, &self.assignment) > 1);
        }
    }
}
