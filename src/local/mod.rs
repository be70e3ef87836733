//! Local search: flip one variable of a total assignment at a time until no clause is false.
//!
//! It finds models of random and some crafted formulas far sooner than clause learning, and
//! never refutes. Every walker takes a formula over dense variables whose clauses are not
//! empty and name no variable twice.

mod assignment;
mod breaks;
mod dlm;
mod gains;
mod occurrences;
mod probsat;
#[cfg(test)]
mod tests;
mod unitwalk;
mod walksat;

use std::borrow::Cow;

use assignment::Assignment;
use dlm::Dlm;
pub(crate) use occurrences::Occurrences;
pub use probsat::ProbSat;
use unitwalk::UnitWalk;
pub(crate) use walksat::{WalkSat, WalkSatSettings};

use crate::budget::Budget;
use crate::formula::{Cnf, Lit};
use crate::options::{EngineOptions, Walker};

/// A resumable walk of any kind, from hints and otherwise random values.
pub(crate) struct Walk(Kind);

enum Kind {
    ProbSat(ProbSat<'static>),
    WalkSat(WalkSat<'static>),
    UnitWalk(UnitWalk<'static>),
    Dlm(Dlm<'static>),
}

impl Walk {
    pub(crate) fn new(
        cnf: Cnf,
        hints: &[Lit],
        walker: Walker,
        options: &EngineOptions,
        seed: u64,
    ) -> Walk {
        let cnf = Cow::Owned(cnf);
        let &EngineOptions { noise, flips, retries, .. } = options;
        Walk(match walker {
            Walker::ProbSat => Kind::ProbSat(ProbSat::from_random(cnf, hints, seed)),
            Walker::WalkSat => Kind::WalkSat(WalkSat::new(
                cnf,
                hints,
                WalkSatSettings { noise, flips, retries },
                seed,
            )),
            Walker::UnitWalk => Kind::UnitWalk(UnitWalk::new(cnf, hints, seed)),
            Walker::Dlm => Kind::Dlm(Dlm::new(cnf, hints, seed)),
        })
    }

    /// Walks on until `budget` ends or every clause is true, and says whether every clause is.
    pub(crate) fn run(&mut self, budget: &mut Budget) -> bool {
        match &mut self.0 {
            Kind::ProbSat(walk) => walk.run(budget),
            Kind::WalkSat(walk) => walk.run(budget),
            Kind::UnitWalk(walk) => walk.run(budget),
            Kind::Dlm(walk) => walk.run(budget),
        }
    }

    /// Whether the walk has reached a limit of its own.
    pub(crate) fn has_given_up(&self) -> bool {
        matches!(&self.0, Kind::WalkSat(walk) if walk.has_given_up())
    }

    pub(crate) fn assignment(&self) -> &Assignment<'static> {
        match &self.0 {
            Kind::ProbSat(walk) => &walk.assignment,
            Kind::WalkSat(walk) => walk.assignment(),
            Kind::UnitWalk(walk) => &walk.assignment,
            Kind::Dlm(walk) => &walk.assignment,
        }
    }
}
