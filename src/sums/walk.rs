//! Local search on bounds, with a weight on each (Chu, Cai, Luo, Lei and Peng, "Towards More Efficient Local
//! Search for Pseudo-Boolean Optimization"; Luteberget and Sartor, "Feasibility Jump").
//!
//! A step takes a violated bound and flips the best of a few of its false literals. If none gains, that bound
//! gets more weight. Gains are worked out when they are needed, since a bound may have thousands of literals
//! whose gains all change with one flip.

use fastrand::Rng;

use crate::budget::Budget;
use crate::formula::{Linear, Lists, Lit, Var};

/// The false literals to compare in one step.
const SAMPLE: usize = 40;
/// A variable is not flipped back for up to this many steps.
const MAX_TABU_STEPS: u64 = 8;
/// Weights are halved after this many increases for each bound, so that old minima are forgotten.
const INCREASES_A_BOUND: usize = 200;

struct Row {
    lits: Vec<Lit>,
    /// What the true literals weigh, less the degree.
    surplus: i128,
    /// What a shortfall of one costs: the row's weight over its mean coefficient.
    cost: f64,
    first_cost: f64,
    /// Its place in the list of violated rows, while it is one.
    place: usize,
}

struct Walk {
    rows: Vec<Row>,
    /// For each variable, its rows and by how much making it true raises their surplus.
    effects: Lists<(u32, i128)>,
    values: Vec<bool>,
    tabu_until: Vec<u64>,
    violated: Vec<u32>,
    increases: usize,
    flips: u64,
    rng: Rng,
}

/// Values that meet all `bounds`, from a start near `point`, and the flips that were made.
pub(super) fn run(
    bounds: &[Linear],
    point: &[f64],
    seed: u64,
    budget: &mut Budget,
) -> (Option<Vec<Lit>>, u64) {
    let mut walk = Walk::new(bounds, point, Rng::with_seed(seed));
    budget.spend(4 * bounds.iter().map(|bound| bound.vars().len() as u64).sum::<u64>());
    while !walk.violated.is_empty() && !budget.exhausted() {
        walk.step(budget);
    }
    let is_used = |var: &Var| !walk.effects[var.index()].is_empty();
    let values =
        Var::first(point.len()).filter(is_used).map(|var| var.lit(walk.values[var.index()]));
    (walk.violated.is_empty().then(|| values.collect()), walk.flips)
}

impl Walk {
    fn new(bounds: &[Linear], point: &[f64], mut rng: Rng) -> Walk {
        let values: Vec<bool> = point.iter().map(|&value| rng.f64() < value).collect();
        let effects = Lists::new(point.len(), |emit| {
            for (index, bound) in (0..).zip(bounds) {
                bound.weights().for_each(|(weight, lit)| {
                    emit(
                        lit.var().index(),
                        (index, if lit.is_positive() { weight } else { -weight }),
                    )
                });
            }
        });
        let (mut rows, mut violated) = (Vec::new(), Vec::new());
        for bound in bounds {
            let is_true = |term: &(i128, Lit)| values[term.1.var().index()] == term.1.is_positive();
            let surplus =
                bound.weights().filter(is_true).map(|term| term.0).sum::<i128>() - bound.degree();
            let cost = bound.vars().len() as f64
                / bound.weights().map(|term| term.0 as f64).sum::<f64>().max(1.0);
            let place = violated.len();
            if surplus < 0 {
                violated.push(rows.len() as u32);
            }
            rows.push(Row {
                lits: bound.weights().map(|term| term.1).collect(),
                surplus,
                cost,
                first_cost: cost,
                place,
            });
        }
        Walk {
            rows,
            effects,
            tabu_until: vec![0; values.len()],
            values,
            violated,
            increases: 0,
            flips: 0,
            rng,
        }
    }

    fn step(&mut self, budget: &mut Budget) {
        let index = self.violated[self.rng.usize(..self.violated.len())] as usize;
        let lits = &self.rows[index].lits;
        let (first, mut best, mut seen) =
            (self.rng.usize(..lits.len().max(1)), None::<(bool, f64, Var)>, 0);
        for lit in lits[first..].iter().chain(&lits[..first]) {
            budget.spend(1);
            let var = lit.var();
            if self.values[var.index()] != lit.is_positive() {
                budget.spend(self.effects[var.index()].len() as u64);
                let merit = (self.tabu_until[var.index()] <= self.flips, self.gain(var));
                if best.is_none_or(|best| merit > (best.0, best.1)) {
                    best = Some((merit.0, merit.1, var));
                }
                seen += 1;
                if seen == SAMPLE {
                    break;
                }
            }
        }
        budget.spend(1);
        let Some((_, gain, var)) = best else { return };
        if gain <= 0.0 {
            self.raise(index);
        }
        self.flip(var);
    }

    /// By how much flipping `var` would lower the cost.
    fn gain(&self, var: Var) -> f64 {
        let sign = if self.values[var.index()] { -1 } else { 1 };
        let gain = |&(index, effect): &(u32, i128)| {
            let row = &self.rows[index as usize];
            let change = (row.surplus + sign * effect).min(0) - row.surplus.min(0);
            if change == 0 { 0.0 } else { change as f64 * row.cost }
        };
        self.effects[var.index()].iter().map(gain).sum()
    }

    fn raise(&mut self, index: usize) {
        self.rows[index].cost += self.rows[index].first_cost;
        self.increases += 1;
        if self.increases.is_multiple_of(INCREASES_A_BOUND * self.rows.len()) {
            self.rows.iter_mut().for_each(|row| row.cost = row.cost.midpoint(row.first_cost));
        }
    }

    fn flip(&mut self, var: Var) {
        self.flips += 1;
        self.values[var.index()] ^= true;
        self.tabu_until[var.index()] = self.flips + self.rng.u64(1..=MAX_TABU_STEPS);
        let sign = if self.values[var.index()] { 1 } else { -1 };
        for &(index, effect) in &self.effects[var.index()] {
            let row = &mut self.rows[index as usize];
            let (was_violated, place) = (row.surplus < 0, row.place);
            row.surplus += sign * effect;
            if row.surplus < 0 && !was_violated {
                row.place = self.violated.len();
                self.violated.push(index);
            } else if row.surplus >= 0 && was_violated {
                self.violated.swap_remove(place);
                if let Some(&moved) = self.violated.get(place) {
                    self.rows[moved as usize].place = place;
                }
            }
        }
    }
}
