//! Turns the arguments into a job for the library.

use std::path::Path;

use satsolve::check::Encoding;
use satsolve::input::{self, Formula, InputError};
use satsolve::job::{Certificate, Job, ProofKind, Question};
use satsolve::{Limits, Lit, Options, Stop};

use super::file::OutputFile;
use super::flags::{QuestionArgs, SolveArgs, joined};
use super::{cluster, console};

/// The job on `formula`, whose file is called `name`. Its proof goes to `proof`.
pub(super) fn job(
    args: &SolveArgs,
    options: Options,
    formula: &Formula,
    name: &str,
    proof: Option<&OutputFile>,
    stop: &Stop,
) -> Result<Job, InputError> {
    let mut job = Job::default();
    job.options = options;
    job.question = question(&args.questions, formula, name)?;
    job.assumptions = joined(&args.questions.assume);
    if let Some(path) = &args.questions.hints {
        job.hints = read_hints(path, formula, stop)?;
    }
    job.certificate = certificate(args, proof);
    job.limits = Limits::new(args.limits.conflicts, args.limits.decisions);
    job.stop = stop.clone();
    job.network = cluster::network();
    Ok(job)
}

fn question(args: &QuestionArgs, formula: &Formula, name: &str) -> Result<Question, InputError> {
    let projection = || formula.projection.variables(formula.variables, name);
    let most = args.models.unwrap_or(u64::MAX);
    Ok(if args.random {
        Question::Samples { projection: projection()?, most }
    } else if args.backbones {
        Question::Backbones { projection: projection()? }
    } else if args.lists_models() {
        Question::Models { projection: projection()?, most }
    } else if args.simplify_only {
        let mut frozen = if formula.projection.is_empty() { Vec::new() } else { projection()? };
        frozen.extend(joined(&args.freeze).into_iter().map(Lit::var));
        frozen.sort_unstable();
        frozen.dedup();
        Question::Simplify { frozen }
    } else if args.cubes {
        Question::Cubes
    } else {
        Question::Decide
    })
}

fn certificate(args: &SolveArgs, proof: Option<&OutputFile>) -> Certificate {
    let (flags, mut certificate) = (&args.proofs, Certificate::default());
    let kinds = [
        (flags.lrat, ProofKind::Lrat),
        (flags.lrat_extended, ProofKind::ExtendedLrat),
        (flags.sr, ProofKind::Sr),
        (flags.idrup, ProofKind::Idrup),
        (flags.veripb, ProofKind::Veripb),
    ];
    certificate.kind =
        kinds.into_iter().find_map(|(given, kind)| given.then_some(kind)).unwrap_or_default();
    certificate.proof = proof.map(|file| Box::new(file.clone()) as _);
    certificate.is_text =
        proof.is_some_and(|file| flags.products.encoding(file.path()) == Encoding::Text);
    certificate.verify = flags.verify;
    certificate.core = flags.products.core_kind();
    certificate.is_continued = args.output.is_some();
    certificate.keeps_new = flags.keep_new;
    certificate.without_cones = flags.no_cones;
    certificate
}

fn read_hints(path: &Path, formula: &Formula, stop: &Stop) -> Result<Vec<Lit>, InputError> {
    let mut hints = input::read_hints(input::open(path)?, stop)?;
    let given = hints.len();
    hints.retain(|lit| lit.var().index() < formula.variables);
    if hints.len() < given {
        console::warning(format_args!(
            "{} hints are beyond the formula's variables",
            given - hints.len()
        ));
    }
    Ok(hints)
}
