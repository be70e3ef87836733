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
