//! Checks certificates: DRAT and LRAT proofs, and the models in a solver's output.
//!
//! Nothing here is shared with the solver but the formula types, since a checker that reused
//! the solver's propagation would share its bugs.

mod detect;
mod drat;
mod format;
mod lrat;
mod model;
mod monitor;
mod numbering;
mod reader;
mod verdict;

use std::io::Read;

pub use drat::{Elaboration, Strictness};
pub use format::{Encoding, Format};
pub use model::{Claim, Listed, read as read_claim};
pub use monitor::{Monitor, Progress};
pub use reader::{ProofReader, Step, StepKind};
pub use verdict::{Cause, CheckError, Position, Rejection, Summary};

use crate::formula::Cnf;
use crate::input::Formula;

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
    let format = certificate.format();
    match (format, mode) {
        (Format::SolverOutput, _) => {
            model::check(cnf.clauses(), &Cnf::default(), &mut certificate, monitor)?;
            Ok(Verified::new(format, Summary::default()))
        }
        (Format::Lrat(_), _) => lrat::check(cnf, &mut certificate, monitor),
        (Format::Drat(_), Mode::Backward | Mode::Elaborate) => {
            drat::check_backward(cnf, certificate, mode == Mode::Elaborate, monitor)
        }
        (Format::Drat(_), Mode::Forward(strictness)) => {
            let summary = drat::check_forward(cnf, &mut certificate, strictness, monitor)?;
            if !summary.refuted {
                return Err(Cause::NoRefutation.into());
            }
            Ok(Verified::new(format, summary))
        }
    }
}

/// As [`check`], for a formula that may have XOR lines. A proof is about the clauses that encode
/// them, and a model about the lines themselves.
pub fn check_formula(
    formula: &Formula,
    mut certificate: ProofReader<impl Read>,
    mode: Mode,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    if certificate.format() == Format::SolverOutput {
        return check_model(formula, certificate, monitor);
    }
    let one_list = certificate.one_list.take();
    match (check(&formula.cnf, certificate, mode, monitor), one_list) {
        (Err(CheckError::Rejected(as_proof)), Some(text)) => {
            let output = ProofReader::with_format(&text[..], Format::SolverOutput);
            check_model(formula, output, monitor).map_err(|error| match error {
                CheckError::Rejected(as_model) => {
                    Cause::NeitherReading(Box::new([as_model, as_proof])).into()
                }
                error => error,
            })
        }
        (verdict, _) => verdict,
    }
}

fn check_model(
    formula: &Formula,
    mut certificate: ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    let clauses = formula.cnf.clauses().take(formula.own_clauses);
    model::check(clauses, &formula.xors, &mut certificate, monitor)?;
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
    drat::check_forward(cnf, &mut reader, strictness, &mut Monitor::default())
}
