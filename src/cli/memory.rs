//! The limit that `--memory` sets, and the reserve for an ending without memory.
//!
//! The limit is on resident memory. A large block is checked before it is granted; what small
//! blocks and the decompressors add up to is found by the watchdog, so they cost nothing here.

use std::sync::Mutex;

use satsolve::platform::usage;

/// Enough to print statistics and write the result files.
const RESERVE_SIZE: usize = 96 << 10;

/// Never touched, and given back when the system has no more.
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Sets the limit, if any, and puts memory aside for the ending.
pub(super) fn watch(mebibytes: Option<u64>) {
    let reserve = Vec::with_capacity(RESERVE_SIZE);
    if let Ok(mut slot) = RESERVE.lock() {
        *slot = reserve;
    }
    usage::set_memory_limit(mebibytes.map(|limit| limit.saturating_mul(1 << 20)));
}

/// Lifts the limit and frees the reserve, so that the ending has room.
pub(super) fn release() {
    usage::set_memory_limit(None);
    if let Ok(mut reserve) = RESERVE.try_lock() {
        *reserve = Vec::new();
    }
}

/// Whether `more` bytes on top of those resident would pass the limit.
pub(super) fn exceeds_limit(more: usize) -> bool {
    !usage::has_room_for(more as u64)
}
