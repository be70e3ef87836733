//! Solves on several threads: a portfolio of solvers that differ in mode, phases and seed.
//!
//! The user's solver leads. It simplifies once, hands the others a copy of what is left, and then
//! searches on as one of them. Only the leader reasons on structure. Where look-ahead would run,
//! it splits that tree into cubes for all.

use std::sync::Arc;
use std::thread::{self, Builder, ScopedJoinHandle};

use super::answer::{Found, SolveError};
use super::call::Call;
use super::worker::Worker;
use super::{Solver, schedule};
use crate::formula::Cnf;
use crate::kernel::{Audience, SharedNames, Snapshot};
use crate::options::{Modes, Options, Preset};
use crate::parallel::{Board, Briefing, Finding, JointProof, Ledger, Relay, Seats};
use crate::proof::Proof;

/// What one process's threads start from.
pub(super) struct Portfolio<'a> {
    pub(super) briefing: Briefing,
    pub(super) seats: Seats,
    pub(super) proof: Option<JointProof>,
    /// The link to other processes.
    pub(super) relay: Option<&'a mut Relay>,
}

/// How one process's threads ended.
pub(super) enum PortfolioEnd {
    Leader(Found),
    Helper(Finding),
}

impl PortfolioEnd {
    /// What was found about the user's formula, where `copy` dates from the briefing.
    pub(super) fn found(self, copy: &Snapshot<SharedNames>) -> Found {
        match self {
            PortfolioEnd::Leader(answer) => answer,
            PortfolioEnd::Helper(Finding::Model(model)) => {
                Found::Model(copy.model_by_name(|name| {
                    copy.clauses.shared(name).is_some_and(|var| model.value(var))
                }))
            }
            PortfolioEnd::Helper(Finding::Refutation) => Found::Contradiction,
            PortfolioEnd::Helper(Finding::Nothing | Finding::Failure) => Found::Nothing,
        }
    }
}

