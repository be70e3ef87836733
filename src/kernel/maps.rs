//! Arrays indexed by variable and by literal, without bounds checks in release builds.
//!
//! These lookups are the innermost operation of propagation and conflict analysis, and only `kernel`
//! and `search` use them. Their invariant:
//! a map is indexed only by the kernel's own variables, and is sized for all of them. The kernel
//! makes every internal literal itself, from a variable that it has added, and a map that
//! outlives a pass is resized or renumbered along with the kernel. Debug builds check each access.

use std::ops::{Index, IndexMut};

use crate::formula::{Lit, Var, declare_map};

macro_rules! unchecked_map {
    ($(#[$doc:meta])* $map:ident, $key:ty, $per_variable:literal) => {
        declare_map!($(#[$doc])* $map, $per_variable);

        impl<T> Index<$key> for $map<T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, key: $key) -> &T {
                debug_assert!(key.index() < self.0.len());
                // SAFETY: in bounds by the module's invariant.
                unsafe { self.0.get_unchecked(key.index()) }
            }
        }

        impl<T> IndexMut<$key> for $map<T> {
            #[inline(always)]
            fn index_mut(&mut self, key: $key) -> &mut T {
                debug_assert!(key.index() < self.0.len());
                // SAFETY: in bounds by the module's invariant.
                unsafe { self.0.get_unchecked_mut(key.index()) }
            }
        }
    };
}

unchecked_map!(
    /// One entry a variable.
    UncheckedVarMap, Var, 1
);
unchecked_map!(
    /// One entry a literal.
    UncheckedLitMap, Lit, 2
);

/// Asks the processor to fetch the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of every x86-64 processor.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
