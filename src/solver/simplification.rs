//! Gives a round of simplification its turn, and has search follow a renumbering.

use std::ops::ControlFlow::Continue;

use super::Solver;
use super::answer::Flow;
use crate::formula::Lit;
use crate::simplify::{Round, Situation};

/// Without search, a round counts as earned by this many ticks, at least and for each clause.
const LEAST_TICKS: u64 = 100_000_000;
const TICKS_A_CLAUSE: u64 = 500;
/// Rounds pay while they remove more than one variable in this many.
const PAYING_SHARE: usize = 500;

pub(super) fn take_turn(solver: &mut Solver, round: Round) -> Flow {
    solver.go_to_root()?;
    let (before, situation) = (solver.kernel.irredundant_clauses(), situation(solver));
    if !solver.simplifier.run(round, &mut solver.kernel, situation) {
        return Continue(());
    }
    end_round(solver, round);
    solver.history.awaits_luck |=
        round == Round::Preprocess && 10 * solver.kernel.irredundant_clauses() < 9 * before;
    Continue(())
}

/// Alternates probing and elimination, without search, for `rounds` or until they stop paying.
pub(super) fn exhaust(solver: &mut Solver, rounds: u64) -> Flow {
    solver.history.has_preprocessed = true;
    for _ in 0..if solver.options.simplify.simplify { rounds } else { 0 } {
        let (before, bound) = (solver.kernel.variables.active(), solver.simplifier.bound());
        for round in [Round::Probe, Round::Eliminate] {
            solver.go_to_root()?;
            let situation = situation(solver);
            let earned =
                LEAST_TICKS.max(TICKS_A_CLAUSE * solver.kernel.irredundant_clauses() as u64);
            solver.simplifier.run_with(round, &mut solver.kernel, situation, earned);
            end_round(solver, round);
        }
        let removed = before.saturating_sub(solver.kernel.variables.active());
        if removed <= before / PAYING_SHARE && solver.simplifier.bound() == bound {
            break;
        }
    }
    solver.go_to_root()
}

fn situation(solver: &Solver) -> Situation {
    let Solver { kernel, search, history, .. } = solver;
    Situation {
        search_ticks: search.spent(),
        tiers: search.tier_limits(),
        expects_restoring: history.expects_restoring(kernel.stats.search.conflicts),
    }
}

fn end_round(solver: &mut Solver, round: Round) {
    solver.history.has_simplified = true;
    solver.leadership.note_simplified();
    follow_removals(solver);
    solver.report(round.name());
}

/// Renumbers the variables if many are gone.
pub(super) fn follow_removals(solver: &mut Solver) {
    let Solver { kernel, search, simplifier, .. } = solver;
    search.catch_up(kernel);
    let assumptions: Vec<Lit> =
        search.assumptions().iter().map(|&lit| kernel.numbering.external(lit)).collect();
    if let Some(kept) = simplifier.compact(kernel) {
        search.renumber(kernel, &kept);
        search.truncate_assumptions(kernel, 0);
        kernel.internalize(&assumptions).into_iter().for_each(|lit| search.assume(lit));
    }
}
