//! Union-find over literals (Tarjan and van Leeuwen, "Worst-Case Analysis of Set Union Algorithms").

use super::{Lit, Var, VarMap};

/// Classes of equivalent literals. The literal of the smallest variable represents its class.
///
/// Plain numbers are classed as the positive literals of so many variables.
pub(crate) struct Classes {
    /// A literal equivalent to the variable's positive one, on the way to its representative.
    parents: VarMap<Lit>,
}

impl Classes {
    pub(crate) fn new(variables: usize) -> Classes {
        Classes { parents: Var::first(variables).map(Var::positive).collect() }
    }

    /// The next literal on the way from `lit` to its representative, which is its own parent.
    #[inline]
    pub(crate) fn parent(&self, lit: Lit) -> Lit {
        self.parents[lit.var()] ^ lit.is_negative()
    }

    /// The representative of `lit`. This halves the way there.
    #[inline]
    pub(crate) fn find(&mut self, mut lit: Lit) -> Lit {
        while self.parent(lit) != lit {
            let grandparent = self.parent(self.parent(lit));
            self.parents[lit.var()] = grandparent ^ lit.is_negative();
            lit = grandparent;
        }
        lit
    }

    /// As `find`, but every literal keeps its parent.
    #[inline]
    pub(crate) fn peek(&self, mut lit: Lit) -> Lit {
        while self.parent(lit) != lit {
            lit = self.parent(lit);
        }
        lit
    }

    /// Makes the later of two literals, which must be a representative, a child of the earlier.
    pub(crate) fn link(&mut self, first: Lit, second: Lit) {
        let (kept, joined) = (first.min(second), first.max(second));
        debug_assert_eq!(self.parent(joined), joined);
        self.parents[joined.var()] = kept ^ joined.is_negative();
    }

    /// The least number in the class of `member`.
    pub(crate) fn representative(&mut self, member: usize) -> usize {
        self.find(Var::new(member).positive()).var().index()
    }

    /// Merges the classes of two numbers, and tells whether they differed.
    pub(crate) fn join(&mut self, first: usize, second: usize) -> bool {
        let [first, second] = [first, second].map(|member| self.find(Var::new(member).positive()));
        self.link(first, second);
        first != second
    }
}
