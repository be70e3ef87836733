//! The one ending of a run.
//!
//! The main thread, the watchdog and a refused allocation may all want to end a run at the same
//! moment. Whoever claims the ending first writes the files, prints the only `s` line and exits
//! with the code that matches it. The others wait for that exit. No destructor runs: freeing a
//! large solver takes longer than a stop may.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;
use std::{io, process, thread};

use satsolve::budget::Stop;

use satsolve::platform::signals::Signals;
use satsolve::stats::Stats;

use super::error::FAILURE;
use super::flags::SolveArgs;
use super::listing::Listing;
use super::outputs::Outputs;
use super::report::Detail;
use super::ruling::{Reason, Ruling, SATISFIABLE};
use super::{Error, cluster, console, error, memory, report};

/// Where the allocator finds the run.
static RUN: OnceLock<Run> = OnceLock::new();

thread_local! {
    static OWNS_ENDING: Cell<bool> = const { Cell::new(false) };
}

/// What all threads know of the run.
pub(super) struct Run {
    pub(super) start: Instant,
    pub(super) stop: Stop,
    pub(super) signals: Signals,
    pub(super) outputs: Outputs,
    pub(super) quiet: bool,
    pub(super) verbose: bool,
    pub(super) witness: bool,
    status: bool,
    detail: Detail,
    pub(super) listing: Listing,
    /// The counters of the latest progress row, for an ending that cannot wait for the solver.
    latest: Mutex<Stats>,
    claimed: AtomicBool,
    printing: AtomicBool,
}

/// The right to end the run.
pub(super) struct Ending(&'static Run);

impl Run {
    /// The process's one run.
    pub(super) fn begin(args: &SolveArgs, start: Instant) -> &'static Run {
        let outputs = Outputs::new(args);
        // Comments would break up a binary proof.
        let quiet = args.quiet || outputs.proof.as_ref().is_some_and(|proof| proof.is_stdout());
        RUN.get_or_init(|| Run {
            start,
            stop: Stop::default(),
            signals: Signals::default(),
            outputs,
            quiet,
            verbose: args.verbose > 0,
            witness: !args.no_witness && !args.questions.backbones,
            status: !args.peers.no_status,
            detail: Detail { zeros: args.statistics, passes: args.statistics || args.verbose > 0 },
            listing: Listing::new(args.questions.lists_models(), !args.peers.no_status),
            latest: Mutex::default(),
            claimed: AtomicBool::new(false),
            printing: AtomicBool::new(false),
        })
    }

    /// Prints `text` as `c` lines, unless the run is quiet or ending. A failure ends the run.
    pub(super) fn comment(&'static self, text: impl FnOnce() -> String) {
        let lines = if self.quiet { String::new() } else { console::commented(&text()) };
        self.print(|| self.listing.flush().and_then(|()| console::print(&lines)));
    }

    /// Lets `print` write to standard output, unless the run is ending. A failure ends the run.
    pub(super) fn print(&'static self, print: impl FnOnce() -> Result<(), Error>) {
        let lock = io::stdout().lock();
        let ending = self.claimed.load(Ordering::SeqCst);
        let printed = if ending { Ok(()) } else { print() };
        drop(lock);
        printed.unwrap_or_else(|error| self.claim().fail(&error));
    }

    /// Appends the `s` line and the `v` lines, and prints `lines` whenever they grow long.
    pub(super) fn append_answer(
        &self,
        ruling: Ruling<'_>,
        lines: &mut Vec<u8>,
    ) -> Result<(), Error> {
        if self.status {
            ruling.append_status(lines);
        }
        if !self.witness || self.outputs.solution.is_some() {
            return Ok(());
        }
        ruling.append_model(lines, |full| console::print(full))
    }

    pub(super) fn remember(&self, stats: &Stats) {
        let stats = stats.clone();
        if let Ok(mut latest) = self.latest.lock() {
            *latest = stats;
        }
    }

    /// Why the solver returned, or should have returned, without an answer.
    pub(super) fn stop_reason(&self) -> Reason {
        match self.signals.caught() {
            Some(signal) => Reason::Signal(signal),
            None if self.stop.requested() => Reason::Time,
            None => Reason::Search,
        }
    }

    /// Whether all files are written, and only standard output is left.
    pub(super) fn is_printing(&self) -> bool {
        self.printing.load(Ordering::SeqCst)
    }

    /// Claims the ending. If another thread has, this waits for the exit.
    pub(super) fn claim(&'static self) -> Ending {
        self.try_claim().unwrap_or_else(|| wait_for_exit())
    }

    fn try_claim(&'static self) -> Option<Ending> {
        (!self.claimed.swap(true, Ordering::SeqCst)).then(|| {
            OWNS_ENDING.set(true);
            memory::release();
            Ending(self)
        })
    }
}

