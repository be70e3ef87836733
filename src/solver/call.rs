//! The beginning and end of a call: takes in what the user gave since the last one, and decides
//! which kinds of reasoning no later call can be hurt by.

use std::sync::{Arc, Mutex};

use super::report::Learner;
use super::{Answer, SolveError, Solver};
use crate::budget::Terminator;
use crate::formula::{Cnf, Lit, Var};
use crate::options::Engine;
use crate::stats::Stats;

/// Where a solver is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Fresh,
    /// Every call so far asked about the same formula, without assumptions. The other engines and
    /// structural reasoning work on a copy of it, and take part only at this stage.
    OneQuestion,
    Incremental,
    /// The last call has been made.
    Spent,
}

/// Assumptions on variables that an earlier call knew and was free to eliminate.
#[derive(Debug, Default)]
pub(super) struct Strays {
    count: u64,
    /// The number of the user's variables at the latest call.
    known_variables: usize,
}

impl Strays {
    /// So few say nothing about the calls to come.
    const HARMLESS: u64 = 64;

    /// Whether elimination would be undone before search gains from it. Its resolvents would
    /// stay, and slow down every later call.
    pub(super) fn outrun(&self, conflicts: u64) -> bool {
        self.count > conflicts + Self::HARMLESS
    }
}

impl Solver {
    /// Has calls ask `terminator` now and then whether to give up.
    pub(crate) fn set_terminator(&mut self, terminator: Option<Terminator>) {
        self.kernel.budget.replace_terminator(terminator.map(|it| Arc::new(Mutex::new(it))));
    }

    /// Has calls pass learned clauses of up to `max_len` of the user's literals to `learner`.
    pub(crate) fn set_learner(&mut self, max_len: usize, learner: Option<Learner>) {
        self.search.export_up_to(if learner.is_some() { max_len } else { 0 });
        self.reporter.learner = learner;
    }

    pub(super) fn load(&mut self, cnf: &Cnf, obeys_stop: bool) {
        if self.stage == Stage::OneQuestion {
            self.stage = Stage::Incremental;
        }
        self.user_variables = self.user_variables.max(cnf.variables());
        self.kernel.proof.reserve_names(self.user_variables);
        self.is_partial |= !self.kernel.profiled("load", |kernel| {
            kernel.restore(cnf.literals());
            kernel.load(cnf, obeys_stop)
        });
    }

    pub(super) fn begin_last_call(&mut self) -> Result<(), SolveError> {
        let symmetry = self.options.structure.symmetry && self.stage == Stage::Fresh;
        self.begin_call(&[], None)?;
        self.options.structure.symmetry = symmetry;
        self.kernel.proof.set_open_ended(false);
        Ok(())
    }

    pub(super) fn begin_call(
        &mut self,
        assumptions: &[Lit],
        projection: Option<&[Var]>,
    ) -> Result<(), SolveError> {
        if self.stage == Stage::Spent {
            return Err(SolveError::AfterLastCall);
        }
        if !self.pending.is_empty() {
            let pending = std::mem::take(&mut self.pending);
            self.load(&pending, false);
        }
        let is_plain =
            assumptions.is_empty() && projection.is_none() && self.stage != Stage::Incremental;
        if !is_plain && !matches!(self.options.engines.engine, Engine::Auto | Engine::Cdcl) {
            return Err(SolveError::NotIncremental);
        }
        self.stage = if is_plain { Stage::OneQuestion } else { Stage::Incremental };
        self.options.structure.symmetry = false;
        self.kernel.proof.set_open_ended(true);
        self.is_opening = is_plain;
        self.failed.clear();
        let Stats { search, engines, .. } = &self.kernel.stats;
        self.kernel.budget.begin_call(self.limits.starting_at(search, engines));
        self.kernel.proof.alarm = self.kernel.budget.alarm.clone();
        let projected = projection.unwrap_or_default().iter().map(|var| var.positive());
        let frozen: Vec<Lit> = assumptions.iter().copied().chain(projected).collect();
        let internal = self.kernel.import_all(&frozen);
        self.count_strays(assumptions, &internal);
        internal.iter().for_each(|lit| self.kernel.variables.freeze(lit.var()));
        internal[..assumptions.len()].iter().for_each(|&lit| self.search.assume(lit));
        self.report("load");
        Ok(())
    }

    fn count_strays(&mut self, assumptions: &[Lit], internal: &[Lit]) {
        let known = std::mem::replace(&mut self.strays.known_variables, self.user_variables);
        let variables = &self.kernel.variables;
        let is_stray = |(external, lit): &(&Lit, &Lit)| {
            external.var().index() < known
                && variables.is_active(lit.var())
                && !variables.is_frozen(lit.var())
        };
        self.strays.count += assumptions.iter().zip(internal).filter(is_stray).count() as u64;
    }

    pub(super) fn answer_call(&mut self) -> Result<Answer, SolveError> {
        let answer = self.resume();
        if matches!(answer, Ok(Answer::Unsatisfiable)) && !self.kernel.is_refuted() {
            let failed = self.search.failed_assumptions(&self.kernel);
            if failed.get(1).is_none_or(|&second| second != !failed[0]) {
                self.kernel.proof.add(&failed.iter().map(|&lit| !lit).collect::<Vec<Lit>>());
            }
            self.failed.extend(failed.into_iter().map(|lit| self.kernel.numbering.external(lit)));
        }
        self.end_call();
        answer
    }

    /// Goes on from the trail as it is, and leaves it as the answer found it.
    pub(super) fn resume(&mut self) -> Result<Answer, SolveError> {
        let answer = self.run_schedule();
        self.check_proof().map(|()| answer)
    }

    pub(super) fn check_proof(&mut self) -> Result<(), SolveError> {
        if self.kernel.proof.has_failed() {
            self.finish_proof().map_err(SolveError::Proof)
        } else {
            Ok(())
        }
    }

    pub(super) fn end_call(&mut self) {
        self.search.truncate_assumptions(&mut self.kernel, 0);
        self.report("done");
    }
}
