//! The beginning and end of a call: takes in what the user gave since the last one, and works out
//! the call's scope.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, Mutex};

use super::Solver;
use super::answer::{Answer, Flow, Found, SolveError};
use super::pending::Change;
use super::report::Learner;
use super::structure::format_notice;
use crate::budget::Terminator;
use crate::formula::{Cnf, Lit, Var};
use crate::kernel::{Audience, Kernel, introduced_index};
use crate::proof::Reasoning;
use crate::scope::Scope;
use crate::stats::{Report, Stats};

/// So few assumptions on old variables say nothing about the calls to come.
const HARMLESS_ASSUMPTIONS: u64 = 64;

/// What the user asks.
#[derive(Clone, Copy, Default)]
pub(super) struct Call<'a> {
    pub(super) assumptions: &'a [Lit],
    /// The variables to list models of, if that is the question.
    pub(super) projection: Option<&'a [Var]>,
    /// The promise that no call will follow.
    pub(super) is_last: bool,
    /// Whether the result is a simplified formula for another tool, which wants fewer variables and a proof
    /// that its own can follow.
    pub(super) hands_over: bool,
    /// Whether one answer is wanted, from whichever thread.
    pub(super) takes_helpers: bool,
    /// Whether this solver is a helper, and if so whether its formula may be replaced.
    pub(super) is_helping: bool,
    pub(super) may_be_rebriefed: bool,
}

/// What the calls so far mean for the next.
#[derive(Clone, Debug, Default)]
pub(super) struct History {
    calls: u64,
    /// Whether there has been an assumption, a list of models, or a clause after the first call.
    has_varied: bool,
    has_ended: bool,
    /// Whether the rounds of simplification and of local search before the first search are over.
    pub(super) has_preprocessed: bool,
    pub(super) has_walked: bool,
    /// Whether the formula is new or has shrunk much since lucky assignments were last tried.
    pub(super) awaits_luck: bool,
    /// Whether random tests and the trial search have yet to see the formula.
    pub(super) awaits_tests: bool,
    pub(super) awaits_trial: bool,
    /// Whether a round of simplification has run since the last call began.
    pub(super) has_simplified: bool,
    /// Whether only search knows all that a model must satisfy: forced phases, or whole XOR lines or bounds.
    is_left_to_search: bool,
    /// Whether some of that is missing from a briefing: all but bounds, and a propagator.
    keeps_to_one_thread: bool,
    /// Assumptions on variables that an earlier call knew and was free to eliminate.
    late_assumptions: u64,
    /// The number of the user's variables at the latest call.
    known_variables: usize,
}

impl History {
    pub(super) fn is_fresh(&self) -> bool {
        self.calls == 0
    }

    pub(super) fn is_first_call(&self) -> bool {
        self.calls == 1
    }

    pub(super) fn leave_to_this_search(&mut self) {
        self.leave_to_search();
        self.keeps_to_one_thread = true;
    }

    pub(super) fn leave_to_search(&mut self) {
        (self.is_left_to_search, self.has_varied) = (true, true);
    }

    /// Whether elimination would be undone before search gains from it. Its resolvents would
    /// stay, and slow down every later call.
    pub(super) fn expects_restoring(&self, conflicts: u64) -> bool {
        self.late_assumptions > conflicts + HARMLESS_ASSUMPTIONS
    }
}

impl Solver {
    /// Has calls ask `terminator` now and then whether to give up.
    pub(crate) fn set_terminator(&mut self, terminator: Option<Terminator>) {
        self.kernel.budget.replace_terminator(terminator.map(|it| Arc::new(Mutex::new(it))));
    }

    /// Has calls pass learned clauses of up to `max_len` of the user's literals to `learner`.
    pub(crate) fn replace_learner(&mut self, max_len: usize, learner: Option<Learner>) {
        self.kernel.export_to(if learner.is_some() {
            Audience::User { max_len }
        } else {
            Audience::Nobody
        });
        self.reporter.learner = learner;
    }