/// The options of worker `index`, which is not the leader.
fn diversified(leader: &Options, index: usize, has_cubes: bool) -> Options {
    let mut options = leader.clone();
    options.parallel.threads = 1;
    options.search.seed = leader.search.seed.wrapping_add(index as u64);
    options.search.phase ^= index % 8 >= 4 || index == 1;
    (options.structure.structure, options.engines.lookahead, options.simplify.preprocess) =
        (false, has_cubes, false);
    options.circuit.circuit = false;
    match index % 4 {
        1 => options.search.modes = Modes::Stable,
        2 => {}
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

    /// Leads the threads of this process, once the formula is prepared.
    pub(super) fn lead_threads(&mut self) -> Result<Found, SolveError> {
        let seats = Seats { here: 0..self.threads(), total: self.threads() };
        let (portfolio, copy) = self.start_portfolio(seats);
        self.run_portfolio(portfolio).map(|end| end.found(&copy))
    }

    /// Searches as one of the portfolio. A helper brings the `formula` that it has yet to load.
    fn run_as_worker(
        &mut self,
        worker: Worker,
        formula: Option<Arc<Cnf>>,
        workers: usize,
    ) -> Result<Found, SolveError> {
        // The link goes when this function ends in any way, which tells the others.
        struct Leave<'a>(&'a mut Solver);
        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                self.0.worker = None;
            }
        }
        self.worker = Some(worker);
        let Leave(solver) = &mut Leave(self);
        if let Some(formula) = formula {
            solver.add_formula(&formula);
            solver.begin_call(Call { is_last: true, ..Call::default() })?;
        } else if workers > 1 && solver.options.search.modes == Modes::Both {
            // The first helper searches in stable mode.
            solver.search.stay_focused(&mut solver.kernel);
        }
        let capacity = solver.options.parallel.share_buffer as usize;
        // However many workers there are, each imports no more of the lesser clauses.
        solver.kernel.export_to(Audience::Workers { capacity, spare: capacity / workers.max(2) });
        let answer = schedule::run(solver);
        solver.kernel.proof.publish();
        solver.check_proof().map(|()| answer)
    }

    /// Writes the briefing, and turns this solver's proof into the portfolio's. Also gives the way back from a
    /// model of the briefing.
    pub(super) fn start_portfolio<'a>(
        &mut self,
        seats: Seats,
    ) -> (Portfolio<'a>, Snapshot<SharedNames>) {
        let names = self.kernel.share_introduced(self.user_variables);
        let copy = Snapshot::with(&self.kernel, names);
        let briefing = Briefing {
            formula: self.kernel.shared_clauses(),
            cubes: self.engines.split(&mut self.kernel, &self.options, seats.total),
            first_fresh: self.kernel.proof.unused_name(),
        };
        let (mut proof, aliases) = (None, self.kernel.proof.aliases());
        self.kernel.proof.wrap_writer(|writer| {
            proof
                .insert(JointProof::new(writer, seats.total, briefing.first_fresh, aliases))
                .writer(0)
        });
        // Each worker's copy of the formula is in the proof before the leader can change its own.
        (1..seats.total).for_each(|_| self.kernel.proof.add_named(&briefing.formula));
        self.kernel.proof.publish();
        (Portfolio { briefing, seats, proof, relay: None }, copy)
    }

    /// Runs this process's workers to their end. This solver is one of them if it is the leader.
    pub(super) fn run_portfolio(
        &mut self,
        portfolio: Portfolio<'_>,
    ) -> Result<PortfolioEnd, SolveError> {
        let is_lockstep = self.options.parallel.deterministic && portfolio.relay.is_none();
        let threads = portfolio.seats.here.len();
        let board = Board::new(threads + usize::from(portfolio.relay.is_some()), is_lockstep);
        // The user's reasons to halt are watched from this thread, which passes them on.
        let outer = self.kernel.budget.part(u64::MAX);
        self.kernel.budget.stop = board.stop.clone();
        let terminator = self.kernel.budget.replace_terminator(None);
        let others = portfolio.seats.here.clone().filter(|&index| index > 0);
        let mut helpers: Vec<Solver> = others.map(|index| self.helper(index, &portfolio)).collect();

        let Portfolio { briefing, seats, relay, .. } = portfolio;
        let (formula, cubes) = (Arc::new(briefing.formula), Arc::new(briefing.cubes));
        let literals = self.options.parallel.share_buffer as usize;
        let (answers, relayed) = thread::scope(|scope| {
            let leader = seats.here.contains(&0).then_some(&mut *self);
            let workers = seats.here.clone().zip(leader.into_iter().chain(&mut helpers));
            let spawn = |(index, solver): (usize, _)| {
                let ledger = (!cubes.is_empty())
                    .then(|| Ledger::new(Arc::clone(&cubes), index, seats.total));
                let worker = Worker::new(board.link(index - seats.here.start), ledger);
                let formula = (index > 0).then(|| Arc::clone(&formula));
                let run = move || Solver::run_as_worker(solver, worker, formula, seats.total);
                Builder::new().spawn_scoped(scope, run).map_err(SolveError::Thread)
            };
            let running: Vec<Result<ScopedJoinHandle<'_, _>, SolveError>> =
                workers.map(spawn).collect();
            // The last helper to load the formula frees it.
            drop(formula);
            let relayed = relay
                .map_or(Ok(()), |relay| relay.run(&board, board.link(threads), &outer, literals));
            board.supervise(&outer);
            let join = |thread: ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            let answers: Vec<Result<Found, SolveError>> =
                running.into_iter().map(|thread| thread.and_then(join)).collect();
            (answers, relayed)
        });
        self.kernel.budget.stop = outer.stop;
        self.kernel.budget.replace_terminator(terminator);
        relayed.map_err(SolveError::Cluster)?;
        let answers = answers.into_iter().collect::<Result<Vec<Found>, SolveError>>()?;
        let outcome = first_outcome(seats.here.zip(answers));
        let stats = &mut self.kernel.stats.parallel;
        stats.helper_conflicts +=
            helpers.iter().map(|h| h.kernel.stats.search.conflicts).sum::<u64>();
        stats.helper_answers += u64::from(matches!(
            outcome,
            PortfolioEnd::Helper(Finding::Model(_) | Finding::Refutation)
        ));
        Ok(outcome)
    }

    /// Worker `index`, without its clauses.
    fn helper(&self, index: usize, portfolio: &Portfolio<'_>) -> Solver {
        let has_cubes = !portfolio.briefing.cubes.is_empty();
        let mut helper = Solver::new(diversified(&self.options, index, has_cubes));
        if let Some(proof) = &portfolio.proof {
            helper.kernel.proof = Proof::new(proof.writer(index), 0);
        }
        helper.kernel.proof.reserve_names(portfolio.briefing.first_fresh);
        (helper.kernel.budget.stop, helper.limits) = (self.kernel.budget.stop.clone(), self.limits);
        helper
    }
}

/// The answer of the first worker who has one.
fn first_outcome(mut answers: impl Iterator<Item = (usize, Found)>) -> PortfolioEnd {
    match answers.find(|(_, answer)| !matches!(answer, Found::Nothing)) {
        Some((0, answer)) => PortfolioEnd::Leader(answer),
        Some((_, Found::Model(model))) => PortfolioEnd::Helper(Finding::Model(model)),
        Some(_) => PortfolioEnd::Helper(Finding::Refutation),
        None => PortfolioEnd::Helper(Finding::Nothing),
    }
}
