//! The clauses that are there at one point of a proof, in slots that are reused.
//!
//! Only these clauses take room here, so they stay close together however long the proof is.
//! A clause never moves. Running the proof backwards passes through the same sets of clauses,
//! so a deleted clause can return to the very slot that it had.

use crate::check::CheckError;
use crate::formula::Lit;

/// The words before a clause's literals. All words are stored as [`Lit`] codes.
const ID: usize = 0;
const STATE: usize = 1;
const LEN: usize = 2;
const HEADER: usize = 3;

/// The state word holds the tier in its low bits, then whether the clause is watched, and the saved
/// search position above those.
const TIER_MASK: u32 = 3;
const FREE: u32 = TIER_MASK;
const WATCHED: u32 = 4;
const FLAG_BITS: u32 = 3;

/// The place of a clause. It leaves the top bit of a word free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot(pub(super) u32);

impl Slot {
    fn start(self) -> usize {
        self.0 as usize
    }
}

/// A clause's number: the formula's clauses count from zero, and the lemmas follow.
pub(super) type ClauseId = u32;

/// The order in which propagation turns to clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tier {
    /// Needed by the refutation.
    Core,
    /// Not needed so far.
    Unused,
}

impl Tier {
    pub(super) const ALL: [Tier; 2] = [Tier::Core, Tier::Unused];
}

#[derive(Default)]
pub(super) struct Store {
    words: Vec<Lit>,
    /// The free slots of each size class.
    free: Vec<Vec<Slot>>,
}

/// The size class of a clause of `len` literals, and the literals that such a slot holds.
/// There are eight classes to each power of two.
fn size_class(len: usize) -> (usize, usize) {
    let shift = (len | 8).ilog2() as usize - 3;
    let steps = len.div_ceil(1 << shift);
    (8 * shift + steps, steps << shift)
}

impl Store {
    pub(super) fn insert(&mut self, id: ClauseId, lits: &[Lit]) -> Result<Slot, CheckError> {
        let (class, room) = size_class(lits.len());
        let slot = match self.free.get_mut(class).and_then(Vec::pop) {
            Some(slot) => slot,
            None if self.words.len() + room >= 1 << 31 || room >= 1 << (32 - FLAG_BITS) => {
                return Err(CheckError::TooLarge);
            }
            None => {
                let start = self.words.len();
                self.words.resize(start + HEADER + room, Lit::default());
                Slot(start as u32)
            }
        };
        self.restore(slot, id, lits);
        Ok(slot)
    }

    /// Puts a clause back in the slot that it had.
    pub(super) fn restore(&mut self, slot: Slot, id: ClauseId, lits: &[Lit]) {
        let header = [id, Tier::Unused as u32, lits.len() as u32];
        let words = &mut self.words[slot.start()..];
        words[..HEADER].copy_from_slice(&header.map(Lit::from_code));
        words[HEADER..HEADER + lits.len()].copy_from_slice(lits);
    }

    /// Marks a slot as empty, for [`Store::restore`] to fill.
    pub(super) fn vacate(&mut self, slot: Slot) {
        self.words[slot.start() + STATE] = Lit::from_code(FREE);
    }

    /// Marks a slot as empty, for [`Store::insert`] to fill.
    pub(super) fn release(&mut self, slot: Slot) {
        self.vacate(slot);
        let (class, _) = size_class(self.lits(slot).len());
        if self.free.len() <= class {
            self.free.resize(class + 1, Vec::new());
        }
        self.free[class].push(slot);
    }

    #[inline]
    fn header(&self, slot: Slot, word: usize) -> u32 {
        self.words[slot.start() + word].code()
    }

    #[inline]
    pub(super) fn id(&self, slot: Slot) -> ClauseId {
        self.header(slot, ID)
    }

    /// The tier of the clause in `slot`, unless it is empty.
    #[inline]
    pub(super) fn tier(&self, slot: Slot) -> Option<Tier> {
        Tier::ALL.get((self.header(slot, STATE) & TIER_MASK) as usize).copied()
    }

    pub(super) fn set_tier(&mut self, slot: Slot, tier: Tier) {
        self.words[slot.start() + STATE] = Lit::from_code(tier as u32);
    }

    #[inline]
    pub(super) fn is_watched(&self, slot: Slot) -> bool {
        self.header(slot, STATE) & WATCHED != 0
    }

    pub(super) fn set_watched(&mut self, slot: Slot, is_watched: bool) {
        let state = self.header(slot, STATE) & !WATCHED | (u32::from(is_watched) * WATCHED);
        self.words[slot.start() + STATE] = Lit::from_code(state);
    }

    /// The size of the store, in words.
    pub(super) fn len(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub(super) fn lits(&self, slot: Slot) -> &[Lit] {
        &self.words[slot.start() + HEADER..][..self.header(slot, LEN) as usize]
    }

    #[inline]
    pub(super) fn clause_mut(&mut self, slot: Slot) -> ClauseMut<'_> {
        let (header, rest) =
            self.words[slot.start()..].split_first_chunk_mut::<HEADER>().expect("a header");
        ClauseMut { lits: &mut rest[..header[LEN].index()], state: &mut header[STATE] }
    }

    /// The slots that hold a clause.
    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> {
        let within = |start: usize| (start < self.words.len()).then_some(Slot(start as u32));
        let after =
            move |slot: &Slot| within(slot.start() + HEADER + size_class(self.lits(*slot).len()).1);
        std::iter::successors(within(0), after).filter(|&slot| self.tier(slot).is_some())
    }
}

/// A clause whose literals may be reordered.
pub(super) struct ClauseMut<'a> {
    pub(super) lits: &'a mut [Lit],
    state: &'a mut Lit,
}

impl ClauseMut<'_> {
    /// The position of an unwatched literal that is `wanted`. The search resumes where the
    /// last one ended (Gent, "Optimal Implementation of Watched Literals and More General
    /// Techniques").
    #[inline]
    pub(super) fn find_unwatched(&mut self, wanted: impl Fn(Lit) -> bool) -> Option<usize> {
        let saved = (self.state.code() >> FLAG_BITS) as usize;
        let (before, after) = self.lits[2..].split_at(saved);
        let found = match after.iter().position(|&lit| wanted(lit)) {
            Some(offset) => saved + offset,
            None => before.iter().position(|&lit| wanted(lit))?,
        };
        *self.state =
            Lit::from_code((found as u32) << FLAG_BITS | self.state.code() & (TIER_MASK | WATCHED));
        Some(found + 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clauses_of_one_class_fit_the_same_slots() {
        let mut rooms = std::collections::HashMap::new();
        for len in 0..5000 {
            let (class, room) = size_class(len);
            assert!((len..=len + len / 8).contains(&room), "{len} in {room}");
            assert_eq!(*rooms.entry(class).or_insert(room), room);
        }
    }
}
