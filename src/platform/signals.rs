//! Signals that ask a process to end.

use std::ffi::c_int;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level;

use crate::budget::Stop;

#[cfg(unix)]
const ENDING: [c_int; 3] = [SIGINT, SIGTERM, libc::SIGXCPU];
#[cfg(not(unix))]
const ENDING: [c_int; 2] = [SIGINT, SIGTERM];

/// A signal that was caught.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal(c_int);

impl Signal {
    /// The usual name, such as `SIGINT`.
    pub fn name(self) -> &'static str {
        low_level::signal_name(self.0).unwrap_or("a signal")
    }

    /// Ends the process as the signal would have, so that the parent sees it.
    pub fn raise(self) -> ! {
        let _ = low_level::emulate_default_handler(self.0);
        std::process::exit(128 + self.0)
    }
}

/// Remembers the first signal that asked the process to end. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Signals(Arc<Caught>);

#[derive(Debug, Default)]
struct Caught {
    /// Zero until a signal comes.
    first: AtomicI32,
    fatal: AtomicBool,
}

impl Signals {
    /// From now on, turns SIGINT, SIGTERM and SIGXCPU into a request to `stop`.
    pub fn catch(&self, stop: &Stop) -> io::Result<()> {
        for signal in ENDING {
            let (caught, stop) = (Arc::clone(&self.0), stop.clone());
            let handler = move || {
                if caught.fatal.load(Ordering::SeqCst) {
                    let _ = low_level::emulate_default_handler(signal);
                }
                let _ =
                    caught.first.compare_exchange(0, signal, Ordering::SeqCst, Ordering::SeqCst);
                stop.request();
            };
            // SAFETY: atomics and `emulate_default_handler` are safe in a signal handler.
            unsafe { low_level::register(signal, handler) }?;
        }
        Ok(())
    }

    /// The first signal caught.
    pub fn caught(&self) -> Option<Signal> {
        let signal = self.0.first.load(Ordering::SeqCst);
        (signal != 0).then_some(Signal(signal))
    }

    /// Makes any further signal end the process at once.
    pub fn make_fatal(&self) {
        self.0.fatal.store(true, Ordering::SeqCst);
    }
}

/// Makes a write past the limit on file sizes fail, where it would kill without a word.
pub fn survive_file_size_limit() {
    // SAFETY: ignoring a signal runs no code.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Ends in silence, as tools do when the reader of their output has gone.
pub fn end_by_closed_pipe() -> ! {
    #[cfg(unix)]
    Signal(libc::SIGPIPE).raise();
    #[cfg(not(unix))]
    std::process::exit(1)
}
