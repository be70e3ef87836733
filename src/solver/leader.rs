//! Solves on several threads or processes: a *portfolio* of solvers that search in different ways.
//!
//! The user's solver leads. It stays on the caller's thread and does all that it would do alone. Besides, it starts
//! helpers once a call has lasted long enough, briefs them, and takes the first answer that any has.

use std::io;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::thread::{self, Builder, JoinHandle};

use super::answer::{Flow, Found, SolveError};
use super::helpers::{Helpers, Schedule};
use super::{Solver, briefing, worker};
use crate::budget::{Budget, Deadline, Limits};
use crate::kernel::StackHeight;
use crate::parallel::{Board, Briefing, Finding, JointProof, Ledger, Loans, Relay, Seats};
use crate::scope::Scope;

/// A call that may be one of many gets helpers after so many exchanges' worth of search, and so many ticks for each
/// clause. By then, starting them is a small part of its time.
const WAIT_IN_EXCHANGES: u64 = 20;
const WAIT_TICKS_A_CLAUSE: u64 = 40;
/// In ticks of search.
const FIRST_SEARCH: u64 = 1;

/// The relay once the job is over, and what the other ranks have found.
type Relayed = (Relay, io::Result<Vec<Finding>>);

/// What a leader keeps.
#[derive(Default)]
pub(super) struct Leadership {
    /// The ticks of search at which this call gets helpers.
    due_at: u64,
    crew: Option<Crew>,
    /// From the first helper on, the proof is a joint one for good.
    proof: Option<JointProof>,
    /// Why the helpers could not start.
    error: Option<SolveError>,
}

/// The helpers of one call.
struct Crew {
    board: Arc<Board>,
    workers: usize,
    helpers: Helpers,
    relay: Option<JoinHandle<Relayed>>,
    /// The way back from a model of each briefing.
    heights: Vec<StackHeight>,
    briefings: Loans<Briefing>,
    /// Whether the formula has been simplified since the last briefing, and whether another may follow.
    is_outdated: bool,
    may_rebrief: bool,
}

impl Leadership {
    /// See [`JointProof::dissolve`].
    pub(super) fn dissolve_proof(&self) {
        self.proof.iter().for_each(JointProof::dissolve);
    }

    pub(super) fn note_simplified(&mut self) {
        self.crew.iter_mut().for_each(|crew| crew.is_outdated = true);
    }
}

impl Solver {
    /// The number of threads that the options ask for.
    pub(super) fn threads(&self) -> usize {
        match self.options.parallel.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads as usize,
        }
    }

    /// Sets when the call that begins gets helpers: at once if it `is_only`.
    pub(super) fn plan_helpers(&mut self, is_only: bool) {
        let wait = WAIT_IN_EXCHANGES * self.options.parallel.share_interval
            + WAIT_TICKS_A_CLAUSE * self.kernel.irredundant_clauses() as u64;
        // A helper that reaches a limit ends the run, so the leader first does what takes no conflicts.
        let Limits { conflicts, decisions, propagations, .. } = self.limits;
        let waits_for_search = conflicts.or(decisions).or(propagations).is_some();
        self.leadership.due_at = match (is_only, waits_for_search) {
            (true, false) => 0,
            (true, true) => FIRST_SEARCH,
            (false, _) => self.search.spent() + wait,
        };
    }
}

pub(super) fn start_deadline(solver: &Solver) -> Deadline {
    // A tree is shared from its beginning.
    let is_due_for_tree =
        solver.leadership.due_at == FIRST_SEARCH && solver.engines.has_random_formula();
    Deadline::at_ticks(if is_due_for_tree { 0 } else { solver.leadership.due_at })
}

/// Starts the helpers, who follow `schedule`, and briefs them.
pub(super) fn start_helpers(solver: &mut Solver, schedule: Schedule) -> Flow {
    solver.leadership.due_at = u64::MAX;
    solver.go_to_root()?;
    if solver.leadership.proof.is_none() {
        let joint = &mut solver.leadership.proof;
        solver
            .kernel
            .proof
            .wrap_writer(|writer| joint.insert(JointProof::new(writer)).leaders_writer());
    }
    match gather(solver, schedule) {
        Ok(Some(crew)) => solver.leadership.crew = Some(crew),
        ended => {
            solver.leadership.error = ended.err();
            return Break(Found::Nothing);
        }
    }
    brief(solver)
}

/// Gives nothing if another rank has left the job.
fn gather(solver: &mut Solver, schedule: Schedule) -> Result<Option<Crew>, SolveError> {
    let (threads, options) = (solver.threads(), solver.options.parallel.clone());
    let proof = solver.leadership.proof.clone();
    let mut relay = solver.network.take().map(|network| Relay::new(network, proof.clone()));
    let seats = match &mut relay {
        Some(relay) => relay.census(threads).map_err(SolveError::Cluster)?,
        None => Some(Seats { here: 0..threads, total: threads }),
    };
    let Some(seats) = seats else { return Ok(None) };
    let lag = (options.deterministic && relay.is_none()).then_some(options.share_interval);
    let board =
        Board::new(threads + usize::from(relay.is_some()), lag, solver.kernel.budget.alarm.clone());
    solver.kernel.budget.set_pulse(board.pulse());
    solver.take_seat(board.link(0), 0, seats.total);
    let helpers = Helpers::start(solver, &board, &seats, proof.as_ref(), schedule)?;
    let start_relay = |mut relay: Relay| {
        let link = board.link(threads);
        Builder::new().spawn(move || {
            let ran = relay.run(link, &Budget::default(), options.share_buffer as usize);
            let findings = ran.and_then(|()| relay.conclude(&Finding::Nothing));
            (relay, findings)
        })
    };
    let relay = relay.map(start_relay).transpose().map_err(SolveError::Thread)?;
    let (heights, briefings) = Default::default();
    Ok(Some(Crew {
        board,
        workers: seats.total,
        helpers,
        relay,
        heights,
        briefings,
        is_outdated: false,
        may_rebrief: true,
    }))
}

