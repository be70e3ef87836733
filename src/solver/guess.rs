//! The cheap tries that come first: the user's hints, lucky assignments, random tests, a trial search and a
//! first local search.

use std::ops::ControlFlow::{Break, Continue};

use super::Solver;
use super::answer::{Flow, Found};
use crate::budget::Deadline;
use crate::options::SearchOptions;
use crate::search::{Horizon, Pause, Search};
use crate::simplify;

/// The ticks of the first round of local search, for each clause.
const WALK_TICKS: u64 = 500;
/// The ticks of the trial search for each clause. Beyond the second amount it gets one, since search on a
/// large formula gains most from elimination.
const TRIAL_TICKS_A_CLAUSE: u64 = 16;
const LARGE_TRIAL_TICKS: u64 = 3_000_000;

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
    // Only search knows whether a model of the clauses meets the bounds, and suits the user's propagator.
    if search.has_bounds() || search.has_guest() {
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

pub(super) fn test_at_random(solver: &mut Solver) -> Flow {
    solver.history.awaits_tests = false;
    solver.go_to_root()?;
    if !solver.kernel.grants_copy() {
        return Continue(());
    }
    let model = simplify::try_patterns(&mut solver.kernel, solver.options.search.seed);
    model.map_or(Continue(()), |model| Break(Found::Model(model)))
}

/// Gives search a few percent of what the costly methods will take. Many questions need no more.
pub(super) fn try_search(solver: &mut Solver) -> Flow {
    solver.history.awaits_trial = false;
    solver.go_to_root()?;
    let Solver { kernel, options, reporter, .. } = solver;
    if reporter.has_listener() || kernel.counts().learned > 0 {
        return Continue(());
    }
    let clauses = kernel.irredundant_clauses() as u64;
    let ticks = (TRIAL_TICKS_A_CLAUSE * clauses).min(LARGE_TRIAL_TICKS + clauses);
    let mut search = Search::new(&SearchOptions {
        on_the_fly: false,
        eager_subsume: false,
        reduce_interval: u64::MAX,
        ..options.search.clone()
    });
    let trial = kernel.begin_trial();
    let pause = search.run(kernel, Horizon::within_limits(kernel, Deadline::at_ticks(ticks)));
    let model = (pause == Pause::Satisfied).then(|| search.model(kernel));
    let has_answered = model.is_some() || kernel.is_refuted();
    kernel.undo_trial(trial, has_answered);
    kernel.stats.simplify.trial_answers += u64::from(has_answered);
    model.map_or(Continue(()), |model| Break(Found::Model(model)))
}
