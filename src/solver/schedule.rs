//! What is due next: search runs until the earliest of the other tasks falls due, that task gets
//! its turn at the root, and search goes on.

use std::ops::ControlFlow::{self, Break, Continue};

use super::report::Reporter;
use super::{Answer, Limits, Solver};
use crate::kernel::Kernel;
use crate::options::Options;
use crate::search::{Horizon, Pause, Search};
use crate::simplify::{Phase, Situation};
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
    pub(super) limits: Limits,
    pub(super) reporter: &'a mut Reporter,
}

impl Solver {
    pub(super) fn run_schedule(&mut self) -> Answer {
        self.report("load");
        let mut flow = self.open_engines();
        loop {
            if let Break(answer) = flow {
                // Leaves the root assignment alone on the trail, as `simplified` needs it.
                self.kernel.trail.backtrack(0);
                self.report("done");
                return answer;
            }
            flow = self.step();
        }
    }

    /// Shows the engines the formula before anything has changed it.
    fn open_engines(&mut self) -> ControlFlow<Answer> {
        if !self.kernel.is_refuted() {
            self.check_end()?;
        }
        let Solver { kernel, search, options, reporter, limits, .. } = self;
        self.engines.open(Turn { kernel, search, options, limits: *limits, reporter })
    }

    /// Runs the first task that is due.
    fn step(&mut self) -> ControlFlow<Answer> {
        self.check_end()?;
        let ticks = self.search.spent();
        if ticks >= self.structure.due_at(&self.options) {
            self.go_to_root()?;
            let Solver { kernel, search, options, reporter, limits, .. } = self;
            self.structure.take_turn(Turn { kernel, search, options, limits: *limits, reporter })
        } else if ticks >= self.engines.due_at(&self.options) {
            self.go_to_root()?;
            let Solver { kernel, search, options, reporter, limits, .. } = self;
            self.engines.take_turn(Turn { kernel, search, options, limits: *limits, reporter })
        } else if let (due_at, phase) = self.simplifier.next_phase()
            && self.kernel.stats.search.conflicts >= due_at
        {
            self.simplify(phase)
        } else {
            self.run_search()
        }
    }

    fn simplify(&mut self, phase: Phase) -> ControlFlow<Answer> {
        self.go_to_root()?;
        let is_first = phase == Phase::Preprocess;
        if is_first {
            self.try_luck()?;
        }
        let situation = Situation {
            search_ticks: self.search.spent(),
            tiers: self.search.tier_limits(),
            may_change_variables: !self.engines.pins_variables(),
        };
        if !self.simplifier.run(phase, &mut self.kernel, situation) {
            return Continue(());
        }
        self.search.catch_up(&self.kernel);
        if let Some(kept) = self.simplifier.compact(&mut self.kernel) {
            self.search.renumber(&self.kernel, &kept);
        }
        self.report(phase.name());
        if is_first { self.try_luck() } else { Continue(()) }
    }

    fn try_luck(&mut self) -> ControlFlow<Answer> {
        match self.simplifier.find_lucky_model(&mut self.kernel) {
            Some(model) => Break(Answer::Satisfiable(model)),
            None => self.check_end(),
        }
    }

    fn run_search(&mut self) -> ControlFlow<Answer> {
        let limit = self.limits.conflicts.unwrap_or(u64::MAX);
        let horizon = Horizon {
            conflicts: limit.min(self.reporter.next_row()).min(self.simplifier.next_phase().0),
            decisions: self.limits.decisions.unwrap_or(u64::MAX),
            ticks: self.structure.due_at(&self.options).min(self.engines.due_at(&self.options)),
        };
        if self.search.run(&mut self.kernel, horizon) == Pause::Satisfied {
            let trail = &self.kernel.trail;
            return Break(Answer::Satisfiable(
                self.kernel.extend_model(|var| trail.is_true(var.positive())),
            ));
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

    fn go_to_root(&mut self) -> ControlFlow<Answer> {
        self.search.return_to_root(&mut self.kernel);
        self.check_end()
    }

    fn check_end(&mut self) -> ControlFlow<Answer> {
        if self.kernel.is_refuted() {
            Break(Answer::Unsatisfiable)
        } else if self.kernel.stop.requested() || self.kernel.proof.has_failed() {
            Break(Answer::Unknown)
        } else if self.is_partial || self.kernel.arena.lacks_room_for(0) {
            self.reporter.tell(Report::Notice("the clauses exceed the solver's limit of 7 GiB"));
            Break(Answer::Unknown)
        } else {
            Continue(())
        }
    }

    fn report(&mut self, event: &'static str) {
        self.reporter.row(event, &self.kernel, self.search.glue());
    }
}
