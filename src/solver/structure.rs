//! Gives turns to `structure`: one before anything has changed the formula, and more after
//! growing amounts of search, or sooner if the user has added clauses.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashSet;

use super::Solver;
use super::answer::{Answer, Flow, Found};
use super::share::due_afresh;
use super::turn::Turn;
use crate::budget::{Budget, Deadline, Limits};
use crate::formula::{Cnf, Lit, Model, fingerprint};
use crate::kernel::Kernel;
use crate::options::{Engine, Options, Preset, StructureOptions};
use crate::scope::Scope;
use crate::stats::Report;
use crate::structure::{Conclusion, Context};

/// A later turn gives each kind of reasoning one tick for this many of search.
const SEARCH_SHARE: u64 = 200;
/// What a turn costs whatever it finds, at least and for each clause.
const LEAST_SETUP_TICKS: u64 = 2_000_000;
const SETUP_TICKS_A_CLAUSE: u64 = 10;
/// A turn for new clauses waits until search has had this many times the ticks of the last turn.
const GROWTH_WAIT: u64 = 50;
/// The clauses of the shortest XOR that is no equivalence.
const LEAST_GROWTH: usize = 4;
/// The ticks for each literal that copying and surveying a formula count for.
const LOOK_TICKS: u64 = 2;
/// The conflicts of one call of the oracle.
const ORACLE_CONFLICTS: u64 = 1000;

/// The conflicts of a trial search between two looks at its ticks.
const TRIAL_CONFLICTS: u64 = 200;

/// What lasts from one turn to the next.
#[derive(Clone, Default)]
pub(super) struct Structure {
    due_at: u64,
    /// Whether the user has added clauses since the last turn, and when a turn is due if so.
    has_grown: bool,
    due_if_grown_at: u64,
    /// The fingerprints of the clauses that the first turn has added.
    added: FxHashSet<u64>,
    /// The length of the root before it, and the kernel's generation then.
    earlier_root: Option<(usize, u64)>,
}

impl Structure {
    /// Notes that the user has added `cnf`. A few clauses, such as one that blocks a model, hold no new
    /// constraint worth a turn.
    pub(super) fn note_loaded(&mut self, cnf: &Cnf, has_new_variables: bool) {
        self.has_grown |= has_new_variables || cnf.len() >= LEAST_GROWTH;
    }

    /// Whether the first turn has probably added `clause`, which is then no part of an encoding.
    pub(super) fn has_added(&self, clause: &[Lit]) -> bool {
        !self.added.is_empty() && self.added.contains(&fingerprint(clause))
    }

    /// The root without what the first turn has fixed, while the clauses are still as they were. Units that break a
    /// symmetry would tear pieces out of an encoding.
    pub(super) fn given_root<'a>(&self, kernel: &'a Kernel) -> &'a [Lit] {
        let is_current = |&(_, generation): &(usize, u64)| {
            generation == kernel.generation() && !kernel.has_cleaned()
        };
        self.earlier_root
            .filter(is_current)
            .map_or(kernel.trail.root(), |(len, _)| &kernel.trail.root()[..len])
    }

    /// The first turn is due before any simplification or learning. If the proof takes no definitions, only a last
    /// call has that one.
    pub(super) fn deadline(&self, options: &Options, scope: Scope) -> Deadline {
        if !scope.contains(Scope::DEFINITIONS) {
            let is_on = options.structure.structure && options.structure.counting;
            let is_allowed = scope.contains(Scope::FINAL | Scope::REWRITE);
            return Deadline::now_if(is_on && is_allowed && self.due_at == 0);
        }
        let due_at =
            if self.has_grown { self.due_if_grown_at.min(self.due_at) } else { self.due_at };
        if options.structure.structure { Deadline::at_ticks(due_at) } else { Deadline::NEVER }
    }

    /// Takes a turn, and breaks with the answer if that ends the run.
    pub(super) fn take_turn(&mut self, turn: Turn<'_>, is_first_call: bool) -> Flow {
        let Turn { kernel, search, options, reporter, .. } = turn;
        // Earlier calls with a proof gave no turn, but have left their lemmas in it.
        let is_first = self.due_at == 0 && (is_first_call || !kernel.proof.is_active());
        let (searched, has_grown) = (search.spent(), std::mem::take(&mut self.has_grown));
        let setup =
            LEAST_SETUP_TICKS.max(SETUP_TICKS_A_CLAUSE * kernel.irredundant_clauses() as u64);
        self.due_at = due_afresh(searched, SEARCH_SHARE * setup);
        if !kernel.grants_copy() {
            return Continue(());
        }

        if is_first {
            self.earlier_root = Some((kernel.trail.root().len(), kernel.generation()));
        }
        let (timer, before) = (kernel.stats.profile.start(), kernel.stats.structure.clone());
        let cnf = kernel.copy_clauses();
        if kernel.budget.is_halted_by_now() {
            return Continue(());
        }
        let (outer, seed) = (kernel.budget.part(u64::MAX), options.search.seed ^ searched);
        let besides = (search.assumptions(), search.xor_lines());
        let mut rival = None;
        let mut trial = |ticks: u64| {
            let new = || trial_solver(&cnf, search.assumptions(), &outer);
            decides_within(rival.get_or_insert_with(new), ticks)
        };
        // The trial adds variables, so it says nothing of a search that must not.
        let may_define = kernel.scope.contains(Scope::DEFINITIONS);
        let weighs = is_first && may_define && options.structure.weigh_steps;
        let trial = weighs.then_some(&mut trial as _);
        let mut context = Context::new(&options.structure, kernel, besides, trial, seed);
        let flow = if !may_define {
            context.examine_for_crowds(&cnf).map_continue(|()| None)
        } else if is_first {
            context.examine_input(&cnf, &|cnf| quick_model(cnf, &outer))
        } else {
            context.examine_again(&cnf, has_grown, searched / SEARCH_SHARE)
        };
        let Context { added, model, phases, details, .. } = context;
        let ticks = kernel.stats.structure.structure_ticks - before.structure_ticks;
        // An enumeration is a tree like look-ahead's, and counts towards the limits as that does.
        let leaves = kernel.stats.structure.enumeration_leaves - before.enumeration_leaves;
        kernel.stats.engines.tree_leaves += leaves;
        kernel.stats.engines.tree_branches += leaves;
        kernel.stats.profile.record("structure", timer, ticks);
        let literals = cnf.literals().len() as u64;
        self.due_if_grown_at = searched + 1 + GROWTH_WAIT * (ticks + LOOK_TICKS * literals);
        details.iter().for_each(|line| reporter.tell(Report::Detail(line)));

        match flow {
            Break(Conclusion::Refuted) => kernel.refute(),
            Break(Conclusion::Satisfied(model)) => {
                return Break(Found::Model(kernel.extend_model(|var| model.value(var))));
            }
            Continue(gauss) => {
                if kernel.scope.contains(Scope::GUESS) {
                    search.set_phases(kernel, &phases);
                }
                self.added.extend(added.clauses().filter(|_| is_first).map(fingerprint));
                added.clauses().for_each(|clause| kernel.insert_at_root(clause));
                if kernel.propagate_root()
                    && let Some(gauss) = gauss
                {
                    search.attach_xors(kernel, gauss);
                }
            }
        }
        model.map_or(Continue(()), |model| {
            Break(Found::Model(kernel.extend_model(|var| model.value(var))))
        })
    }
}

