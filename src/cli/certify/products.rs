//! What a checked proof yields, alike when solving and checking: an LRAT proof and a core.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use satsolve::budget::Stop;
use satsolve::check::{
    self, CheckError, Encoding, Mode, Monitor, Progress, ProofReader, Summary, Verified,
};
use satsolve::input::Formula;

use super::cores::Core;
use super::minimal;
use crate::cli::{Error, console, progress};

/// A proof with fewer lemmas is checked before anyone could see a bar.
const LONG_PROOF: u64 = 50_000;

#[derive(clap::Args)]
#[group(id = "products")]
pub(in crate::cli) struct ProductArgs {
    /// Write the proof in binary [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", value_parser = clap::builder::BoolishValueParser::new())]
    binary: Option<bool>,
    /// Write the proof as text
    #[arg(long, overrides_with = "binary")]
    no_binary: bool,
    /// Write an unsatisfiable subset of the formula's clauses
    #[arg(long, value_name = "FILE")]
    core: Option<PathBuf>,
    /// Shrink the core until no clause can be dropped
    #[arg(long, requires = "core")]
    minimal: bool,
}

impl ProductArgs {
    pub(in crate::cli) fn core(&self) -> Option<&Path> {
        self.core.as_deref()
    }

    pub(super) fn encoding(&self) -> Encoding {
        if self.binary.unwrap_or(!self.no_binary) { Encoding::Binary } else { Encoding::Text }
    }
}

/// Why a check, or the writing of its products, did not finish.
pub(in crate::cli) enum Failure {
    Check(CheckError),
    Other(Error),
}

impl Failure {
    /// The error to report if the proof was the solver's own.
    pub(in crate::cli) fn of_own_proof(self) -> Error {
        match self {
            Failure::Check(CheckError::Rejected(rejection)) => {
                Error::internal(format_args!("the solver's proof is wrong: {rejection}"))
            }
            Failure::Check(error) => Error::new(format_args!("cannot check the proof: {error}")),
            Failure::Other(error) => error,
        }
    }
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Failure {
        Failure::Check(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Other(error)
    }
}

/// A file that is created early, so that a bad path fails before the work.
pub(super) struct OutputFile {
    path: PathBuf,
    pub(super) file: File,
}

impl OutputFile {
    pub(super) fn create(path: &Path) -> Result<OutputFile, Error> {
        let file = File::create(path).map_err(|error| Error::writing(path, &error))?;
        Ok(OutputFile { path: path.to_owned(), file })
    }

    pub(super) fn write(
        &self,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let mut out = BufWriter::new(&self.file);
        let written = content(&mut out).and_then(|()| out.flush());
        written.map_err(|error| Error::writing(&self.path, &error))
    }
}

/// The files to write from a checked proof.
pub(in crate::cli) struct Products {
    lrat: Option<OutputFile>,
    encoding: Encoding,
    core: Option<OutputFile>,
    minimal: bool,
}

impl Products {
    pub(in crate::cli) fn create(
        args: &ProductArgs,
        lrat: Option<&Path>,
    ) -> Result<Products, Error> {
        Ok(Products {
            lrat: lrat.map(OutputFile::create).transpose()?,
            encoding: args.encoding(),
            core: args.core().map(OutputFile::create).transpose()?,
            minimal: args.minimal,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lrat.is_none() && self.core.is_none()
    }

    /// The cheapest check that yields them.
    pub(in crate::cli) fn mode(&self) -> Mode {
        if self.lrat.is_some() { Mode::Elaborate } else { Mode::Backward }
    }

    /// Writes the files, and tells `comment` what they hold.
    pub(in crate::cli) fn write(
        &self,
        formula: &Formula,
        verified: Verified,
        stop: &Stop,
        mut comment: impl FnMut(String),
    ) -> Result<(), Failure> {
        if let (Some(output), Some(elaboration)) = (&self.lrat, verified.elaboration) {
            match elaboration.write_lrat(&output.file, self.encoding, &mut Monitor::new(stop, None))
            {
                Err(CheckError::Write(error)) => Err(Error::writing(&output.path, &error))?,
                written => written?,
            }
        }
        let (Some(output), Some(clauses)) = (&self.core, verified.core) else { return Ok(()) };
        let mut core = Core::from_clauses(formula, &clauses);
        let shrunk = if self.minimal { minimal::shrink(&mut core, stop) } else { Ok(()) };
        // What was gained before a stop is still a core.
        output.write(|out| core.write(out))?;
        if shrunk.is_err() {
            let name = console::name(&output.path);
            console::warning(format_args!("the core in {name} may not be minimal"));
        }
        shrunk?;
        let (kept, all) = (core.members.len(), formula.own_clauses + formula.xors.len());
        let kind = if self.minimal { "minimal core" } else { "core" };
        comment(format!("the {kind} has {kept} of {all} clauses"));
        Ok(())
    }
}

/// Checks a certificate, with a progress bar for the backward pass of a long proof.
pub(in crate::cli) fn checked_with_bar(
    formula: &Formula,
    certificate: ProofReader<impl Read>,
    mode: Mode,
    stop: &Stop,
) -> Result<Verified, CheckError> {
    let mut bar = None;
    let mut observer = |progress| {
        if let Progress::Checking { done, total: total @ LONG_PROOF.. } = progress {
            bar.get_or_insert_with(|| progress::bar("checking", total)).set_position(done);
        }
    };
    check::check_formula(formula, certificate, mode, &mut Monitor::new(stop, Some(&mut observer)))
}

/// A proof's counts in words.
pub(in crate::cli) fn describe(summary: &Summary) -> String {
    let Summary { checked, lemmas, rat, within_cone, .. } = summary;
    let counts = format!("{checked} of {lemmas} lemmas checked, {rat} of them RAT");
    if *within_cone == 0 { counts } else { format!("{counts}, {within_cone} within their cones") }
}
