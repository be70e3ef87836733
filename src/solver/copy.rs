//! Copies a solver with what it has learned.

use super::Solver;
use super::answer::SolveError;

impl Solver {
    /// An independent solver with the same clauses, options, limits and observed variables, and all that this
    /// one has learned. It has no proof and no callbacks, and a stop flag of its own.
    ///
    /// ```
    /// use satsolve::{Answer, Lit, Solver};
    ///
    /// let a = Lit::from_dimacs(1).unwrap();
    /// let mut solver = Solver::default();
    /// solver.add_clause(&[a]);
    /// let mut copy = solver.try_clone()?;
    /// copy.add_clause(&[!a]);
    /// assert!(matches!(copy.solve()?, Answer::Unsatisfiable));
    /// assert!(matches!(solver.solve()?, Answer::Satisfiable(_)));
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`SolveError::Poisoned`] after a panic.
    pub fn try_clone(&self) -> Result<Solver, SolveError> {
        if self.is_poisoned {
            return Err(SolveError::Poisoned);
        }
        // Other methods work on copies of the formula, which they make again when their turns come.
        Ok(Solver {
            kernel: self.kernel.fork(),
            search: self.search.clone(),
            simplifier: self.simplifier.fork(),
            structure: self.structure.clone(),
            circuit: self.circuit.fork(),
            sums: self.sums.clone(),
            history: self.history.clone(),
            limits: self.limits,
            given: self.given.clone(),
            pending: self.pending.clone(),
            hints: self.hints.clone(),
            failed: self.failed.clone(),
            user_variables: self.user_variables,
            lacks_clauses: self.lacks_clauses,
            ..Solver::new(self.options.clone())
        })
    }
}
