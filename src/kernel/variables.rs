//! Which variables are still in the formula, and which of them each simplifier should revisit.

use rustc_hash::FxHashMap;

use super::maps::UncheckedVarMap;
use crate::formula::{Lit, Var};

/// A simplifier that only revisits variables whose clauses have changed.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(crate) enum Revisit {
    /// An irredundant clause with the variable was removed or shortened.
    Eliminate = 1,
    /// An irredundant clause with the variable was added or shortened.
    Subsume = 2,
    /// The same, for variable addition.
    Factor = 4,
}

const ADDED: u8 = Revisit::Subsume as u8 | Revisit::Factor as u8;
const REMOVED: u8 = Revisit::Eliminate as u8;
const INACTIVE: u8 = 8;
const FROZEN: u8 = 16;
/// Frozen until it has not been held for a whole period between two thaws.
const HELD: u8 = 32;
const HELD_LATELY: u8 = 64;

/// The flags of all internal variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variables {
    flags: UncheckedVarMap<u8>,
    /// How often each variable that has the flag is frozen.
    freezes: FxHashMap<Var, u32>,
    active: usize,
    /// Variables that have become active again, for search to take back.
    pub(crate) reactivated: Vec<Var>,
}

impl Variables {
    pub(super) fn resize(&mut self, variables: usize) {
        self.active = (self.active + variables).saturating_sub(self.len());
        self.flags.resize(variables, ADDED | REMOVED);
    }

    pub(super) fn renumber(&mut self, kept: &[Var]) {
        self.flags.renumber(kept);
        let rename =
            |(var, count): (&Var, &u32)| Some((Var::new(kept.binary_search(var).ok()?), *count));
        self.freezes = self.freezes.iter().filter_map(rename).collect();
    }

    /// The number of variables, active or not.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.flags.entries().len()
    }

    /// The number of variables neither fixed at the root nor removed.
    pub(crate) fn active(&self) -> usize {
        self.active
    }

    #[inline(always)]
    pub(crate) fn is_active(&self, var: Var) -> bool {
        self.flags[var] & INACTIVE == 0
    }

    /// The active variables, in order.
    pub(crate) fn iter_active(&self) -> impl DoubleEndedIterator<Item = Var> + Clone {
        Var::first(self.len()).filter(|&var| self.is_active(var))
    }

    /// Takes a variable out of the formula.
    pub(crate) fn deactivate(&mut self, var: Var) {
        debug_assert!(self.is_active(var));
        self.flags[var] = INACTIVE;
        self.active -= 1;
    }

    /// Puts a removed variable back.
    pub(super) fn reactivate(&mut self, var: Var) {
        self.flags[var] = ADDED | REMOVED;
        self.active += 1;
        self.reactivated.push(var);
    }

    /// Keeps `var` from being eliminated or substituted, until it has melted as often.
    pub(crate) fn freeze(&mut self, var: Var) {
        self.flags[var] |= FROZEN;
        *self.freezes.entry(var).or_default() += 1;
    }

    /// Takes back one freeze.
    pub(crate) fn melt(&mut self, var: Var) {
        let Some(count) = self.freezes.get_mut(&var) else { return };
        *count -= 1;
        if *count == 0 {
            self.freezes.remove(&var);
            self.flags[var] = self.flags[var] & !FROZEN | REMOVED;
        }
    }

    /// Freezes `var` up to the second [`Variables::thaw`] from now.
    pub(crate) fn hold(&mut self, var: Var) {
        self.flags[var] |= HELD | HELD_LATELY;
    }

    /// Lets go of the variables that have not been held since the last thaw, and counts them.
    pub(crate) fn thaw(&mut self) -> u64 {
        let mut thawed = 0;
        for flags in self.flags.entries_mut() {
            if *flags & (HELD | HELD_LATELY) == HELD {
                *flags = *flags & !HELD | REMOVED;
                thawed += 1;
            }
            *flags &= !HELD_LATELY;
        }
        thawed
    }

    #[inline]
    pub(crate) fn is_frozen(&self, var: Var) -> bool {
        self.flags[var] & (FROZEN | HELD) != 0
    }

    #[inline]
    pub(crate) fn note_added(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.flags[lit.var()] |= ADDED);
    }

    pub(super) fn note_all_added(&mut self) {
        self.flags.entries_mut().iter_mut().for_each(|flags| *flags |= ADDED);
    }

    #[inline]
    pub(crate) fn note_removed(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.flags[lit.var()] |= REMOVED);
    }

    /// Whether `var` is active and due for `pass`.
    #[inline]
    pub(crate) fn is_due(&self, var: Var, pass: Revisit) -> bool {
        self.flags[var] & (pass as u8 | INACTIVE) == pass as u8
    }

    #[inline]
    pub(crate) fn set_due(&mut self, var: Var, pass: Revisit, due: bool) {
        self.flags[var] = self.flags[var] & !(pass as u8) | (u8::from(due) * pass as u8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_is_due_for_elimination_once_every_freeze_has_melted() {
        let (mut variables, var) = (Variables::default(), Var::new(0));
        variables.resize(2);
        (0..2).for_each(|_| variables.freeze(Var::new(1)));
        variables.renumber(&[Var::new(1)]);
        variables.set_due(var, Revisit::Eliminate, false);
        variables.melt(var);
        assert!(variables.is_frozen(var));
        variables.melt(var);
        assert!(!variables.is_frozen(var) && variables.is_due(var, Revisit::Eliminate));
    }
}
