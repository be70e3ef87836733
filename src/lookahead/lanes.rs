//! One bit for each of the look-aheads that run side by side.

use std::ops::{BitAnd, BitOr, BitOrAssign, Not};

const WORDS: usize = 4;

/// One look-ahead. The lower half probe variables positively, the upper half negatively.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lane(usize);

impl Lane {
    /// The number of lanes.
    pub(super) const COUNT: usize = 64 * WORDS;
    /// The number of pairs of lanes.
    pub(super) const PAIRS: usize = Lane::COUNT / 2;

    pub(super) fn new(pair: usize, positive: bool) -> Lane {
        debug_assert!(pair < Lane::PAIRS);
        Lane(pair + if positive { 0 } else { Lane::PAIRS })
    }

    pub(super) fn index(self) -> usize {
        self.0
    }

    pub(super) fn pair(self) -> usize {
        self.0 % Lane::PAIRS
    }

    pub(super) fn is_positive(self) -> bool {
        self.0 < Lane::PAIRS
    }

    /// The lane that probes the opposite literal.
    pub(super) fn partner(self) -> Lane {
        Lane(self.0 ^ Lane::PAIRS)
    }
}

/// A set of lanes, the size of a vector register.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Lanes([u64; WORDS]);

impl Lanes {
    pub(super) const NONE: Lanes = Lanes([0; WORDS]);
    pub(super) const ALL: Lanes = Lanes([u64::MAX; WORDS]);

    #[inline(always)]
    fn build(word: impl Fn(usize) -> u64) -> Lanes {
        Lanes([word(0), word(1), word(2), word(3)])
    }

    #[inline]
    pub(super) fn only(lane: Lane) -> Lanes {
        Lanes::build(|word| u64::from(word == lane.0 / 64) << (lane.0 % 64))
    }

    #[inline]
    pub(super) fn has(&self, lane: Lane) -> bool {
        self.0[lane.0 / 64] >> (lane.0 % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// The lanes that are in the set together with their partners.
    #[inline]
    pub(super) fn paired(self) -> Lanes {
        Lanes::build(|word| self.0[word] & self.0[word ^ (WORDS / 2)])
    }

    /// Adds `other` to a checksum, word by word.
    #[inline]
    pub(super) fn wrapping_add(self, other: Lanes) -> Lanes {
        Lanes::build(|word| self.0[word].wrapping_add(other.0[word]))
    }

    pub(super) fn first(self) -> Option<Lane> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(Lane(64 * word + self.0[word].trailing_zeros() as usize))
    }

    #[inline]
    pub(super) fn for_each(self, mut visit: impl FnMut(Lane)) {
        for (word, mut bits) in self.0.into_iter().enumerate() {
            while bits != 0 {
                visit(Lane(64 * word + bits.trailing_zeros() as usize));
                bits &= bits - 1;
            }
        }
    }
}

impl PartialEq for Lanes {
    #[inline]
    fn eq(&self, other: &Lanes) -> bool {
        Lanes::build(|word| self.0[word] ^ other.0[word]).is_empty()
    }
}

impl BitAnd for Lanes {
    type Output = Lanes;

    #[inline]
    fn bitand(self, other: Lanes) -> Lanes {
        Lanes::build(|word| self.0[word] & other.0[word])
    }
}

impl BitOr for Lanes {
    type Output = Lanes;

    #[inline]
    fn bitor(self, other: Lanes) -> Lanes {
        Lanes::build(|word| self.0[word] | other.0[word])
    }
}

impl BitOrAssign for Lanes {
    #[inline]
    fn bitor_assign(&mut self, other: Lanes) {
        *self = *self | other;
    }
}

impl Not for Lanes {
    type Output = Lanes;

    #[inline]
    fn not(self) -> Lanes {
        Lanes::build(|word| !self.0[word])
    }
}