    /// Runs `work` unless a panic has cut earlier work short, which may have left any invariant
    /// broken.
    pub(super) fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Solver) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        if std::mem::replace(&mut self.is_poisoned, true) {
            return Err(SolveError::Poisoned);
        }
        let result = work(self);
        self.is_poisoned = false;
        result
    }

    pub(super) fn load(&mut self, cnf: &Cnf, obeys_stop: bool) {
        self.drop_assumptions();
        self.history.has_varied |= !self.history.is_fresh();
        self.given.note_clauses(cnf);
        let variables = user_variables_of(cnf);
        if self.options.search.forcephase && self.options.search.phase {
            (self.user_variables..variables)
                .for_each(|index| self.kernel.prefer(Var::new(index).positive()));
        }
        self.structure.note_loaded(cnf, variables > self.user_variables);
        self.declare_variables(variables);
        self.lacks_clauses |= !self.kernel.profiled("load", |kernel| {
            kernel.restore(cnf.literals());
            kernel.load(cnf, obeys_stop)
        });
        self.search.note_loaded(&mut self.kernel, cnf);
    }

    pub(super) fn declare_variables(&mut self, variables: usize) {
        self.user_variables = self.user_variables.max(variables);
        self.kernel.proof.reserve_names(self.user_variables);
    }

    /// Loads the clauses that wait. If a stop leaves some, the alarm stays raised for the call.
    fn load_pending(&mut self) {
        while let Some(batch) = self.pending.batches.pop_front() {
            self.load(&batch, false);
            if !self.pending.batches.is_empty() && self.kernel.budget.is_halted_by_now() {
                return self.kernel.budget.alarm.request();
            }
        }
    }

    /// Loads the clauses that wait, whatever stop is requested.
    pub(super) fn load_all_pending(&mut self) {
        while let Some(batch) = self.pending.batches.pop_front() {
            self.load(&batch, false);
        }
    }

    /// Carries out what the user has said of variables.
    fn apply_changes(&mut self) {
        self.drop_assumptions();
        let changes = std::mem::take(&mut self.pending.changes);
        let needed: Vec<Lit> =
            changes.iter().filter_map(Change::needs).map(Var::positive).collect();
        needed.iter().for_each(|lit| self.declare_variables(lit.var().index() + 1));
        let Solver { kernel, search, history, .. } = self;
        // All at once, since each restoration reads the whole stack.
        kernel.internalize(&needed);
        let internal = |kernel: &Kernel, var: Var| kernel.internal(var.positive()).map(Lit::var);
        for change in changes {
            match change {
                Change::Phase(var, value) => {
                    // The variable stays, or no decision could honour the phase.
                    history.leave_to_this_search();
                    let var = internal(kernel, var).expect("it has just been restored");
                    kernel.variables.freeze(var);
                    search.force_phase(var, value);
                }
                Change::Freeze(var) => {
                    internal(kernel, var).into_iter().for_each(|var| kernel.variables.freeze(var))
                }
                Change::Melt(var) => {
                    internal(kernel, var).into_iter().for_each(|var| kernel.variables.melt(var))
                }
                Change::Observe(var) => search.observe(kernel, var),
                Change::Unobserve(var) => search.unobserve(kernel, var),
                Change::Disconnect => search.forget_guest(kernel),
            }
        }
    }

    /// The one place that decides what `call` allows.
    fn scope_of(&self, call: Call<'_>) -> Scope {
        let (history, proof) = (&self.history, &self.kernel.proof);
        let is_plain = call.assumptions.is_empty()
            && call.projection.is_none()
            && !history.has_varied
            && !call.may_be_rebriefed;
        let is_forced = self.options.search.forcephase || history.is_left_to_search;
        // A checker sees all clauses from the start. So while more may come, no name is safely fresh,
        // and only implied steps are sure to hold.
        let takes_definitions =
            !proof.is_active() || call.is_last && proof.supports(Reasoning::Extension);
        let mut scope = Scope::empty();
        scope.set(Scope::ADD_VARIABLES, !call.hands_over);
        scope.set(Scope::FINAL, call.is_last);
        scope.set(Scope::GUESS, self.hints.is_empty() && !is_forced);
        scope.set(
            Scope::REMOVE_MODELS,
            call.is_last
                && is_plain
                && history.is_fresh()
                && scope.contains(Scope::GUESS)
                && !self.reporter.has_listener(),
        );
        scope.set(Scope::COPY, is_plain);
        scope.set(Scope::OTHER_ENGINES, !is_forced && self.reporter.learner.is_none());
        scope.set(Scope::DEFINITIONS, takes_definitions);
        scope.set(Scope::REWRITE, !call.is_helping);
        scope.set(
            Scope::HELPERS,
            call.takes_helpers
                && (self.threads() > 1 || self.network.is_some())
                && self.options.engines.engine.is_incremental()
                && !history.keeps_to_one_thread
                && !self.reporter.has_listener(),
        );
        if call.is_helping {
            scope.remove(Scope::ADD_VARIABLES | Scope::REMOVE_MODELS | Scope::DEFINITIONS);
        }
        scope
    }

    /// Refuses to go on after the last call, which may have removed models.
    pub(super) fn check_open(&self) -> Result<(), SolveError> {
        if self.history.has_ended { Err(SolveError::AfterLastCall) } else { Ok(()) }
    }

    pub(super) fn begin_call(&mut self, call: Call<'_>) -> Result<(), SolveError> {
        self.check_open()?;
        self.failed.clear();
        let Stats { search, engines, .. } = &self.kernel.stats;
        self.kernel.budget.begin_call(self.limits.starting_at(search, engines));
        self.kernel.proof.alarm = self.kernel.budget.alarm.clone();
        self.load_pending();
        self.load_bounds();
        if !self.pending.changes.is_empty() {
            self.apply_changes();
        }
        let scope = self.scope_of(call);
        if !scope.contains(Scope::COPY) && !self.options.engines.engine.is_incremental() {
            return Err(SolveError::NotIncremental);
        }
        self.kernel.scope = scope;
        if scope.contains(Scope::HELPERS) {
            self.plan_helpers(call.is_last && self.history.is_fresh());
        }
        self.history.calls += 1;
        (self.history.has_varied, self.history.has_ended) =
            (!scope.contains(Scope::COPY), call.is_last);
        self.given.note_assumptions(call.assumptions);
        if !scope.contains(Scope::COPY) {
            self.engines.drop_snapshots(&mut self.kernel);
            self.circuit.drop_snapshot();
        }
        self.engines.begin_call();
        // A first or last call has no use for it, and a list moves from model to model by itself.
        let may_repair = scope.contains(Scope::GUESS)
            && !scope.intersects(Scope::COPY | Scope::FINAL)
            && call.projection.is_none();
        self.search.begin_call(may_repair);
        if std::mem::take(&mut self.history.has_simplified) && self.options.simplify.thaw {
            self.kernel.stats.simplify.thawed += self.kernel.variables.thaw();
        }
        self.assume(call);
        self.report("load");
        if let Some(notice) = format_notice(&self.options, scope).filter(|_| !call.hands_over) {
            self.reporter.tell(Report::Notice(&notice));
        }
        Ok(())
    }

    /// Hands the assumptions to search, and keeps their variables and the projected ones.
    fn assume(&mut self, Call { assumptions, projection, .. }: Call<'_>) {
        let projected = projection.unwrap_or_default().iter().map(|var| var.positive());
        let held: Vec<Lit> = assumptions.iter().copied().chain(projected).collect();
        let shared = self.shared_assumptions(assumptions, &held);
        self.kernel.stats.search.reused_assumptions += shared as u64;
        self.search.truncate_assumptions(&mut self.kernel, shared);
        let internal = self.kernel.internalize(&held);
        let known = std::mem::replace(&mut self.history.known_variables, self.user_variables);
        let variables = &mut self.kernel.variables;
        let is_late = |(external, lit): &(&Lit, &Lit)| {
            external.var().index() < known
                && variables.is_active(lit.var())
                && !variables.is_frozen(lit.var())
        };
        self.history.late_assumptions +=
            assumptions.iter().zip(&internal).filter(is_late).count() as u64;
        internal.iter().for_each(|lit| variables.hold(lit.var()));
        internal[shared..assumptions.len()].iter().for_each(|&lit| self.search.assume(lit));
    }

    /// How many of the last call's assumptions can stay. None can if a variable of `held` has to be
    /// added or restored, which takes place at the root.
    fn shared_assumptions(&self, assumptions: &[Lit], held: &[Lit]) -> usize {
        let kernel = &self.kernel;
        let old = self.search.assumptions().iter().map(|&lit| kernel.numbering.external(lit));
        let shared = old.zip(assumptions).take_while(|(old, new)| old == *new).count();
        let can_stay = self.options.search.reuse_assumptions
            && held[shared..].iter().all(|&lit| kernel.is_present(lit));
        if can_stay { shared } else { 0 }
    }

    pub(super) fn drop_assumptions(&mut self) {
        self.search.truncate_assumptions(&mut self.kernel, 0);
    }

    /// Notes the assumptions that search found contradictory, and derives their clause.
    pub(super) fn note_failed_assumptions(&mut self) {
        let failed = self.search.failed_assumptions(&mut self.kernel);
        // Without one of the propagator's reasons the list is short, and the call ends in an error.
        if failed.get(1).is_none_or(|&second| second != !failed[0]) && !self.search.is_let_down() {
            self.kernel.proof.add(&failed.iter().map(|&lit| !lit).collect::<Vec<Lit>>());
        }
        self.failed.extend(failed.into_iter().map(|lit| self.kernel.numbering.external(lit)));
    }

    pub(super) fn check_proof(&mut self) -> Result<(), SolveError> {
        if self.kernel.proof.has_failed() {
            self.kernel.proof.finish().map_err(SolveError::Proof)
        } else {
            Ok(())
        }
    }

    /// Ends the call with what it has `found`.
    pub(super) fn conclude(&mut self, found: Found) -> Result<Answer, SolveError> {
        self.end_call();
        self.check_proof().map(|()| self.deliver(found))
    }

    /// Leaves the assumptions on the trail, for the next call.
    pub(super) fn end_call(&mut self) {
        self.search.return_to_assumptions(&mut self.kernel);
        self.reporter.pass_on_findings(&mut self.kernel);
        self.kernel.budget.end_call();
        self.report("done");
    }

    pub(super) fn go_to_root(&mut self) -> Flow {
        self.search.return_to_root(&mut self.kernel);
        self.check_end()
    }

    /// Ends the call if the formula is refuted or the work cannot go on.
    pub(super) fn check_end(&mut self) -> Flow {
        if self.kernel.is_refuted() {
            Break(Found::Contradiction)
        } else if self.kernel.budget.is_halted() {
            Break(Found::Nothing)
        } else if self.lacks_clauses || self.kernel.arena.lacks_room_for(0) {
            self.reporter.tell(Report::Notice("the clauses exceed the solver's limit of 7 GiB"));
            Break(Found::Nothing)
        } else {
            Continue(())
        }
    }

    pub(super) fn report(&mut self, event: &'static str) {
        self.reporter.row(event, &self.kernel, self.search.glue());
    }
}

/// The number of variables that `cnf` declares or has, but for those that the solver introduced.
fn user_variables_of(cnf: &Cnf) -> usize {
    if cnf.variables() <= Var::MAX_DIMACS as usize {
        return cnf.variables();
    }
    let own = cnf.literals().iter().filter(|lit| introduced_index(lit.var()).is_none());
    own.map(|lit| lit.var().index() + 1).max().unwrap_or(0)
}
