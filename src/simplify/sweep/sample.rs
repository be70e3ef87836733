//! Up to 64 random models of a small formula at once, one in each bit of a word.
//!
//! Every lane decides the variables in the same order, with random values, and propagates. A lane
//! that meets a conflict is dropped. This is the simulation of circuit sweeping (Kuehlmann,
//! Paruthi, Krohm and Ganai, "Robust Boolean Reasoning for Equivalence Checking and Functional
//! Property Verification"), but needs no gates.

use fastrand::Rng;

use crate::formula::{Cnf, Lit, LitMap, Var, VarMap};

/// A set of lanes.
pub(super) type Lanes = u64;

/// The end of a list of occurrences.
const END: u32 = u32::MAX;

/// The clause visits that make one tick.
const VISITS_A_TICK: u64 = 2;

/// A clause, by its place among the formula's literals, in the list of one of them.
#[derive(Clone, Copy)]
struct Occurrence {
    start: u32,
    end: u32,
    next: u32,
}

/// The models, and scratch data.
#[derive(Default)]
pub(super) struct Sample {
    /// The lanes in which each literal is true.
    truth: LitMap<Lanes>,
    /// The lanes without a conflict.
    live: Lanes,
    /// The lanes in which some clause has the variable's literal as its only true one.
    pinned: VarMap<Lanes>,
    first: LitMap<u32>,
    occurrences: Vec<Occurrence>,
    /// The literals that have lanes yet to be propagated, and those lanes.
    queue: Vec<Lit>,
    fresh: LitMap<Lanes>,
    visits: u64,
}

impl Sample {
    /// Samples the models of `cnf`, and returns the ticks that this took.
    pub(super) fn draw(&mut self, cnf: &Cnf, variables: usize, rng: &mut Rng) -> u64 {
        self.reset(variables);
        self.list_occurrences(cnf);
        for var in Var::first(variables) {
            self.propagate(cnf.literals());
            let free = !(self.truth[var.positive()] | self.truth[var.negative()]);
            let coins = rng.u64(..);
            self.assign(var.positive(), free & coins);
            self.assign(var.negative(), free & !coins);
        }
        self.propagate(cnf.literals());
        for clause in cnf.clauses() {
            let (some, several) = count(clause, |lit| self.truth[lit]);
            debug_assert_eq!(some & self.live, self.live);
            clause.iter().for_each(|&lit| self.pinned[lit.var()] |= self.truth[lit] & !several);
        }
        (self.visits + cnf.literals().len() as u64) / VISITS_A_TICK
    }

    /// The lanes that hold a model.
    pub(super) fn live(&self) -> Lanes {
        self.live
    }

    /// The models in which `lit` is true.
    pub(super) fn models_with(&self, lit: Lit) -> Lanes {
        self.truth[lit] & self.live
    }

    /// Whether no model stays one when `var` alone is flipped.
    pub(super) fn is_pinned(&self, var: Var) -> bool {
        self.pinned[var] & self.live == self.live
    }

    fn reset(&mut self, variables: usize) {
        self.truth.reset(variables, 0);
        self.pinned.reset(variables, 0);
        self.fresh.reset(variables, 0);
        self.first.reset(variables, END);
        self.occurrences.clear();
        (self.live, self.visits) = (Lanes::MAX, 0);
    }

    fn list_occurrences(&mut self, cnf: &Cnf) {
        let mut start = 0;
        for clause in cnf.clauses() {
            let end = start + clause.len() as u32;
            for &lit in clause {
                let next = std::mem::replace(&mut self.first[lit], self.occurrences.len() as u32);
                self.occurrences.push(Occurrence { start, end, next });
            }
            match *clause {
                [] => self.live = 0,
                [unit] => self.assign(unit, Lanes::MAX),
                _ => {}
            }
            start = end;
        }
    }

    #[inline(always)]
    fn assign(&mut self, lit: Lit, lanes: Lanes) {
        let gained = lanes & self.live & !self.truth[lit];
        if gained != 0 {
            self.live &= !(gained & self.truth[!lit]);
            self.truth[lit] |= gained;
            if self.fresh[lit] == 0 {
                self.queue.push(lit);
            }
            self.fresh[lit] |= gained;
        }
    }

    fn propagate(&mut self, literals: &[Lit]) {
        let mut head = 0;
        while let Some(&lit) = self.queue.get(head) {
            head += 1;
            let (lanes, mut next) = (std::mem::take(&mut self.fresh[lit]), self.first[!lit]);
            while let Some(&occurrence) = self.occurrences.get(next as usize) {
                next = occurrence.next;
                self.visits += 1;
                match literals[occurrence.start as usize..occurrence.end as usize] {
                    [a, b] => {
                        self.assign(Lit::from_code(a.code() ^ b.code() ^ (!lit).code()), lanes)
                    }
                    ref clause => self.visit(clause),
                }
            }
        }
        self.queue.clear();
    }

    #[inline(always)]
    fn visit(&mut self, clause: &[Lit]) {
        self.visits += clause.len() as u64 / 8;
        let (some_open, several_open) = count(clause, |lit| !self.truth[!lit]);
        self.live &= some_open;
        let satisfied = clause.iter().fold(0, |any, &lit| any | self.truth[lit]);
        let unit = self.live & !several_open & !satisfied;
        if unit != 0 {
            clause.iter().for_each(|&lit| self.assign(lit, unit & !self.truth[!lit]));
        }
    }
}

/// The lanes in which at least one, and at least two, of the literals of `clause` are counted.
#[inline(always)]
fn count(clause: &[Lit], lanes: impl Fn(Lit) -> Lanes) -> (Lanes, Lanes) {
    clause.iter().fold((0, 0), |(one, two), &lit| (one | lanes(lit), two | one & lanes(lit)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(clauses: &[&[i32]]) -> Sample {
        let (cnf, mut sample) = (Cnf::from_dimacs(clauses), Sample::default());
        sample.draw(&cnf, cnf.variables(), &mut Rng::with_seed(1));
        sample
    }

    #[test]
    fn equal_gates_agree_in_every_model_and_a_loose_variable_is_not_pinned() {
        let sample =
            sample(&[&[-1, 3], &[-1, 4], &[1, -3, -4], &[-2, 3], &[-2, 4], &[2, -3, -4], &[1, 5]]);
        let [first, second, input] =
            [0, 1, 2].map(|var| sample.models_with(Var::new(var).positive()));
        assert!(sample.live().count_ones() > 32 && first == second && first != input);
        assert_eq!([0, 1, 4].map(|var| sample.is_pinned(Var::new(var))), [true, true, false]);
    }

    #[test]
    fn a_contradiction_leaves_no_lane() {
        assert_eq!(sample(&[&[1, 2], &[1, -2], &[-1, 2, 3], &[-1, -2], &[-3]]).live(), 0);
    }
}
