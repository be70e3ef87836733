//! The correspondence between the user's variables and the solver's.
//!
//! Internal variables are dense, in order of first appearance, and are renumbered as others are
//! fixed or eliminated. External ones never change: they are the user's, and above
//! [`Var::MAX_DIMACS`], where no user's can be, those that the solver introduced.

use super::maps::UncheckedVarMap;
use crate::formula::{Lit, Var};

/// The user's variables are mapped in pages, so that a large number alone costs no memory.
const PAGE: usize = 1 << 10;

/// What has become of an external variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Whereabouts {
    Internal(Var),
    /// It has not occurred yet.
    Unknown,
    /// It was dropped after elimination or substitution.
    Removed,
    /// It was dropped with this value at the root.
    Fixed(bool),
}

const UNKNOWN: u32 = u32::MAX;
const REMOVED: u32 = u32::MAX - 1;
const FIXED_FALSE: u32 = u32::MAX - 2;
const FIXED_TRUE: u32 = u32::MAX - 3;

/// The maps in both directions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    external: UncheckedVarMap<Var>,
    /// The packed whereabouts of the user's variables, and of the solver's own.
    pages: Vec<Option<Box<[u32; PAGE]>>>,
    introduced: Vec<u32>,
}

impl Numbering {
    /// The number of internal variables.
    pub(super) fn len(&self) -> usize {
        self.external.entries().len()
    }

    #[inline]
    pub(super) fn whereabouts(&self, external: Var) -> Whereabouts {
        let entry = match self.pages.get(external.index() / PAGE) {
            Some(Some(page)) => page[external.index() % PAGE],
            _ => introduced_index(external).map_or(UNKNOWN, |index| self.introduced[index]),
        };
        match entry {
            ..FIXED_TRUE => Whereabouts::Internal(Var::new(entry as usize)),
            FIXED_TRUE | FIXED_FALSE => Whereabouts::Fixed(entry == FIXED_TRUE),
            REMOVED => Whereabouts::Removed,
            UNKNOWN => Whereabouts::Unknown,
        }
    }

    #[inline]
    pub(crate) fn external(&self, lit: Lit) -> Lit {
        self.external[lit.var()].lit(lit.is_positive())
    }

    /// Whether the internal variable `var` is none of the user's.
    pub(crate) fn is_introduced(&self, var: Var) -> bool {
        introduced_index(self.external[var]).is_some()
    }

    /// An external variable that is new, and none of the user's.
    pub(crate) fn introduce(&mut self) -> Var {
        self.introduced.push(UNKNOWN);
        Var::new(Var::MAX_DIMACS as usize + self.introduced.len() - 1)
    }

    /// Adds an internal variable for an external one that has none.
    pub(super) fn push(&mut self, external: Var) -> Var {
        let internal = Var::new(self.len());
        self.external.resize(internal.index() + 1, external);
        *self.entry(external) = internal.index() as u32;
        internal
    }

    /// Keeps only the variables `kept`, numbered by their place there. Of the others, the
    /// literals `fixed` are true and the rest removed.
    pub(super) fn renumber(&mut self, kept: &[Var], fixed: &[Lit]) {
        for var in Var::first(self.len()) {
            *self.entry(self.external[var]) = REMOVED;
        }
        for lit in fixed {
            *self.entry(self.external[lit.var()]) =
                if lit.is_positive() { FIXED_TRUE } else { FIXED_FALSE };
        }
        self.external.renumber(kept);
        for var in Var::first(self.len()) {
            *self.entry(self.external[var]) = var.index() as u32;
        }
    }

    fn entry(&mut self, external: Var) -> &mut u32 {
        if let Some(index) = introduced_index(external) {
            return &mut self.introduced[index];
        }
        let page = external.index() / PAGE;
        if page >= self.pages.len() {
            self.pages.resize(page + 1, None);
        }
        &mut self.pages[page].get_or_insert_with(|| Box::new([UNKNOWN; PAGE]))
            [external.index() % PAGE]
    }
}

/// The place of an external variable among those that the solver introduced, if it is one.
pub(crate) fn introduced_index(external: Var) -> Option<usize> {
    external.index().checked_sub(Var::MAX_DIMACS as usize)
}
