//! The limit that `--memory` sets, and the reserve for an ending without memory.
//!
//! The limit is on resident memory. A large block is checked before it is granted; what small
//! blocks and the decompressors add up to is found by the watchdog, so they cost nothing here.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use satsolve::platform::usage;

/// Enough to print statistics and write the result files.
const RESERVE_SIZE: usize = 96 << 10;

const UNLIMITED: u64 = u64::MAX;

/// In bytes.
static LIMIT: AtomicU64 = AtomicU64::new(UNLIMITED);

/// Never touched, and given back when the system has no more.
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Sets the limit, if any, and puts memory aside for the ending.
pub(super) fn watch(mebibytes: Option<u64>) {
    let reserve = Vec::with_capacity(RESERVE_SIZE);
    if let Ok(mut slot) = RESERVE.lock() {
        *slot = reserve;
    }
    LIMIT.store(
        mebibytes.map_or(UNLIMITED, |limit| limit.saturating_mul(1 << 20)),
        Ordering::Relaxed,
    );
}

/// Lifts the limit and frees the reserve, so that the ending has room.
pub(super) fn release() {
    LIMIT.store(UNLIMITED, Ordering::Relaxed);
    if let Ok(mut reserve) = RESERVE.try_lock() {
        *reserve = Vec::new();
    }
}

/// Whether `more` bytes on top of those resident would pass the limit.
pub(super) fn exceeds_limit(more: usize) -> bool {
    let limit = LIMIT.load(Ordering::Relaxed);
    limit != UNLIMITED && usage::resident_memory().unwrap_or(0) + more as u64 > limit
}
