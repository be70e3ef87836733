//! Solves on several threads: a portfolio of solvers that differ in mode, phases and seed, and
//! pass each other units, equivalences and clauses of low glue.
//!
//! The user's solver leads. It simplifies once, hands the others a copy of what is left, and then
//! searches on as one of them. Only the leader has look-ahead and structural reasoning.

use std::ops::ControlFlow::{self, Break, Continue};
use std::thread::{self, Builder};

use rustc_hash::FxHashSet;

use super::{Answer, SolveError, Solver};
use crate::formula::Cnf;
use crate::kernel::Origin;
use crate::options::{Modes, Options, Preset};
use crate::parallel::{Board, Exchange, JointProof};
use crate::proof::{Proof, Reasoning};
use crate::simplify::fingerprint;

/// The filter for duplicates starts afresh at this many clauses.
const MAX_REMEMBERED: usize = 1 << 18;

/// A clause received counts as one of the second tier that has just been used.
const RECEIVED: Origin = Origin::Learned { glue: 3, usage: 31 };

/// A solver's place in a team.
pub(super) struct Membership {
    link: Box<dyn Exchange>,
    /// In ticks of search.
    pub(super) due_at: u64,
    /// Fingerprints of the clauses sent and received.
    seen: FxHashSet<u64>,
}

/// The options of member `index`, which is not the leader.
fn diversified(leader: &Options, index: usize) -> Options {
    let mut options = leader.clone();
    options.parallel.threads = 1;
    options.search.seed = leader.search.seed.wrapping_add(index as u64);
    options.search.phase ^= index % 8 >= 4 || index == 1;
    (options.structure.structure, options.engines.lookahead, options.simplify.preprocess) =
        (false, false, false);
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

    /// Answers the last call with `members` threads.
    pub(super) fn answer_as_team(&mut self, members: usize) -> Result<Answer, SolveError> {
        if self.kernel.proof.is_active() && self.kernel.proof.supports(Reasoning::Arithmetic) {
            return Err(SolveError::ProofNeedsOneThread);
        }
        let answer = match self.prepare_for_team() {
            Break(answer) => Ok(answer),
            Continue(()) => self.run_team(members),
        };
        self.end_call();
        self.check_proof().and(answer)
    }

    fn run_team(&mut self, members: usize) -> Result<Answer, SolveError> {
        let (formula, extend) = (self.simplified(), self.kernel.model_extender());
        let first_fresh = self.kernel.proof.unused_name();
        let mut joint = None;
        // Each member's copy of the formula is in the proof before the leader can change its own.
        (1..members).for_each(|_| self.kernel.proof.add_named(&formula));
        self.kernel.proof.wrap_writer(|writer| {
            joint.insert(JointProof::new(writer, members, first_fresh)).writer(0)
        });
        let board = Board::new(members, self.options.parallel.deterministic);
        let outer = std::mem::replace(&mut self.kernel.stop, board.stop.clone());
        let mut helpers: Vec<Solver> = (1..members)
            .map(|index| {
                let mut helper = Solver::new(diversified(&self.options, index));
                helper.kernel.proof = joint
                    .as_ref()
                    .map_or_else(Proof::default, |joint| Proof::new(joint.writer(index), 0));
                helper.kernel.proof.reserve_names(first_fresh);
                (helper.kernel.stop, helper.limits) = (board.stop.clone(), self.limits);
                helper
            })
            .collect();

        let answers: Vec<Result<Answer, SolveError>> = thread::scope(|scope| {
            let solvers = [&mut *self].into_iter().chain(&mut helpers).enumerate();
            let spawn = |(index, solver): (usize, _)| {
                let (link, formula) = (board.link(index), (index > 0).then_some(&formula));
                Builder::new()
                    .spawn_scoped(scope, move || Solver::run_as_member(solver, link, formula))
            };
            let threads: Vec<_> = solvers.map(spawn).collect();
            board.supervise(&outer);
            let join = |thread: thread::ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            threads
                .into_iter()
                .map(|thread| thread.map_err(SolveError::Thread).and_then(join))
                .collect()
        });
        self.kernel.stop = outer;
        helpers.iter().for_each(|helper| {
            self.kernel.stats.parallel.helper_conflicts += helper.kernel.stats.search.conflicts
        });

        let answers = answers.into_iter().collect::<Result<Vec<Answer>, SolveError>>()?;
        let first =
            answers.into_iter().enumerate().find(|(_, answer)| !matches!(answer, Answer::Unknown));
        self.kernel.stats.parallel.helper_answers += u64::from(matches!(first, Some((1.., _))));
        Ok(match first {
            Some((1.., Answer::Satisfiable(model))) => Answer::Satisfiable(extend(&model)),
            Some((_, answer)) => answer,
            None => Answer::Unknown,
        })
    }

    /// A helper brings the `formula` that it has yet to load.
    fn run_as_member(
        &mut self,
        link: Box<dyn Exchange>,
        formula: Option<&Cnf>,
    ) -> Result<Answer, SolveError> {
        // The link goes when this function ends in any way, which tells the others.
        struct Leave<'a>(&'a mut Solver);
        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                self.0.membership = None;
            }
        }
        self.membership = Some(Membership { link, due_at: 1, seen: FxHashSet::default() });
        let Leave(solver) = &mut Leave(self);
        if let Some(formula) = formula {
            solver.add_formula(formula);
            solver.begin_last_call()?;
        }
        solver.kernel.open_outbox(solver.options.parallel.share_buffer as usize);
        let answer = solver.run_schedule();
        solver.kernel.proof.publish();
        solver.check_proof().map(|()| answer)
    }

    /// Sends what has been offered, and takes in what is new of the others' clauses.
    pub(super) fn exchange(&mut self) -> ControlFlow<Answer> {
        let Some(Membership { link, due_at, seen }) = &mut self.membership else {
            return Continue(());
        };
        // Receiving means a restart, whose cost grows with the formula.
        let interval = self.options.parallel.share_interval;
        *due_at =
            self.search.spent() + interval.saturating_mul(1 + self.kernel.size() as u64 / 200_000);
        if seen.len() > MAX_REMEMBERED {
            seen.clear();
        }
        let outgoing = unseen(&self.kernel.empty_outbox(), seen);
        let Some(incoming) = link.exchange(outgoing) else { return Break(Answer::Unknown) };
        let incoming = unseen(&incoming, seen);
        if !incoming.is_empty() {
            self.go_to_root()?;
            incoming.clauses().for_each(|clause| self.kernel.receive(clause, RECEIVED));
        }
        Continue(())
    }
}

fn unseen(clauses: &Cnf, seen: &mut FxHashSet<u64>) -> Cnf {
    let mut new = Cnf::default();
    clauses
        .clauses()
        .filter(|clause| seen.insert(fingerprint(clause)))
        .for_each(|clause| new.add_clause(clause));
    new
}
