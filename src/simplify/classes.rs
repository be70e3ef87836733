//! Classes of literals proved equivalent, for passes that find many before any is substituted.

use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Origin, VarMap};

/// A union-find structure over literals, with the members of each class in a ring.
pub(super) struct Classes {
    /// A literal equivalent to the variable's positive one, on the way to its representative.
    parents: VarMap<Lit>,
    rings: VarMap<Var>,
}

impl Classes {
    pub(super) fn new(variables: usize) -> Classes {
        Classes {
            parents: Var::first(variables).map(Var::positive).collect(),
            rings: Var::first(variables).collect(),
        }
    }

    /// The representative of `lit`: the literal of the smallest variable in its class.
    #[inline]
    pub(super) fn find(&mut self, mut lit: Lit) -> Lit {
        loop {
            let parent = self.parents[lit.var()];
            if parent.var() == lit.var() {
                return lit;
            }
            let grandparent = self.parents[parent.var()] ^ parent.is_negative();
            self.parents[lit.var()] = grandparent;
            lit = grandparent ^ lit.is_negative();
        }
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
        let (kept, joined) = (first.min(second), first.max(second));
        self.parents[joined.var()] = kept ^ joined.is_negative();
        self.rings.entries_mut().swap(kept.var().index(), joined.var().index());
    }
}

/// The two clauses that make `first` and `second` equivalent.
pub(super) fn implications(first: Lit, second: Lit) -> [[Lit; 2]; 2] {
    [[!first, second], [first, !second]]
}
