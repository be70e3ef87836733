//! The main command: the arguments become a job, the library runs it, and its outcome becomes
//! output.

use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use satsolve::check::Encoding;
use satsolve::input::{Cause, Formula, InputError, Source};
use satsolve::job::{CoreKind, JobError, Outcome};
use satsolve::{Answer, Options, SolveError};

use super::ending::Run;
use super::file::OutputFile;
use super::flags::SolveArgs;
use super::narrator::Narrator;
use super::ruling::Reason;
use super::{
    Error, cluster, console, environment, error, guard, memory, outputs, report, request, watchdog,
};

/// Solves the formula that `args` name, and exits.
pub(super) fn run(args: &SolveArgs, options: Options, start: Instant) -> ! {
    console::start_log(args.verbose);
    if let Err(error) = cluster::join(args, &options) {
        std::process::exit(console::report(&error).into());
    }
    let run = Run::begin(args, start);
    let (formula, name) = prepare(run, args).unwrap_or_else(|error| run.claim().fail(&error));
    let job = request::job(args, options, &formula, &name, run.outputs.proof.as_ref(), &run.stop);
    let mut job = job.unwrap_or_else(|error| end_reading(run, error));
    (job.validate(&formula).map_err(|error| explained(error, args, &name)))
        .and_then(|()| create_files(run, args, &formula))
        .unwrap_or_else(|error| run.claim().fail(&error));
    let narrator = Narrator::new(run, &formula, &job, args.partial);
    job.observer = narrator.clone().observer();
    // The job saves memory with a formula that no output needs afterwards.
    let outputs = [&run.outputs.core, &run.outputs.simplified, &run.outputs.map];
    let kept = outputs.iter().any(|file| file.is_some()).then(|| Arc::clone(&formula));
    let outcome = match Arc::try_unwrap(formula) {
        Ok(formula) => job.run_on(Cow::Owned(formula)),
        Err(formula) => job.run(&formula),
    };
    narrator.hide_bar();
    let outcome = outcome.unwrap_or_else(|error| run.claim().fail(&explained(error, args, &name)));
    note(run, args, kept.as_deref(), &outcome).unwrap_or_else(|error| run.claim().fail(&error));
    let ending = run.claim();
    if let Err(error) = kept.iter().try_for_each(|formula| write_formulas(run, formula, &outcome)) {
        ending.fail(&error);
    }
    let part = narrator.part(&outcome.answer);
    ending.conclude(narrator.ruling(&outcome.answer, part.as_deref()), outcome.solver().stats())
}

/// Reads the formula, and gives its name too.
fn prepare(run: &'static Run, args: &SolveArgs) -> Result<(Arc<Formula>, String), Error> {
    protect_files(run, args)?;
    watch(run, args)?;
    let source = Source::open(args.input())?;
    let name = source.name().to_owned();
    run.comment(|| format!("satsolve {}", env!("CARGO_PKG_VERSION")));
    if let Some(options) = &args.from_environment {
        run.comment(|| format!("options from {}: {options}", environment::VARIABLE));
    }
    run.comment(|| format!("reading {name}"));
    let formula =
        args.reading.read(source, &run.stop).unwrap_or_else(|error| end_reading(run, error));
    run.outputs.describe(&formula);
    run.comment(|| report::size(&formula, run.start.elapsed()));
    Ok((Arc::new(formula), name))
}

/// Comes after every input has been read and the job has been accepted, so that no mistake costs a file.
fn create_files(run: &Run, args: &SolveArgs, formula: &Formula) -> Result<(), Error> {
    run.outputs.create()?;
    if let Some(file) = &run.outputs.proof_cnf {
        file.fill(|out| formula.cnf.write_dimacs(out))?;
    } else if !formula.xors.is_empty() && args.proof.is_some() {
        console::warning(
            "the proof refers to clauses that encode the XOR lines; for a checker other than \
             `satsolve check`, write them with --proof-cnf FILE",
        );
    } else if formula.bound_count() > 0 && args.proof.is_some() {
        console::warning(
            "unless it is VeriPB's of an OPB file, the proof refers to clauses that encode the bounds; \
             for a checker other than `satsolve check`, write them with --proof-cnf FILE",
        );
    }
    Ok(())
}

