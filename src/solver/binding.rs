//! What the Python package needs of a solver beyond the library's interface.

use std::io;

use super::Solver;
use super::answer::SolveError;
use crate::formula::Var;
use crate::options::Options;
use crate::simplify::Simplifier;

impl Solver {
    /// A new variable for encodings, which is none of the user's and shows in no answer. A proof has
    /// no name for it.
    pub(crate) fn hidden_variable(&mut self) -> Var {
        debug_assert!(!self.is_proving());
        self.kernel.numbering.introduce()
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
    pub(crate) fn is_consistent(&mut self) -> Result<bool, SolveError> {
        self.guarded(|solver| {
            solver.check_open()?;
            solver.load_all_pending();
            Ok(solver.search.return_to_root(&mut solver.kernel))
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
