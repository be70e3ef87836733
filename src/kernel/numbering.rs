//! The correspondence between the user's variables and the solver's.
//!
//! Internal variables are dense, in order of first appearance, and are renumbered as others are
//! fixed or eliminated. External ones never change: they are the user's, and above
//! [`Var::MAX_DIMACS`], where no user's can be, those that the solver introduced.

use super::maps::VarMap;
use crate::formula::{Lit, Var};

/// The user's variables are mapped in pages, so that a large number alone costs no memory.
const PAGE: usize = 1 << 10;

const ABSENT: u32 = u32::MAX;

/// The maps in both directions.
#[derive(Debug, Default)]
pub(crate) struct Numbering {
    external: VarMap<Var>,
    pages: Vec<Option<Box<[u32; PAGE]>>>,
    /// How many variables the solver has introduced.
    introduced: usize,
}

impl Numbering {
    /// The number of internal variables.
    pub(super) fn len(&self) -> usize {
        self.external.entries().len()
    }

    /// The internal variable for one of the user's, if it has one now.
    #[inline]
    pub(super) fn internal(&self, user: Var) -> Option<Var> {
        let entry = self.pages.get(user.index() / PAGE)?.as_ref()?[user.index() % PAGE];
        (entry != ABSENT).then(|| Var::new(entry as usize))
    }

    #[inline]
    pub(crate) fn external(&self, lit: Lit) -> Lit {
        self.external[lit.var()].lit(lit.is_positive())
    }

    /// Whether the internal variable `var` is none of the user's.
    pub(crate) fn is_introduced(&self, var: Var) -> bool {
        introduced_index(self.external[var]).is_some()
    }

    /// Adds an internal variable for one of the user's, or else one of the solver's own.
    pub(super) fn push(&mut self, user: Option<Var>) -> Var {
        let internal = Var::new(self.len());
        let external = user.unwrap_or_else(|| {
            self.introduced += 1;
            Var::new(Var::MAX_DIMACS as usize + self.introduced - 1)
        });
        self.external.resize(internal.index() + 1, external);
        self.set(external, internal.index() as u32);
        internal
    }

    /// Keeps only the variables `kept`, numbered by their place there.
    pub(super) fn renumber(&mut self, kept: &[Var]) {
        for var in Var::first(self.len()) {
            self.set(self.external[var], ABSENT);
        }
        self.external.renumber(kept);
        for var in Var::first(self.len()) {
            self.set(self.external[var], var.index() as u32);
        }
    }

    fn set(&mut self, external: Var, entry: u32) {
        if introduced_index(external).is_none() {
            let page = external.index() / PAGE;
            if page >= self.pages.len() {
                self.pages.resize(page + 1, None);
            }
            self.pages[page].get_or_insert_with(|| Box::new([ABSENT; PAGE]))
                [external.index() % PAGE] = entry;
        }
    }
}

/// The place of an external variable among those that the solver introduced, if it is one.
pub(crate) fn introduced_index(external: Var) -> Option<usize> {
    external.index().checked_sub(Var::MAX_DIMACS as usize)
}
