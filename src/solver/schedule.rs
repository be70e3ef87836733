//! What is due next: search runs until the earliest deadline of a list of tasks, that task gets its
//! turn, and search goes on. A lone solver and every worker of a portfolio follow this one list.

use std::ops::ControlFlow::{Break, Continue};

use super::answer::{Answer, Flow, Found, SolveError};
use super::engines::Engines;
use super::structure::Structure;
use super::turn::Turn;
use super::{Solver, circuit, guess, leader, simplification, sums, worker};
use crate::budget::Deadline;

use crate::scope::Scope;
use crate::search::{Horizon, Pause};
use crate::simplify::Round;
use crate::stats::Report;

/// Something that interrupts search.
struct Task {
    /// For the log.
    name: &'static str,
    /// What the call must allow for the task to run.
    needs: Scope,
    deadline: fn(&Solver) -> Deadline,
    run: fn(&mut Solver) -> Flow,
    /// Whether it has a say even once the formula is refuted.
    follows_refutation: bool,
}

/// What a task is unless it says otherwise.
const ORDINARY: Task = Task {
    name: "",
    needs: Scope::empty(),
    deadline: |_| Deadline::NEVER,
    run: |_| Continue(()),
    follows_refutation: false,
};

/// The tasks, most urgent first.
const TASKS: &[Task] = &[
    Task {
        name: "hints",
        deadline: |solver| Deadline::now_if(!solver.hints.is_empty()),
        run: guess::follow_hints,
        ..ORDINARY
    },
    Task {
        name: "opening",
        needs: Scope::COPY,
        deadline: |solver| Deadline::now_if(solver.engines.awaits_opening()),
        run: open,
        // Local search, if it is asked for by name, never refutes.
        follows_refutation: true,
    },
    Task {
        name: "lucky",
        needs: Scope::COPY.union(Scope::GUESS),
        deadline: |solver| {
            Deadline::now_if(solver.history.awaits_luck && solver.options.simplify.lucky)
        },
        run: guess::try_luck,
        ..ORDINARY
    },
    Task {
        name: "random tests",
        needs: Scope::COPY.union(Scope::GUESS).union(Scope::OTHER_ENGINES),
        deadline: |solver| Deadline::now_if(solver.history.awaits_tests),
        run: guess::test_at_random,
        ..ORDINARY
    },
    Task {
        name: "trial",
        needs: Scope::COPY.union(Scope::GUESS).union(Scope::OTHER_ENGINES),
        deadline: |solver| Deadline::now_if(solver.history.awaits_trial),
        run: guess::try_search,
        ..ORDINARY
    },
    Task {
        name: "structure",
        deadline: |solver| solver.structure.deadline(&solver.options, solver.kernel.scope),
        run: reason_on_structure,
        ..ORDINARY
    },
    // After symmetry breaking, whose proof steps hold only while nobody has learned a clause.
    Task {
        name: "start helpers",
        needs: Scope::HELPERS,
        deadline: leader::start_deadline,
        run: |solver| leader::start_helpers(solver, run),
        ..ORDINARY
    },
    Task {
        name: "sums",
        needs: Scope::DEFINITIONS,
        deadline: sums::deadline,
        run: sums::take_turn,
        ..ORDINARY
    },
    Task {
        name: "suggestion",
        deadline: |solver| {
            Deadline::now_if(
                solver
                    .search
                    .suggestion_ends_at()
                    .is_some_and(|end| solver.kernel.stats.search.conflicts < end),
            )
        },
        run: try_suggestion,
        ..ORDINARY
    },
    Task {
        name: "encode bounds",
        needs: Scope::ADD_VARIABLES,
        deadline: sums::encoding_deadline,
        run: sums::encode_busy_bounds,
        ..ORDINARY
    },
    Task {
        name: "circuit",
        needs: Scope::REWRITE,
        deadline: circuit::sweep_deadline,
        run: circuit::sweep,
        ..ORDINARY
    },
    Task {
        name: "all patterns",
        needs: circuit::EXHAUSTING.union(Scope::REWRITE),
        deadline: circuit::exhaust_deadline,
        run: circuit::exhaust,
        ..ORDINARY
    },
    Task {
        name: "engines",
        needs: Scope::COPY.union(Scope::OTHER_ENGINES),
        deadline: |solver| solver.engines.deadline(),
        run: run_engines,
        ..ORDINARY
    },
    Task { name: "exchange", deadline: worker::deadline, run: worker::exchange, ..ORDINARY },
    Task {
        name: "preprocess",
        deadline: |solver| solver.simplifier.deadline(Round::Preprocess, &solver.kernel),
        run: |solver| simplification::take_turn(solver, Round::Preprocess),
        ..ORDINARY
    },
    Task {
        name: "further preprocessing",
        needs: Scope::REWRITE,
        deadline: |solver| {
            Deadline::now_if(
                !solver.history.has_preprocessed && solver.options.simplify.preprocess_rounds > 0,
            )
        },
        run: |solver| simplification::exhaust(solver, solver.options.simplify.preprocess_rounds),
        ..ORDINARY
    },
    Task {
        name: "first walk",
        needs: Scope::OTHER_ENGINES,
        deadline: |solver| {
            Deadline::now_if(!solver.history.has_walked && solver.options.search.walk_rounds > 0)
        },
        run: guess::walk,
        ..ORDINARY
    },
    Task {
        name: "probe",
        deadline: |solver| solver.simplifier.deadline(Round::Probe, &solver.kernel),
        run: |solver| simplification::take_turn(solver, Round::Probe),
        ..ORDINARY
    },
    Task {
        name: "eliminate",
        needs: Scope::REWRITE,
        deadline: |solver| solver.simplifier.deadline(Round::Eliminate, &solver.kernel),
        run: |solver| simplification::take_turn(solver, Round::Eliminate),
        ..ORDINARY
    },
    Task {
        name: "briefing",
        needs: Scope::HELPERS,
        deadline: leader::briefing_deadline,
        run: leader::brief,
        ..ORDINARY
    },
];

