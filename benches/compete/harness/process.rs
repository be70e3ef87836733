//! Runs one command under a time limit and measures it.

use std::io;

use std::process::{Command, ExitStatus};
use std::time::Duration;

/// How long a solver may take to print its statistics once its time is up.
#[cfg(unix)]
const GRACE: Duration = Duration::from_secs(2);

/// What a finished process used. Times are in seconds.
pub struct Usage {
    pub exit: ExitStatus,
    pub wall: f64,
    pub cpu: f64,
    pub peak_mib: f64,
}

/// Runs `command`. After `limit` it gets SIGTERM, and a little later SIGKILL.
///
/// A child's peak memory starts from that of its parent, so the harness streams every
/// formula and never holds one.
#[cfg(unix)]
pub fn run(command: &mut Command, limit: Duration) -> io::Result<Usage> {
    let start = std::time::Instant::now();
    let pid = command.spawn()?.id() as libc::pid_t;
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(reap(pid, start)));
    for (patience, signal) in [(limit, libc::SIGTERM), (GRACE, libc::SIGKILL)] {
        if let Ok(usage) = receiver.recv_timeout(patience) {
            return usage;
        }
        // SAFETY: sending a signal touches no memory.
        unsafe { libc::kill(pid, signal) };
    }
    receiver.recv().map_err(io::Error::other)?
}

#[cfg(not(unix))]
pub fn run(_: &mut Command, _: Duration) -> io::Result<Usage> {
    Err(io::Error::other("measuring a process needs Unix"))
}

#[cfg(unix)]
fn reap(pid: libc::pid_t, start: std::time::Instant) -> io::Result<Usage> {
    use std::os::unix::process::ExitStatusExt;

    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is a value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals of the right type.
    if unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let units_per_mib = if cfg!(target_os = "macos") { 1024.0 * 1024.0 } else { 1024.0 };
    Ok(Usage {
        exit: ExitStatus::from_raw(status),
        wall: start.elapsed().as_secs_f64(),
        cpu: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_mib: usage.ru_maxrss as f64 / units_per_mib,
    })
}
