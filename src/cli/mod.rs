//! The command line: arguments, what is printed, limits, signals and exit codes.

mod args;
mod certify;
mod check;
mod cluster;
mod console;
mod ending;
mod error;
mod generate;
mod guard;
mod listing;
mod manual;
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
        Invocation::Manual(args) => manual::run(&args, args::full_command()),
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