/// A line for the user of a last call whose proof format keeps off reasoning that is switched on.
pub(super) fn format_notice(options: &Options, scope: Scope) -> Option<String> {
    let StructureOptions { structure, parity, counting, symmetry, .. } = options.structure;
    let is_kept_off = structure
        && options.engines.engine.is_incremental()
        && scope.contains(Scope::FINAL)
        && !scope.contains(Scope::DEFINITIONS);
    let symmetry = symmetry && scope.contains(Scope::REMOVE_MODELS);
    let kinds = [("parity", parity), ("counting", counting), ("symmetry", symmetry)];
    let off: Vec<&str> =
        kinds.iter().filter(|kind| is_kept_off && kind.1).map(|kind| kind.0).collect();
    let list = match off.split_last()? {
        (only, []) => only.to_string(),
        (last, others) => format!("{} and {last}", others.join(", ")),
    };
    Some(format!("{list} reasoning is off in this proof format; --lrat-extended has it"))
}

/// A model of `cnf`, if a little clause learning finds one.
fn quick_model(cnf: &Cnf, outer: &Budget) -> Option<Model> {
    if outer.is_halted() {
        return None;
    }
    let mut options = Options::default();
    options.apply(Preset::Plain);
    let mut solver = Solver::new(options);
    solver.set_stop(outer.stop.clone());
    solver.set_limits(Limits { conflicts: Some(ORACLE_CONFLICTS), ..Limits::default() });
    solver.add_formula(cnf);
    match solver.solve_last() {
        Ok(Answer::Satisfiable(model)) => Some(model),
        _ => None,
    }
}

/// A solver for `cnf` under `assumptions`, with clause learning and simplification alone.
fn trial_solver(cnf: &Cnf, assumptions: &[Lit], outer: &Budget) -> Solver {
    let mut options = Options::default();
    (options.structure.structure, options.circuit.circuit) = (false, false);
    options.engines.engine = Engine::Cdcl;
    let mut solver = Solver::new(options);
    solver.set_stop(outer.stop.clone());
    solver.set_limits(Limits::new(Some(TRIAL_CONFLICTS), None));
    solver.add_formula(cnf);
    assumptions.chunks(1).for_each(|unit| solver.add_clause(unit));
    solver
}

/// Whether `solver` has an answer by the time that it has searched for `ticks`.
fn decides_within(solver: &mut Solver, ticks: u64) -> bool {
    while solver.search.spent() < ticks && !solver.kernel.budget.is_halted() && solver.is_loaded() {
        if !matches!(solver.solve(), Ok(Answer::Unknown)) {
            return true;
        }
    }
    false
}
