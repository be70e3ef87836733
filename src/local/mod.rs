//! Local search: flip one variable of a total assignment at a time until no clause is false.
//!
//! It finds models of random and some crafted formulas far sooner than clause learning, and
//! never refutes. Every walker takes a formula over dense variables whose clauses are not
//! empty and name no variable twice.

mod assignment;
mod breaks;
mod ddfw;
mod dlm;
mod gains;
mod occurrences;
mod probsat;
mod terrain;
#[cfg(test)]
mod tests;
mod unitwalk;
mod walksat;

use assignment::Assignment;
use ddfw::Ddfw;
use dlm::Dlm;
pub(crate) use occurrences::Occurrences;
pub use probsat::ProbSat;
pub(crate) use terrain::Terrain;
use unitwalk::UnitWalk;
pub(crate) use walksat::{WalkSat, WalkSatSettings};

use crate::budget::Budget;
use crate::formula::Lit;
use crate::options::{EngineOptions, Walker};

/// A resumable walk of any kind, from hints and otherwise random values.
pub(crate) struct Walk(Kind);

enum Kind {
    ProbSat(ProbSat),
    WalkSat(WalkSat),
    UnitWalk(UnitWalk),
    Dlm(Dlm),
    Ddfw(Ddfw),
}

impl Walk {
    pub(crate) fn new(
        terrain: Terrain,
        hints: &[Lit],
        walker: Walker,
        options: &EngineOptions,
        seed: u64,
    ) -> Walk {
        let &EngineOptions { noise, flips, retries, .. } = options;
        Walk(match walker {
            Walker::ProbSat => Kind::ProbSat(ProbSat::from_random(terrain, hints, seed)),
            Walker::WalkSat => Kind::WalkSat(WalkSat::new(
                terrain,
                hints,
                WalkSatSettings { noise, flips, retries },
                seed,
            )),
            Walker::UnitWalk => Kind::UnitWalk(UnitWalk::new(terrain, hints, seed)),
            Walker::Dlm => Kind::Dlm(Dlm::new(terrain, hints, seed)),
        })
    }

    /// A walk by weight transfer.
    pub(crate) fn ddfw(terrain: Terrain, hints: &[Lit], seed: u64) -> Walk {
        Walk(Kind::Ddfw(Ddfw::new(terrain, hints, seed)))
    }

    pub(crate) fn is_ddfw(&self) -> bool {
        matches!(self.0, Kind::Ddfw(_))
    }

    /// Walks on until `budget` ends or every clause is true, and says whether every clause is.
    pub(crate) fn run(&mut self, budget: &mut Budget) -> bool {
        match &mut self.0 {
            Kind::ProbSat(walk) => walk.run(budget),
            Kind::WalkSat(walk) => walk.run(budget),
            Kind::UnitWalk(walk) => walk.run(budget),
            Kind::Dlm(walk) => walk.run(budget),
            Kind::Ddfw(walk) => walk.run(budget),
        }
    }

    /// Whether the walk has reached a limit of its own.
    pub(crate) fn has_given_up(&self) -> bool {
        matches!(&self.0, Kind::WalkSat(walk) if walk.has_given_up())
    }

    pub(crate) fn assignment(&self) -> &Assignment {
        match &self.0 {
            Kind::ProbSat(walk) => &walk.assignment,
            Kind::WalkSat(walk) => walk.assignment(),
            Kind::UnitWalk(walk) => &walk.assignment,
            Kind::Dlm(walk) => &walk.assignment,
            Kind::Ddfw(walk) => &walk.assignment,
        }
    }
}
