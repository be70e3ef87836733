//! The thread that keeps the time and memory limits, and ends a run that does not stop in time.
//!
//! The solver polls its stop flag, but a read from a pipe can block for ever and one step on a
//! huge formula can be slow. So the promise to stop within half a second rests on this thread.

use std::io;
use std::thread::{self, Builder};
use std::time::{Duration, Instant};

use satsolve::platform::signals::Signal;

use super::ending::{self, Run};
use super::memory;
use super::ruling::Reason;

/// The time between two looks.
const TICK: Duration = Duration::from_millis(10);

/// How long the solver has to return after a stop request.
const GRACE: Duration = Duration::from_millis(200);

/// Signals this close together are one request: `timeout` signals its child, then its group.
const ECHO: Duration = Duration::from_millis(30);

/// How long printing may go on after a signal. Nobody may be reading it.
const LAST_WORDS: Duration = Duration::from_millis(200);

const STACK: usize = 256 << 10;

struct Watchdog {
    run: &'static Run,
    deadline: Option<Instant>,
    stopping: Option<Instant>,
    signalled: Option<Instant>,
    printing: Option<Instant>,
    took_over: bool,
}

/// Watches `run` until the process ends.
pub(super) fn start(run: &'static Run, deadline: Option<Instant>) -> io::Result<()> {
    let mut watchdog = Watchdog {
        run,
        deadline,
        stopping: None,
        signalled: None,
        printing: None,
        took_over: false,
    };
    // A limit that is already reached must not depend on how soon the thread starts.
    watchdog.look();
    let watch = move || {
        loop {
            let left = watchdog.deadline.map(|end| end.saturating_duration_since(Instant::now()));
            thread::sleep(left.map_or(TICK, |left| left.min(TICK)));
            watchdog.look();
        }
    };
    Builder::new().stack_size(STACK).spawn(watch).map(drop)
}

impl Watchdog {
    fn look(&mut self) {
        let now = Instant::now();
        if self.deadline.take_if(|deadline| *deadline <= now).is_some() {
            self.run.stop.request();
        }
        if memory::exceeds_limit(0) {
            ending::abandon(Reason::MemoryLimit);
        }
        if let Some(signal) = self.run.signals.caught() {
            self.follow(signal, now);
        }
        if self.run.stop.requested() && now - *self.stopping.get_or_insert(now) >= GRACE {
            self.take_over();
        }
    }

    fn follow(&mut self, signal: Signal, now: Instant) {
        if now - *self.signalled.get_or_insert(now) >= ECHO {
            self.run.signals.make_fatal();
        }
        if self.run.is_printing() && now - *self.printing.get_or_insert(now) >= LAST_WORDS {
            signal.raise();
        }
    }

    /// On a thread of its own if possible, because printing may block.
    fn take_over(&mut self) {
        if !std::mem::replace(&mut self.took_over, true) {
            let reason = self.run.stop_reason();
            let abandon = move || ending::abandon(reason);
            if Builder::new().stack_size(STACK).spawn(abandon).is_err() {
                abandon();
            }
        }
    }
}
