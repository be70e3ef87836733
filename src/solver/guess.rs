//! Tries for a model without search: the user's hints, lucky assignments and a first local search.

use std::ops::ControlFlow::{Break, Continue};

use super::Solver;
use super::answer::{Flow, Found};
use crate::simplify;

/// The ticks of the first round of local search, for each clause.
const WALK_TICKS: u64 = 500;

/// Makes the hints the phases to start from, and tries to complete them to a model.
pub(super) fn follow_hints(solver: &mut Solver) -> Flow {
    solver.go_to_root()?;
    let external = std::mem::take(&mut solver.hints);
    external.iter().for_each(|&lit| solver.kernel.prefer(lit));
    let hints = solver.kernel.internalize(&external);
    solver.search.set_phases(&mut solver.kernel, &hints);
    solver.engines.start_from(&hints);
    solver.go_to_root()?;
    let Solver { kernel, search, options, .. } = solver;
    // Only search knows whether a model of the clauses meets the bounds.
    if search.has_bounds() {
        search.suggest(kernel, hints);
        return Continue(());
    }
    simplify::follow_hints(kernel, search.assumptions(), &hints, options.search.phase)
        .map_or(Continue(()), |model| Break(Found::Model(model)))
}

/// Improves the phases by the rounds of local search that the user asked for.
pub(super) fn walk(solver: &mut Solver) -> Flow {
    solver.history.has_walked = true;
    for round in 1..=solver.options.search.walk_rounds {
        solver.go_to_root()?;
        solver.search.catch_up(&mut solver.kernel);
        let ticks = round * WALK_TICKS * solver.kernel.irredundant_clauses() as u64;
        if solver.search.improve_phases(&mut solver.kernel, ticks) {
            break;
        }
    }
    Continue(())
}

pub(super) fn try_luck(solver: &mut Solver) -> Flow {
    solver.history.awaits_luck = false;
    solver.go_to_root()?;
    match simplify::find_lucky_model(&mut solver.kernel, solver.options.search.phase) {
        Some(model) => Break(Found::Model(model)),
        None => solver.check_end(),
    }
}
