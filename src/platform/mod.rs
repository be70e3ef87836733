//! Everything that depends on the operating system, each part with a portable fallback.

#[cfg(target_os = "linux")]
mod pages;
pub mod signals;
pub mod usage;

/// The allocator that suits a solver best on this system.
#[cfg(target_os = "linux")]
pub use pages::HugePages as Allocator;
#[cfg(not(target_os = "linux"))]
pub use std::alloc::System as Allocator;

/// Has the C library hand freed blocks of some size back to the system. Left to itself it keeps ever larger
/// ones, and a pass's arrays then stay on top of the next one's mappings.
pub fn release_freed_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call only changes a setting, under the C allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
    }
}
