//! Local search's turns beside clause learning.
//!
//! The walkers keep the formula as the user gave it, since elimination and symmetry breaking
//! tend to make it harder for them; only a large circuit is copied after those. They need nothing of
//! the kernel to report a model.

use std::ops::ControlFlow::{Break, Continue};

use super::lookahead::Prospect;
use super::shape::Shape;
use super::share::Share;
use crate::formula::{Cnf, Lit};
use crate::kernel::{Kernel, Snapshot};
use crate::local::{Terrain, Walk};
use crate::options::{Options, Walker};
use crate::solver::answer::{Flow, Found};
use crate::solver::turn::Turn;
use crate::stats::Report;

/// The walkers' weight in a round while look-ahead is about to finish, and while it is likely to.
const NEAR_WEIGHT: u64 = 56;
const IN_REACH_WEIGHT: u64 = 384;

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

pub(super) struct Walkers {
    /// Its clauses go to the walks at the first turn.
    copy: Snapshot<Option<Cnf>>,
    hints: Vec<Lit>,
    walks: Vec<Walk>,
    variables: usize,
    fixed_before: u64,
    share: Share,
    /// The fewest false clauses so far.
    best: usize,
}

impl Walkers {
    /// `cnf` is a snapshot of `kernel`.
    pub(super) fn new(cnf: Cnf, shape: Shape, kernel: &Kernel, hints: Vec<Lit>) -> Walkers {
        Walkers {
            copy: Snapshot::with(kernel, Some(cnf)),
            hints,
            walks: Vec::new(),
            variables: kernel.variables.active(),
            fixed_before: kernel.stats.search.fixed,
            share: Share::new(shape),
            best: usize::MAX,
        }
    }

    pub(super) fn has_faded(&self) -> bool {
        self.share.weight == 0
    }

    pub(super) fn is_improving(&self) -> bool {
        self.share.is_improving
    }

    pub(super) fn take_turn(
        &mut self,
        unit: u64,
        lookahead: Option<Prospect>,
        turn: &mut Turn<'_>,
    ) -> Flow {
        let Turn { kernel, options, reporter, .. } = turn;
        kernel.stats.engines.local_turns += 1;
        if let Some(cnf) = self.copy.clauses.take() {
            // By now the gates have been looked for, unless that is switched off.
            let has_gates = !(options.circuit.circuit && options.simplify.simplify)
                || VARIABLES_A_GATE * kernel.stats.circuit.circuit_gates >= self.variables as u64;
            if self.share.shape == Shape::Structured && has_gates {
                self.share = Share::new(Shape::Circuit);
            }
            let shape = self.share.shape;
            self.walks =
                kernel.profiled("local search", |_| walks(cnf, shape, &self.hints, options));
        }
        let weight = match lookahead {
            Some(Prospect::Near) => NEAR_WEIGHT,
            Some(Prospect::InReach) => IN_REACH_WEIGHT,
            _ => self.share.weight,
        };
        let part = unit * weight / (LEADER_PARTS + self.walks.len() as u64 - 1);
        self.walks.sort_by_key(|walk| walk.assignment().best_unsatisfied());
        let mut best = usize::MAX;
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
                return Break(Found::Model(self.copy.model(|var| values[var.index()])));
            }
            best = best.min(assignment.best_unsatisfied());
        }
        // On a truly random formula nothing else has a chance, and clause learning finds no unit there.
        if self.share.shape == Shape::Random && kernel.stats.search.fixed > self.fixed_before {
            self.share.shape = Shape::Combinatorial;
        }
        self.share.note(best, unit, options.engines.retire && self.share.shape != Shape::Random);
        if best < std::mem::replace(&mut self.best, best) {
            let line = format!("local search leaves at best {best} clauses false");
            reporter.tell(Report::Detail(&line));
        }
        Continue(())
    }
}
