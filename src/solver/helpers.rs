//! The threads that help a leader: each waits for a briefing, and then searches until the portfolio's work is over.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use super::answer::{Flow, Found, SolveError};
use super::variety::helpers_options;
use super::{Solver, worker};
use crate::parallel::{Board, Finding, JointProof, Seats};
use crate::proof::Proof;

/// How often a helper without a briefing looks for one.
const IDLE_PERIOD: Duration = Duration::from_millis(2);

/// What a solver does until it has found something. It is passed in, since it starts the helpers in turn.
pub(super) type Schedule = fn(&mut Solver) -> Found;

/// A helper's finding, and its conflicts.
type Ending = Result<(Finding, u64), SolveError>;

/// The helpers of one process, by their seats at its board from 1.
pub(super) struct Helpers(Vec<JoinHandle<Ending>>);

impl Helpers {
    /// Starts the workers of `seats` but the leader, under the options and limits of `solver`.
    pub(super) fn start(
        solver: &Solver,
        board: &Arc<Board>,
        seats: &Seats,
        proof: Option<&JointProof>,
        schedule: Schedule,
    ) -> Result<Helpers, SolveError> {
        let start = |(index, seat): (usize, usize)| {
            let mut helper = Solver::new(helpers_options(&solver.options, index));
            helper.kernel.proof =
                proof.map(|proof| Proof::new(proof.helpers_writer(), 0)).unwrap_or_default();
            (helper.kernel.budget.stop, helper.limits) = (board.stop.clone(), solver.limits);
            helper.limits.time = None;
            // In lockstep, all clocks start from the leader's.
            helper.kernel.budget.spend(solver.kernel.budget.spent());
            helper.take_seat(board.link(seat), index, seats.total);
            Builder::new().spawn(move || help(helper, schedule)).map_err(SolveError::Thread)
        };
        seats
            .here
            .clone()
            .filter(|&index| index > 0)
            .zip(1..)
            .map(start)
            .collect::<Result<_, _>>()
            .map(Helpers)
    }

    /// Waits for all, once the portfolio's work is over. Gives their findings and their conflicts, and passes a panic
    /// on.
    pub(super) fn join(self) -> Result<(Vec<Finding>, u64), SolveError> {
        let endings: Vec<std::thread::Result<Ending>> =
            self.0.into_iter().map(JoinHandle::join).collect();
        let endings: Vec<Ending> = endings
            .into_iter()
            .map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect();
        let (findings, conflicts): (Vec<Finding>, Vec<u64>) =
            endings.into_iter().collect::<Result<_, _>>()?;
        Ok((findings, conflicts.iter().sum()))
    }
}

fn help(mut solver: Solver, schedule: Schedule) -> Ending {
    let found = match await_briefing(&mut solver) {
        Break(found) => found,
        Continue(()) => schedule(&mut solver),
    };
    let finding = match (found, solver.worker.as_ref().and_then(|worker| worker.briefing.clone())) {
        (Found::Model(model), Some(briefing)) => {
            let lits = briefing.variables.iter().map(|&var| var.lit(model.value(var))).collect();
            Finding::Model { edition: briefing.edition, lits }
        }
        (Found::Contradiction, _) => {
            if !solver.kernel.is_refuted() {
                solver.note_failed_assumptions();
            }
            Finding::Refutation(std::mem::take(&mut solver.failed))
        }
        _ => Finding::Nothing,
    };
    solver.leave_seat();
    solver.check_proof().map(|()| (finding, solver.kernel.stats.search.conflicts))
}

fn await_briefing(solver: &mut Solver) -> Flow {
    loop {
        worker::exchange(solver)?;
        let Some(worker) = solver.worker.as_ref().filter(|worker| worker.briefing.is_none()) else {
            return Continue(());
        };
        worker.link.rest(IDLE_PERIOD);
        solver.kernel.budget.spend(solver.options.parallel.share_interval);
    }
}
