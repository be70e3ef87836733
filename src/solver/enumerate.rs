//! Lists models without blocking clauses (Gebser, Kaufmann and Schaub, "Solution Enumeration for
//! Projected Boolean Search Problems"), so the millionth costs as much as the first.
//!
//! The models are the leaves of a binary tree over the projected variables, walked depth first.
//! The path to the current leaf is a stack of assumptions, below which search runs as usual.

use std::iter::FusedIterator;

use rustc_hash::FxHashSet;

use super::answer::{Answer, SolveError};
use super::{Solver, schedule};
use crate::formula::{Lit, Model, Var};

/// The models of a formula, from [`Solver::models`]. Any two differ in a projected variable.
#[must_use]
pub struct Models<'a> {
    pub(super) solver: &'a mut Solver,
    projection: Vec<Var>,
    is_projected: FxHashSet<Var>,
    /// For each assumption, whether its negation is still to be explored.
    has_alternative: Vec<bool>,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Running,
    Exhausted,
    Abandoned,
}

impl<'a> Models<'a> {
    pub(super) fn new(solver: &'a mut Solver, projection: &[Var]) -> Models<'a> {
        Models {
            has_alternative: vec![false; solver.search.assumptions().len()],
            projection: projection.to_vec(),
            is_projected: projection.iter().copied().collect(),
            state: State::Running,
            solver,
        }
    }

    /// Whether every model has been listed. If the iterator has ended and this is false, a limit,
    /// a stop request or an error ended it.
    pub fn is_exhausted(&self) -> bool {
        self.state == State::Exhausted
    }

    /// The solver, for its counters.
    pub fn solver(&self) -> &Solver {
        self.solver
    }

    /// Extends the assumptions until they imply the projected values of `model`.
    fn descend(&mut self, model: &Model) {
        let Solver { kernel, search, .. } = &mut *self.solver;
        let is_projected =
            |lit: Lit| self.is_projected.contains(&kernel.numbering.external(lit).var());
        if kernel.is_fully_assigned() && search.free_decisions(kernel).all(is_projected) {
            search.assume_decisions(kernel);
        } else {
            search.truncate_assumptions(kernel, self.has_alternative.len());
            let lits = self
                .projection
                .iter()
                .filter_map(|&var| kernel.internal(var.lit(model.value(var))));
            lits.filter(|&lit| !kernel.trail.is_true(lit)).for_each(|lit| search.assume(lit));
        }
        self.has_alternative.resize(search.assumptions().len(), true);
    }

    /// Moves to the next branch after the one through the first `depth` assumptions.
    fn leave(&mut self, depth: usize) {
        let Solver { kernel, search, .. } = &mut *self.solver;
        let Some(index) = self.has_alternative[..depth].iter().rposition(|&open| open) else {
            self.state = State::Exhausted;
            return;
        };
        let alternative = !search.assumptions()[index];
        search.truncate_assumptions(kernel, index);
        search.assume(alternative);
        self.has_alternative.truncate(index);
        self.has_alternative.push(false);
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, SolveError>;

    fn next(&mut self) -> Option<Result<Model, SolveError>> {
        while self.state == State::Running {
            let resume = |solver: &mut Solver| {
                let found = schedule::run(solver);
                solver.check_proof().map(|()| solver.deliver(found))
            };
            match self.solver.guarded(resume) {
                Ok(Answer::Satisfiable(model)) => {
                    self.descend(&model);
                    self.leave(self.has_alternative.len());
                    return Some(Ok(model));
                }
                Ok(Answer::Unsatisfiable) if self.solver.kernel.is_refuted() => {
                    self.state = State::Exhausted
                }
                Ok(Answer::Unsatisfiable) => self.leave(self.solver.search.contradicted() + 1),
                Ok(Answer::Unknown) => self.state = State::Abandoned,
                Err(error) => {
                    self.state = State::Abandoned;
                    return Some(Err(error));
                }
            }
        }
        None
    }
}

impl FusedIterator for Models<'_> {}

impl Drop for Models<'_> {
    fn drop(&mut self) {
        _ = self.solver.guarded(|solver| {
            solver.end_call();
            Ok(())
        });
    }
}
