//! Calls in which a propagator of the user's takes part.

use super::answer::{Answer, SolveError};
use super::call::Call;
use super::pending::Change;
use super::{Solver, schedule};
use crate::formula::{Lit, Var};
use crate::search::Propagator;

/// Gives the propagator back, however the call ends.
struct Visit<'a>(&'a mut Solver);

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        self.0.search.dismiss();
    }
}

impl Solver {
    /// Has the propagator of [`Solver::solve_with`] hear of `var`, which may be new. Simplification keeps
    /// the variable, and still removes others.
    pub fn observe(&mut self, var: Var) {
        self.pending.changes.push(Change::Observe(var));
    }

    /// Ends the observation of `var`.
    pub fn unobserve(&mut self, var: Var) {
        self.pending.changes.push(Change::Unobserve(var));
    }

    /// Ends all observation, and forgets what the propagator has heard, so that another can take its place.
    pub fn disconnect(&mut self) {
        self.pending.changes.push(Change::Disconnect);
    }

    /// As [`Solver::solve_assuming`], for the clauses together with the constraints of `propagator`. Each
    /// such call must get the same one, up to [`Solver::disconnect`].
    ///
    /// From the first such call on, only clause learning looks for models, on one thread.
    pub fn solve_with(
        &mut self,
        assumptions: &[Lit],
        propagator: &mut dyn Propagator,
    ) -> Result<Answer, SolveError> {
        self.guarded(|solver| {
            // The propagator may know more by now, and only this call can explain what it assigns.
            solver.drop_assumptions();
            solver.history.leave_to_this_search();
            solver.begin_call(Call { assumptions, ..Call::default() })?;
            let Visit(solver) = &mut Visit(solver);
            // SAFETY: the visit dismisses the propagator before this closure is left.
            unsafe { solver.search.admit(propagator) };
            let answer = schedule::answer(solver);
            solver.drop_assumptions();
            let observed = solver.search.observed_variables();
            solver.declare_variables(observed);
            let Some(breach) = solver.search.dismiss() else { return answer };
            solver.failed.clear();
            Err(SolveError::Propagator(breach))
        })
    }
}
