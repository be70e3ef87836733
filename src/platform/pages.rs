//! Large blocks on transparent huge pages.
//!
//! Propagation jumps about arrays far larger than the address-translation cache covers in
//! ordinary pages, and Linux often grants huge ones only on request. A mapping of its own also
//! lets a block grow without being copied, so a growing array never exists twice.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

const HUGE_PAGE: usize = 2 << 20;

/// The smallest block that gets a mapping.
const LARGE: usize = HUGE_PAGE;

/// The alignment that every mapping has.
const PAGE: usize = 4096;

/// Mappings are a multiple of this long, and so of any ordinary page. The tail after the last
/// whole huge page gets ordinary ones, which spares each of a solver's many arrays a megabyte.
const GRAIN: usize = 64 << 10;

/// Maps large blocks and leaves the others to the system's allocator. A block's layout alone
/// tells which kind it is.
pub struct HugePages;

/// The length of the mapping for a block, if it has one.
#[inline]
fn mapped_length(size: usize, align: usize) -> Option<usize> {
    (size >= LARGE && align <= PAGE).then(|| size.next_multiple_of(GRAIN))
}

/// `length` zero bytes on a huge-page boundary, or null.
fn map(length: usize) -> *mut u8 {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: a fresh anonymous mapping touches no existing memory, and the calls after it
    // name only page-aligned parts of it.
    unsafe {
        let mapping = libc::mmap(ptr::null_mut(), length + HUGE_PAGE, access, kind, -1, 0);
        if mapping == libc::MAP_FAILED {
            return ptr::null_mut();
        }
        let before = mapping.addr().next_multiple_of(HUGE_PAGE) - mapping.addr();
        let block = mapping.byte_add(before);
        if before > 0 {
            libc::munmap(mapping, before);
        }
        libc::munmap(block.byte_add(length), HUGE_PAGE - before);
        libc::madvise(block, length, libc::MADV_HUGEPAGE);
        block.cast()
    }
}

/// Resizes a mapping without copying, or returns null and leaves it as it was. It grows into a
/// place from `map`, since one that the kernel picks may lie across the huge pages' boundaries.
///
/// # Safety
/// `block` must be a whole mapping of length `old`.
unsafe fn remap(block: *mut u8, old: usize, new: usize) -> *mut u8 {
    // SAFETY: the caller's promise covers `block`, and `place` is a whole mapping of our own.
    unsafe {
        if new < old {
            libc::munmap(block.add(new).cast(), old - new);
            return block;
        }
        let place = map(new);
        let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
        if !place.is_null()
            && libc::mremap(block.cast(), old, new, flags, place) == libc::MAP_FAILED
        {
            // The kernel may have unmapped `place` before it failed, and another thread may have
            // mapped there since. So it is left alone: untouched, it costs address space only.
            return ptr::null_mut();
        }
        place
    }
}

// SAFETY: each block goes back to where it came from, since `mapped_length` depends only on the
// layout, which the caller must repeat. Mappings are disjoint, long enough, aligned to `PAGE`
// and zeroed.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        mapped_length(layout.size(), layout.align())
            .map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match mapped_length(layout.size(), layout.align()) {
            Some(length) => map(length),
            // SAFETY: the caller's promises are passed on.
            None => unsafe { System.alloc_zeroed(layout) },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match mapped_length(layout.size(), layout.align()) {
            // SAFETY: the block is a whole mapping of this length, and no longer in use.
            Some(length) => _ = unsafe { libc::munmap(block.cast(), length) },
            // SAFETY: the block came from `System` with this layout.
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (mapped_length(layout.size(), layout.align()), mapped_length(size, layout.align())) {
            // SAFETY: the block came from `System` with this layout.
            (None, None) => unsafe { System.realloc(block, layout, size) },
            (Some(old), Some(new)) if old == new => block,
            // SAFETY: the block is a whole mapping of length `old`.
            (Some(old), Some(new)) => unsafe { remap(block, old, new) },
            // SAFETY: the caller promises that `size` makes a valid layout. The blocks are
            // distinct, and both hold the bytes copied.
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contents_survive_every_kind_of_move() {
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        let mut size = LARGE;
        // SAFETY: every access is within the block's current size, and the layouts match.
        unsafe {
            let mut block = HugePages.alloc_zeroed(layout(size));
            assert_eq!(block.addr() % HUGE_PAGE, 0);
            assert_eq!(block.add(size - 1).read(), 0);
            for next in [LARGE + 1, 9 * LARGE, 3 * LARGE, 100, 200, LARGE] {
                let last = size.min(next) - 1;
                block.add(last).write(next as u8 | 1);
                block = HugePages.realloc(block, layout(size), next);
                assert_eq!(block.add(last).read(), next as u8 | 1);
                assert!(next < LARGE || block.addr() % HUGE_PAGE == 0);
                size = next;
                block.add(size - 1).write(0);
            }
            HugePages.dealloc(block, layout(size));
        }
    }
}