/// Answers the call that has begun, and ends it.
pub(super) fn answer(solver: &mut Solver) -> Result<Answer, SolveError> {
    let Seated(solver) = &mut Seated(solver);
    let found = run(solver);
    if matches!(found, Found::Contradiction) && !solver.kernel.is_refuted() {
        solver.note_failed_assumptions();
    }
    match leader::dismiss(solver, found) {
        Ok(found) => solver.conclude(found),
        Err(error) => solver.conclude(Found::Nothing).and(Err(error)),
    }
}

/// Gives up the leader's seat even after a panic, so that no helper searches on.
struct Seated<'a>(&'a mut Solver);

impl Drop for Seated<'_> {
    fn drop(&mut self) {
        self.0.worker = None;
    }
}

/// Goes on from the trail as it is, and leaves it as the answer found it.
pub(super) fn run(solver: &mut Solver) -> Found {
    loop {
        let flow = match next(solver) {
            Next::Task(task) => perform(task, solver),
            Next::Search(deadline) => search(solver, deadline),
        };
        if let Break(found) = flow {
            return found;
        }
    }
}

enum Next {
    Task(&'static Task),
    /// No task is due before this deadline.
    Search(Deadline),
}

fn next(solver: &Solver) -> Next {
    let (conflicts, ticks) = (solver.kernel.stats.search.conflicts, solver.search.spent());
    let mut earliest = Deadline::NEVER;
    for task in TASKS.iter().filter(|task| solver.kernel.scope.contains(task.needs)) {
        let deadline = (task.deadline)(solver);
        if deadline.is_met(conflicts, ticks) {
            return Next::Task(task);
        }
        earliest = earliest.min(deadline);
    }
    Next::Search(earliest)
}

fn perform(task: &Task, solver: &mut Solver) -> Flow {
    log::trace!("task: {}", task.name);
    solver.reporter.tell(Report::Task(task.name));
    if !(task.follows_refutation && solver.kernel.is_refuted()) {
        // The task before may have ended with a long step that counted few ticks.
        solver.kernel.budget.is_halted_by_now();
        solver.check_end()?;
    }
    (task.run)(solver)
}

/// The methods that take turns, and what they work with.
fn lend(solver: &mut Solver) -> (&mut Structure, &mut Engines, Turn<'_>) {
    let Solver { kernel, search, options, reporter, worker, structure, engines, .. } = solver;
    let ledger = worker.as_mut().and_then(|worker| worker.ledger.as_mut());
    (structure, engines, Turn { kernel, search, options, reporter, ledger })
}

/// Shows the engines the formula before anything has changed it.
fn open(solver: &mut Solver) -> Flow {
    let (_, engines, turn) = lend(solver);
    engines.open(turn)?;
    let Solver { history, simplifier, kernel, options, engines, .. } = solver;
    history.awaits_luck = simplifier.deadline(Round::Preprocess, kernel) != Deadline::NEVER;
    let is_first = history.awaits_luck && history.is_first_call();
    history.awaits_tests =
        is_first && options.simplify.random_tests && !engines.has_random_formula();
    history.awaits_trial = is_first && options.simplify.trial;
    Continue(())
}

fn reason_on_structure(solver: &mut Solver) -> Flow {
    solver.go_to_root()?;
    let is_first_call = solver.history.is_first_call();
    let (structure, _, turn) = lend(solver);
    structure.take_turn(turn, is_first_call)
}

/// Lets search try values that are likely part of a model, before any costlier task.
fn try_suggestion(solver: &mut Solver) -> Flow {
    let conflicts = solver.search.suggestion_ends_at().unwrap_or(0);
    search(solver, Deadline { conflicts, ..Deadline::NEVER })
}

fn run_engines(solver: &mut Solver) -> Flow {
    solver.go_to_root()?;
    let (_, engines, turn) = lend(solver);
    engines.take_turn(turn)?;
    // Their turns can follow each other with no search between, and other workers may wait.
    worker::exchange(solver)
}

/// Searches until `deadline`, a limit, or the next report.
fn search(solver: &mut Solver, deadline: Deadline) -> Flow {
    solver.check_end()?;
    let Solver { kernel, search, reporter, .. } = solver;
    let horizon = Horizon::within_limits(kernel, deadline.min(reporter.deadline(search.spent())));
    reporter.tell(Report::Task("search"));
    let pause = search.run(kernel, horizon);
    reporter.pass_on_findings(kernel);
    match pause {
        Pause::Satisfied => return Break(Found::Model(search.model(kernel))),
        Pause::Contradicted => return Break(Found::Contradiction),
        Pause::Interrupted => solver.check_end()?,
    }
    if solver.kernel.is_at_limit() {
        return Break(Found::Nothing);
    }
    if solver.reporter.is_row_due(&solver.kernel) {
        solver.report("search");
    }
    Continue(())
}
