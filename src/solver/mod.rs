//! The solver that users hold: one clause-learning search, and the schedule that gives turns to
//! everything else.

mod answer;
mod backbones;
mod binding;
mod briefing;
mod call;
mod circuit;
mod cluster;
mod copy;
mod engines;
mod enumerate;
mod exit;
mod guess;
mod guided;
mod helpers;
mod leader;
mod pending;
mod propagate;
mod report;
mod sample;
mod schedule;
mod share;
mod simplification;
mod simplified;
mod structure;
mod sums;
mod turn;
mod variety;
mod worker;
mod xor_lines;

use std::io::{self, Write};

pub use crate::budget::Limits;
use crate::budget::Stop;
use crate::formula::{Cnf, Lit, Var};
use crate::kernel::Kernel;
use crate::options::Options;
use crate::parallel::Network;
use crate::platform::usage;
use crate::proof::{DratWriter, Proof, ProofWriter};
use crate::search::Search;
pub use crate::search::{Propagator, Requests};
use crate::simplify::Simplifier;
use crate::stats::{Report, Stats};
pub use answer::{Answer, SolveError};
use call::{Call, History};
use circuit::Circuit;
use engines::Engines;
pub use enumerate::Models;
use exit::Given;
use leader::Leadership;
use pending::{Change, Pending};
pub use propagate::Propagation;
use report::Reporter;
pub use sample::Samples;
use structure::Structure;
use sums::SumTurns;
use worker::Worker;

/// How [`Solver::with_proof`] writes a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// Binary DRAT.
    BinaryDrat,
    /// DRAT as text.
    TextDrat,
}

/// A SAT solver. Clauses can be added between calls, and what it has learned carries over.
///
/// ```
/// use satsolve::{Answer, Lit, Solver};
///
/// let [a, b] = [1, 2].map(|number| Lit::from_dimacs(number).unwrap());
/// let mut solver = Solver::default();
/// solver.add_clause(&[!a, b]);
/// let Answer::Satisfiable(model) = solver.solve_assuming(&[a])? else { panic!() };
/// assert!(model.satisfies(b));
///
/// solver.add_clause(&[!b]);
/// assert!(matches!(solver.solve_assuming(&[a])?, Answer::Unsatisfiable));
/// assert_eq!(solver.failed_assumptions(), [a]);
/// # Ok::<(), satsolve::SolveError>(())
/// ```
pub struct Solver {
    options: Options,
    kernel: Kernel,
    search: Search,
    simplifier: Simplifier,
    structure: Structure,
    circuit: Circuit,
    sums: SumTurns,
    engines: Engines,
    reporter: Reporter,
    worker: Option<Worker>,
    leadership: Leadership,
    /// The other processes that the last call may use.
    network: Option<Box<dyn Network>>,
    history: History,
    /// The limits for each call.
    limits: Limits,

    given: Given,
    pending: Pending,
    /// The phases given since the last call.
    hints: Vec<Lit>,
    failed: Vec<Lit>,
    /// The number of variables in the user's formula.
    user_variables: usize,
    /// Whether some clauses were left out, so that no model can be trusted.
    lacks_clauses: bool,
    /// Set while the state is being changed, so that it stays set after a panic.
    is_poisoned: bool,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new(Options::default())
    }
}

impl Solver {
    /// A solver without clauses.
    pub fn new(options: Options) -> Solver {
        Solver {
            kernel: Kernel::default(),
            search: Search::new(&options.search),
            simplifier: Simplifier::new(&options.simplify, options.search.seed),
            structure: Structure::default(),
            circuit: Circuit::default(),
            sums: SumTurns::default(),
            engines: Engines::default(),
            reporter: Reporter::default(),
            worker: None,
            leadership: Leadership::default(),
            network: None,
            history: History::default(),
            limits: Limits::default(),

            given: Given::default(),
            pending: Pending::default(),
            hints: Vec::new(),
            failed: Vec::new(),
            user_variables: 0,
            lacks_clauses: false,
            is_poisoned: false,
            options,
        }
    }

