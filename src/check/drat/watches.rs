//! The watch lists of all literals and tiers, in one pool.
//!
//! A large formula has millions of lists of two or three watches, on which a vector each would
//! spend more memory than the watches take.

use std::ops::Range;

use super::store::{Slot, Tier};
use crate::formula::Lit;

#[derive(Clone, Copy, Default)]
pub(super) struct Watch {
    /// Another literal of the clause. If it is true the clause need not be read.
    pub(super) blocker: Lit,
    /// Twice the slot, plus one for a binary clause.
    tagged: u32,
}

impl Watch {
    pub(super) fn new(blocker: Lit, slot: Slot, is_binary: bool) -> Watch {
        Watch { blocker, tagged: slot.0 << 1 | u32::from(is_binary) }
    }

    pub(super) fn slot(self) -> Slot {
        Slot(self.tagged >> 1)
    }

    pub(super) fn is_binary(self) -> bool {
        self.tagged & 1 == 1
    }
}

/// A list has `start..end` of the pool, and may grow to `limit`. Its room is a power of two.
#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    end: u32,
    limit: u32,
}

/// For each literal and tier, the clauses to visit when that literal becomes false.
#[derive(Default)]
pub(super) struct Watches {
    pub(super) pool: Vec<Watch>,
    lists: Vec<[List; Tier::ALL.len()]>,
    /// The starts of the rooms that lists have outgrown, by the logarithm of their size.
    outgrown: [Vec<u32>; 32],
}

impl Watches {
    pub(super) fn grow_to(&mut self, variables: usize) {
        self.lists.resize(2 * variables, Default::default());
    }

    /// Where a list lies in the pool. Only a push to that very list moves it.
    #[inline]
    pub(super) fn range(&self, lit: Lit, tier: Tier) -> Range<usize> {
        let list = self.lists[lit.index()][tier as usize];
        list.start as usize..list.end as usize
    }

    /// Drops the watches from the pool position `end` on.
    #[inline]
    pub(super) fn truncate(&mut self, lit: Lit, tier: Tier, end: usize) {
        self.lists[lit.index()][tier as usize].end = end as u32;
    }

    #[inline]
    pub(super) fn push(&mut self, lit: Lit, tier: Tier, watch: Watch) {
        let mut list = self.lists[lit.index()][tier as usize];
        if list.end == list.limit {
            list = self.relocate(list);
        }
        self.pool[list.end as usize] = watch;
        self.lists[lit.index()][tier as usize] = List { end: list.end + 1, ..list };
    }

    pub(super) fn remove(&mut self, lit: Lit, tier: Tier, slot: Slot) {
        let range = self.range(lit, tier);
        let list = &mut self.pool[range.clone()];
        let index = list.iter().rposition(|watch| watch.slot() == slot).expect("a watched clause");
        list[index] = list[list.len() - 1];
        self.truncate(lit, tier, range.end - 1);
    }

    /// Moves a full list to twice the room.
    #[cold]
    fn relocate(&mut self, full: List) -> List {
        let len = full.end - full.start;
        let room = (2 * len).max(2);
        let start = self.outgrown[room.ilog2() as usize].pop().unwrap_or_else(|| {
            self.pool.resize(self.pool.len() + room as usize, Watch::default());
            u32::try_from(self.pool.len()).expect("less than 32 GiB of watches") - room
        });
        self.pool.copy_within(full.start as usize..full.end as usize, start as usize);
        if let Some(size) = len.checked_ilog2() {
            self.outgrown[size as usize].push(full.start);
        }
        List { start, end: start + len, limit: start + room }
    }
}
