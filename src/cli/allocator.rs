//! Ends the run in order, instead of aborting it, when an allocation is refused or would pass
//! `--memory`.

use std::alloc::{GlobalAlloc, Layout};

use satsolve::platform::Allocator;

use super::ending;
use super::memory::exceeds_limit;
use super::ruling::Reason;

/// The smallest request that is checked against the limit.
const CHECKED: usize = 1 << 20;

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
