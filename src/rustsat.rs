//! A solver for the [RustSAT](https://docs.rs/rustsat) library, with the feature `rustsat`.
//!
//! ```
//! use rustsat::lit;
//! use rustsat::solvers::{Solve, SolveIncremental, SolverResult};
//!
//! let mut solver = satsolve::rustsat::Solver::default();
//! solver.add_binary(!lit![0], !lit![1])?;
//! assert_eq!(solver.solve_assumps(&[lit![0], lit![1]])?, SolverResult::Unsat);
//! assert_eq!(solver.core()?.len(), 2);
//! # Ok::<(), anyhow::Error>(())
//! ```

use std::time::Duration;

use anyhow::{Context, Result};
use cpu_time::ProcessTime;
use rustsat::solvers::{
    GetInternalStats, Interrupt, InterruptSolver, LimitConflicts, LimitDecisions,
    LimitPropagations, PhaseLit, Propagate, PropagateResult, Solve, SolveIncremental, SolveStats,
    SolverResult, SolverState, SolverStats, StateError,
};
use rustsat::types::{self, Cl, Clause, TernaryVal};

use crate::budget::{Limits, Stop};
use crate::formula::{Lit, Var};
use crate::options::Options;
use crate::solver::{self, Answer};

/// A [`crate::Solver`] behind RustSAT's traits.
///
/// Limits hold for each later call, until they are removed. An interrupt ends the running call, or else
/// the next. Propagation always saves phases, and is otherwise as [`crate::Solver::propagate`]. A variable
/// beyond [`Var::MAX_DIMACS`] is an error, and a panic in [`Extend`], which cannot return one.
pub struct Solver {
    inner: solver::Solver,
    stop: Stop,
    limits: Limits,
    /// The last answer, while its model or core can be read.
    answer: Option<Answer>,
    stats: SolverStats,
    literals: usize,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::from(solver::Solver::new(Options::default()))
    }
}

/// Takes over a solver with its options, proof and callbacks, but not its limits and its stop flag.
impl From<solver::Solver> for Solver {
    fn from(mut inner: solver::Solver) -> Solver {
        let stop = Stop::default();
        inner.set_stop(stop.clone());
        Solver {
            inner,
            stop,
            limits: Limits::default(),
            answer: None,
            stats: SolverStats::default(),
            literals: 0,
        }
    }
}

impl Solver {
    /// The solver behind the traits, for instance to finish its proof.
    pub fn into_inner(self) -> solver::Solver {
        self.inner
    }

    /// Converts all of `lits` and counts their variables, or does neither.
    fn take_in(&mut self, lits: &[types::Lit]) -> Result<Vec<Lit>> {
        let own = lits.iter().map(|&lit| ours(lit)).collect::<Result<Vec<Lit>>>()?;
        self.stats.max_var = self.stats.max_var.max(lits.iter().map(|lit| lit.var()).max());
        Ok(own)
    }

    fn wrong_state(&self, required_state: SolverState) -> anyhow::Error {
        let actual_state = match self.answer {
            None => SolverState::Input,
            Some(Answer::Satisfiable(_)) => SolverState::Sat,
            Some(Answer::Unsatisfiable) => SolverState::Unsat,
            Some(Answer::Unknown) => SolverState::Unknown,
        };
        StateError { required_state, actual_state }.into()
    }
}

fn ours(lit: types::Lit) -> Result<Lit> {
    (lit.vidx32() < Var::MAX_DIMACS).then(|| Var::new(lit.vidx()).lit(lit.is_pos())).with_context(
        || format!("{} is beyond the limit of {} variables", lit.var(), Var::MAX_DIMACS),
    )
}

fn theirs(lit: Lit) -> types::Lit {
    types::Lit::new(lit.var().index() as u32, lit.is_negative())
}

impl Solve for Solver {
    fn signature(&self) -> &'static str {
        concat!("satsolve-", env!("CARGO_PKG_VERSION"))
    }

    fn reserve(&mut self, max_var: types::Var) -> Result<()> {
        self.take_in(&[max_var.pos_lit()]).map(drop)
    }

    fn solve(&mut self) -> Result<SolverResult> {
        self.solve_assumps(&[])
    }

    fn lit_val(&self, lit: types::Lit) -> Result<TernaryVal> {
        match &self.answer {
            Some(Answer::Satisfiable(model)) => Ok(model.satisfies(ours(lit)?).into()),
            _ => Err(self.wrong_state(SolverState::Sat)),
        }
    }

    fn add_clause_ref<C: AsRef<Cl> + ?Sized>(&mut self, clause: &C) -> Result<()> {
        let clause = self.take_in(clause.as_ref().as_ref())?;
        self.inner.add_clause(&clause);
        self.answer = None;
        self.stats.n_clauses += 1;
        self.literals += clause.len();
        Ok(())
    }
}

