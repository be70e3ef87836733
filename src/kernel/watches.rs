//! For each literal, its binary clauses and its watches of long clauses, all in one pool.
//!
//! A literal's block holds the other literals of its binary clauses, four bytes each, and then
//! its eight-byte watches. Propagation thus reads one stretch of memory in two loops, neither of
//! which tests a tag. A full block moves to the pool's end, so the busy ones gather there.
//!
//! Invariant: the blocks `start..limit` are disjoint and inside the pool, and
//! `start + binaries / 2`, rounded up, is at most `end`, which is at most `limit`.

mod sift;

use std::ops::Range;

use super::arena::ClauseRef;
use super::maps::{UncheckedLitMap, prefetch};
use crate::formula::{Lit, Var};

/// A long clause in a literal's list.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
pub(crate) struct Watch {
    /// Another literal of the clause. While it is true the clause need not be visited (Chu,
    /// Harwood and Stuckey, "Cache Conscious Data Structures for Boolean Satisfiability Solvers").
    pub(crate) blocker: Lit,
    pub(crate) clause: ClauseRef,
}

/// Where a literal's block lies in the pool.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Block {
    start: u32,
    binaries: u32,
    end: u32,
    limit: u32,
}

impl Block {
    #[inline(always)]
    fn long(self) -> Range<usize> {
        (self.start + ((self.binaries + 1) >> 1)) as usize..self.end as usize
    }
}

/// The lists of all literals.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watches {
    blocks: UncheckedLitMap<Block>,
    pool: Vec<Watch>,
}

/// Counts the entries to come, so that each block can be given its exact room.
pub(super) struct Census<'a>(&'a mut UncheckedLitMap<Block>);

impl Census<'_> {
    #[inline]
    pub(super) fn binary(&mut self, lit: Lit) {
        self.0[lit].limit += 1;
    }

    #[inline]
    pub(super) fn long(&mut self, lit: Lit) {
        self.0[lit].limit += 2;
    }
}

impl Watches {
    pub(super) fn resize(&mut self, variables: usize) {
        self.blocks.resize(variables, Block::default());
    }

    /// The other literals of the binary clauses that contain `lit`.
    #[inline(always)]
    pub(crate) fn binaries(&self, lit: Lit) -> &[Lit] {
        let Block { start, binaries, .. } = self.blocks[lit];
        // SAFETY: by the module's invariant these words are in the pool, and a `Watch` is two
        // words without padding, each as valid for a `Lit` as for a `ClauseRef`.
        unsafe {
            let first = self.pool.as_ptr().add(start as usize);
            std::slice::from_raw_parts(first.cast(), binaries as usize)
        }
    }

    pub(crate) fn binaries_mut(&mut self, lit: Lit) -> &mut [Lit] {
        let Block { start, binaries, .. } = self.blocks[lit];
        // SAFETY: as for `binaries`, and `self` is borrowed exclusively.
        unsafe {
            let first = self.pool.as_mut_ptr().add(start as usize);
            std::slice::from_raw_parts_mut(first.cast(), binaries as usize)
        }
    }

    /// The long clauses listed under `lit`. Some may be garbage.
    #[inline(always)]
    pub(crate) fn long(&self, lit: Lit) -> &[Watch] {
        &self.pool[self.blocks[lit].long()]
    }

    /// The number of binary and long entries under `lit`.
    #[inline]
    pub(crate) fn len(&self, lit: Lit) -> usize {
        let block = self.blocks[lit];
        block.binaries as usize + block.long().len()
    }

    /// Every binary clause, once.
    pub(crate) fn all_binaries(&self) -> impl Iterator<Item = [Lit; 2]> {
        let lits = Var::first(self.blocks.entries().len() / 2).flat_map(Var::lits);
        lits.flat_map(|lit| {
            let larger = self.binaries(lit).iter().filter(move |&&other| lit < other);
            larger.map(move |&other| [lit, other])
        })
    }

    /// The slots of `lit`'s long watches, which stay put while other lists grow.
    #[inline(always)]
    fn slots(&self, lit: Lit) -> Range<usize> {
        self.blocks[lit].long()
    }

