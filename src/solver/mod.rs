//! The solver that users hold: one clause-learning search, and the schedule that gives turns to
//! everything else.

mod engines;
mod report;
mod schedule;
mod structure;

use std::io;

use crate::budget::Stop;
use crate::formula::{Cnf, Lit, Model, Var};
use crate::kernel::{Kernel, introduced_index};
use crate::options::Options;
use crate::proof::{Proof, ProofWriter};
use crate::search::Search;
use crate::simplify::Simplifier;
use crate::stats::{Report, Stats};
use engines::Engines;
use report::Reporter;
use structure::Structure;

/// What a solver found out.
#[derive(Clone, Debug)]
pub enum Answer {
    /// This model satisfies every clause.
    Satisfiable(Model),
    /// No model exists.
    Unsatisfiable,
    /// A limit or a stop request came first.
    Unknown,
}

/// Why solving failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The proof could not be written.
    #[error("cannot write the proof: {0}")]
    Proof(#[source] io::Error),
}

/// Counts at which solving gives up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// The most conflicts.
    pub conflicts: Option<u64>,
    /// The most decisions.
    pub decisions: Option<u64>,
}

/// A SAT solver for one formula.
pub struct Solver {
    options: Options,
    kernel: Kernel,
    search: Search,
    simplifier: Simplifier,
    structure: Structure,
    engines: Engines,
    reporter: Reporter,
    limits: Limits,
    /// The number of variables in the user's formula.
    user_variables: usize,
    /// Whether some clauses were left out, so that no model can be trusted.
    is_partial: bool,
}

impl Solver {
    /// A solver without clauses.
    pub fn new(options: Options) -> Solver {
        Solver {
            kernel: Kernel::default(),
            search: Search::new(&options.search),
            simplifier: Simplifier::new(&options.simplify, options.search.seed),
            structure: Structure::default(),
            engines: Engines::default(),
            reporter: Reporter::default(),
            limits: Limits::default(),
            user_variables: 0,
            is_partial: false,
            options,
        }
    }

    /// A solver that justifies each step to `writer`.
    pub fn with_proof(options: Options, writer: Box<dyn ProofWriter>) -> Solver {
        let mut solver = Solver::new(options);
        solver.kernel.proof = Proof::new(writer, 0);
        solver
    }

    /// Makes the solver obey `stop`.
    pub fn set_stop(&mut self, stop: Stop) {
        self.kernel.stop = stop;
    }

    /// Sets the limits, which count from the solver's creation.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Sends progress rows and messages to `observer`.
    pub fn set_observer(&mut self, observer: Box<dyn FnMut(Report<'_>) + Send>) {
        self.reporter.set_observer(observer);
    }

    /// Adds the clauses of `cnf`. All clauses must be added before the first `solve`.
    pub fn add_formula(&mut self, cnf: &Cnf) {
        self.user_variables = self.user_variables.max(cnf.variables());
        self.is_partial |= !self.kernel.profiled("load", |kernel| kernel.load(cnf));
    }

    /// Decides the formula.
    pub fn solve(&mut self) -> Result<Answer, SolveError> {
        let answer = self.run_schedule();
        if self.kernel.proof.has_failed() {
            self.finish_proof().map_err(SolveError::Proof)?;
        }
        Ok(answer)
    }

    /// Ends the proof and flushes it.
    pub fn finish_proof(&mut self) -> io::Result<()> {
        self.kernel.proof.finish()
    }

    /// What the solver has done so far.
    pub fn stats(&self) -> &Stats {
        &self.kernel.stats
    }

    /// Whether every clause given was taken in. A stop request can prevent that.
    pub fn is_loaded(&self) -> bool {
        !self.is_partial
    }

    /// The formula as simplified so far, which has a model exactly if the original has. The user's
    /// variables keep their numbers, and introduced ones follow them. Meaningful only if
    /// [`Solver::is_loaded`].
    pub fn simplified(&self) -> Cnf {
        let mut cnf = Cnf::new(self.user_variables);
        if self.kernel.is_refuted() {
            cnf.add_clause(&[]);
            return cnf;
        }
        let rename = |&lit: &Lit| {
            let external = self.kernel.numbering.external(lit);
            let own = introduced_index(external.var()).map(|i| Var::new(self.user_variables + i));
            own.map_or(external, |var| var.lit(lit.is_positive()))
        };
        for clause in self.kernel.snapshot().clauses() {
            cnf.add_clause(&clause.iter().map(rename).collect::<Vec<Lit>>());
        }
        cnf
    }
}