impl Extend<Clause> for Solver {
    fn extend<I: IntoIterator<Item = Clause>>(&mut self, clauses: I) {
        clauses.into_iter().for_each(|clause| self.extend([&clause]));
    }
}

impl<'a> Extend<&'a Clause> for Solver {
    fn extend<I: IntoIterator<Item = &'a Clause>>(&mut self, clauses: I) {
        clauses
            .into_iter()
            .for_each(|clause| self.add_clause_ref(clause).expect("a clause within the limit"));
    }
}

impl SolveIncremental for Solver {
    fn solve_assumps(&mut self, assumps: &[types::Lit]) -> Result<SolverResult> {
        let assumptions = self.take_in(assumps)?;
        self.answer = None;
        self.inner.set_limits(self.limits);
        let start = ProcessTime::try_now();
        let answer = self.inner.solve_assuming(&assumptions)?;
        self.stats.cpu_solve_time +=
            start.and_then(|start| start.try_elapsed()).unwrap_or(Duration::ZERO);
        let (count, result) = match self.answer.insert(answer) {
            Answer::Satisfiable(_) => (&mut self.stats.n_sat, SolverResult::Sat),
            Answer::Unsatisfiable => (&mut self.stats.n_unsat, SolverResult::Unsat),
            Answer::Unknown => (&mut self.stats.n_terminated, SolverResult::Interrupted),
        };
        *count += 1;
        self.stop.reset();
        Ok(result)
    }

    fn core(&mut self) -> Result<Vec<types::Lit>> {
        match self.answer {
            Some(Answer::Unsatisfiable) => {
                Ok(self.inner.failed_assumptions().iter().map(|&lit| theirs(!lit)).collect())
            }
            _ => Err(self.wrong_state(SolverState::Unsat)),
        }
    }
}

impl SolveStats for Solver {
    fn stats(&self) -> SolverStats {
        let avg_clause_len = self.literals as f32 / self.stats.n_clauses.max(1) as f32;
        SolverStats { avg_clause_len, ..self.stats.clone() }
    }
}

impl GetInternalStats for Solver {
    fn propagations(&self) -> usize {
        self.inner.stats().search.propagations as usize
    }

    fn decisions(&self) -> usize {
        self.inner.stats().search.decisions as usize
    }

    fn conflicts(&self) -> usize {
        self.inner.stats().search.conflicts as usize
    }
}

impl Interrupt for Solver {
    type Interrupter = Stop;

    fn interrupter(&mut self) -> Stop {
        self.stop.clone()
    }
}

impl InterruptSolver for Stop {
    fn interrupt(&self) {
        self.request();
    }
}

impl PhaseLit for Solver {
    fn phase_lit(&mut self, lit: types::Lit) -> Result<()> {
        let var = self.take_in(&[lit])?[0].var();
        self.inner.force_phase(var, Some(lit.is_pos()));
        Ok(())
    }

    fn unphase_var(&mut self, var: types::Var) -> Result<()> {
        self.inner.force_phase(ours(var.pos_lit())?.var(), None);
        Ok(())
    }
}

impl LimitConflicts for Solver {
    fn limit_conflicts(&mut self, limit: Option<u32>) -> Result<()> {
        self.limits.conflicts = limit.map(u64::from);
        Ok(())
    }
}

impl LimitDecisions for Solver {
    fn limit_decisions(&mut self, limit: Option<u32>) -> Result<()> {
        self.limits.decisions = limit.map(u64::from);
        Ok(())
    }
}

impl LimitPropagations for Solver {
    fn limit_propagations(&mut self, limit: Option<u32>) -> Result<()> {
        self.limits.propagations = limit.map(u64::from);
        Ok(())
    }
}

impl Propagate for Solver {
    fn propagate(
        &mut self,
        assumps: &[types::Lit],
        _phase_saving: bool,
    ) -> Result<PropagateResult> {
        let assumptions = self.take_in(assumps)?;
        self.answer.take_if(|answer| matches!(answer, Answer::Unsatisfiable));
        let found = self.inner.propagate(&assumptions)?;
        Ok(PropagateResult {
            propagated: found.lits.into_iter().map(theirs).collect(),
            conflict: found.has_conflict,
        })
    }
}
