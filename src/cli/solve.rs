//! The main command: read, solve, check the answer, and end.

use std::convert::Infallible;
use std::io::ErrorKind;
use std::path::Path;
use std::time::Instant;

use satsolve::input::{Cause, Formula, InputError, Source};
use satsolve::options::Options;
use satsolve::solver::{Answer, Limits, Solver};
use satsolve::stats::Report;

use super::args::SolveArgs;
use super::certify::Certifier;
use super::ending::{Outcome, Reason, Run};
use super::outputs::Output;
use super::{Error, cluster, console, guard, memory, questions, report, watchdog};

/// Solves the formula that `args` name, and exits.
pub(super) fn run(args: &SolveArgs, options: Options, start: Instant) -> ! {
    console::start_log(args.verbose);
    if let Err(error) = cluster::join(args, &options) {
        std::process::exit(error.report().into());
    }
    let run = Run::begin(args, start);
    let Err(error) = attempt(run, args, options);
    run.claim().fail(&error)
}

/// Returns only with an error.
fn attempt(run: &'static Run, args: &SolveArgs, options: Options) -> Result<Infallible, Error> {
    protect_files(run, args)?;
    watch(run, args)?;
    let source = Source::open(args.input())?;
    let name = source.name().to_owned();
    let mut certifier = Certifier::open(&args.certify, args.proof.as_deref())?;
    run.outputs.create()?;
    let formula = read(run, args, source)?;

    let mut solver = match certifier.writer(&formula)? {
        Some(writer) => Solver::with_writer(options, writer),
        None => Solver::new(options),
    };
    solver.set_stop(run.stop.clone());
    solver.set_limits(Limits::new(args.limits.conflicts, args.limits.decisions));
    solver.set_observer(Box::new(observer(run)));
    cluster::attach(&mut solver);
    let answer = questions::ask(run, args, &formula, &name, &mut solver)?;
    run.remember(solver.stats());
    solver.finish_proof().map_err(|error| proof_error(args, &error))?;

    let certified = certifier.finish(&formula, &answer, run)?;
    let outcome = match &answer {
        Answer::Satisfiable(model) if certified => Outcome::Satisfiable(model, formula.variables),
        Answer::Unsatisfiable if certified => Outcome::Unsatisfiable,
        _ => Outcome::Unknown(run.stop_reason()),
    };
    let ending = run.claim();
    if let Some(output) = &run.outputs.simplified {
        // A solver that was stopped while loading lacks clauses.
        let simplified = if solver.is_loaded() { solver.simplified() } else { formula.cnf };
        if let Err(error) = output.write(|out| simplified.write_dimacs(out)) {
            ending.fail(&error);
        }
    }
    ending.conclude(outcome, solver.stats())
}

/// Must come before anything that could create a file, a stop included.
fn protect_files(run: &Run, args: &SolveArgs) -> Result<(), Error> {
    let own = run.outputs.all().map(Output::path);
    let proof = args.proof.as_deref();
    let outputs: Vec<&Path> = own.chain(proof).chain(args.certify.outputs()).collect();
    for input in [args.input()].into_iter().chain(args.questions.hints.as_deref()) {
        guard::check_distinct(input, &outputs)?;
    }
    // The other outputs are formulas themselves, and may replace those of an earlier run.
    let no_formulas = [proof, args.result.as_deref(), args.json.as_deref()];
    no_formulas.into_iter().flatten().try_for_each(guard::check_holds_no_formula)
}

/// Starts to keep the limits on time and memory, and to catch signals.
fn watch(run: &'static Run, args: &SolveArgs) -> Result<(), Error> {
    let limits = &args.limits;
    memory::watch(limits.memory);
    let deadline = limits.time.and_then(|limit| run.start.checked_add(limit));
    match watchdog::start(run, deadline) {
        Ok(()) => run.signals.catch(&run.stop),
        // Without limits the run can go on, and signals keep their usual effect.
        Err(_) if deadline.is_none() && limits.memory.is_none() => Ok(()),
        Err(error) => Err(error),
    }
    .map_err(|error| Error::new(format_args!("cannot watch limits and signals: {error}")))
}

fn read(run: &'static Run, args: &SolveArgs, source: Source) -> Result<Formula, Error> {
    run.comment(|| format!("satsolve {}\nreading {}", env!("CARGO_PKG_VERSION"), source.name()));
    match args.reading.read(source, &run.stop) {
        Ok(formula) => {
            run.outputs.describe(&formula);
            run.comment(|| report::size(&formula, run.start.elapsed()));
            Ok(formula)
        }
        // Ctrl-C also ends the writer of a pipe, and the cut that this leaves is no error.
        Err(error) if matches!(error.cause, Cause::Stopped) || run.signals.caught().is_some() => {
            run.claim().give_up(run.stop_reason())
        }
        Err(InputError { cause: Cause::Unreadable(error), .. })
            if error.kind() == ErrorKind::OutOfMemory =>
        {
            run.claim().give_up(Reason::OutOfMemory)
        }
        Err(error) => Err(error.into()),
    }
}

fn observer(run: &'static Run) -> impl FnMut(Report<'_>) + Send {
    let mut table = report::Table::default();
    move |report| match report {
        Report::Progress(progress, stats) => {
            run.remember(stats);
            run.comment(|| table.row(&progress, run.start.elapsed()));
        }
        Report::Notice(text) => run.comment(|| text.to_owned()),
        Report::Detail(text) if run.verbose => run.comment(|| text.to_owned()),
        Report::Detail(text) => log::info!("{text}"),
        _ => {}
    }
}

pub(super) fn proof_error(args: &SolveArgs, error: &dyn std::error::Error) -> Error {
    let place = args.proof.as_deref().map_or("a temporary file".to_owned(), console::name);
    let cause = error.source().unwrap_or(error);
    Error::new(format_args!("cannot write the proof to {place}: {cause}"))
}