impl Ending {
    /// Writes the files, prints the answer and exits.
    pub(super) fn conclude(self, ruling: Ruling<'_>, stats: &Stats) -> ! {
        match self.deliver(ruling, stats) {
            Ok(()) if self.0.listing.count() > 0 => self.exit(SATISFIABLE),
            Ok(()) => self.exit(ruling.exit_code()),
            Err(error) => self.fail(&error),
        }
    }

    /// Concludes without the solver, with the counters that it last reported.
    pub(super) fn give_up(self, reason: Reason) -> ! {
        match reason {
            Reason::MemoryLimit => console::warning("stopped at the memory limit set by --memory"),
            Reason::OutOfMemory => console::warning("out of memory: an allocation was refused"),
            _ => {}
        }
        for output in self.0.outputs.simplified.iter().chain(&self.0.outputs.map) {
            let name = error::name(output.path());
            console::warning(format_args!("stopped before {name} could be written"));
        }
        let stats = self.0.latest.lock().map(|mut latest| std::mem::take(&mut *latest));
        self.conclude(Ruling::Unknown(reason), &stats.unwrap_or_default())
    }

    /// Prints the error and exits.
    pub(super) fn fail(self, error: &Error) -> ! {
        self.0.printing.store(true, Ordering::SeqCst);
        self.exit(console::report(error))
    }

    /// Files come first: an error prints no `s` line, and a reader of that line may use them.
    fn deliver(&self, ruling: Ruling<'_>, stats: &Stats) -> Result<(), Error> {
        let run = self.0;
        run.outputs.create()?;
        run.outputs.write_answer(ruling, run.witness, stats, run.start.elapsed())?;
        run.printing.store(true, Ordering::SeqCst);
        // Waits for a thread that is in the middle of an answer.
        let _lock = io::stdout().lock();
        run.listing.flush()?;
        let mut lines = Vec::new();
        if let (Ruling::Unknown(reason), false) = (ruling, run.quiet) {
            lines = console::commented(&format!("stopped: {reason}")).into_bytes();
        }
        // A list of models has had its `s` line with the first of them.
        if run.listing.count() == 0 {
            run.append_answer(ruling, &mut lines)?;
        }
        lines.extend(run.listing.summary(ruling, run.quiet).bytes());
        if !run.quiet {
            let closing = report::closing(stats, run.start.elapsed(), run.detail);
            lines.extend(console::commented(&closing).bytes());
        }
        console::print(lines)
    }

    fn exit(&self, code: u8) -> ! {
        match self.0.signals.caught() {
            Some(signal) => signal.raise(),
            None => {
                cluster::leave();
                process::exit(code.into())
            }
        }
    }
}

/// Ends the run without an answer, unless its ending has begun.
#[cold]
pub(super) fn abandon(reason: Reason) {
    if let Some(ending) = RUN.get().and_then(Run::try_claim) {
        ending.give_up(reason);
    }
}

/// Ends the process after the system has refused an allocation.
#[cold]
pub(super) fn out_of_memory() -> ! {
    abandon(Reason::OutOfMemory);
    if RUN.get().is_some() && !OWNS_ENDING.get() {
        wait_for_exit();
    }
    console::error("out of memory: an allocation was refused");
    process::exit(FAILURE.into())
}

fn wait_for_exit() -> ! {
    loop {
        thread::sleep(std::time::Duration::MAX);
    }
}
