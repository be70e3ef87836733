//! Takes in XOR lines whole, without the clauses that encode them (Soos, Gocht and Meel, "Tinted,
//! Detached, and Lazy CNF-XOR Solving and Its Applications to Counting and Sampling").
//!
//! The long lines of a model counter can make ten times the clauses of the formula itself, and each
//! assignment then runs along all their chains. Whole, they are a small matrix. But no other method sees
//! that matrix, so only search may answer, and there can be no proof.

use super::Solver;
use crate::formula::Cnf;
use crate::structure::{Gauss, Unsolved};

/// Lines that are no longer than this on average cost little as clauses, which simplification can use.
const SHORT: usize = 8;
/// A matrix is smaller than the clauses while it has at most this many bits for each literal.
const BITS_A_LITERAL: usize = 64;

impl Solver {
    /// Whether `lines` can be taken whole, and are better so than as clauses.
    pub(crate) fn prefers_whole(&self, lines: &Cnf) -> bool {
        let (options, literals) = (&self.options.structure, lines.literals().len());
        let columns = || {
            let mut vars: Vec<_> = lines.literals().iter().map(|lit| lit.var()).collect();
            vars.sort_unstable();
            vars.chunk_by(|a, b| a == b).count()
        };
        options.structure
            && options.gauss
            && options.whole_xors
            && self.options.engines.engine.is_incremental()
            && !self.is_proving()
            && self.hints.is_empty()
            && self.network.is_none()
            && literals > SHORT * lines.len()
            && lines.len() * columns() <= BITS_A_LITERAL * literals
    }

    /// Requires an odd number of true literals in each of `lines`, which it must prefer whole. This can be
    /// done once. A stop request cuts it short, for good.
    pub(crate) fn add_xor_lines(&mut self, lines: &Cnf) {
        _ = self.guarded(|solver| {
            if solver.is_loaded() {
                solver.load_xor_lines(lines);
            }
            Ok(())
        });
    }

    fn load_xor_lines(&mut self, lines: &Cnf) {
        debug_assert!(self.search.xor_lines().is_none() && !self.is_proving());
        self.given.note_xor_lines(lines);
        self.history.leave_to_this_search();
        self.declare_variables(lines.variables());
        let Solver { kernel, search, .. } = self;
        let mut internal = Cnf::default();
        lines.clauses().for_each(|line| internal.add_clause(&kernel.internalize(line)));
        kernel.stats.structure.whole_xors += lines.len() as u64;
        match Gauss::of_lines(&internal, kernel.variables.len(), &mut kernel.budget) {
            Ok(gauss) => search.attach_xors(kernel, gauss),
            Err(Unsolved::OutOfBudget) => self.lacks_clauses = true,
            Err(Unsolved::Contradictory) => kernel.refute(),
        }
    }
}
