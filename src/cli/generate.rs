//! `satsolve generate`.

use std::process::ExitCode;

use super::Error;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The family of formulas
    family: String,
}

pub(super) fn run(args: &Args) -> Result<ExitCode, Error> {
    Err(Error::usage(format_args!("there is no family '{}'", args.family)))
}
