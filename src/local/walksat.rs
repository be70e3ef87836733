//! WalkSAT: in a random false clause flip a random variable, or else the one that leaves the
//! most clauses true.
//!
//! Selman, Kautz and Cohen, "Local Search Strategies for Satisfiability Testing", in the form
//! that Jain, Madhyastha and Prince study in "An Analysis and Comparison of Satisfiability
//! Solving Techniques".

use fastrand::Rng;

use super::assignment::{Assignment, random_values};
use super::gains::{Gains, Leaders};
use super::terrain::Terrain;
use crate::budget::Budget;
use crate::formula::{Lit, Var};

#[derive(Clone, Copy, Debug)]
pub(crate) struct WalkSatSettings {
    /// The percentage of flips that are random.
    pub(crate) noise: u64,
    /// The flips of one try; zero for no limit.
    pub(crate) flips: u64,
    /// The tries after the first.
    pub(crate) retries: u64,
}

pub(crate) struct WalkSat {
    assignment: Assignment,
    gains: Gains,
    leaders: Leaders,
    settings: WalkSatSettings,
    rng: Rng,
}

impl WalkSat {
    pub(crate) fn new(
        terrain: Terrain,
        hints: &[Lit],
        settings: WalkSatSettings,
        seed: u64,
    ) -> Self {
        let (mut rng, mut gains) = (Rng::with_seed(seed), Gains::new(terrain.cnf(), 1));
        let start = random_values(terrain.cnf(), hints, &mut rng);
        let assignment = Assignment::new(terrain, &start, &mut gains);
        WalkSat { assignment, gains, leaders: Leaders::default(), settings, rng }
    }

    pub(crate) fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    /// Whether the last try has used up its flips.
    pub(super) fn has_given_up(&self) -> bool {
        let tries_done = self.assignment.flips().checked_div(self.settings.flips);
        tries_done.is_some_and(|tries| tries > self.settings.retries)
    }

    /// Walks on until `budget` or the tries end or every clause is true, and says whether it is.
    pub(crate) fn run(&mut self, budget: &mut Budget) -> bool {
        while !self.assignment.unsatisfied().is_empty() {
            if budget.exhausted() || self.has_given_up() {
                return false;
            }
            let var = self.pick();
            budget.spend(self.assignment.flip(var, &mut self.gains));
            let try_ends = self.assignment.flips().is_multiple_of(self.settings.flips);
            if try_ends && !self.assignment.unsatisfied().is_empty() && !self.has_given_up() {
                budget.spend(self.assignment.scramble(&mut self.rng, &mut self.gains));
            }
        }
        true
    }

    fn pick(&mut self) -> Var {
        let clause = self.assignment.pick_unsatisfied(&mut self.rng);
        let is_noise = self.rng.u64(..100) < self.settings.noise;
        self.leaders.reset(i64::MIN);
        for lit in clause {
            self.leaders.offer(lit.var(), if is_noise { 0 } else { self.gains.of(lit.var()) });
        }
        self.leaders.pick(&mut self.rng).expect("no clause is empty").0
    }
}
