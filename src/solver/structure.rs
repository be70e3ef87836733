//! Gives turns to `structure`: one before anything has changed the formula, and more after
//! growing amounts of search.

use std::ops::ControlFlow::{Break, Continue};

use super::Solver;
use super::answer::{Answer, Flow};
use super::turn::Turn;
use crate::budget::{Budget, Deadline, Limits};
use crate::formula::{Cnf, Model};
use crate::options::{Options, Preset};
use crate::stats::Report;
use crate::structure::{Conclusion, Context};

/// Larger formulas skip the first turn, as even a look at them would delay easy answers.
const MAX_FIRST_CLAUSES: usize = 1_000_000;
/// The ticks of search before the second turn, at least and for each clause.
const FIRST_WAIT: u64 = 400_000_000;
const WAIT_PER_CLAUSE: u64 = 2000;
/// Each wait is this many times the search so far.
const WAIT_GROWTH: u64 = 3;
/// A later turn gives each kind of reasoning one tick for this many of search.
const SEARCH_SHARE: u64 = 200;
/// The conflicts of one call of the oracle.
const ORACLE_CONFLICTS: u64 = 1000;

/// What lasts from one turn to the next.
#[derive(Default)]
pub(super) struct Structure {
    due_at: u64,
}

impl Structure {
    /// The first turn is due before any simplification or learning.
    pub(super) fn deadline(&self, options: &Options) -> Deadline {
        if options.structure.structure { Deadline::at_ticks(self.due_at) } else { Deadline::NEVER }
    }

    /// Takes a turn, and breaks with the answer if that ends the run.
    pub(super) fn take_turn(&mut self, turn: Turn<'_>) -> Flow {
        let Turn { kernel, search, options, reporter, .. } = turn;
        let (is_first, searched) = (self.due_at == 0, search.spent());
        let wait = FIRST_WAIT.max(WAIT_PER_CLAUSE * kernel.irredundant_clauses() as u64);
        self.due_at = searched + wait.max(WAIT_GROWTH * searched);
        let is_too_large = kernel.irredundant_clauses() as u64 * 100
            > MAX_FIRST_CLAUSES as u64 * options.structure.structure_effort;

        let (timer, before) =
            (kernel.stats.profile.start(), kernel.stats.structure.structure_ticks);
        let cnf = (!is_first || !is_too_large).then(|| kernel.snapshot());
        let (outer, seed) = (kernel.budget.part(u64::MAX), options.search.seed ^ searched);
        let mut context = Context::new(&options.structure, kernel, seed);
        if is_first && let Some(notice) = context.format_notice() {
            reporter.tell(Report::Notice(&notice));
        }
        let flow = match &cnf {
            None => Continue(None),
            Some(cnf) if is_first => context.examine_input(cnf, &|cnf| quick_model(cnf, &outer)),
            Some(cnf) => {
                context.examine_again(cnf, searched / SEARCH_SHARE).map_continue(|()| None)
            }
        };
        let Context { added, details, .. } = context;
        let ticks = kernel.stats.structure.structure_ticks - before;
        kernel.stats.profile.record("structure", timer, ticks);
        details.iter().for_each(|line| reporter.tell(Report::Detail(line)));

        match flow {
            Break(Conclusion::Refuted) => kernel.refute(),
            Break(Conclusion::Satisfied(model)) => {
                return Break(Answer::Satisfiable(kernel.extend_model(|var| model.value(var))));
            }
            Continue(gauss) => {
                added.clauses().for_each(|clause| kernel.insert_at_root(clause));
                if kernel.propagate_root()
                    && let Some(gauss) = gauss
                {
                    search.attach_xors(kernel, gauss);
                }
            }
        }
        Continue(())
    }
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
