//! Saves memory near the limit of the process: a method that needs a copy of the formula loses its turn, and more
//! learned clauses are forgotten. Without a limit, nothing depends on memory.

use super::Kernel;
use crate::platform::usage;

/// The bytes of a line of the arena, and of a binary clause in a copy.
const LINE_BYTES: u64 = 64;
const BINARY_BYTES: u64 = 12;
/// What a method builds from a copy is about this many times as large, the copy included.
const COPIES: u64 = 4;

impl Kernel {
    /// Whether there is room for a method that works on a copy of the clauses. A refusal is counted.
    pub(crate) fn grants_copy(&mut self) -> bool {
        let has_room = usage::has_room_for(COPIES * self.clause_bytes());
        self.stats.simplify.copies_refused += u64::from(!has_room);
        has_room
    }

    /// Whether the clauses could not grow by as much again.
    pub(crate) fn is_short_of_memory(&self) -> bool {
        !usage::has_room_for(self.clause_bytes())
    }

    fn clause_bytes(&self) -> u64 {
        LINE_BYTES * self.arena.lines() + BINARY_BYTES * self.counts.binary as u64
    }
}
