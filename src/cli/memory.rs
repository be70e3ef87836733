//! `--memory` and refused allocations: both end the run in order instead of aborting it.
//!
//! The limit is on resident memory. A large block is checked before it is granted; what small
//! blocks and the decompressors add up to is found by the watchdog, so they cost nothing here.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use satsolve::platform::{Allocator, usage};

use super::ending::{self, Reason};

/// The smallest request that is checked against the limit.
const CHECKED: usize = 1 << 20;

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

/// The platform's allocator, which never returns without the memory.
pub(crate) struct Guarded;

#[inline]
fn guarded(more: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if more >= CHECKED && exceeds_limit(more) {
        // Returns only if the ending has begun, which lifts the limit.
        ending::abandon(Reason::MemoryLimit);
    }
    let block = allocate();
    if block.is_null() {
        ending::out_of_memory();
    }
    block
}

// SAFETY: every call is passed on unchanged, and the endings exit without unwinding.
unsafe impl GlobalAlloc for Guarded {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        guarded(layout.size(), || unsafe { Allocator.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        guarded(layout.size(), || unsafe { Allocator.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let reallocate = || unsafe { Allocator.realloc(block, layout, size) };
        guarded(size.saturating_sub(layout.size()), reallocate)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { Allocator.dealloc(block, layout) }
    }
}
