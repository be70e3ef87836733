//! The command line: it parses arguments, prints, and keeps limits, signals and exit codes.
//! The library does the work.

pub(crate) mod allocator;
mod args;
mod check;
mod cluster;
mod console;
mod ending;
mod environment;
mod error;
mod extend;
mod file;
mod flags;
mod generate;
mod guard;
mod listing;
mod manual;
mod memory;
mod narrator;
mod outputs;
mod peers;
mod progress;
mod request;
mod ruling;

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
    std::panic::set_hook(Box::new(console::report_panic));
    satsolve::platform::signals::survive_file_size_limit();
    let result = match args::parse() {
        Invocation::Solve(args, options) => solve::run(&args, options, start),
        Invocation::Manual(args) => manual::run(&args, args::full_command()),
        Invocation::Tool(tool) => {
            console::start_log(0);
            match tool {
                Tool::Check(args) => check::run(&args),
                Tool::Generate(args) => generate::run(&args),
                Tool::Extend(args) => extend::run(&args),
            }
        }
    };
    result.unwrap_or_else(|error| console::report(&error).into())
}
