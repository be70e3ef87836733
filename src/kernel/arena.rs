//! All clauses of three or more literals, back to back in one block.
//!
//! A clause is a two-word header and its literals, so a ternary one takes 20 bytes and visiting
//! a clause mostly touches one cache line. Invariant: a [`ClauseRef`] is the offset of a header
//! that `push` wrote, and collection rewrites or drops every reference that it outdates. Words
//! freed by shortening a clause are zero, which no header begins with, so the block can be walked.

use super::maps::prefetch;
use crate::formula::Lit;

/// Names a clause until the next collection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct ClauseRef(pub(super) u32);

impl ClauseRef {
    /// Where the first clause is.
    pub(crate) const START: ClauseRef = ClauseRef(0);
}

/// Whether a clause may be forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// It helps to define the formula.
    Irredundant,
    /// It is implied by the others.
    Learned { glue: u8, usage: u8 },
}

/// What is known of a clause besides its literals.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Header {
    /// The size above three flag bits.
    size_and_flags: u32,
    /// Where the last search for a watch ended (Gent, "Optimal Implementation of Watched
    /// Literals and More General Techniques"), in units that let any size fit.
    pub(super) resume: u16,
    /// The number of decision levels among the literals, less one, when that was least.
    pub(crate) glue: u8,
    /// Set on each use in conflict analysis, and counted down by reductions.
    pub(crate) usage: u8,
}

const GARBAGE: u32 = 1;
const LEARNED: u32 = 2;
const VIVIFIED: u32 = 4;
const FLAG_BITS: u32 = 3;
const HEADER_WORDS: usize = 2;

impl Header {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        (self.size_and_flags >> FLAG_BITS) as usize
    }

    /// Whether the clause is deleted and only awaits collection.
    #[inline(always)]
    pub(crate) fn is_garbage(&self) -> bool {
        self.size_and_flags & GARBAGE != 0
    }

    #[inline(always)]
    pub(crate) fn is_learned(&self) -> bool {
        self.size_and_flags & LEARNED != 0
    }

    /// Whether vivification has tried the clause in its current cycle.
    pub(crate) fn is_vivified(&self) -> bool {
        self.size_and_flags & VIVIFIED != 0
    }

    pub(crate) fn set_vivified(&mut self, vivified: bool) {
        self.size_and_flags = self.size_and_flags & !VIVIFIED | (u32::from(vivified) * VIVIFIED);
    }

    pub(super) fn set_garbage(&mut self) {
        self.size_and_flags |= GARBAGE;
    }

    pub(super) fn set_irredundant(&mut self) {
        self.size_and_flags &= !LEARNED;
    }
}

/// The block of clauses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arena {
    words: Vec<u32>,
}

impl Arena {
    /// A reference must leave a bit for the tag of a reason.
    const MAX_WORDS: usize = (1 << 31) - 1;

    /// Appends a clause.
    #[inline]
    pub(super) fn push(&mut self, lits: &[Lit], origin: Origin) -> ClauseRef {
        debug_assert!(lits.len() > 2);
        let clause = self.end();
        let (flags, glue, usage) = match origin {
            Origin::Irredundant => (0, 0, 0),
            Origin::Learned { glue, usage } => (LEARNED, glue, usage),
        };
        self.words.extend([0; HEADER_WORDS]);
        self.words.extend(lits.iter().map(|lit| lit.code()));
        assert!(self.words.len() < Arena::MAX_WORDS, "the solver stops before the arena is full");
        let size_and_flags = (lits.len() as u32) << FLAG_BITS | flags;
        *self.header_mut(clause) = Header { size_and_flags, resume: 2, glue, usage };
        clause
    }

    pub(super) fn clear(&mut self) {
        self.words.clear();
    }

    /// Whether `literals` more literals would leave too little room for one pass to work in.
    pub(crate) fn lacks_room_for(&self, literals: usize) -> bool {
        self.words.len() + literals + HEADER_WORDS > Arena::MAX_WORDS / 8 * 7
    }

    /// Where the next clause will be.
    pub(crate) fn end(&self) -> ClauseRef {
        ClauseRef(self.words.len() as u32)
    }

    /// The size of the block in cache lines, which is what a walk over it costs.
    pub(crate) fn lines(&self) -> u64 {
        self.words.len() as u64 / 16
    }

    #[inline(always)]
    fn address(&self, clause: ClauseRef) -> *const u32 {
        debug_assert!(self.words[clause.0 as usize] >> FLAG_BITS > 2);
        self.words.as_ptr().wrapping_add(clause.0 as usize)
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, clause: ClauseRef) {
        prefetch(self.words.as_ptr().wrapping_add(clause.0 as usize + HEADER_WORDS));
    }

    #[inline(always)]
    pub(crate) fn header(&self, clause: ClauseRef) -> &Header {
        // SAFETY: by the module's invariant a header lies there. It is two words of plain
        // integers, aligned as a word.
        unsafe { &*self.address(clause).cast() }
    }

    #[inline(always)]
    pub(crate) fn header_mut(&mut self, clause: ClauseRef) -> &mut Header {
        debug_assert!(clause.0 as usize + HEADER_WORDS < self.words.len());
        // SAFETY: as for `header`, and `self` is borrowed exclusively.
        unsafe { &mut *self.words.as_mut_ptr().add(clause.0 as usize).cast() }
    }

