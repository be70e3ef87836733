//! Checks certificates: DRAT, DSR, LRAT and IDRUP proofs, and the models in a solver's output.
//!
//! Nothing here is shared with the solver but the formula types, since a checker that reused
//! the solver's propagation would share its bugs.

#![forbid(unsafe_code)]

mod detect;
mod drat;
mod format;
mod goals;
mod lrat;
mod model;
mod monitor;
mod numbering;
mod reader;
mod verdict;

use std::io::Read;

use drat::Doubt;
pub use drat::{Elaboration, Recording, Strictness};
pub use format::{Encoding, Format};
pub use goals::Goals;
pub use model::{Claim, Listed, read as read_claim};
pub use monitor::{Monitor, Progress};
pub use reader::{ProofReader, ProofStep, StepKind};
pub use verdict::{Cause, CheckError, Position, Rejection, Summary};

use crate::formula::{Cnf, Lit};
use crate::input::{Formula, Query};

/// How a DRAT proof is checked. Other certificates have one way only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Only the lemmas that the refutation needs, last first.
    #[default]
    Backward,
    /// As [`Mode::Backward`], keeping the hints for an LRAT proof.
    Elaborate,
    /// Every lemma, in order.
    Forward(Strictness),
}

/// What an accepted certificate shows.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The certificate's format.
    pub format: Format,
    /// Counts of a proof's steps.
    pub summary: Summary,
    /// The positions, in order, of an unsatisfiable subset of the formula's clauses. Models and
    /// [`Mode::Forward`] give none.
    pub core: Option<Vec<usize>>,
    /// The trimmed proof with its hints, from a DRAT proof in [`Mode::Elaborate`].
    pub elaboration: Option<Elaboration>,
}

impl Verified {
    fn new(format: Format, summary: Summary) -> Verified {
        let format = match format {
            Format::Drat(encoding) if summary.witnessed > 0 => Format::Sr(encoding),
            other => other,
        };
        Verified { format, summary, core: None, elaboration: None }
    }
}

/// Checks that a certificate is a refutation or a model of `cnf`.
pub fn check(
    cnf: &Cnf,
    mut certificate: ProofReader<impl Read>,
    mode: Mode,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    if certificate.format() != Format::SolverOutput {
        return check_proof(cnf, certificate, &Goals::default(), mode, monitor);
    }
    model::check(cnf.clauses(), &Cnf::default(), &mut certificate, monitor)?;
    Ok(Verified::new(Format::SolverOutput, Summary::default()))
}

/// As [`check`], for a formula that may have XOR lines. A proof is about the clauses that encode
/// them, and a model about the lines themselves.
pub fn check_formula(
    formula: &Formula,
    certificate: ProofReader<impl Read>,
    mode: Mode,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    check_assuming(formula, &[], false, certificate, mode, monitor)
}

/// As [`check_formula`], under `assumptions`. With `as_cubes`, a proof must refute each query of an
/// incremental formula against all its clauses, and a model must fit one. Otherwise such a formula needs a
/// proof in IDRUP.
pub fn check_assuming(
    formula: &Formula,
    assumptions: &[Lit],
    as_cubes: bool,
    mut certificate: ProofReader<impl Read>,
    mode: Mode,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    let queries = formula.queries_assuming(assumptions);
    let cubes = if as_cubes { &formula.queries[..] } else { &[] };
    match certificate.format() {
        Format::SolverOutput => {
            return check_model(formula, assumptions, cubes, certificate, monitor);
        }
        Format::Idrup => {
            let summary = drat::check_queries(formula, &queries, &mut certificate, monitor)?;
            return Ok(Verified::new(Format::Idrup, summary));
        }
        _ => {}
    }
    let asked = queries.iter().map(|Query { assumptions, .. }| &assumptions[..]);
    let goals = if as_cubes { Goals::against(asked) } else { Goals::against([assumptions]) };
    let one_list = certificate.one_list.take();
    match (check_proof(&formula.cnf, certificate, &goals, mode, monitor), one_list) {
        (Err(CheckError::Rejected(as_proof)), Some(text)) => {
            let output = ProofReader::with_format(&text[..], Format::SolverOutput);
            check_model(formula, assumptions, cubes, output, monitor).map_err(|error| match error {
                CheckError::Rejected(as_model) => {
                    Cause::NeitherReading(Box::new([as_model, as_proof])).into()
                }
                error => error,
            })
        }
        (verdict, _) => verdict,
    }
}

