//! Unit propagation as a question of its own.

use super::Solver;
use super::answer::SolveError;
use super::call::Call;
use crate::formula::Lit;
use crate::kernel::introduced_index;

/// What [`Solver::propagate`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Propagation {
    /// The assumptions and the literals that follow, in order, up to a conflict if there is one. Literals
    /// that the solver knows to hold without assumptions are left out; see [`Solver::fixed_value`].
    pub lits: Vec<Lit>,
    /// Whether propagation shows that no model has all the assumptions.
    pub has_conflict: bool,
}

impl Solver {
    /// Finds what unit propagation makes of `assumptions`, on the clauses given and learned, without
    /// search. Limits play no part. Eliminated variables are restored first, so that they are listed.
    ///
    /// ```
    /// use satsolve::{Lit, Solver};
    ///
    /// let [a, b, c] = [1, 2, 3].map(|number| Lit::from_dimacs(number).unwrap());
    /// let mut solver = Solver::default();
    /// solver.add_clause(&[!a, b]);
    /// solver.add_clause(&[!b, c]);
    /// assert_eq!(solver.propagate(&[a])?.lits, [a, b, c]);
    /// assert!(solver.propagate(&[a, !c])?.has_conflict);
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    pub fn propagate(&mut self, assumptions: &[Lit]) -> Result<Propagation, SolveError> {
        self.guarded(|solver| {
            solver.check_open()?;
            solver.load_all_pending();
            if solver.kernel.may_have_removed() {
                solver.drop_assumptions();
                solver.kernel.restore_all();
            }
            solver.begin_call(Call { assumptions, ..Call::default() })?;
            let (mut lits, has_conflict) = solver.search.propagate_assumptions(&mut solver.kernel);
            lits.retain_mut(|lit| {
                *lit = solver.kernel.numbering.external(*lit);
                introduced_index(lit.var()).is_none()
            });
            solver.end_call();
            solver.check_proof().map(|()| Propagation { lits, has_conflict })
        })
    }
}
