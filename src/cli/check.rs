//! `satsolve check`.

use std::path::PathBuf;
use std::process::ExitCode;

use satsolve::budget::Stop;
use satsolve::input::Source;

use super::{Error, reading};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The formula
    formula: PathBuf,
    /// A proof, or a solver's output
    certificate: PathBuf,
    #[command(flatten)]
    reading: reading::Args,
}

pub(super) fn run(args: &Args) -> Result<ExitCode, Error> {
    args.reading.read(Source::open(&args.formula)?, &Stop::default())?;
    Source::open(&args.certificate)?;
    Err(Error::new("checking is not implemented"))
}
