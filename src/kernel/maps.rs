//! Arrays indexed by variable and by literal, without bounds checks in release builds.
//!
//! These lookups are the innermost operation of every loop in the solver. Their invariant:
//! a map is indexed only by the kernel's own variables, and is sized for all of them. The kernel
//! makes every internal literal itself, from a variable that it has added, and a map that
//! outlives a pass is resized or renumbered along with the kernel. Debug builds check each access.

use std::ops::{Index, IndexMut};

use crate::formula::{Lit, Var};

macro_rules! unchecked_map {
    ($(#[$doc:meta])* $map:ident, $key:ty, $per_variable:literal) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default)]
        pub(crate) struct $map<T>(Vec<T>);

        impl<T: Clone> $map<T> {
            pub(crate) fn new(variables: usize, value: T) -> $map<T> {
                $map(vec![value; $per_variable * variables])
            }

            pub(crate) fn resize(&mut self, variables: usize, value: T) {
                self.0.resize($per_variable * variables, value);
            }

            /// Becomes a new map, in the old memory.
            pub(crate) fn reset(&mut self, variables: usize, value: T) {
                self.0.clear();
                self.resize(variables, value);
            }

            /// Gives variable `i` the entries of `kept[i]`, which must be increasing.
            pub(crate) fn renumber(&mut self, kept: &[Var]) {
                for (new, old) in kept.iter().enumerate() {
                    for offset in 0..$per_variable {
                        let entry = self.0[$per_variable * old.index() + offset].clone();
                        self.0[$per_variable * new + offset] = entry;
                    }
                }
                self.0.truncate($per_variable * kept.len());
                self.0.shrink_to_fit();
            }

            pub(crate) fn entries(&self) -> &[T] {
                &self.0
            }

            pub(crate) fn entries_mut(&mut self) -> &mut [T] {
                &mut self.0
            }
        }

        impl<T> FromIterator<T> for $map<T> {
            fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> $map<T> {
                $map(entries.into_iter().collect())
            }
        }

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
    VarMap, Var, 1
);
unchecked_map!(
    /// One entry a literal.
    LitMap, Lit, 2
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
