//! `satsolve check`: a proof or a solver's output against a formula.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use satsolve::budget::Stop;
use satsolve::check::{CheckError, Format, Mode, ProofReader, Strictness, Verified};
use satsolve::input::{Formula, Source, Stream};

use super::certify::{Failure, ProductArgs, Products, checked_with_bar, describe};
use super::error::FAILURE;
use super::{Error, console, guard, progress, reading};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The formula
    formula: PathBuf,
    /// A DRAT or LRAT proof, or a solver's output; binary, text or compressed
    certificate: PathBuf,
    /// Print only the verdict, and the cause of a rejection
    #[arg(short, long)]
    quiet: bool,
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
    let products = Products::create(&args.products, args.lrat_out.as_deref())?;
    let formula = args.reading.read(formula, &Stop::default())?;
    if !formula.queries.is_empty() {
        return Err(Error::new(
            "an incremental file asks several questions, and has no one certificate",
        ));
    }
    let certificate = progress::watch("reading", certificate).decompress()?;
    let name = certificate.name().to_owned();
    let verified = match verify(args, &formula, certificate, products.mode()) {
        Ok(verified) => verified,
        Err(Failure::Check(CheckError::Rejected(rejection))) => {
            let cause = console::commented(&format!("{name}: {rejection}"));
            console::print(cause + "s NOT VERIFIED\n")?;
            return Ok(FAILURE.into());
        }
        Err(Failure::Check(error)) => return Err(Error::new(format_args!("{name}: {error}"))),
        Err(Failure::Other(error)) => return Err(error),
    };
    let mut comments = report(&verified);
    let written = products.write(&formula, verified, &Stop::default(), |text| comments.push(text));
    written.map_err(Failure::of_own_proof)?;
    let comments =
        if args.quiet { String::new() } else { console::commented(&comments.join("\n")) };
    console::print(comments + "s VERIFIED\n")?;
    Ok(ExitCode::SUCCESS)
}

fn protect_files(args: &Args) -> Result<(), Error> {
    let inputs = [&args.formula, &args.certificate];
    if inputs.iter().all(|path| path.as_os_str() == "-") {
        return Err(Error::usage("the formula and the certificate cannot both be standard input"));
    }
    let lrat = args.lrat_out.as_deref();
    let outputs: Vec<&Path> = lrat.into_iter().chain(args.products.core()).collect();
    inputs.iter().try_for_each(|input| guard::check_distinct(input, &outputs))?;
    lrat.map_or(Ok(()), guard::check_holds_no_formula)
}

fn verify(args: &Args, formula: &Formula, stream: Stream, mode: Mode) -> Result<Verified, Failure> {
    let certificate = ProofReader::detect(stream, formula.cnf.len())?;
    let format = certificate.format();
    if args.lrat_out.is_some() && !matches!(format, Format::Drat(_)) {
        Err(Error::usage(format_args!("--lrat-out needs a DRAT proof, not {format}")))?;
    }
    if args.products.core().is_some() && format == Format::SolverOutput {
        Err(Error::usage(format_args!("--core needs a proof, not {format}")))?;
    }
    let mode = match args.forward {
        Some(Forward::Lenient) => Mode::Forward(Strictness::Lenient),
        Some(Forward::Strict) => Mode::Forward(Strictness::Strict),
        None => mode,
    };
    Ok(checked_with_bar(formula, certificate, mode, &Stop::default())?)
}

fn report(verified: &Verified) -> Vec<String> {
    let Verified { format, summary, .. } = verified;
    if *format == Format::SolverOutput {
        return vec!["the model satisfies the formula".to_owned()];
    }
    let mut lines = vec![format!("{format}: {}", describe(summary))];
    if summary.missing > 0 {
        lines.push(format!("ignored {} deletions of clauses that were not there", summary.missing));
    }
    lines
}
