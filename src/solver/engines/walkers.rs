//! Local search's turns beside clause learning.
//!
//! The walkers keep the formula as the user gave it, since elimination and symmetry breaking
//! tend to make it harder for them, and need nothing of the kernel to report a model.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::RangeInclusive;

use super::lookahead::Prospect;
use super::shape::Shape;
use crate::formula::{Cnf, Lit, Model, Var};
use crate::kernel::Kernel;
use crate::local::Walk;
use crate::options::Walker;
use crate::solver::answer::{Answer, Flow};
use crate::solver::turn::Turn;
use crate::stats::Report;

/// The walkers' weight in a round while look-ahead is about to finish, and while it is likely to.
const NEAR_WEIGHT: u64 = 56;
const IN_REACH_WEIGHT: u64 = 384;

/// The walk with the best count so far gets this many times the ticks of each other one.
const LEADER_PARTS: u64 = 7;

/// Outside random formulas, progress counts only from this few false clauses on. Any walk gets
/// through the easy bulk of a circuit.
const FEW_FALSE: usize = 30;

/// From this unit on, after about a tenth of a second, a walk has shown how near it gets. Its least weight
/// then falls with the square of the false clauses that it leaves beyond `NEAR`.
const PROVEN_UNIT: u64 = 20_000;
const NEAR: u64 = 2;

/// From this unit on, when search has had some tens of seconds, walks that gain nothing fade away.
const FADING_UNIT: u64 = 4_000_000;

/// The weight of walks that are unlikely to succeed, about a hundredth of the time.
const LEAST_WEIGHT: u64 = 2;

/// The walkers worth running, and the range of their joint weight in a round.
fn plan(shape: Shape) -> (&'static [Walker], RangeInclusive<u64>) {
    match shape {
        Shape::Random => (&[Walker::ProbSat], 2048..=4096),
        Shape::Combinatorial => (&[Walker::Dlm, Walker::ProbSat], 256..=1024),
        // Rephasing already runs probSAT.
        Shape::Structured => (&[Walker::Dlm], LEAST_WEIGHT..=256),
    }
}

/// The weight of local search: doubled by a round that gains a tenth on the best count of false
/// clauses, halved by any other.
struct Share {
    shape: Shape,
    weight: u64,
    /// The best count after the last round that gained.
    mark: usize,
    is_improving: bool,
}

impl Share {
    fn new(shape: Shape) -> Share {
        Share { shape, weight: *plan(shape).1.start(), mark: usize::MAX, is_improving: false }
    }

    /// Notes a round of `unit`, or of zero if the walkers are to keep their range whatever they achieve.
    fn note(&mut self, best: usize, unit: u64) {
        let gained = (best as f64) < 0.9 * self.mark as f64;
        if gained {
            self.mark = best;
        }
        self.is_improving = gained && (self.shape == Shape::Random || best <= FEW_FALSE);
        let range = plan(self.shape).1;
        let weight = if self.is_improving { 2 * self.weight } else { self.weight / 2 };
        let least = match unit {
            FADING_UNIT.. if !self.is_improving => 0,
            PROVEN_UNIT.. if self.shape == Shape::Combinatorial => {
                let distance = (best as u64).max(NEAR);
                (range.start() * NEAR.pow(2) / distance.saturating_pow(2)).max(LEAST_WEIGHT)
            }
            _ => *range.start(),
        };
        self.weight = weight.clamp(least, *range.end());
    }
}

pub(super) struct Walkers {
    /// Until the first turn builds the walks.
    cnf: Option<Cnf>,
    hints: Vec<Lit>,
    walks: Vec<Walk>,
    /// The user's variable for each of the formula's that is not fixed.
    names: Vec<(Var, Var)>,
    /// The values of the fixed ones.
    fixed: Model,
    fixed_before: u64,
    share: Share,
    /// The fewest false clauses so far.
    best: usize,
}

impl Walkers {
    /// `cnf` is the snapshot of a kernel that has neither eliminated nor introduced a variable.
    pub(super) fn new(cnf: Cnf, shape: Shape, kernel: &Kernel, hints: Vec<Lit>) -> Walkers {
        let name = |var: Var| (var, kernel.numbering.external(var.positive()).var());
        Walkers {
            cnf: Some(cnf),
            hints,
            walks: Vec::new(),
            names: kernel.variables.iter_active().map(name).collect(),
            fixed: kernel.extend_model(|_| false),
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
        if let Some(cnf) = self.cnf.take() {
            let walkers = plan(self.share.shape).0;
            let copies = std::iter::repeat_n(cnf, walkers.len()).zip(walkers);
            let build = |(cnf, &walker)| {
                Walk::new(cnf, &self.hints, walker, &options.engines, options.search.seed)
            };
            self.walks = kernel.profiled("local search", |_| copies.map(build).collect());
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
            if satisfied {
                let mut model = self.fixed.clone();
                for &(var, name) in &self.names {
                    model.set(name.lit(assignment.best_values()[var.index()]));
                }
                return Break(Answer::Satisfiable(model));
            }
            best = best.min(assignment.best_unsatisfied());
        }
        // On a truly random formula nothing else has a chance, and clause learning finds no unit there.
        let has_rival =
            self.share.shape != Shape::Random || kernel.stats.search.fixed > self.fixed_before;
        self.share.note(best, if has_rival && options.engines.retire { unit } else { 0 });
        if best < std::mem::replace(&mut self.best, best) {
            let line = format!("local search leaves at best {best} clauses false");
            reporter.tell(Report::Detail(&line));
        }
        Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weights<const N: usize>(shape: Shape, bests: [usize; N]) -> [u64; N] {
        let mut share = Share::new(shape);
        bests.map(|best| {
            share.note(best, 0);
            share.weight
        })
    }

    #[test]
    fn late_in_a_run_a_walk_that_gains_nothing_fades_and_one_that_gains_is_back() {
        let mut share = Share::new(Shape::Combinatorial);
        let mut weight_after = |best| {
            share.note(best, FADING_UNIT);
            share.weight
        };
        assert_eq!([20, 20, 20, 20, 5].map(&mut weight_after), [512, 256, 128, 64, 128]);
        assert_eq!((1..).find(|_| weight_after(5) == 0), Some(8));
    }

    #[test]
    fn a_stalled_walk_keeps_less_the_further_it_is_from_a_model() {
        let settled = |best| {
            let mut share = Share::new(Shape::Combinatorial);
            (0..12).for_each(|_| share.note(best, PROVEN_UNIT));
            share.weight
        };
        assert_eq!([1, 2, 4, 8, 500].map(settled), [256, 256, 64, 16, 2]);
    }

    #[test]
    fn the_share_grows_while_the_walk_closes_in() {
        assert_eq!(
            weights(Shape::Structured, [900, 400, 20, 9, 3, 3, 3, 3, 3]),
            [2, 2, 4, 8, 16, 8, 4, 2, 2]
        );
        // Small gains add up.
        assert_eq!(weights(Shape::Random, [900, 850, 800]), [4096, 2048, 4096]);
    }
}
