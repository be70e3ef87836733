//! Local search's turns beside clause learning.
//!
//! The walkers keep the formula as the user gave it, since elimination and symmetry breaking
//! tend to make it harder for them; only a large circuit is copied after those. They need nothing of
//! the kernel to report a model.

use std::ops::ControlFlow::{Break, Continue};

use super::shape::Shape;
use crate::formula::{Cnf, Lit};
use crate::kernel::{Kernel, Snapshot};
use crate::local::{Terrain, Walk};
use crate::options::{Options, Walker};
use crate::solver::answer::{Flow, Found};
use crate::solver::share::{Outlook, Share};
use crate::solver::turn::Turn;
use crate::stats::Report;

/// A tick of search takes about as long as this many of a walk.
const WALK_TICKS_A_TICK: u64 = 3;
const SETUP_TICKS_A_CLAUSE: u64 = 30;

/// The stakes on formulas of each shape.
const COMBINATORIAL_STAKE: f64 = 1.0 / 3.0;
const STRUCTURED_STAKE: f64 = 1.0 / 12.0;
const CIRCUIT_STAKE: f64 = 1.0 / 384.0;
/// The stake on a large circuit until it has been copied and tried.
const UNSEEN_STAKE: f64 = 1.0 / 48.0;
/// On a random formula the stake is 1 where search learns clauses of this glue, or of the root of the
/// variables if that is more. It goes with the cube: the higher the glue, the less chance search has.
const EVEN_GLUE: f64 = 20.0;
const LEAST_RANDOM_STAKE: f64 = 0.25;

/// A turn gains if it brings the best count of false clauses below this part of that at the last gain.
const GAIN: f64 = 0.9;
/// Any walk gets through the easy bulk of a formula that is not random. So there a gain counts only below
/// the first of these counts, and below the second the walk is closing in.
const MANY_FALSE: usize = 200;
const FEW_FALSE: usize = 30;
/// A walk that is closing in merits this many times its stake, and at least that of a structured formula.
const CLOSING_FACTOR: f64 = 4.0;
/// A walk that will succeed stalls, if at all, within this many false clauses. Beyond, its merit falls with
/// the square of the count.
const NEAR_FALSE: f64 = 2.0;

/// The walk with the best count so far gets this many times the ticks of each other one.
const LEADER_PARTS: u64 = 6;

/// A structured formula is a circuit if one in this many of its variables is a gate.
const VARIABLES_A_GATE: u64 = 10;

/// The walks worth running.
fn walks(cnf: Cnf, shape: Shape, hints: &[Lit], options: &Options) -> Vec<Walk> {
    let (terrain, seed) = (Terrain::new(cnf), options.search.seed);
    let walk = |walker| Walk::new(terrain.clone(), hints, walker, &options.engines, seed);
    match shape {
        Shape::Random => vec![walk(Walker::ProbSat)],
        // Rephasing already runs probSAT.
        Shape::Circuit => vec![walk(Walker::Dlm)],
        Shape::Combinatorial | Shape::Structured => {
            let ddfw = options.engines.ddfw.then(|| Walk::ddfw(terrain.clone(), hints, seed));
            [walk(Walker::Dlm), walk(Walker::ProbSat)].into_iter().chain(ddfw).collect()
        }
    }
}

fn stake(shape: Shape, glue: f64, variables: usize) -> f64 {
    let even_glue = EVEN_GLUE.max((variables as f64).sqrt());
    match shape {
        Shape::Random => (glue / even_glue).powi(3).max(LEAST_RANDOM_STAKE),
        Shape::Combinatorial => COMBINATORIAL_STAKE,
        Shape::Structured => STRUCTURED_STAKE,
        Shape::Circuit => CIRCUIT_STAKE,
    }
}

pub(super) struct Walkers {
    pub(super) share: Share,
    shape: Shape,
    /// Made at the first turn at the latest, when its clauses go to the walks.
    copy: Option<Snapshot<Cnf>>,
    hints: Vec<Lit>,
    walks: Vec<Walk>,
    /// The active variables of the copy.
    variables: usize,
    /// The fewest false clauses so far, and at the last gain.
    best: usize,
    gained_to: usize,
}

impl Walkers {
    /// `cnf` is a copy of the clauses of `kernel`.
    pub(super) fn new(cnf: Cnf, shape: Shape, kernel: &Kernel, hints: Vec<Lit>) -> Walkers {
        let idle = Walkers::waiting(shape, stake(shape, 0.0, 0), cnf.len());
        let variables = kernel.variables.active();
        Walkers { copy: Some(Snapshot::with(kernel, cnf)), hints, variables, ..idle }
    }