/// Checks the solver's own proof for `cnf` backwards.
pub(crate) fn check_recording(
    cnf: &Cnf,
    recording: Recording,
    goals: &Goals,
    elaborate: bool,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    drat::check_backward(cnf, recording, Format::Drat(Encoding::Binary), goals, elaborate, monitor)
}

/// A line that repeats its first literal may hold both as DRAT and as DSR, and only the rest of the proof
/// shows which was meant. A short proof gets both readings. A long one is read once, with the shorter
/// clause, which serves a DRAT proof too unless a later RAT step rests on its absence.
fn check_proof(
    cnf: &Cnf,
    mut proof: ProofReader<impl Read>,
    goals: &Goals,
    mode: Mode,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    let format = proof.format();
    if matches!(format, Format::Lrat(_)) {
        return lrat::check(cnf, &mut proof, goals, monitor);
    }
    // LRAT has no witnesses.
    if mode == Mode::Elaborate {
        return check_clausal(cnf, proof, goals, (mode, Doubt::AsClause), monitor);
    }
    let Some(bytes) = proof.whole()? else {
        return check_clausal(cnf, proof, goals, (mode, Doubt::AsWitnessed), monitor);
    };
    match check_clausal(cnf, proof, goals, (mode, Doubt::AsClause), monitor) {
        Err(as_clauses @ CheckError::Rejected(_)) => {
            let again = ProofReader::with_format(&bytes[..], format);
            check_clausal(cnf, again, goals, (mode, Doubt::AsWitnessed), monitor)
                .or(Err(as_clauses))
        }
        verdict => verdict,
    }
}

fn check_clausal(
    cnf: &Cnf,
    mut proof: ProofReader<impl Read>,
    goals: &Goals,
    (mode, doubt): (Mode, Doubt),
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    let format = proof.format();
    let Mode::Forward(strictness) = mode else {
        let recording = Recording::read(cnf, proof, goals, doubt, monitor)?;
        return drat::check_backward(
            cnf,
            recording,
            format,
            goals,
            mode == Mode::Elaborate,
            monitor,
        );
    };
    let summary = drat::check_forward(cnf, &mut proof, goals, (strictness, doubt), monitor)?;
    if summary.refuted {
        Ok(Verified::new(format, summary))
    } else {
        Err(Cause::NoRefutation.into())
    }
}

fn check_model(
    formula: &Formula,
    assumptions: &[Lit],
    cubes: &[Query],
    mut output: ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    let clauses = formula.cnf.clauses().take(formula.own_clauses).chain(assumptions.chunks(1));
    let listed = model::check(clauses, &formula.xors, &mut output, monitor)?;
    if let Some(index) =
        formula.bounds.iter().position(|bound| !bound.holds(|lit| listed.contains(lit)))
    {
        return Err(Cause::FalsifiedBound(index).into());
    }
    let holds = |cube: &Query| cube.assumptions.iter().all(|&lit| listed.contains(lit));
    if !cubes.is_empty() && !cubes.iter().any(holds) {
        return Err(Cause::NoCubeHolds.into());
    }
    Ok(Verified::new(Format::SolverOutput, Summary::default()))
}

/// Checks every lemma of a DRAT proof, binary or text, which need not be a refutation:
/// [`Summary::refuted`] says whether it is one. This is the check for a solver's own tests.
pub fn check_every_lemma(
    cnf: &Cnf,
    proof: &[u8],
    strictness: Strictness,
) -> Result<Summary, CheckError> {
    let mut reader = ProofReader::with_format(proof, Format::Drat(Encoding::of(proof)));
    drat::check_forward(
        cnf,
        &mut reader,
        &Goals::default(),
        (strictness, Doubt::AsClause),
        &mut Monitor::default(),
    )
}
