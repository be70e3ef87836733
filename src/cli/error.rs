//! Why a command failed.

use std::fmt::Display;
use std::io;

use std::path::Path;

use satsolve::input::{InputError, printable};
use satsolve::job::JobError;

/// The exit code of an error.
pub(super) const FAILURE: u8 = 1;

/// The exit code of wrong usage, which is also clap's.
const USAGE: u8 = 2;

/// A message for the user, and the exit code that goes with it.
#[derive(Debug)]
pub(super) struct Error {
    pub(super) message: String,
    pub(super) code: u8,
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
        Error::new(format_args!("cannot write {}: {error}", name(path)))
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Error {
        Error::new(error)
    }
}

impl From<JobError> for Error {
    fn from(error: JobError) -> Error {
        Error::new(error)
    }
}

/// A file's name, as text on one line.
pub(super) fn name(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes())
}
