//! What is due next: search runs until the earliest of the other tasks falls due, that task gets
//! its turn at the root, and search goes on.

use std::ops::ControlFlow::{self, Break, Continue};

use super::call::Stage;
use super::engines::Engines;
use super::report::Reporter;
use super::structure::Structure;
use super::{Answer, Solver};
use crate::formula::{Lit, Var};
use crate::kernel::Kernel;
use crate::options::Options;
use crate::parallel::Ledger;
use crate::search::{Horizon, Pause, Search};
use crate::simplify::{Phase, Situation, follow_hints};
use crate::stats::Report;

/// What another method gets to work with. The kernel is at the root and propagated.
///
/// `kernel.snapshot()` gives the current clauses, which are all in `kernel.proof`, perhaps with
/// root-false literals besides. `kernel.insert_at_root` adds a clause that is in the proof already.
/// A method refutes with `kernel.refute()`, once unit propagation implies the empty clause in
/// the proof, and hands back a model through `kernel.extend_model`.
pub(super) struct Turn<'a> {
    pub(super) kernel: &'a mut Kernel,
    pub(super) search: &'a mut Search,
    pub(super) options: &'a Options,

    pub(super) reporter: &'a mut Reporter,
    /// In a team that shares look-ahead's tree, who has which cube.
    pub(super) ledger: Option<&'a mut Ledger>,
}

/// What the schedule chooses from, most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Task {
    Hints,
    Opening,
    Structure,
    Engines,
    Exchange,
    Simplify(Phase),
    Search,
}

impl Solver {
    pub(super) fn run_schedule(&mut self) -> Answer {
        loop {
            if let Break(answer) = self.perform(self.due(), false) {
                return answer;
            }
        }
    }

    /// Does what comes before the long haul, so that the other members need not repeat it.
    pub(super) fn prepare_for_team(&mut self) -> ControlFlow<Answer> {
        loop {
            match self.due() {
                Task::Engines if self.engines.take_the_lead() => return self.go_to_root(),
                Task::Search => return self.go_to_root(),
                task => self.perform(task, true)?,
            }
        }
    }

    fn due(&self) -> Task {
        let ticks = self.search.spent();
        let [structure_at, engines_at, exchange_at] = self.other_turns();
        if !self.hints.is_empty() {
            Task::Hints
        } else if self.is_opening {
            Task::Opening
        } else if ticks >= structure_at {
            Task::Structure
        } else if ticks >= engines_at {
            Task::Engines
        } else if ticks >= exchange_at {
            Task::Exchange
        } else {
            self.simplifier.due(&self.kernel, ticks).map_or(Task::Search, Task::Simplify)
        }
    }

    fn perform(&mut self, task: Task, is_to_be_shared: bool) -> ControlFlow<Answer> {
        // What a refuted formula means is for the opening to say: local search never refutes.
        if task != Task::Opening || !self.kernel.is_refuted() {
            self.check_end()?;
        }
        match task {
            Task::Hints => self.follow_hints(),
            Task::Opening => self.open(),
            Task::Structure => {
                self.go_to_root()?;
                let (structure, _, turn) = self.lend();
                structure.take_turn(turn)
            }
            Task::Engines => {
                self.go_to_root()?;
                let (_, engines, turn) = self.lend();
                engines.take_turn(turn)?;
                // Their turns can follow each other with no search between, and others may wait.
                self.exchange()
            }
            Task::Exchange => self.exchange(),
            Task::Simplify(phase) => self.simplify(phase, is_to_be_shared),
            Task::Search => self.run_search(),
        }
    }

    /// The methods that take turns, and what they work with.
    fn lend(&mut self) -> (&mut Structure, &mut Engines, Turn<'_>) {
        let Solver { kernel, search, options, reporter, membership, .. } = self;
        let ledger = membership.as_mut().and_then(|membership| membership.ledger.as_mut());
        let turn = Turn { kernel, search, options, reporter, ledger };
        (&mut self.structure, &mut self.engines, turn)
    }

    /// The ticks of search at which structural reasoning, the other engines and the exchange
    /// with the team are due.
    fn other_turns(&self) -> [u64; 3] {
        let exchange_at = self.membership.as_ref().map_or(u64::MAX, |membership| membership.due_at);
        let due_at = [self.structure.due_at(&self.options), self.engines.due_at(), exchange_at];
        if self.stage == Stage::OneQuestion { due_at } else { [u64::MAX; 3] }
    }

    /// Shows the engines the formula before anything has changed it, then tries the cheap guesses.
    fn open(&mut self) -> ControlFlow<Answer> {
        self.is_opening = false;
        let (_, engines, turn) = self.lend();
        engines.open(turn)?;
        if self.simplifier.due(&self.kernel, 0) != Some(Phase::Preprocess) {
            return Continue(());
        }
        self.go_to_root()?;
        self.try_luck()
    }

