//! Weight transfer: descend on the weight of the false clauses, and at a local minimum let each of them
//! take weight from its heaviest true neighbour.
//!
//! The method is that of Ishtaiwi, Thornton, Sattar and Pham, "Neighbourhood Clause Weight Redistribution
//! in Local Search for SAT", with the amounts of Chowdhury, Codel and Heule, "TaSSAT: Transfer and Share
//! SAT". Weight gathers around the hard parts of a formula, which suits those whose parts differ widely.

use fastrand::Rng;

use super::assignment::{Assignment, Scores, random_values};
use super::gains::Gains;
use super::occurrences::ClauseId;
use super::terrain::Terrain;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};

/// The weight that every clause starts with. Only a clause with at least as much gives any away.
const START: u32 = 200;
/// The percentage of transfers from a random clause, which keeps weight flowing across the formula.
const RANDOM_PERCENT: u32 = 10;
/// How many clauses are drawn for such a transfer.
const DRAWS: usize = 16;
/// The most variables or false clauses that one step looks at, so that the first descent is not quadratic.
const WINDOW: usize = 200;

/// What a clause of `weight` gives away.
fn gift(weight: u32) -> u32 {
    if weight == START { START } else { weight / 40 * 3 + START / 40 * 7 }
}

/// The gains, with a list that holds at least the variables whose gain is positive.
struct Slopes {
    gains: Gains,
    downhill: Vec<Var>,
    is_listed: Vec<bool>,
}

impl Slopes {
    #[inline]
    fn note(&mut self, var: Var) {
        if self.gains.of(var) > 0 && !std::mem::replace(&mut self.is_listed[var.index()], true) {
            self.downhill.push(var);
        }
    }

    /// The steepest of the variables listed last, if any has a positive gain. Drops those that have none.
    fn steepest(&mut self, budget: &mut Budget) -> Option<Var> {
        let (mut best, mut seen) = ((0, None), 0);
        for at in (0..self.downhill.len()).rev() {
            let (var, gain) = (self.downhill[at], self.gains.of(self.downhill[at]));
            if gain <= 0 {
                self.is_listed[self.downhill.swap_remove(at).index()] = false;
            } else if gain >= best.0 {
                best = (gain, Some(var));
            }
            seen += 1;
            if seen >= WINDOW && best.1.is_some() {
                break;
            }
        }
        budget.spend(1 + seen as u64 / 2);
        best.1
    }
}

impl Scores for Slopes {
    #[inline]
    fn critical(&mut self, clause: ClauseId, var: Var, change: i32) {
        self.gains.critical(clause, var, change);
        self.note(var);
    }

    #[inline]
    fn falsified(&mut self, cnf: &Cnf, clause: ClauseId, change: i32) {
        self.gains.falsified(cnf, clause, change);
        if change > 0 {
            cnf.clause(clause.index()).iter().for_each(|lit| self.note(lit.var()));
        }
    }
}

pub(super) struct Ddfw {
    pub(super) assignment: Assignment,
    slopes: Slopes,
    clauses: usize,
    rng: Rng,
}

impl Ddfw {
    pub(super) fn new(terrain: Terrain, hints: &[Lit], seed: u64) -> Ddfw {
        let (mut rng, cnf) = (Rng::with_seed(seed), terrain.cnf());
        let (start, clauses) = (random_values(cnf, hints, &mut rng), cnf.len());
        let (gains, is_listed) = (Gains::new(cnf, START), vec![false; cnf.variables()]);
        let mut slopes = Slopes { gains, downhill: Vec::new(), is_listed };
        Ddfw { assignment: Assignment::new(terrain, &start, &mut slopes), slopes, clauses, rng }
    }

    pub(super) fn run(&mut self, budget: &mut Budget) -> bool {
        while !self.assignment.unsatisfied().is_empty() {
            if budget.exhausted() {
                return false;
            }
            match self.slopes.steepest(budget) {
                Some(var) => budget.spend(self.assignment.flip(var, &mut self.slopes)),
                None => self.transfer(budget),
            }
        }
        true
    }

    /// Makes false clauses heavier.
    fn transfer(&mut self, budget: &mut Budget) {
        let count = self.assignment.unsatisfied().len();
        let start = self.rng.usize(..=count.saturating_sub(WINDOW));
        for at in start..count.min(start + WINDOW) {
            let taker = self.assignment.unsatisfied()[at];
            let giver = self.giver(taker, budget);
            let Ddfw { assignment, slopes, .. } = self;
            // Where no clause has any to spare, the weight is new.
            let amount = giver.map_or(START, |giver| gift(slopes.gains.weight(giver))) as i32;
            if let Some(giver) = giver {
                slopes.gains.reweigh(giver, -amount, assignment);
                assignment.critical_variable(giver).into_iter().for_each(|var| slopes.note(var));
            }
            slopes.gains.reweigh(taker, amount, assignment);
            assignment.clause(taker).iter().for_each(|lit| slopes.note(lit.var()));
        }
    }

    /// A true clause with weight to spare, mostly the heaviest that shares a literal with `taker`.
    fn giver(&mut self, taker: ClauseId, budget: &mut Budget) -> Option<ClauseId> {
        let Ddfw { assignment, slopes: Slopes { gains, .. }, clauses, rng } = self;
        let mut best = (START - 1, None);
        if rng.u32(..100) >= RANDOM_PERCENT {
            for &lit in assignment.clause(taker) {
                let neighbours = assignment.occurrences().of(lit);
                budget.spend(2 + neighbours.len() as u64 / 2);
                for &clause in neighbours {
                    if gains.weight(clause) > best.0 && !assignment.is_false(clause) {
                        best = (gains.weight(clause), Some(clause));
                    }
                }
            }
        }
        budget.spend(4);
        let mut draws = (0..DRAWS).map(|_| ClauseId::new(rng.usize(..*clauses)));
        best.1.or_else(|| {
            draws.find(|&clause| gains.weight(clause) >= START && !assignment.is_false(clause))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Stop;
    use crate::generate;

    #[test]
    fn weight_only_moves_and_every_way_down_is_listed() {
        let cnf = generate::uniform(40, 400, 3, 1).unwrap();
        let mut walk = Ddfw::new(Terrain::new(cnf), &[], 1);
        let weight = |walk: &Ddfw, at| walk.slopes.gains.weight(ClauseId::new(at));
        for _ in 0..100 {
            assert!(!walk.run(&mut Budget::new(100, &Stop::default())));
            let Slopes { gains, downhill, .. } = &walk.slopes;
            assert!(Var::first(40).all(|var| gains.of(var) <= 0 || downhill.contains(&var)));
        }
        assert_eq!((0..400).map(|at| weight(&walk, at)).sum::<u32>(), 400 * START);
        assert!((0..400).any(|at| weight(&walk, at) > 2 * START));
    }

    #[test]
    fn it_solves_planted_formulas_of_every_length() {
        for (length, variables, clauses) in [(2, 300, 500), (3, 150, 600), (5, 40, 700)] {
            let cnf = generate::planted(variables, clauses, length, 4).unwrap();
            let mut walk = Ddfw::new(Terrain::new(cnf.clone()), &[], 5);
            assert!(walk.run(&mut Budget::new(100_000_000, &Stop::default())));
            let values = walk.assignment.best_values();
            let model = Var::first(variables)
                .map(|var| var.lit(values[var.index()]))
                .collect::<crate::Model>();
            assert_eq!(model.first_falsified(&cnf), None);
        }
    }
}
