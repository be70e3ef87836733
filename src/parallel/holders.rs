//! Counts how often each clause is held, so that a proof needs one copy of it.

use std::collections::hash_map::Entry;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::formula::Lit;

/// A hash of a clause's literals in any order. With 128 bits, no two clauses of any run will share one.
type Key = [u64; 2];

fn key(clause: &[Lit]) -> Key {
    clause.iter().fold(Key::default(), |sums, lit| {
        let mut rng = Rng::with_seed(lit.code().into());
        sums.map(|sum| sum.wrapping_add(rng.u64(..)))
    })
}

#[derive(Default)]
pub(super) struct Holders(FxHashMap<Key, u32>);

impl Holders {
    /// Counts one more holder, and says whether it is the first.
    pub(super) fn hold(&mut self, clause: &[Lit]) -> bool {
        let count = self.0.entry(key(clause)).or_default();
        *count += 1;
        *count == 1
    }

    /// Counts one fewer and returns how many are left, unless there was none.
    pub(super) fn release(&mut self, clause: &[Lit]) -> Option<u32> {
        let Entry::Occupied(mut entry) = self.0.entry(key(clause)) else { return None };
        *entry.get_mut() -= 1;
        Some(if *entry.get() == 0 { entry.remove() } else { *entry.get() })
    }
}