    fn follow_hints(&mut self) -> ControlFlow<Answer> {
        self.go_to_root()?;
        let hints = self.kernel.import_all(&std::mem::take(&mut self.hints));
        self.search.set_phases(&mut self.kernel, &hints);
        self.go_to_root()?;
        let lits = self.search.assumptions().iter().chain(&hints).copied();
        follow_hints(&mut self.kernel, lits)
            .map_or(Continue(()), |model| Break(Answer::Satisfiable(model)))
    }

    fn simplify(&mut self, phase: Phase, is_to_be_shared: bool) -> ControlFlow<Answer> {
        self.go_to_root()?;
        let size_before = self.kernel.size();
        let situation = Situation {
            search_ticks: self.search.spent(),
            tiers: self.search.tier_limits(),
            is_to_be_shared,
            expects_restoring: self.strays.outrun(self.kernel.stats.search.conflicts),
            may_change_variables: self.stage != Stage::OneQuestion
                || !self.engines.pins_variables(),
        };
        if !self.simplifier.run(phase, &mut self.kernel, situation) {
            return Continue(());
        }
        self.compact();
        self.report(phase.name());
        // A lucky model would know nothing of assumptions.
        let is_worth_a_guess = phase == Phase::Preprocess
            && self.stage == Stage::OneQuestion
            && 10 * self.kernel.size() < 9 * size_before;
        if is_worth_a_guess { self.try_luck() } else { Continue(()) }
    }

    fn compact(&mut self) {
        let Solver { kernel, search, .. } = self;
        search.catch_up(kernel);
        let assumptions: Vec<Lit> =
            search.assumptions().iter().map(|&lit| kernel.numbering.external(lit)).collect();
        if let Some(kept) = self.simplifier.compact(kernel) {
            search.renumber(kernel, &kept);
            search.truncate_assumptions(kernel, 0);
            kernel.import_all(&assumptions).into_iter().for_each(|lit| search.assume(lit));
        }
    }

    fn try_luck(&mut self) -> ControlFlow<Answer> {
        match self.simplifier.find_lucky_model(&mut self.kernel) {
            Some(model) => Break(Answer::Satisfiable(model)),
            None => self.check_end(),
        }
    }

    fn run_search(&mut self) -> ControlFlow<Answer> {
        // The trees' leaves and branchings count towards the limits too.
        let less =
            |limit: Option<u64>, used: u64| limit.map_or(u64::MAX, |n| n.saturating_sub(used));
        let trees = &self.kernel.stats.engines;
        let limit = less(self.kernel.budget.limits.conflicts, trees.tree_leaves);
        let [phase_conflicts, phase_ticks] = self.simplifier.horizon(&self.kernel);
        let next_callback = self.reporter.next_callback(self.search.spent());
        let horizon = Horizon {
            conflicts: limit.min(self.reporter.next_row()).min(phase_conflicts),
            decisions: less(self.kernel.budget.limits.decisions, trees.tree_branches),
            ticks: self.other_turns().into_iter().fold(next_callback.min(phase_ticks), u64::min),
        };
        let pause = self.search.run(&mut self.kernel, horizon);
        self.reporter.export(&self.kernel, &self.search.take_exported());
        let is_true = |var: Var| self.kernel.trail.is_true(var.positive());
        match pause {
            Pause::Satisfied => {
                return Break(Answer::Satisfiable(self.kernel.extend_model(is_true)));
            }
            Pause::Contradicted => return Break(Answer::Unsatisfiable),
            Pause::Interrupted => {}
        }
        self.check_end()?;
        let stats = &self.kernel.stats.search;
        if stats.conflicts >= limit || stats.decisions >= horizon.decisions {
            return Break(Answer::Unknown);
        }
        if stats.conflicts >= self.reporter.next_row() {
            self.report("search");
        }
        Continue(())
    }

    pub(super) fn go_to_root(&mut self) -> ControlFlow<Answer> {
        self.search.return_to_root(&mut self.kernel);
        self.check_end()
    }

    fn check_end(&mut self) -> ControlFlow<Answer> {
        if self.kernel.is_refuted() {
            Break(Answer::Unsatisfiable)
        } else if self.kernel.budget.is_halted() {
            Break(Answer::Unknown)
        } else if self.is_partial || self.kernel.arena.lacks_room_for(0) {
            self.reporter.tell(Report::Notice("the clauses exceed the solver's limit of 7 GiB"));
            Break(Answer::Unknown)
        } else {
            Continue(())
        }
    }

    pub(super) fn report(&mut self, event: &'static str) {
        self.reporter.row(event, &self.kernel, self.search.glue());
    }
}
