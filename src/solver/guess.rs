//! Tries for a model without search: the user's hints, and lucky assignments.

use std::ops::ControlFlow::{Break, Continue};

use super::Solver;
use super::answer::{Answer, Flow};
use crate::simplify;

/// Makes the hints the phases to start from, and tries to complete them to a model.
pub(super) fn follow_hints(solver: &mut Solver) -> Flow {
    solver.go_to_root()?;
    let hints = solver.kernel.internalize(&std::mem::take(&mut solver.hints));
    solver.search.set_phases(&mut solver.kernel, &hints);
    solver.go_to_root()?;
    let lits = solver.search.assumptions().iter().chain(&hints).copied();
    simplify::follow_hints(&mut solver.kernel, lits)
        .map_or(Continue(()), |model| Break(Answer::Satisfiable(model)))
}

pub(super) fn try_luck(solver: &mut Solver) -> Flow {
    if solver.options.simplify.lucky
        && !solver.kernel.must_stop()
        && let Some(model) = simplify::find_lucky_model(&mut solver.kernel)
    {
        return Break(Answer::Satisfiable(model));
    }
    solver.check_end()
}
