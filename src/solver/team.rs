//! Solves on several threads: a portfolio of solvers that differ in mode, phases and seed.
//!
//! The user's solver leads. It simplifies once, hands the others a copy of what is left, and then
//! searches on as one of them. Only the leader reasons on structure. Where look-ahead would run,
//! it splits that tree into cubes for all.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::thread::{self, Builder, ScopedJoinHandle};

use super::member::Membership;
use super::{Answer, SolveError, Solver};
use crate::formula::Model;
use crate::options::{Modes, Options, Preset};
use crate::parallel::{Board, Briefing, Finding, JointProof, Ledger, Relay, Seats};
use crate::proof::{Proof, Reasoning};

/// What one process's threads start from.
pub(super) struct Team<'a> {
    pub(super) briefing: Briefing,
    pub(super) seats: Seats,
    pub(super) proof: Option<JointProof>,
    /// The link to other processes.
    pub(super) relay: Option<&'a mut Relay>,
}

/// How one process's threads ended.
pub(super) enum Outcome {
    Leader(Answer),
    Helper(Finding),
}

impl Outcome {
    /// The answer for the user, where `extend` completes a model of the briefing's formula.
    pub(super) fn answer(self, extend: impl FnOnce(&Model) -> Model) -> Answer {
        match self {
            Outcome::Leader(answer) => answer,
            Outcome::Helper(Finding::Model(model)) => Answer::Satisfiable(extend(&model)),
            Outcome::Helper(Finding::Refutation) => Answer::Unsatisfiable,
            Outcome::Helper(Finding::Nothing | Finding::Failure) => Answer::Unknown,
        }
    }
}

/// The options of member `index`, which is not the leader.
fn diversified(leader: &Options, index: usize, has_cubes: bool) -> Options {
    let mut options = leader.clone();
    options.parallel.threads = 1;
    options.search.seed = leader.search.seed.wrapping_add(index as u64);
    options.search.phase ^= index % 8 >= 4 || index == 1;
    (options.structure.structure, options.engines.lookahead, options.simplify.preprocess) =
        (false, has_cubes, false);
    match index % 4 {
        1 => options.search.modes = Modes::Stable,
        2 => options.apply(Preset::Unsat),
        3 => options.apply(Preset::Sat),
        _ => options.simplify.eliminate = false,
    }
    options
}

