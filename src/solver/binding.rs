//! What the interfaces for C and Python need of a solver beyond the library's interface.

use std::io;

use super::Solver;
use super::answer::{Answer, SolveError};
use super::pending::Change;
use crate::formula::encode::Sink;
use crate::formula::{Lit, Var};
use crate::options::Options;
use crate::proof::{Proof, ProofWriter};
use crate::simplify::Simplifier;

/// New variables are none of the user's and show in no answer. A proof has no names for them.
impl Sink for Solver {
    fn fresh(&mut self) -> Lit {
        debug_assert!(!self.is_proving());
        self.kernel.numbering.introduce().positive()
    }

    fn add(&mut self, clause: &[Lit]) {
        self.add_clause(clause);
    }
}

impl Solver {
    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// Goes on under `options`. All clauses stay, and the heuristics and schedules start afresh.
    pub(crate) fn reconfigure(&mut self, options: Options) -> Result<(), SolveError> {
        self.guarded(|solver| {
            solver.drop_assumptions();
            solver.search.reconfigure(&options.search);
            solver.simplifier = Simplifier::new(&options.simplify, options.search.seed);
            solver.options = options;
            Ok(())
        })
    }

    /// Whether unit propagation on the clauses so far meets no conflict.
    #[cfg(feature = "python")]
    pub(crate) fn is_consistent(&mut self) -> Result<bool, SolveError> {
        self.guarded(|solver| {
            solver.check_open()?;
            solver.load_all_pending();
            solver.load_bounds();
            Ok(solver.search.return_to_root(&mut solver.kernel)
                && !solver.search.meets_conflict(&mut solver.kernel))
        })
    }

    /// Keeps `var` in the formula, which spares restoring it, or takes back one such freeze.
    pub(crate) fn set_frozen(&mut self, var: Var, is_frozen: bool) {
        self.pending.changes.push(if is_frozen { Change::Freeze(var) } else { Change::Melt(var) });
    }

    /// Begins a proof, and says whether it could. It cannot once a call has been made.
    pub(crate) fn begin_proof(&mut self, writer: Box<dyn ProofWriter>) -> bool {
        let is_fresh = self.history.is_fresh() && self.kernel.variables.len() == 0;
        let can_begin = is_fresh && self.pending.bounds.is_empty() && !self.is_proving();
        if can_begin {
            self.kernel.proof = Proof::new(writer, 0);
        }
        can_begin
    }

    /// Has `solve` answer with `clause` added for that call alone. It gets the `assumptions` and one more.
    /// Also says whether the clause is among the reasons for a refutation. There must be no proof.
    pub(crate) fn with_temporary_clause(
        &mut self,
        (clause, assumptions): (&[Lit], &[Lit]),
        solve: impl FnOnce(&mut Solver, &[Lit]) -> Result<Answer, SolveError>,
    ) -> Result<(Answer, bool), SolveError> {
        let selector = self.fresh();
        self.add_clause(&[clause, &[!selector]].concat());
        let answer = solve(self, &[assumptions, &[selector]].concat());
        self.add_clause(&[!selector]);
        let has_failed = self.failed.extract_if(.., |lit| *lit == selector).count() > 0;
        Ok((answer?, has_failed))
    }

    /// The highest variable that the user or a propagator has mentioned.
    #[cfg(feature = "python")]
    pub(crate) fn user_variables(&self) -> usize {
        self.user_variables
    }

    /// The variables that are neither fixed nor removed, and the clauses that define the formula.
    pub(crate) fn size(&self) -> [usize; 2] {
        [self.kernel.variables.active(), self.kernel.irredundant_clauses()]
    }

    /// Writes out the steps so far of a DRAT proof, which has no ending and so can go on.
    pub(crate) fn flush_proof(&mut self) -> io::Result<()> {
        let mut result = Ok(());
        self.kernel.proof.wrap_writer(|mut writer| {
            result = writer.finish();
            writer
        });
        result
    }
}
