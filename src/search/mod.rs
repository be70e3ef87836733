//! Conflict-driven clause learning (Marques-Silva and Sakallah, "GRASP: A Search Algorithm for
//! Propositional Satisfiability"): the loop, and the heuristics that steer it.

mod analyze;
mod assume;
mod bounds;
mod classic;
mod consult;
mod decide;
mod guest;
mod heap;
mod host;
mod import;
mod learn;
mod minimize;
mod mode;
mod phases;
mod propagator;
mod reduce;
mod reorder;
mod repair;
mod rephase;
mod restart;
mod tiers;
mod user;
mod xors;

use fastrand::Rng;

use crate::budget::{Backoff, Deadline};
use crate::formula::{Cnf, Lit, Model, Var};
use crate::kernel::{Kernel, Queue, UncheckedVarMap};
use crate::options::{Decide, SearchOptions};
use analyze::Analyzer;
use assume::Assumptions;
use classic::Classic;
use consult::Propagators;
use decide::{Bursts, ForcedPhases, Suggestion, is_open};
use heap::Heap;
use host::Advice;
use mode::{Mode, ModeSchedule};
use phases::Phases;
use repair::{Repair, RepairMove};
use restart::Restarts;
use tiers::Tiers;
pub use user::{Propagator, Requests};

/// The score of a variable that no conflict has met. Introduced variables start below it.
const INITIAL_SCORE: f64 = 1e-10;

/// The structure that ranks variables at the moment. Only that one is kept up to date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    Queue,
    Heap,
    Classic,
}

impl Order {
    fn of(decide: Decide, mode: Mode) -> Order {
        match (decide, mode) {
            (Decide::Vmtf, _) | (Decide::Auto, Mode::Focused) => Order::Queue,
            (Decide::Vsids, _) | (Decide::Auto, Mode::Stable) => Order::Heap,
            (Decide::Berkmin | Decide::Chaff | Decide::Tinisat, _) => Order::Classic,
        }
    }
}

/// The counts at which search hands control back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Horizon {
    deadline: Deadline,
    decisions: u64,
    propagations: u64,
}

impl Horizon {
    /// `deadline`, or the call's limits if they come first. The trees' leaves and branchings count towards those.
    pub(crate) fn within_limits(kernel: &Kernel, deadline: Deadline) -> Horizon {
        let less =
            |limit: Option<u64>, used: u64| limit.map_or(u64::MAX, |n| n.saturating_sub(used));
        let (limits, trees) = (kernel.budget.limits, &kernel.stats.engines);
        let limit =
            Deadline { conflicts: less(limits.conflicts, trees.tree_leaves), ticks: u64::MAX };
        Horizon {
            deadline: deadline.min(limit),
            decisions: less(limits.decisions, trees.tree_branches),
            propagations: less(limits.propagations, 0),
        }
    }
}

/// Why search handed control back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    /// There is a model, which [`Search::model`] gives.
    Satisfied,
    /// The other assumptions imply that one is false.
    Contradicted,
    /// The horizon is reached, the formula is refuted, or a stop was requested.
    Interrupted,
}

/// The heuristic state of clause learning.
#[derive(Clone)]
pub(crate) struct Search {
    options: SearchOptions,
    analyzer: Analyzer,
    assumptions: Assumptions,
    order: Order,
    queue: Queue,
    heap: Heap,
    classic: Option<Box<Classic>>,
    propagators: Propagators,
    suggestion: Suggestion,
    phases: Phases,
    forced: ForcedPhases,
    repair: Repair,
    mode: ModeSchedule,
    restarts: Restarts,
    tiers: Tiers,
    bursts: Bursts,
    reason_side: Backoff,
    rng: Rng,
    /// In conflicts.
    next_reduce: u64,
    next_rephase: u64,
    next_reorder: u64,
    /// The work of search alone, up to the budget's count `counted_at`.
    spent: u64,
    counted_at: u64,
    cleaned_at: u64,
    walked_at: u64,
    /// How often levels have been undone.
    backtracks: u64,
    /// The number of active variables when the phase records were last adjusted to it.
    active: usize,
}

