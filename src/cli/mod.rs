//! The command line: arguments, what is printed, limits, signals and exit codes.

mod args;
mod certify;
mod check;
mod console;
mod ending;
mod error;
mod generate;
mod guard;
mod listing;
pub(crate) mod memory;
mod outputs;
mod progress;
mod questions;
mod reading;
mod report;
mod solve;
mod tuning;
mod watchdog;

use std::process::ExitCode;
use std::time::Instant;

use args::{Invocation, Tool};
use error::Error;

/// Does what the arguments ask.
pub(crate) fn main() -> ExitCode {
    let start = Instant::now();
    std::panic::set_hook(Box::new(error::report_panic));
    satsolve::platform::signals::survive_file_size_limit();
    let result = match args::parse() {
        Invocation::Solve(args, options) => solve::run(&args, options, start),
        Invocation::Tool(tool) => {
            console::start_log(0);
            match tool {
                Tool::Check(args) => check::run(&args),
                Tool::Generate(args) => generate::run(&args),
            }
        }
    };
    result.unwrap_or_else(|error| error.report().into())
}