    /// The literals. The first two are the watched ones.
    #[inline(always)]
    pub(crate) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let len = self.header(clause).len();
        // SAFETY: `len` literals follow the header, and a `Lit` is one word. No clause is ever
        // shorter than three.
        unsafe {
            std::hint::assert_unchecked(len > 2);
            std::slice::from_raw_parts(self.address(clause).add(HEADER_WORDS).cast(), len)
        }
    }

    #[inline(always)]
    pub(super) fn parts_mut(&mut self, clause: ClauseRef) -> (&mut Header, &mut [Lit]) {
        let len = self.header(clause).len();
        // SAFETY: as for `header` and `lits`. The two parts do not overlap.
        unsafe {
            std::hint::assert_unchecked(len > 2);
            let start = self.words.as_mut_ptr().add(clause.0 as usize);
            let lits = std::slice::from_raw_parts_mut(start.add(HEADER_WORDS).cast(), len);
            (&mut *start.cast(), lits)
        }
    }

    /// Replaces the literals by no more than there were.
    pub(super) fn overwrite(&mut self, clause: ClauseRef, new: &[Lit]) {
        assert!(new.len() > 2);
        let (header, lits) = self.parts_mut(clause);
        lits[..new.len()].copy_from_slice(new);
        lits[new.len()..].fill(Lit::from_code(0));
        header.size_and_flags -= ((lits.len() - new.len()) as u32) << FLAG_BITS;
        header.resume = 2;
        header.glue = header.glue.min(u8::try_from(new.len() - 1).unwrap_or(u8::MAX));
    }

    /// Every clause that is not garbage, from `start` on.
    pub(crate) fn live_from(&self, start: ClauseRef) -> impl Iterator<Item = ClauseRef> {
        let mut walk = self.walk_from(start);
        std::iter::from_fn(move || walk.next(self))
    }

    /// Every clause that is not garbage.
    pub(crate) fn live(&self) -> impl Iterator<Item = ClauseRef> {
        self.live_from(ClauseRef::START)
    }

    /// Every irredundant clause that is not garbage.
    pub(crate) fn irredundant(&self) -> impl Iterator<Item = ClauseRef> {
        self.live().filter(|&clause| !self.header(clause).is_learned())
    }

    /// Like `live_from`, for a caller that changes clauses on the way. Clauses pushed meanwhile
    /// are not visited.
    pub(crate) fn walk_from(&self, start: ClauseRef) -> Walk {
        Walk { offset: start.0 as usize, end: self.words.len() }
    }

    /// The last irredundant clause from `start` on, if enough of those lie among the learned ones
    /// to be worth a copy of these, which moving them ahead takes.
    fn last_to_move_ahead(&self, start: ClauseRef) -> Option<ClauseRef> {
        let (mut learned, mut misplaced, mut last) = (0, 0, None);
        for clause in self.live_from(start) {
            let header = self.header(clause);
            if header.is_learned() {
                learned += header.len();
            } else if learned > 0 {
                (misplaced, last) = (misplaced + header.len(), Some(clause));
            }
        }
        last.filter(|_| 8 * misplaced > learned)
    }

    /// Slides the live clauses from `start` on together, each kind in its old order, and most
    /// irredundant ones first. Tells `moved` of every one, and returns the first learned one's place.
    pub(super) fn compact(
        &mut self,
        start: ClauseRef,
        mut moved: impl FnMut(&Arena, ClauseRef, ClauseRef),
    ) -> ClauseRef {
        let span = |arena: &Arena, clause: ClauseRef| {
            clause.0 as usize..clause.0 as usize + HEADER_WORDS + arena.header(clause).len()
        };
        let last_irredundant = self.last_to_move_ahead(start);
        let (mut parked, mut parked_from) = (Vec::new(), Vec::new());
        let mut free = start.0 as usize;
        let mut walk = self.walk_from(start);
        while last_irredundant.is_some_and(|last| walk.offset <= last.0 as usize)
            && let Some(old) = walk.next(self)
        {
            let words = span(self, old);
            if self.header(old).is_learned() {
                parked_from.push(old);
                parked.extend_from_slice(&self.words[words]);
            } else {
                self.words.copy_within(words.clone(), free);
                moved(self, old, ClauseRef(free as u32));
                free += words.len();
            }
        }
        let mut first_learned = (!parked.is_empty()).then_some(ClauseRef(free as u32));
        self.words[free..free + parked.len()].copy_from_slice(&parked);
        for old in parked_from {
            moved(self, old, ClauseRef(free as u32));
            free = span(self, ClauseRef(free as u32)).end;
        }
        while let Some(old) = walk.next(self) {
            let words = span(self, old);
            first_learned =
                first_learned.or(self.header(old).is_learned().then_some(ClauseRef(free as u32)));
            self.words.copy_within(words.clone(), free);
            moved(self, old, ClauseRef(free as u32));
            free += words.len();
        }
        self.words.truncate(free);
        if self.words.capacity() > 4 * free {
            self.words.shrink_to(2 * free);
        }
        first_learned.unwrap_or(self.end())
    }
}

/// A position in a walk over the arena, which does not borrow it.
pub(crate) struct Walk {
    offset: usize,
    end: usize,
}

impl Walk {
    /// The next clause that is not garbage.
    #[inline]
    pub(crate) fn next(&mut self, arena: &Arena) -> Option<ClauseRef> {
        loop {
            let clause = self.next_even_garbage(arena)?;
            if !arena.header(clause).is_garbage() {
                return Some(clause);
            }
        }
    }

    #[inline]
    pub(super) fn next_even_garbage(&mut self, arena: &Arena) -> Option<ClauseRef> {
        while self.offset < self.end && arena.words[self.offset] == 0 {
            self.offset += 1;
        }
        (self.offset < self.end).then(|| {
            let clause = ClauseRef(self.offset as u32);
            self.offset += HEADER_WORDS + arena.header(clause).len();
            clause
        })
    }
}