impl Search {
    pub(crate) fn new(options: &SearchOptions) -> Search {
        let mode = ModeSchedule::new(options);
        let mut tiers = Tiers::new(options.reduce);
        tiers.set_mode(mode.current());
        let first_if = |enabled: bool, interval: u64| if enabled { interval } else { u64::MAX };
        Search {
            options: options.clone(),
            analyzer: Analyzer::default(),
            assumptions: Assumptions::default(),

            order: Order::of(options.decide, mode.current()),
            queue: Queue::default(),
            heap: Heap::default(),
            classic: Classic::new(options.decide),
            propagators: Propagators::default(),
            suggestion: Suggestion::default(),
            phases: Phases::default(),
            forced: ForcedPhases::default(),
            repair: Repair::default(),
            restarts: Restarts::new(options, mode.current()),
            mode,
            tiers,
            bursts: Bursts::first_at(options.random_interval),
            reason_side: Backoff::default(),
            rng: Rng::with_seed(options.seed),
            next_reduce: options.reduce_interval,
            next_rephase: first_if(options.rephase, options.rephase_interval),
            next_reorder: first_if(options.reorder, options.reorder_interval),
            spent: 0,
            counted_at: 0,
            cleaned_at: 0,
            walked_at: 0,
            backtracks: 0,
            active: 0,
        }
    }

    /// Starts afresh under `options`, at the root, but for the propagators and the phases that the user has
    /// forced.
    pub(crate) fn reconfigure(&mut self, options: &SearchOptions) {
        let (forced, propagators) =
            (std::mem::take(&mut self.forced), std::mem::take(&mut self.propagators));
        *self = Search { forced, propagators, ..Search::new(options) };
    }

    /// Searches until a model, a refutation, a stop request or the horizon.
    pub(crate) fn run(&mut self, kernel: &mut Kernel, horizon: Horizon) -> Pause {
        self.catch_up(kernel);
        if kernel.trail.level() == 0 {
            // A stop request may have ended a pass before it put the watches back.
            kernel.reattach();
        }
        self.counted_at = kernel.budget.spent();
        let pause = kernel.profiled("search", |kernel| self.search(kernel, horizon));
        self.spent = self.ticks(kernel);
        pause
    }

    fn search(&mut self, kernel: &mut Kernel, horizon: Horizon) -> Pause {
        while !kernel.must_stop() {
            if let Some(conflict) = kernel.propagate() {
                self.handle_conflict(kernel, conflict);
                continue;
            }
            if !self.propagators.is_empty() && self.consult_propagators(kernel) {
                continue;
            }
            if kernel.trail.level() == 0 {
                self.settle_root(kernel);
            }
            let stats = &kernel.stats.search;
            let (conflicts, ticks) = (stats.conflicts, self.ticks(kernel));
            let assumption = self.assumptions.pending(kernel);
            if assumption.is_some_and(|lit| kernel.trail.is_false(lit)) {
                return Pause::Contradicted;
            } else if kernel.is_fully_assigned() {
                debug_assert!(self.propagators.each().all(|it| it.accepts(&kernel.trail)));
                if !self.has_guest() || self.guest_accepts(kernel) {
                    return Pause::Satisfied;
                }
            } else if horizon.deadline.is_met(conflicts, ticks)
                || stats.decisions >= horizon.decisions
                || stats.propagations >= horizon.propagations
            {
                break;
            } else if conflicts >= self.next_reduce {
                kernel.debug_check();
                self.reduce(kernel);
                self.classic.iter_mut().for_each(|classic| classic.rescan());
            } else if self.mode.is_due(conflicts, ticks) {
                self.switch_mode(kernel);
            } else if self.restarts.is_due() {
                self.restart(kernel);
            } else if conflicts >= self.next_reorder
                && kernel.trail.level() == self.assumptions.depth()
            {
                self.reorder(kernel);
            } else if conflicts >= self.next_rephase && self.mode.is_stable() {
                self.rephase(kernel);
            } else if assumption.is_some() {
                self.assumptions.decide(kernel);
            } else if self.has_guest() {
                let decision = match self.ask_for_decision(kernel) {
                    Advice::Decide(lit) => lit,
                    Advice::Wait => continue,
                    Advice::None => self.pick(kernel).expect("an active variable is free"),
                };
                kernel.stats.search.decisions += 1;
                kernel.trail.decide(decision);
            } else {
                let step = if self.repair.is_under_way() {
                    self.repair.step(kernel)
                } else {
                    RepairMove::GiveUp
                };
                let decision = match step {
                    RepairMove::Decide(lit) => lit,
                    RepairMove::Done => return Pause::Satisfied,
                    RepairMove::GiveUp => self.pick(kernel).expect("an active variable is free"),
                };
                kernel.stats.search.decisions += 1;
                kernel.trail.decide(decision);
            }
        }
        Pause::Interrupted
    }

    /// Says whether the call that begins may answer with a repair of the last model.
    pub(crate) fn begin_call(&mut self, may_repair: bool) {
        self.repair.begin_call(may_repair && self.options.repair);
    }

    /// Takes note of the user's clauses, which the kernel has just loaded.
    pub(crate) fn note_loaded(&mut self, kernel: &mut Kernel, cnf: &Cnf) {
        // The hidden variables of an encoding are as much part of the problem as the others.
        if cnf.variables() > Var::MAX_DIMACS as usize {
            self.take_in_variables(kernel, true);
        }
        self.repair.note_loaded(kernel, cnf);
    }