/// What comes before the first elimination is not worth a briefing of its own.
pub(super) fn briefing_deadline(solver: &Solver) -> Deadline {
    let is_due =
        solver.leadership.crew.as_ref().is_some_and(|crew| crew.is_outdated && crew.may_rebrief);
    Deadline::now_if(is_due && !solver.simplifier.awaits_elimination(&solver.kernel))
}

/// Sends the formula as it is now.
pub(super) fn brief(solver: &mut Solver) -> Flow {
    // What the helpers have found meanwhile belongs in it.
    worker::exchange(solver)?;
    solver.go_to_root()?;
    let Some(crew) = &mut solver.leadership.crew else { return Continue(()) };
    (crew.is_outdated, crew.may_rebrief) =
        (false, solver.kernel.share_names(solver.user_variables));
    if !crew.may_rebrief {
        return Continue(());
    }
    let (edition, workers) = (crew.heights.len(), crew.workers);
    let briefing = Arc::new(briefing::write(solver, edition, workers));
    let Solver { kernel, leadership, worker, .. } = solver;
    let (Some(crew), Some(worker)) = (&mut leadership.crew, worker) else { return Continue(()) };
    crew.heights.push(kernel.stack_height());
    crew.may_rebrief = !briefing.is_last;
    worker.ledger =
        (!briefing.cubes.is_empty()).then(|| Ledger::new(Arc::clone(&briefing.cubes), 0, workers));
    if kernel.proof.is_active() {
        // First, so that what the briefings have in common is not written again.
        kernel.proof.add_named(&briefing.formula);
        crew.briefings.take_returned().for_each(|old| kernel.proof.delete_named(&old.formula));
        crew.briefings.push(&briefing);
    }
    kernel.stats.parallel.briefings += 1;
    worker::send(solver, Some(briefing));
    Continue(())
}

/// Ends the helpers' work, if there are any. Gives what the leader has `found`, or else what one of them has.
pub(super) fn dismiss(solver: &mut Solver, found: Found) -> Result<Found, SolveError> {
    if solver.worker.is_none() {
        return solver.leadership.error.take().map_or(Ok(found), Err);
    }
    let crew = solver.leadership.crew.take();
    let first_to_leave = crew.as_ref().and_then(|crew| crew.board.first_to_leave());
    let mut sent = solver.leave_seat();
    solver.kernel.budget.set_pulse(None);
    let Some(Crew { board, helpers, relay, heights, mut briefings, .. }) = crew else {
        return dismiss(solver, found);
    };
    let (joined, remote) = (helpers.join(), relay.map(|relay| remote_findings(solver, relay)));
    let (mut findings, conflicts) = joined?;
    if board.is_lockstep() {
        // What the others have done since depends on the scheduler.
        findings = first_to_leave.map(|seat| findings.swap_remove(seat - 1)).into_iter().collect();
    } else {
        let heard = &mut solver.kernel.stats.parallel.helper_conflicts;
        *heard = conflicts.max(*heard);
    }
    findings.extend(remote.transpose()?.unwrap_or_default());
    let proof = &mut solver.kernel.proof;
    sent.take_returned().for_each(|parcel| proof.delete_named(parcel.exports.clauses()));
    drop(sent);
    if !solver.kernel.scope.contains(Scope::FINAL) {
        briefings
            .take_returned()
            .for_each(|briefing| solver.kernel.proof.delete_named(&briefing.formula));
    }
    let finding = findings.into_iter().find(|finding| !matches!(finding, Finding::Nothing));
    let found = match (found, finding) {
        (Found::Nothing, Some(finding)) => adopt(solver, finding, &heights),
        (found, _) => found,
    };
    solver.kernel.forget_shared_names();
    Ok(found)
}

fn remote_findings(
    solver: &mut Solver,
    relay: JoinHandle<Relayed>,
) -> Result<Vec<Finding>, SolveError> {
    let (relay, findings) = relay.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    let stats = &mut solver.kernel.stats.parallel;
    stats.relay_rounds = relay.stats.relay_rounds;
    stats.relay_bytes_sent = relay.stats.relay_bytes_sent;
    stats.relay_bytes_received = relay.stats.relay_bytes_received;
    let findings = findings.map_err(SolveError::Cluster)?;
    if let Some(error) = relay.proof_error {
        return Err(SolveError::Proof(error));
    }
    match findings.iter().position(|finding| matches!(finding, Finding::Failure)) {
        Some(index) => {
            Err(SolveError::Cluster(io::Error::other(format!("rank {} failed", index + 1))))
        }
        None => Ok(findings),
    }
}

/// Makes a helper's answer the leader's.
fn adopt(solver: &mut Solver, finding: Finding, heights: &[StackHeight]) -> Found {
    let kernel = &mut solver.kernel;
    kernel.stats.parallel.helper_answers += 1;
    match finding {
        Finding::Model { edition, lits } => Found::Model(kernel.extend_earlier_model(
            heights[edition],
            lits.into_iter().map(|lit| kernel.unshared(lit)),
        )),
        Finding::Refutation(failed) => {
            if failed.is_empty() {
                kernel.refute();
            }
            solver.failed = failed.into_iter().map(|lit| kernel.unshared(lit)).collect();
            Found::Contradiction
        }
        Finding::Nothing | Finding::Failure => Found::Nothing,
    }
}
