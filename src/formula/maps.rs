//! Arrays indexed by variable and by literal. These check their bounds; the kernel has a pair that
//! does not, for the loops of search.

use std::ops::{Index, IndexMut};

use super::{Lit, Var};

/// Declares a map with all but its indexing.
macro_rules! declare_map {
    ($(#[$doc:meta])* $map:ident, $per_variable:literal) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default)]
        pub(crate) struct $map<T>(Vec<T>);

        #[allow(dead_code, reason = "no map needs every method")]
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
    };
}
pub(crate) use declare_map;

macro_rules! checked_map {
    ($(#[$doc:meta])* $map:ident, $key:ty, $per_variable:literal) => {
        declare_map!($(#[$doc])* $map, $per_variable);

        impl<T> Index<$key> for $map<T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, key: $key) -> &T {
                &self.0[key.index()]
            }
        }

        impl<T> IndexMut<$key> for $map<T> {
            #[inline(always)]
            fn index_mut(&mut self, key: $key) -> &mut T {
                &mut self.0[key.index()]
            }
        }
    };
}

checked_map!(
    /// One entry a variable.
    VarMap, Var, 1
);
checked_map!(
    /// One entry a literal.
    LitMap, Lit, 2
);