    /// A solver that writes a proof to `out`, to be checked against all clauses ever added. A call
    /// that fails under assumptions derives the clause that negates the failed ones. End the proof
    /// with [`Solver::finish_proof`].
    pub fn with_proof(
        options: Options,
        format: ProofFormat,
        out: impl Write + Send + 'static,
    ) -> Solver {
        Solver::with_writer(
            options,
            Box::new(DratWriter::new(out, format == ProofFormat::BinaryDrat)),
        )
    }

    #[doc(hidden)]
    pub fn with_writer(options: Options, writer: Box<dyn ProofWriter>) -> Solver {
        let mut solver = Solver::new(options);
        solver.kernel.proof = Proof::new(writer, 0);
        solver
    }

    /// Makes the solver obey `stop`, through which any thread can interrupt it.
    pub fn set_stop(&mut self, stop: Stop) {
        self.kernel.budget.stop = stop;
    }

    /// Has each later call ask `terminate`, on the calling thread and about every millisecond, whether
    /// to give up.
    pub fn set_terminate(&mut self, terminate: impl FnMut() -> bool + Send + 'static) {
        self.set_terminator(Some(Box::new(terminate)));
    }

    /// Has each later call pass the clauses that it learns, of up to `max_len` literals, to `callback`.
    /// They follow from the clauses given, and come in bursts about a millisecond apart.
    ///
    /// With this callback or that of [`Solver::on_fixed`], the solver keeps to one thread and breaks no
    /// symmetries.
    ///
    /// ```
    /// let mut solver = satsolve::Solver::default();
    /// let (sender, learned) = std::sync::mpsc::channel();
    /// solver.on_learned(3, move |clause| sender.send(clause.to_vec()).unwrap());
    /// let formula = satsolve::job::read("cnf-samples/prime.cnf")?;
    /// formula.cnf.clauses().for_each(|clause| solver.add_clause(clause));
    /// solver.solve()?;
    /// assert_eq!(learned.try_iter().map(|clause| clause.len()).max(), Some(3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn on_learned(&mut self, max_len: usize, callback: impl FnMut(&[Lit]) + Send + 'static) {
        self.replace_learner(max_len, Some(Box::new(callback)));
    }

    /// Has each later call pass the literals that it finds to hold in every model to `callback`, each
    /// once.
    ///
    /// ```
    /// use satsolve::{Lit, Solver};
    ///
    /// let [a, b] = [1, 2].map(|number| Lit::from_dimacs(number).unwrap());
    /// let (sender, fixed) = std::sync::mpsc::channel();
    /// let mut solver = Solver::default();
    /// solver.on_fixed(move |lit| sender.send(lit).unwrap());
    /// solver.add_clause(&[!a, !b]);
    /// solver.add_clause(&[a]);
    /// solver.solve()?;
    /// assert!(fixed.try_iter().eq([a, !b]));
    /// assert_eq!(solver.fixed_value(b.var()), Some(false));
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    pub fn on_fixed(&mut self, callback: impl FnMut(Lit) + Send + 'static) {
        self.kernel.collect_fixed();
        self.reporter.set_fixed_listener(Box::new(callback));
    }

    /// Sets the limits of each later call. Each call has the whole amounts.
    ///
    /// ```
    /// use satsolve::{Answer, Limits, Lit, Solver};
    ///
    /// let clause = [1, 2, 3].map(|number| Lit::from_dimacs(number).unwrap());
    /// let mut solver = Solver::default();
    /// solver.add_clause(&clause);
    /// let mut limits = Limits::default();
    /// limits.propagations = Some(1);
    /// solver.set_limits(limits);
    /// assert!(matches!(solver.solve_assuming(&clause[..1])?, Answer::Unknown));
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Sends progress rows and messages to `observer`.
    #[doc(hidden)]
    pub fn set_observer(&mut self, observer: Box<dyn FnMut(Report<'_>) + Send>) {
        self.reporter.set_observer(observer);
        self.kernel.stats.profile.processor_clock = Some(usage::thread_time);
    }

    /// Adds a clause. It may be empty, repeat literals, and use any variables.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.lacks_clauses |= !self.pending.add_clause(clause);
    }

    /// Adds the clauses of `cnf` without keeping a copy. A stop request cuts that short, for good.
    #[doc(hidden)]
    pub fn add_formula(&mut self, cnf: &Cnf) {
        _ = self.guarded(|solver| {
            solver.load(cnf, true);
            Ok(())
        });
    }

    /// Has the next call try these literals first, and later ones start from them. If they are
    /// a model that agrees with the assumptions, that call returns it.
    pub fn set_phases(&mut self, lits: &[Lit]) {
        self.hints.extend_from_slice(lits);
    }

    /// Has every later decision on `var` give it `value`, or with `None` leaves that to the solver again.
    /// From the first such call on, only clause learning looks for models.
    pub fn force_phase(&mut self, var: Var, value: Option<bool>) {
        self.pending.changes.push(Change::Phase(var, value));
    }

    /// Decides the formula.
    pub fn solve(&mut self) -> Result<Answer, SolveError> {
        self.solve_assuming(&[])
    }

    /// Decides whether the formula has a model with all `assumptions`, which hold for this call only.
    pub fn solve_assuming(&mut self, assumptions: &[Lit]) -> Result<Answer, SolveError> {
        self.guarded(|solver| {
            solver.begin_call(Call { assumptions, takes_helpers: true, ..Call::default() })?;
            schedule::answer(solver)
        })
    }

    /// Decides the formula, with the promise that no call will follow. As a solver's only call it
    /// can be much faster than [`Solver::solve`], since it may break symmetries, and under a proof
    /// add variables.
    pub fn solve_last(&mut self) -> Result<Answer, SolveError> {
        self.solve_last_assuming(&[])
    }

    /// As [`Solver::solve_last`], under `assumptions`.
    pub(crate) fn solve_last_assuming(
        &mut self,
        assumptions: &[Lit],
    ) -> Result<Answer, SolveError> {
        self.guarded(|solver| {
            solver.begin_call(Call {
                assumptions,
                is_last: true,
                takes_helpers: true,
                ..Call::default()
            })?;
            schedule::answer(solver)
        })
    }

    /// Lists the models with all `assumptions`: one for each way to assign the variables of
    /// `projection`. The limits hold for the whole list.
    ///
    /// ```
    /// use satsolve::{Lit, Solver};
    ///
    /// let clause = [1, 2, 3].map(|number| Lit::from_dimacs(number).unwrap());
    /// let mut solver = Solver::default();
    /// solver.add_clause(&clause);
    /// assert_eq!(solver.models(&clause.map(Lit::var), &[])?.count(), 7);
    /// assert_eq!(solver.models(&[clause[0].var()], &[!clause[1]])?.count(), 2);
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    pub fn models(
        &mut self,
        projection: &[Var],
        assumptions: &[Lit],
    ) -> Result<Models<'_>, SolveError> {
        self.guarded(|solver| {
            solver.begin_call(Call { assumptions, projection: Some(projection), ..Call::default() })
        })?;
        Ok(Models::new(self, projection))
    }

    /// After an unsatisfiable call, assumptions that cannot all hold, though perhaps fewer would
    /// do. If there are none, the formula itself is unsatisfiable. Empty after any other call.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
    }

    /// The value of `var` in every model, if a call so far has found that it has but one. After
    /// [`Solver::solve_last`] it may be the value only in the models that symmetry breaking has left.
    pub fn fixed_value(&self, var: Var) -> Option<bool> {
        self.kernel.root_value(var)
    }

    pub(crate) fn is_proving(&self) -> bool {
        self.kernel.proof.is_active()
    }

    /// Ends the proof and flushes it.
    pub fn finish_proof(&mut self) -> io::Result<()> {
        if self.is_poisoned {
            return Err(io::Error::other(SolveError::Poisoned));
        }
        self.kernel.proof.finish()
    }

    /// The solver's counters with their names, such as `conflicts` and `decisions`. The others
    /// follow its techniques, and may change with them.
    pub fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.kernel.stats.counters()
    }

    /// What the solver has done so far.
    #[doc(hidden)]
    pub fn stats(&self) -> &Stats {
        &self.kernel.stats
    }

    /// Whether every clause given was taken in. A stop request can prevent that.
    #[doc(hidden)]
    pub fn is_loaded(&self) -> bool {
        !self.lacks_clauses
    }
}
