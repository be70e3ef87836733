//! `satsolve check`: a proof or a solver's output against a formula.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;

use satsolve::SolveError;
use satsolve::budget::Stop;
use satsolve::check::{
    Cause, CheckError, Format, Mode, ProofReader, Rejection, Strictness, Summary, Verified,
};
use satsolve::input::{Formula, Source, Stream};
use satsolve::job::{Event, JobError, Observer, Verification};

use super::error::FAILURE;
use super::file::OutputFile;
use super::flags::{Literals, ProductArgs, joined, literals};
use super::{Error, console, guard, outputs, progress, reading};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The formula
    formula: PathBuf,
    /// A DRAT, DSR, LRAT or IDRUP proof, or a solver's output; binary, text or compressed
    certificate: PathBuf,
    /// Print only the verdict, and the cause of a rejection
    #[arg(short, long)]
    quiet: bool,
    /// Check that there is no model with these literals, or that the model has them
    #[arg(long, value_name = "LITERALS", value_parser = literals, allow_hyphen_values = true, conflicts_with = "core")]
    assume: Vec<Literals>,
    /// Check that no `a` line of an incremental file has a model of all its clauses, or that the model fits one
    #[arg(long, conflicts_with = "core")]
    cubes: bool,
    /// Write a DRAT proof again as trimmed LRAT
    #[arg(long, value_name = "FILE")]
    lrat_out: Option<PathBuf>,
    #[command(flatten)]
    products: ProductArgs,
    /// Check every lemma of a DRAT proof, in order
    #[arg(long, value_name = "HOW", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "lenient", conflicts_with_all = ["lrat_out", "core"])]
    forward: Option<Forward>,
    #[command(flatten)]
    reading: reading::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Forward {
    /// Judge each lemma as the backward check would
    Lenient,
    /// Also let deleted units go, and demand exact deletions, pivots and the empty clause
    Strict,
}

pub(super) fn run(args: &Args) -> Result<ExitCode, Error> {
    protect_files(args)?;
    let (formula, certificate) = (Source::open(&args.formula)?, Source::open(&args.certificate)?);
    let [lrat, core] =
        [&args.lrat_out, &args.products.core].map(|path| path.as_deref().map(OutputFile::new));
    let formula = args.reading.read(formula, &Stop::default())?;
    let certificate = progress::watch("reading", certificate).decompress()?;
    let name = certificate.name().to_owned();
    let observer = with_bar();
    let mut verification = Verification {
        formula: &formula,
        lrat: lrat.clone().map(|file| {
            let encoding = args.products.encoding(file.path());
            (Box::new(file) as _, encoding)
        }),
        core: args.products.core_kind(),
        stop: &Stop::default(),
        observer: &observer,
    };
    let verdict = verify(args, &verification, certificate)?;
    OutputFile::create_all(lrat.iter().chain(&core))?;
    let mut verified = match verdict {
        Ok(verified) => verified,
        Err(rejection) => {
            console::print(
                console::commented(&format!("{name}: {rejection}")) + "s NOT VERIFIED\n",
            )?;
            return Ok(FAILURE.into());
        }
    };
    let mut comments = report(&verified);
    verification.write_lrat(&mut verified).map_err(|error| match (error, &lrat) {
        (JobError::Solve(SolveError::Proof(error)), Some(file)) => file.error(&error),
        (error, _) => error.into(),
    })?;
    if let Some((file, found)) = core.as_ref().zip(verification.core(&verified)?) {
        comments.push(outputs::write_core(file, &found, &formula)?);
    }
    lrat.iter().chain(&core).try_for_each(OutputFile::close)?;
    drop(observer);
    let comments =
        if args.quiet { String::new() } else { console::commented(&comments.join("\n")) };
    console::print(comments + "s VERIFIED\n")?;
    Ok(ExitCode::SUCCESS)
}

fn with_bar() -> Observer {
    let bar = Mutex::new(progress::Bar::default());
    Observer::new(move |event| {
        if let (Event::Working { label, done, total }, Ok(mut bar)) = (event, bar.lock()) {
            bar.show(label, done, total);
        }
    })
}