    /// The watch in a slot from `slots`.
    #[inline(always)]
    fn slot(&mut self, index: usize) -> &mut Watch {
        debug_assert!(index < self.pool.len());
        // SAFETY: `slots` lie in the pool by the module's invariant, and only `rebuild` shrinks it.
        unsafe { self.pool.get_unchecked_mut(index) }
    }

    /// Drops the watches of `lit` from the slot `end` on.
    #[inline(always)]
    fn truncate(&mut self, lit: Lit, end: usize) {
        debug_assert!(self.slots(lit).start <= end && end <= self.slots(lit).end);
        self.blocks[lit].end = end as u32;
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, lit: Lit) {
        prefetch(self.pool.as_ptr().wrapping_add(self.blocks[lit].start as usize));
    }

    /// Fetches the first cache lines of the long watches of `lit`.
    #[inline(always)]
    pub(super) fn prefetch_long(&self, lit: Lit) {
        let first = self.pool.as_ptr().wrapping_add(self.slots(lit).start);
        [0, 8, 16].into_iter().for_each(|offset| prefetch(first.wrapping_add(offset)));
    }

    /// The size of the entries under `lit`, in four-byte words.
    #[inline(always)]
    pub(super) fn words(&self, lit: Lit) -> usize {
        2 * (self.blocks[lit].end - self.blocks[lit].start) as usize
    }

    #[inline(always)]
    pub(super) fn push(&mut self, lit: Lit, watch: Watch) {
        if self.blocks[lit].end == self.blocks[lit].limit {
            self.grow(lit);
        }
        let end = self.blocks[lit].end;
        self.blocks[lit].end = end + 1;
        *self.slot(end as usize) = watch;
    }

    #[inline]
    pub(super) fn push_binary(&mut self, lit: Lit, other: Lit) {
        let binaries = self.blocks[lit].binaries;
        if binaries.is_multiple_of(2) {
            // The first watch makes way by moving to the end.
            let first = self.long(lit).first().copied();
            self.push(lit, first.unwrap_or_default());
        }
        self.blocks[lit].binaries += 1;
        self.binaries_mut(lit)[binaries as usize] = other;
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, lit: Lit) {
        let Block { start, binaries, end, .. } = self.blocks[lit];
        let (new_start, len) = (self.pool.len(), (end - start) as usize);
        let limit = u32::try_from(new_start + 2 * len + 2).expect("the arena fills up first");
        self.pool.extend_from_within(start as usize..end as usize);
        self.pool.resize(limit as usize, Watch::default());
        let (start, end) = (new_start as u32, (new_start + len) as u32);
        self.blocks[lit] = Block { start, binaries, end, limit };
    }

    /// Keeps the long watches of `lit` that `keep` accepts, in order.
    #[inline]
    pub(crate) fn retain(&mut self, lit: Lit, mut keep: impl FnMut(Watch) -> bool) {
        let slots = self.slots(lit);
        let mut end = slots.start;
        for index in slots {
            let watch = *self.slot(index);
            *self.slot(end) = watch;
            end += usize::from(keep(watch));
        }
        self.truncate(lit, end);
    }

    /// Removes the entry of `clause` under `lit`.
    pub(super) fn remove(&mut self, lit: Lit, clause: ClauseRef) {
        let Range { start, end } = self.slots(lit);
        let found = self.long(lit).iter().rposition(|watch| watch.clause == clause);
        let index = start + found.expect("the clause is listed");
        self.pool.copy_within(index + 1..end, index);
        self.truncate(lit, end - 1);
    }

    /// Keeps the binary entries of `lit` that `keep` accepts, in order.
    #[inline]
    pub(crate) fn retain_binaries(&mut self, lit: Lit, mut keep: impl FnMut(Lit) -> bool) {
        let others = self.binaries_mut(lit);
        let mut kept = 0;
        for index in 0..others.len() {
            let other = others[index];
            others[kept] = other;
            kept += usize::from(keep(other));
        }
        self.truncate_binaries(lit, kept);
    }

    /// Removes one entry `other` from the binary clauses of `lit`.
    pub(super) fn remove_binary(&mut self, lit: Lit, other: Lit) {
        let others = self.binaries_mut(lit);
        let index = others.iter().rposition(|&entry| entry == other).expect("the clause is listed");
        let last = others.len() - 1;
        others[index] = others[last];
        self.truncate_binaries(lit, last);
    }