    /// After [`Pause::Satisfied`]: the model of the user's formula.
    pub(crate) fn model(&mut self, kernel: &mut Kernel) -> Model {
        self.repair.model(kernel)
    }

    fn settle_root(&mut self, kernel: &mut Kernel) {
        kernel.settle_root();
        self.phases.note_removed(self.active.saturating_sub(kernel.variables.active()));
        self.active = kernel.variables.active();
    }

    fn switch_mode(&mut self, kernel: &mut Kernel) {
        let conflicts = kernel.stats.search.conflicts;
        kernel.stats.search.mode_switches += 1;
        self.mode.switch(conflicts, self.ticks(kernel));
        let mode = self.mode.current();
        self.restarts.set_mode(mode);
        self.tiers.set_mode(mode);
        if mode == Mode::Focused {
            self.bursts.start(conflicts, self.options.random_interval);
        }
        self.order = Order::of(self.options.decide, mode);
        self.refill(kernel);
    }

    /// Makes the current order hold all open variables.
    fn refill(&mut self, kernel: &Kernel) {
        match self.order {
            Order::Queue => self.queue.refill(),
            Order::Heap => {
                self.heap.refill(Var::first(kernel.variables.len()).filter(|&v| is_open(kernel, v)))
            }
            Order::Classic => {}
        }
    }

    /// Takes in the variables that the kernel has gained. Those that the solver introduced get
    /// the lowest priority: deciding on them first would undo what they are good for.
    pub(crate) fn catch_up(&mut self, kernel: &mut Kernel) {
        self.take_in_variables(kernel, false);
    }

    /// With `are_all_users`, introduced variables count as the user's.
    fn take_in_variables(&mut self, kernel: &mut Kernel, are_all_users: bool) {
        let (known, variables) = (self.analyzer.marks.entries().len(), kernel.variables.len());
        self.classic.iter_mut().for_each(|classic| classic.rescan());
        self.propagators.each().for_each(|it| it.assign_root(&kernel.trail));
        self.repair.catch_up(kernel);
        if known == variables && kernel.variables.reactivated.is_empty() {
            return;
        }
        let reactivated = std::mem::take(&mut kernel.variables.reactivated);
        let is_users = |var: Var| are_all_users || !kernel.numbering.is_introduced(var);
        self.analyzer.marks.resize(variables, 0);
        self.phases.resize(variables, self.options.phase);
        for index in known..variables {
            self.heap
                .resize(index + 1, if is_users(Var::new(index)) { INITIAL_SCORE } else { 0.0 });
        }
        self.queue.resize(variables, is_users);
        self.classic.iter_mut().for_each(|classic| classic.resize(kernel));
        for var in (known..variables).map(Var::new).chain(reactivated) {
            match self.order {
                Order::Queue => self.queue.offer(var),
                Order::Heap => self.heap.offer(var),
                Order::Classic => {}
            }
        }
    }

    /// Makes `lits` the phases to start from.
    pub(crate) fn set_phases(&mut self, kernel: &mut Kernel, lits: &[Lit]) {
        self.catch_up(kernel);
        lits.iter().for_each(|&lit| self.phases.set(lit));
    }

    /// Follows the kernel's compaction of variables, before which it must have caught up.
    pub(crate) fn renumber(&mut self, kernel: &Kernel, kept: &[Var]) {
        self.analyzer.marks = UncheckedVarMap::new(kept.len(), 0);
        self.propagators.each().for_each(|it| it.renumber(kept));
        self.suggestion.renumber(kept);
        self.phases.renumber(kept);
        self.forced.renumber(kept);
        self.heap.renumber(kept);
        self.queue.renumber(kept);
        self.classic.iter_mut().for_each(|classic| classic.renumber(kept));
        self.refill(kernel);
    }

    /// Backtracks to the root and propagates it. Returns whether the formula is still unrefuted.
    pub(crate) fn return_to_root(&mut self, kernel: &mut Kernel) -> bool {
        self.backtrack(kernel, 0);
        kernel.reattach()
    }

    /// The work of search alone, while it runs.
    #[inline]
    fn ticks(&self, kernel: &Kernel) -> u64 {
        self.spent + (kernel.budget.spent() - self.counted_at)
    }

    /// The work of search alone, while it pauses.
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// The highest glues of the first and second tier of learned clauses.
    pub(crate) fn tier_limits(&self) -> [u8; 2] {
        self.tiers.limits(Mode::Focused)
    }

    /// The average glue in the current mode.
    pub(crate) fn glue(&self) -> f64 {
        self.restarts.glue(self.mode.current())
    }
}