fn protect_files(args: &Args) -> Result<(), Error> {
    let inputs = [&args.formula, &args.certificate];
    if inputs.iter().all(|path| path.as_os_str() == "-") {
        return Err(Error::usage("the formula and the certificate cannot both be standard input"));
    }
    let lrat = args.lrat_out.as_deref();
    let outputs: Vec<&Path> = lrat.into_iter().chain(args.products.core.as_deref()).collect();
    guard::check_named(outputs.iter().copied())?;
    inputs.iter().try_for_each(|input| guard::check_distinct(input, &outputs))?;
    lrat.map_or(Ok(()), guard::check_holds_no_formula)
}

/// The verdict, or why there is none.
fn verify(
    args: &Args,
    verification: &Verification<'_>,
    stream: Stream,
) -> Result<Result<Verified, String>, Error> {
    let name = stream.name().to_owned();
    let verdict = match ProofReader::detect(stream, verification.formula.cnf.len()) {
        Ok(certificate) => {
            refuse_misfit(args, certificate.format())?;
            let as_cubes = is_about_cubes(args, verification.formula, certificate.format())?;
            let strictness = |forward| match forward {
                Forward::Lenient => Strictness::Lenient,
                Forward::Strict => Strictness::Strict,
            };
            verification.check(
                certificate,
                &joined(&args.assume),
                as_cubes,
                args.forward.map(strictness).map(Mode::Forward),
            )
        }
        Err(error) => Err(error),
    };
    match verdict {
        Ok(verified) => refuse_misfit(args, verified.format).map(|()| Ok(verified)),
        Err(CheckError::Rejected(rejection @ Rejection { cause: Cause::NoRefutation, .. }))
            if args.forward.is_some() =>
        {
            Ok(Err(format!("{rejection}, though every lemma holds")))
        }
        Err(CheckError::Rejected(rejection)) => Ok(Err(rejection.to_string())),
        Err(error) => Err(Error::new(format_args!("{name}: {error}"))),
    }
}

/// Whether a proof is to refute each query. That goes without saying if no clause follows the first.
fn is_about_cubes(args: &Args, formula: &Formula, format: Format) -> Result<bool, Error> {
    let Some(first) = formula.queries.first() else { return Ok(false) };
    match format {
        Format::Idrup if args.cubes => {
            Err(Error::usage("--cubes needs DRAT, DSR, LRAT or a model, not IDRUP"))
        }
        Format::Idrup => Ok(false),
        Format::SolverOutput if args.cubes => Ok(true),
        _ if !args.assume.is_empty() => Ok(args.cubes),
        Format::Drat(_) | Format::Lrat(_)
            if args.products.core.is_none()
                && (args.cubes || first.clauses == formula.cnf.len()) =>
        {
            Ok(true)
        }
        _ => Err(Error::new(
            "an incremental file asks several questions; give its IDRUP proof, or --cubes or --assume",
        )),
    }
}

fn refuse_misfit(args: &Args, format: Format) -> Result<(), Error> {
    if args.lrat_out.is_some() && !matches!(format, Format::Drat(_)) {
        return Err(Error::usage(format_args!("--lrat-out needs a DRAT proof, not {format}")));
    }
    if args.products.core.is_some() && matches!(format, Format::SolverOutput | Format::Idrup) {
        return Err(Error::usage(format_args!("--core needs a proof, not {format}")));
    }
    Ok(())
}

fn report(verified: &Verified) -> Vec<String> {
    let Verified { format, summary, .. } = verified;
    if *format == Format::SolverOutput {
        return vec!["the model satisfies the formula".to_owned()];
    }
    let mut lines = vec![format!("{format}: {summary}")];
    if *format == Format::Idrup {
        let Summary { models, refutations, unanswered, .. } = summary;
        lines.push(format!("answers: {models} satisfiable and {refutations} unsatisfiable"));
        if *unanswered > 0 {
            lines.push(format!("queries without an answer: {unanswered}"));
        }
    }
    if summary.missing > 0 {
        lines.push(format!("ignored {} deletions of clauses that were not there", summary.missing));
    }
    lines
}
