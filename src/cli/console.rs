//! Standard output, which carries only `c`, `s` and `v` lines, and standard error.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::panic::PanicHookInfo;
use std::sync::atomic::{AtomicBool, Ordering};

use log::LevelFilter;

use satsolve::platform::signals;

use super::Error;

static HAS_COLOURS: AtomicBool = AtomicBool::new(false);

pub(super) fn use_colours(is_wanted: bool) {
    HAS_COLOURS.store(is_wanted, Ordering::Relaxed);
}

/// What turns a terminal's `style` on and off again, if colours are wanted.
pub(super) fn styled(style: &'static str) -> [&'static str; 2] {
    if HAS_COLOURS.load(Ordering::Relaxed) { [style, "\x1b[0m"] } else { [""; 2] }
}

/// Writes whole lines to standard output. If its reader has gone, the process ends in silence.
pub(super) fn print(lines: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    out.write_all(lines.as_ref()).and_then(|()| out.flush()).map_err(|error| output_error(&error))
}

/// The error for a failed write to standard output, unless its reader has gone.
pub(super) fn output_error(error: &io::Error) -> Error {
    if error.kind() == ErrorKind::BrokenPipe {
        signals::end_by_closed_pipe();
    }
    Error::new(format_args!("cannot write to standard output: {error}"))
}

/// `text` as `c` lines, whatever line breaks it holds.
pub(super) fn commented(text: &str) -> String {
    let mut lines = String::with_capacity(2 * text.len());
    for line in text.strip_suffix('\n').unwrap_or(text).split(['\n', '\r']) {
        lines.extend([if line.is_empty() { "c" } else { "c " }, line, "\n"]);
    }
    lines
}

pub(super) fn warning(message: impl Display) {
    complain("warning", "\x1b[1;33m", message);
}

pub(super) fn error(message: impl Display) {
    complain("error", "\x1b[1;31m", message);
}

/// Allocates nothing. If standard error fails, there is nobody left to tell.
fn complain(kind: &str, style: &'static str, message: impl Display) {
    let [on, off] = styled(style);
    let _ = writeln!(io::stderr().lock(), "satsolve: {on}{kind}{off}: {message}");
}

/// Prints the error and gives its exit code.
pub(super) fn report(failure: &Error) -> u8 {
    error(&failure.message);
    failure.code
}

/// Ends with the documented exit code instead of an abort.
pub(super) fn report_panic(panic: &PanicHookInfo<'_>) {
    let trace = Backtrace::capture();
    let error = match trace.status() {
        BacktraceStatus::Captured => Error::internal(format_args!("{panic}\n{trace}")),
        _ => Error::internal(panic),
    };
    std::process::exit(report(&error).into())
}

/// Sends `log` records to standard error: from the second `-v` on, or as `RUST_LOG` says.
pub(super) fn start_log(verbosity: u8) {
    let level = match verbosity {
        0 | 1 => LevelFilter::Warn,
        2 => LevelFilter::Debug,
        _ => LevelFilter::Trace,
    };
    env_logger::Builder::new().filter_level(level).parse_default_env().init();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_cannot_forge_a_line() {
        assert_eq!(commented("a\ns SATISFIABLE\rv 0\n\n"), "c a\nc s SATISFIABLE\nc v 0\nc\n");
    }
}