    pub(super) fn truncate_binaries(&mut self, lit: Lit, binaries: usize) {
        let old = self.slots(lit);
        self.blocks[lit].binaries = binaries as u32;
        let new_start = self.slots(lit).start;
        // The last watches fill the gap.
        let gap = old.start - new_start;
        self.pool.copy_within(old.end - gap.min(old.len())..old.end, new_start);
        self.truncate(lit, old.end - gap);
    }

    /// Drops all long watches and packs the pool, leaving room for what `count` announces.
    pub(super) fn rebuild(&mut self, count: impl FnOnce(&mut Census<'_>)) {
        let lits = Var::first(self.blocks.entries().len() / 2).flat_map(Var::lits);
        let total = self.blocks.entries().iter().map(|block| block.binaries as usize).sum();
        let mut saved: Vec<Lit> = Vec::with_capacity(total);
        for lit in lits.clone() {
            saved.extend_from_slice(self.binaries(lit));
            self.blocks[lit].limit = self.blocks[lit].binaries;
        }
        count(&mut Census(&mut self.blocks));
        let mut start = 0u32;
        for block in self.blocks.entries_mut() {
            let limit =
                start.checked_add(block.limit.div_ceil(2)).expect("the arena fills up first");
            *block = Block { start, end: start + block.binaries.div_ceil(2), limit, ..*block };
            start = limit;
        }
        self.pool.resize(start as usize, Watch::default());
        self.pool.shrink_to((2 * start as usize).max(1 << 16));
        let mut rest = saved.as_slice();
        for lit in lits.take_while(|_| total > 0) {
            let others = self.binaries_mut(lit);
            let own;
            (own, rest) = rest.split_at(others.len());
            others.copy_from_slice(own);
        }
    }

    /// Gives back the memory behind the last block.
    pub(super) fn shrink(&mut self) {
        self.pool.shrink_to_fit();
    }

    /// The number of slots in the pool, used or not.
    pub(crate) fn pool_len(&self) -> usize {
        self.pool.len()
    }

    /// Follows a renumbering of variables. Long watches must be rebuilt afterwards.
    pub(super) fn renumber(&mut self, kept: &[Var], rename: impl Fn(Lit) -> Lit) {
        self.blocks.renumber(kept);
        for lit in Var::first(kept.len()).flat_map(Var::lits) {
            self.binaries_mut(lit).iter_mut().for_each(|other| *other = rename(*other));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_behave_like_two_vectors_each() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut watches = Watches::default();
        watches.resize(2);
        let mut expected: [(Vec<u32>, Vec<u32>); 4] = Default::default();
        for step in 0..3000 {
            let lit = Lit::from_code(rng.u32(..4));
            let (binaries, long) = &mut expected[lit.index()];
            match rng.u32(..20) {
                0..8 => {
                    watches.push_binary(lit, Lit::from_code(step));
                    binaries.push(step);
                }
                8..16 => {
                    watches.push(lit, Watch { blocker: lit, clause: ClauseRef(step) });
                    long.push(step);
                }
                16 => {
                    watches.retain_binaries(lit, |other| other.code() % 5 > step % 5);
                    binaries.retain(|other| other % 5 > step % 5);
                }
                17 if !long.is_empty() => watches.remove(lit, ClauseRef(long.remove(0))),
                18 if !binaries.is_empty() => {
                    watches.remove_binary(lit, Lit::from_code(binaries.remove(0)));
                }
                19 if step % 7 == 0 => {
                    watches.rebuild(|census| census.long(lit));
                    expected.iter_mut().for_each(|(_, long)| long.clear());
                }
                _ => {}
            }
            for (code, lists) in expected.iter().enumerate() {
                let lit = Lit::from_code(code as u32);
                let mut binaries: Vec<_> = watches.binaries(lit).iter().map(|l| l.code()).collect();
                let mut long: Vec<_> = watches.long(lit).iter().map(|w| w.clause.0).collect();
                binaries.sort();
                long.sort();
                assert_eq!(&(binaries, long), lists);
            }
        }
    }
}