    /// Walkers for a circuit of so many clauses, which they will copy as it is at their first turn.
    pub(super) fn without_copy(clauses: usize) -> Walkers {
        Walkers::waiting(Shape::Circuit, UNSEEN_STAKE, clauses)
    }

    fn waiting(shape: Shape, stake: f64, clauses: usize) -> Walkers {
        // On a random formula, search cannot tell what it is worth before a walk has been tried.
        let setup = if shape == Shape::Random { 0 } else { SETUP_TICKS_A_CLAUSE * clauses as u64 };
        Walkers {
            share: Share::new(stake, setup, clauses),
            shape,
            copy: None,
            hints: Vec::new(),
            walks: Vec::new(),
            variables: 0,
            best: usize::MAX,
            gained_to: usize::MAX,
        }
    }

    pub(super) fn take_turn(&mut self, turn: &mut Turn<'_>) -> Flow {
        let Turn { kernel, search, options, reporter, .. } = turn;
        kernel.stats.engines.local_turns += 1;
        let (ticks, before) = (self.share.turn_ticks(), self.best);
        self.walk(WALK_TICKS_A_TICK * ticks, kernel, options)?;
        if self.best < before {
            let line = format!("local search leaves at best {} clauses false", self.best);
            reporter.tell(Report::Detail(&line));
        }
        let stake = stake(self.shape, search.glue(), self.variables);
        let mut outlook = self.outlook(stake);
        outlook.has_gained |= !options.engines.retire;
        self.share.charge(ticks, outlook, search.spent());
        Continue(())
    }

    fn walk(&mut self, ticks: u64, kernel: &mut Kernel, options: &Options) -> Flow {
        if self.copy.is_none() && !kernel.grants_copy() {
            return Continue(());
        }
        let copy = self.copy.get_or_insert_with(|| Snapshot::of(kernel));
        if self.walks.is_empty() {
            // By now the gates have been looked for, unless that is switched off.
            let has_gates = !(options.circuit.circuit && options.simplify.simplify)
                || VARIABLES_A_GATE * kernel.stats.circuit.circuit_gates >= self.variables as u64;
            if self.shape == Shape::Structured && has_gates {
                self.shape = Shape::Circuit;
            }
            let cnf = std::mem::take(&mut copy.clauses);
            self.walks =
                kernel.profiled("local search", |_| walks(cnf, self.shape, &self.hints, options));
        }
        let part = ticks / (LEADER_PARTS + self.walks.len() as u64 - 1);
        self.walks.sort_by_key(|walk| walk.assignment().best_unsatisfied());
        for (rank, walk) in self.walks.iter_mut().enumerate() {
            let ticks = if rank == 0 { LEADER_PARTS * part } else { part };
            let before = walk.assignment().flips();
            let satisfied =
                kernel.metered("local search", ticks, |kernel| walk.run(&mut kernel.budget));
            let assignment = walk.assignment();
            kernel.stats.engines.flips += assignment.flips() - before;
            kernel.stats.engines.ddfw_flips +=
                u64::from(walk.is_ddfw()) * (assignment.flips() - before);
            if satisfied {
                kernel.stats.engines.local_models += 1;
                let values = assignment.best_values();
                return Break(Found::Model(copy.model(|var| values[var.index()])));
            }
            self.best = self.best.min(assignment.best_unsatisfied());
        }
        Continue(())
    }

    fn outlook(&mut self, stake: f64) -> Outlook {
        let is_below = |count: usize| self.shape == Shape::Random || self.best <= count;
        let has_gained = is_below(MANY_FALSE) && (self.best as f64) < GAIN * self.gained_to as f64;
        let merit = if has_gained && is_below(FEW_FALSE) {
            CLOSING_FACTOR * stake.max(STRUCTURED_STAKE)
        } else {
            stake * (NEAR_FALSE / self.best as f64).min(1.0).powi(2)
        };
        if has_gained {
            self.gained_to = self.best;
        }
        Outlook { stake, merit, has_gained }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stalled_walk_merits_less_the_further_it_is_from_a_model() {
        let mut walkers = Walkers::waiting(Shape::Combinatorial, 1.0, 0);
        let merits = [400, 16, 16, 8, 8, 1, 1].map(|best| {
            walkers.best = best;
            walkers.outlook(1.0).merit
        });
        assert_eq!(merits, [0.005 * 0.005, 4.0, 1.0 / 64.0, 4.0, 1.0 / 16.0, 4.0, 1.0]);
    }
}
