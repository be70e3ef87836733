//! Why a command failed.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::fmt::Display;
use std::io;
use std::panic::PanicHookInfo;
use std::path::Path;

use satsolve::input::InputError;

use super::console;

/// The exit code of an error.
pub(super) const FAILURE: u8 = 1;

/// The exit code of wrong usage, which is also clap's.
const USAGE: u8 = 2;

/// A message for the user, and the exit code that goes with it.
#[derive(Debug)]
pub(super) struct Error {
    message: String,
    code: u8,
}

impl Error {
    pub(super) fn new(message: impl Display) -> Error {
        Error { message: message.to_string(), code: FAILURE }
    }

    /// Arguments that make no sense together.
    pub(super) fn usage(message: impl Display) -> Error {
        Error { code: USAGE, ..Error::new(message) }
    }

    /// A fault in this program.
    pub(super) fn internal(message: impl Display) -> Error {
        Error::new(format_args!("internal error, please report it: {message}"))
    }

    /// A file that could not be created or written.
    pub(super) fn writing(path: &Path, error: &io::Error) -> Error {
        Error::new(format_args!("cannot write {}: {error}", console::name(path)))
    }

    /// Prints the message and gives the exit code.
    pub(super) fn report(&self) -> u8 {
        console::error(&self.message);
        self.code
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Error {
        Error::new(error)
    }
}

/// Ends with the documented exit code instead of an abort.
pub(super) fn report_panic(panic: &PanicHookInfo<'_>) {
    let trace = Backtrace::capture();
    let error = match trace.status() {
        BacktraceStatus::Captured => Error::internal(format_args!("{panic}\n{trace}")),
        _ => Error::internal(panic),
    };
    std::process::exit(error.report().into())
}
