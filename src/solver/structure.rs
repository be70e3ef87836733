//! Gives turns to `structure`.

use std::ops::ControlFlow;

use super::Answer;
use super::schedule::Turn;
use crate::options::Options;

/// What lasts from one turn to the next.
#[derive(Default)]
pub(super) struct Structure {}

impl Structure {
    /// The ticks of search at which the next turn is due. Zero asks for one before any
    /// simplification or learning.
    pub(super) fn due_at(&self, _options: &Options) -> u64 {
        u64::MAX
    }

    /// Whether the formula must stay as it is numbered and defined, because a snapshot of it is
    /// still in use: while this holds, no variable is eliminated, substituted, added or renumbered.
    pub(super) fn pins_variables(&self) -> bool {
        false
    }

    /// Takes a turn, and breaks with the answer if that ends the run.
    pub(super) fn take_turn(&mut self, _turn: Turn<'_>) -> ControlFlow<Answer> {
        ControlFlow::Continue(())
    }
}
