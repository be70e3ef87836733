//! UnitWalk: go through the variables in random order, fixing each at its current value, and
//! flip a variable whenever a unit clause demands it.
//!
//! Hirsch and Kojevnikov, "UnitWalk: A New SAT Solver that Uses Local Search Guided by Unit
//! Clause Elimination".

use fastrand::Rng;

use super::assignment::{Assignment, random_values};
use super::terrain::Terrain;
use crate::budget::Budget;
use crate::formula::{Lit, Var};

pub(super) struct UnitWalk {
    pub(super) assignment: Assignment,
    /// The variables that this period has yet to come to.
    order: Vec<Var>,
    /// The variables whose value stands for the rest of this period.
    is_fixed: Vec<bool>,
    /// The literals that unit clauses demand, and by literal whether it is among them.
    units: Vec<Lit>,
    is_unit: Vec<bool>,
    input_units: Vec<Lit>,
    flips_before_period: Option<u64>,
    rng: Rng,
}

impl UnitWalk {
    pub(super) fn new(terrain: Terrain, hints: &[Lit], seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let start = random_values(terrain.cnf(), hints, &mut rng);
        UnitWalk {
            order: Vec::new(),
            is_fixed: vec![false; start.len()],
            units: Vec::new(),
            is_unit: vec![false; 2 * start.len()],
            input_units: terrain
                .cnf()
                .clauses()
                .filter(|clause| clause.len() == 1)
                .flatten()
                .copied()
                .collect(),
            flips_before_period: None,
            assignment: Assignment::new(terrain, &start, &mut ()),
            rng,
        }
    }

    pub(super) fn run(&mut self, budget: &mut Budget) -> bool {
        while !self.assignment.unsatisfied().is_empty() {
            if budget.exhausted() {
                return false;
            }
            if !self.units.is_empty() {
                let unit = self.units.swap_remove(self.rng.usize(..self.units.len()));
                // Where unit clauses demand both values, the variable keeps the one that it has.
                let must_flip = !self.is_unit[(!unit).index()] && !self.assignment.is_true(unit);
                if must_flip && !self.is_fixed[unit.var().index()] {
                    budget.spend(self.assignment.flip(unit.var(), &mut ()));
                }
                self.fix(unit.var(), budget);
            } else if let Some(var) = self.order.pop() {
                self.fix(var, budget);
            } else {
                self.begin_period(budget);
            }
        }
        true
    }

    fn begin_period(&mut self, budget: &mut Budget) {
        let variables = self.is_fixed.len();
        if self.flips_before_period == Some(self.assignment.flips()) {
            self.assignment.flip(Var::new(self.rng.usize(..variables)), &mut ());
        }
        self.flips_before_period = Some(self.assignment.flips());
        self.is_fixed.fill(false);
        self.is_unit.fill(false);
        self.units.clone_from(&self.input_units);
        self.units.iter().for_each(|unit| self.is_unit[unit.index()] = true);
        self.order.extend(Var::first(variables));
        self.rng.shuffle(&mut self.order);
        budget.spend(variables as u64);
    }

    /// Lets the value of `var` stand, and collects the clauses that this makes units.
    fn fix(&mut self, var: Var, budget: &mut Budget) {
        if std::mem::replace(&mut self.is_fixed[var.index()], true) {
            return;
        }
        let falsified = var.lit(!self.assignment.is_true(var.positive()));
        let shortened = self.assignment.occurrences().of(falsified);
        budget.spend(1 + shortened.len() as u64);
        for &id in shortened {
            let is_fixed = |lit: Lit| self.is_fixed[lit.var().index()];
            let clause = self.assignment.clause(id).iter();
            let mut left = clause.filter(|&&lit| !is_fixed(lit) || self.assignment.is_true(lit));
            if let (Some(&unit), None) = (left.next(), left.next())
                && !is_fixed(unit)
                && !std::mem::replace(&mut self.is_unit[unit.index()], true)
            {
                self.units.push(unit);
            }
        }
    }
}
