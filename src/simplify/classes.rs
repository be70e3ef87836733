//! Classes of literals proved equivalent, for passes that find many before any is substituted.

use crate::formula::{Classes, Lit, Var, VarMap};
use crate::kernel::{Kernel, Origin};

/// The classes, with the members of each in a ring.
pub(super) struct Equivalences {
    classes: Classes,
    rings: VarMap<Var>,
}

impl Equivalences {
    pub(super) fn new(variables: usize) -> Equivalences {
        Equivalences { classes: Classes::new(variables), rings: Var::first(variables).collect() }
    }

    /// The representative of `lit`: the literal of the smallest variable in its class.
    #[inline]
    pub(super) fn find(&mut self, lit: Lit) -> Lit {
        self.classes.find(lit)
    }

    /// The member after `var` in the ring of its class.
    #[inline]
    pub(super) fn next(&self, var: Var) -> Var {
        self.rings[var]
    }

    /// Joins the classes of two free representatives of different variables. The proof must have
    /// the two [`implications`], which become clauses here, for substitution to find.
    pub(super) fn merge(&mut self, kernel: &mut Kernel, first: Lit, second: Lit) {
        for clause in implications(first, second) {
            kernel.insert(&clause, Origin::Irredundant);
        }
        self.classes.link(first, second);
        self.rings.entries_mut().swap(first.var().index(), second.var().index());
    }
}

/// The two clauses that make `first` and `second` equivalent.
pub(super) fn implications(first: Lit, second: Lit) -> [[Lit; 2]; 2] {
    [[!first, second], [first, !second]]
}
