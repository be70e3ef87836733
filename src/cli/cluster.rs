//! `--mpi`: rank 0 runs as usual and leads the others, which read and print nothing.

use satsolve::options::Options;

use super::Error;
use super::flags::SolveArgs;

#[cfg(feature = "mpi")]
pub(super) use with_mpi::{leave, network};

/// Joins the job if `args` ask for that. On any rank but 0, serves it to its end and exits.
pub(super) fn join(args: &SolveArgs, options: &Options) -> Result<(), Error> {
    if !args.mpi {
        return Ok(());
    }
    if options.parallel.deterministic {
        return Err(Error::new("--deterministic works with --threads alone, not with --mpi"));
    }
    #[cfg(feature = "mpi")]
    return with_mpi::join(args, options);
    #[cfg(not(feature = "mpi"))]
    Err(Error::new(
        "this build has no MPI; install Open MPI (Debian: libopenmpi-dev openmpi-bin \
         libclang-dev), then build with `cargo install --locked --features mpi --path .`",
    ))
}

#[cfg(not(feature = "mpi"))]
pub(super) fn network() -> Option<Box<dyn satsolve::parallel::Network>> {
    None
}

#[cfg(not(feature = "mpi"))]
pub(super) fn leave() {}

#[cfg(feature = "mpi")]
mod with_mpi {
    use std::sync::OnceLock;
    use std::time::Duration;
    use std::{process, thread};

    use satsolve::parallel::{Job, Network};
    use satsolve::{Limits, Options, Solver, Stop};

    use super::{Error, SolveArgs};
    use crate::cli::{console, memory};

    /// How long rank 0 waits at its exit for the others, which may be lost.
    const FAREWELL: Duration = Duration::from_secs(5);

    /// The time between two looks at a serving rank's memory.
    const TICK: Duration = Duration::from_millis(10);

    /// Rank 0's job.
    static JOB: OnceLock<Job> = OnceLock::new();

    pub(super) fn join(args: &SolveArgs, options: &Options) -> Result<(), Error> {
        let job = Job::join().map_err(Error::new)?;
        if job.rank() == 0 {
            JOB.get_or_init(|| job);
            return Ok(());
        }
        let mut solver = Solver::new(options.clone());
        solver.set_limits(Limits::new(args.limits.conflicts, args.limits.decisions));
        solver.set_stop(memory_stop(args.limits.memory, job.rank())?);
        // A rank that fails does not leave in good order, so the launcher ends the job.
        solver
            .serve(Box::new(job.clone()))
            .map_err(|error| Error::new(format_args!("rank {}: {error}", job.rank())))?;
        job.leave(Duration::MAX);
        process::exit(0)
    }

    /// A flag that is raised when this rank reaches `--memory`. Rank 0 keeps the time for all.
    fn memory_stop(mebibytes: Option<u64>, rank: usize) -> Result<Stop, Error> {
        let stop = Stop::default();
        if mebibytes.is_some() {
            memory::watch(mebibytes);
            let stop = stop.clone();
            let watch = move || {
                while !memory::exceeds_limit(0) {
                    thread::sleep(TICK);
                }
                console::warning(format_args!("rank {rank} has reached the limit set by --memory"));
                stop.request();
            };
            thread::Builder::new().spawn(watch).map_err(Error::new)?;
        }
        Ok(stop)
    }

    /// The way to the other ranks, if there are any.
    pub(in crate::cli) fn network() -> Option<Box<dyn Network>> {
        Some(Box::new(JOB.get().filter(|job| job.ranks() > 1)?.clone()))
    }

    /// Releases the other ranks, before rank 0 exits.
    pub(in crate::cli) fn leave() {
        if let Some(job) = JOB.get() {
            job.leave(FAREWELL);
        }
    }
}
