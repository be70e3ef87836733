//! What the Python package needs of a solver beyond the library's interface.

use std::io;

use super::Solver;
use super::answer::SolveError;
use crate::formula::Lit;
use crate::formula::encode::Sink;
use crate::options::Options;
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
    pub(crate) fn is_consistent(&mut self) -> Result<bool, SolveError> {
        self.guarded(|solver| {
            solver.check_open()?;
            solver.load_all_pending();
            solver.load_bounds();
            Ok(solver.search.return_to_root(&mut solver.kernel)
                && !solver.search.meets_conflict(&mut solver.kernel))
        })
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
