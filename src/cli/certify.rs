//! Proof options, and what must happen before an answer is printed.

use std::fs::File;
use std::path::Path;

use satsolve::budget::Stop;
use satsolve::input::Formula;
use satsolve::proof::{DratWriter, ProofWriter};
use satsolve::solver::Answer;

use super::Error;

#[derive(clap::Args)]
#[group(id = "certify")]
pub(super) struct Args {
    /// Write the proof in binary [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", value_parser = clap::builder::BoolishValueParser::new())]
    binary: Option<bool>,
    /// Write the proof as text
    #[arg(long, overrides_with = "binary")]
    no_binary: bool,
}

impl Args {
    /// The files other than PROOF that these options write.
    pub(super) fn outputs(&self) -> Vec<&Path> {
        Vec::new()
    }
}

/// Sees to the certificate of one run.
pub(super) struct Certifier {
    file: Option<File>,
    binary: bool,
}

impl Certifier {
    /// Creates the files, before the formula is read.
    pub(super) fn open(args: &Args, proof: Option<&Path>) -> Result<Certifier, Error> {
        let create = |path| File::create(path).map_err(|error| Error::writing(path, &error));
        let binary = args.binary.unwrap_or(!args.no_binary);
        Ok(Certifier { file: proof.map(create).transpose()?, binary })
    }

    /// Where the solver's proof steps go, if anywhere.
    pub(super) fn writer(&mut self, _: &Formula) -> Result<Option<Box<dyn ProofWriter>>, Error> {
        Ok(self.file.take().map(|file| Box::new(DratWriter::new(file, self.binary)) as _))
    }

    /// Runs once the solver's proof is flushed. `false` means that a stop request came before
    /// the certificate was whole, so that the answer must not be printed.
    pub(super) fn finish(self, _: &Formula, _: &Answer, _: &Stop) -> Result<bool, Error> {
        Ok(true)
    }
}