/// Must come before anything that could create a file, a stop included.
fn protect_files(run: &Run, args: &SolveArgs) -> Result<(), Error> {
    let proof = args.proof.as_deref();
    if let Some(third) = args.surplus.first() {
        proof
            .into_iter()
            .try_for_each(guard::check_holds_no_formula)
            .map_err(|error| Error::usage(error.message))?;
        return Err(Error::usage(format_args!(
            "{} is a third file; {}",
            error::name(third),
            guard::ONE_AT_A_TIME
        )));
    }
    let mut outputs: Vec<&Path> = run.outputs.all().map(OutputFile::path).collect();
    let may_be_stdout = [proof, args.output.as_deref()].contains(&Some(Path::new("-")));
    if let Some(position) = outputs.iter().position(|&path| path == "-").filter(|_| may_be_stdout) {
        outputs.remove(position);
    }
    guard::check_named(outputs.iter().copied())?;
    for input in [args.input()].into_iter().chain(args.questions.hints.as_deref()) {
        guard::check_distinct(input, &outputs)?;
    }
    if let Some(proof) = proof {
        guard::check_holds_only_proof(
            proof,
            args.proofs.products.encoding(proof) == Encoding::Text,
        )?;
    }
    // The other outputs are formulas themselves, and may replace those of an earlier run.
    let no_formulas = [&args.result, &args.json, &args.solution, &args.map];
    no_formulas.into_iter().flatten().try_for_each(|path| guard::check_holds_no_formula(path))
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

/// Ends a run whose input could not be read to its end.
fn end_reading(run: &'static Run, error: InputError) -> ! {
    match &error.cause {
        // Ctrl-C also ends the writer of a pipe, and the cut that this leaves is no error.
        cause if matches!(cause, Cause::Stopped) || run.signals.caught().is_some() => {
            run.claim().give_up(run.stop_reason())
        }
        Cause::Unreadable(cause) if cause.kind() == ErrorKind::OutOfMemory => {
            run.claim().give_up(Reason::OutOfMemory)
        }
        _ => run.claim().fail(&error.into()),
    }
}

/// `error` with the names of the files that it is about.
fn explained(error: JobError, args: &SolveArgs, name: &str) -> Error {
    match error {
        JobError::Solve(SolveError::Proof(cause)) => {
            let place = args.proof.as_deref().map_or("a temporary file".to_owned(), error::name);
            Error::new(format_args!("cannot write the proof to {place}: {cause}"))
        }
        JobError::UnknownVariable(lit, variables) => {
            let verb = if args.questions.simplify_only { "freeze" } else { "assume" };
            Error::new(format_args!("cannot {verb} {lit}: {name} has {variables} variables"))
        }
        JobError::Unsupported(cause) => Error::new(format_args!("{name}: {cause}")),
        error => error.into(),
    }
}

/// Keeps what the ending will need of `outcome`, and completes its certificate.
fn note(
    run: &'static Run,
    args: &SolveArgs,
    formula: Option<&Formula>,
    outcome: &Outcome,
) -> Result<(), Error> {
    run.remember(outcome.solver().stats());
    if outcome.is_exhausted {
        run.listing.set_exhausted();
    }
    if args.questions.backbones && matches!(outcome.answer, Answer::Satisfiable(_)) {
        run.print(|| console::print("b 0\n"));
    }
    let failed = outcome.solver().failed_assumptions();
    if !failed.is_empty() && !args.questions.cubes {
        run.outputs.failed.get_or_init(|| failed.iter().map(|lit| lit.to_dimacs()).collect());
    }
    if let (Some(file), Some(core), Some(formula)) = (&run.outputs.core, &outcome.core, formula) {
        let comment = outputs::write_core(file, core, formula)?;
        if args.proofs.products.core_kind() == CoreKind::Minimal && !core.is_minimal() {
            console::warning(format_args!(
                "the core in {} may not be minimal",
                error::name(file.path())
            ));
        } else {
            run.comment(|| comment);
        }
    }
    if let (Answer::Satisfiable(_), Some(proof)) = (&outcome.answer, &args.proof) {
        run.comment(|| {
            format!(
                "{} is for a proof, and holds no model; --result FILE writes MiniSat's result file",
                error::name(proof)
            )
        });
    }
    run.outputs.proof.iter().chain(&run.outputs.core).try_for_each(OutputFile::close)
}

/// Writes the files of `-o` and `-e`.
fn write_formulas(run: &Run, formula: &Formula, outcome: &Outcome) -> Result<(), Error> {
    if let Some(file) = &run.outputs.simplified {
        let simplified = outcome.simplified(formula);
        file.fill(|out| {
            simplified.projection.write(out).and_then(|()| simplified.cnf.write_dimacs(out))
        })?;
    }
    if let Some(file) = &run.outputs.map {
        file.fill(|out| outcome.extension_map(formula).write(out))?;
    }
    Ok(())
}
