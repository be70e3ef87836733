//! The memory and processor time that this process uses. Nothing here allocates, so an
//! allocator may ask.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

const UNLIMITED: u64 = u64::MAX;

static MEMORY_LIMIT_BYTES: AtomicU64 = AtomicU64::new(UNLIMITED);

/// Tells all solvers of this process how many bytes may be resident, so that they can save memory near that.
pub fn set_memory_limit(bytes: Option<u64>) {
    MEMORY_LIMIT_BYTES.store(bytes.unwrap_or(UNLIMITED), Ordering::Relaxed);
}

/// Whether `more` bytes on top of those resident stay within the limit.
pub fn has_room_for(more: u64) -> bool {
    let limit = MEMORY_LIMIT_BYTES.load(Ordering::Relaxed);
    limit == UNLIMITED || resident_memory().unwrap_or(0) + more <= limit
}

/// The most bytes that have been resident at once, where the system tells.
pub fn peak_memory() -> Option<u64> {
    // On Linux `getrusage` also counts what the parent held when it forked.
    #[cfg(target_os = "linux")]
    if let Some(bytes) = status_field("VmHWM:") {
        return Some(bytes);
    }
    totals().map(|totals| totals.peak_memory)
}

/// The bytes resident now or, where the system tells no more, at the peak.
pub fn resident_memory() -> Option<u64> {
    #[cfg(target_os = "linux")]
    if let Some(bytes) = status_field("VmRSS:") {
        return Some(bytes);
    }
    peak_memory()
}

/// The processor time of all threads, in user and system mode.
pub fn process_time() -> Option<Duration> {
    totals().map(|totals| totals.time)
}

/// The processor time of the calling thread, where the system tells.
pub(crate) fn thread_time() -> Option<Duration> {
    #[cfg(unix)]
    {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the call writes to `time` and to nothing else.
        if unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) } == 0 {
            return Some(Duration::new(time.tv_sec as u64, time.tv_nsec as u32));
        }
    }
    None
}

/// A size from the kernel's account of this process, in bytes.
#[cfg(target_os = "linux")]
fn status_field(label: &str) -> Option<u64> {
    use std::io::Read;
    let mut status = [0; 4096];
    let length = std::fs::File::open("/proc/self/status").ok()?.read(&mut status).ok()?;
    let mut lines = status[..length].split(|&byte| byte == b'\n');
    let field = lines.find_map(|line| line.strip_prefix(label.as_bytes())?.strip_suffix(b"kB"))?;
    Some(str::from_utf8(field).ok()?.trim().parse::<u64>().ok()? << 10)
}

struct Totals {
    peak_memory: u64,
    time: Duration,
}

#[cfg(unix)]
fn totals() -> Option<Totals> {
    // SAFETY: all zeros are a valid `rusage`, and the call writes to nothing else.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_SELF, &mut usage) == 0).then_some(usage)?
    };
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let span = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let time = span(usage.ru_utime) + span(usage.ru_stime);
    Some(Totals { peak_memory: usage.ru_maxrss as u64 * unit, time })
}

#[cfg(not(unix))]
fn totals() -> Option<Totals> {
    None
}