impl Solver {
    /// The number of threads that the options ask for.
    pub(super) fn threads(&self) -> usize {
        match self.options.parallel.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads as usize,
        }
    }

    /// Answers the last call as the leader of all threads and processes.
    pub(super) fn answer_as_team(&mut self) -> Result<Answer, SolveError> {
        if self.kernel.proof.is_active() && self.kernel.proof.supports(Reasoning::Arithmetic) {
            return Err(SolveError::ProofNeedsOneThread);
        }
        let answer = match (self.prepare_for_team(), self.network.take()) {
            (Break(answer), _) => Ok(answer),
            (Continue(()), Some(network)) => self.lead_ranks(Relay::new(network)),
            (Continue(()), None) => {
                let seats = Seats { here: 0..self.threads(), total: self.threads() };
                let (extend, team) = (self.kernel.model_extender(), self.found_team(seats));
                self.run_team(team).map(|outcome| outcome.answer(extend))
            }
        };
        self.end_call();
        self.check_proof().and(answer)
    }

    /// Writes the briefing, and turns this solver's proof into the team's.
    pub(super) fn found_team<'a>(&mut self, seats: Seats) -> Team<'a> {
        let briefing = Briefing {
            formula: self.simplified(),
            cubes: self.engines.split(&mut self.kernel, &self.options, seats.total),
            first_fresh: self.kernel.proof.unused_name(),
        };
        // Each member's copy of the formula is in the proof before the leader can change its own.
        (1..seats.total).for_each(|_| self.kernel.proof.add_named(&briefing.formula));
        let mut proof = None;
        self.kernel.proof.wrap_writer(|writer| {
            proof.insert(JointProof::new(writer, seats.total, briefing.first_fresh)).writer(0)
        });
        Team { briefing, seats, proof, relay: None }
    }

    /// Runs this process's members to their end. This solver is one of them if it is the leader.
    pub(super) fn run_team(&mut self, team: Team<'_>) -> Result<Outcome, SolveError> {
        let is_lockstep = self.options.parallel.deterministic && team.relay.is_none();
        let threads = team.seats.here.len();
        let board = Board::new(threads + usize::from(team.relay.is_some()), is_lockstep);
        // The user's reasons to halt are watched from this thread, which passes them on.
        let outer = self.kernel.budget.part(u64::MAX);
        self.kernel.budget.stop = board.stop.clone();
        let terminator = self.kernel.budget.replace_terminator(None);
        let others = team.seats.here.clone().filter(|&index| index > 0);
        let mut helpers: Vec<Solver> = others.map(|index| self.helper(index, &team)).collect();

        let Team { briefing, seats, relay, .. } = team;
        let (formula, cubes) = (Arc::new(briefing.formula), Arc::new(briefing.cubes));
        let literals = self.options.parallel.share_buffer as usize;
        let (answers, relayed) = thread::scope(|scope| {
            let leader = seats.here.contains(&0).then_some(&mut *self);
            let members = seats.here.clone().zip(leader.into_iter().chain(&mut helpers));
            let spawn = |(index, solver): (usize, _)| {
                let ledger = (!cubes.is_empty())
                    .then(|| Ledger::new(Arc::clone(&cubes), index, seats.total));
                let membership = Membership::new(board.link(index - seats.here.start), ledger);
                let formula = (index > 0).then(|| Arc::clone(&formula));
                let run = move || Solver::run_as_member(solver, membership, formula);
                Builder::new().spawn_scoped(scope, run).map_err(SolveError::Thread)
            };
            let running: Vec<Result<ScopedJoinHandle<'_, _>, SolveError>> =
                members.map(spawn).collect();
            // The last helper to load the formula frees it.
            drop(formula);
            let relayed = relay
                .map_or(Ok(()), |relay| relay.run(&board, board.link(threads), &outer, literals));
            board.supervise(&outer);
            let join = |thread: ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            let answers: Vec<Result<Answer, SolveError>> =
                running.into_iter().map(|thread| thread.and_then(join)).collect();
            (answers, relayed)
        });
        self.kernel.budget.stop = outer.stop;
        self.kernel.budget.replace_terminator(terminator);
        relayed.map_err(SolveError::Cluster)?;
        let answers = answers.into_iter().collect::<Result<Vec<Answer>, SolveError>>()?;
        let outcome = first_outcome(seats.here.zip(answers));
        let stats = &mut self.kernel.stats.parallel;
        stats.helper_conflicts +=
            helpers.iter().map(|h| h.kernel.stats.search.conflicts).sum::<u64>();
        stats.helper_answers +=
            u64::from(matches!(outcome, Outcome::Helper(Finding::Model(_) | Finding::Refutation)));
        Ok(outcome)
    }

    /// Member `index`, without its clauses.
    fn helper(&self, index: usize, team: &Team<'_>) -> Solver {
        let has_cubes = !team.briefing.cubes.is_empty();
        let mut helper = Solver::new(diversified(&self.options, index, has_cubes));
        if let Some(proof) = &team.proof {
            helper.kernel.proof = Proof::new(proof.writer(index), 0);
        }
        helper.kernel.proof.reserve_names(team.briefing.first_fresh);
        (helper.kernel.budget.stop, helper.limits) = (self.kernel.budget.stop.clone(), self.limits);
        helper
    }
}

/// The answer of the first member who has one.
fn first_outcome(mut answers: impl Iterator<Item = (usize, Answer)>) -> Outcome {
    match answers.find(|(_, answer)| !matches!(answer, Answer::Unknown)) {
        Some((0, answer)) => Outcome::Leader(answer),
        Some((_, Answer::Satisfiable(model))) => Outcome::Helper(Finding::Model(model)),
        Some(_) => Outcome::Helper(Finding::Refutation),
        None => Outcome::Helper(Finding::Nothing),
    }
}
