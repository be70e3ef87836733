//! Reads the files that the command line reads, with its defaults.

use std::io::Read;
use std::path::Path;

use crate::budget::Stop;
use crate::check::{self, CheckError, Format, Mode, Monitor, ProofReader};
use crate::formula::ExtensionMap;
use crate::input::{self, Formula, InputError, Source, Strictness};

/// Reads the formula in a file, or on standard input for `-`. It may be in any format that the command
/// line takes, and with the feature `compression` compressed.
pub fn read(path: impl AsRef<Path>) -> Result<Formula, InputError> {
    read_source(Source::open(path.as_ref())?)
}

/// As [`read`], from any reader. Errors call it `name`.
pub fn read_from(name: &str, reader: impl Read + Send + 'static) -> Result<Formula, InputError> {
    read_source(Source::new(name, reader))
}

fn read_source(source: Source) -> Result<Formula, InputError> {
    input::read(source.decompress()?, Strictness::Tolerant, &Stop::default())
}

/// Reads a file that [`ExtensionMap::write`] has written.
pub fn read_map(path: impl AsRef<Path>) -> Result<ExtensionMap, InputError> {
    input::read_map(input::open(path.as_ref())?, &Stop::default())
}

/// What a certificate has been found to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is a solver's output with a model of the formula.
    Satisfiable,
    /// It is a proof that the formula has no model.
    Unsatisfiable,
    /// It backs the answer to each query of an incremental formula.
    Answered,
}

/// Why a certificate was not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// It is wrong, at the place and for the cause given.
    #[error("{0}")]
    Rejected(String),
    /// The check could not be made, for instance because reading failed.
    #[error("cannot check the certificate: {0}")]
    Unchecked(#[source] Box<dyn std::error::Error + Send + Sync>),
}

/// Checks a DRAT, DSR, LRAT or IDRUP proof, or a solver's output, against `formula`. The kind and any
/// compression are told from the content.
pub fn check(
    formula: &Formula,
    certificate: impl Read + Send + 'static,
) -> Result<Verdict, CertificateError> {
    let stream = Source::new("<certificate>", certificate).decompress();
    let stream = stream.map_err(|error| CertificateError::Unchecked(error.into()))?;
    let verified = ProofReader::detect(stream, formula.cnf.len()).and_then(|reader| {
        check::check_formula(formula, reader, Mode::Backward, &mut Monitor::default())
    });
    match verified.map(|verified| verified.format) {
        Ok(Format::SolverOutput) => Ok(Verdict::Satisfiable),
        Ok(Format::Idrup) => Ok(Verdict::Answered),
        Ok(_) => Ok(Verdict::Unsatisfiable),
        Err(CheckError::Rejected(rejection)) => {
            Err(CertificateError::Rejected(rejection.to_string()))
        }
        Err(error) => Err(CertificateError::Unchecked(error.into())),
    }
}
