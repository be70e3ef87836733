//! Dense numbers for the variables of a formula and its proof, so that a single huge variable
//! costs no more memory than a small one.

use rustc_hash::FxHashMap;

use crate::formula::{Cnf, Lit, Var};

/// Low variables keep their numbers, and the others follow in the order met.
pub(super) struct Numbering {
    kept: usize,
    moved: FxHashMap<Var, Var>,
    /// The file's name for each moved variable.
    names: Vec<Var>,
}

impl Numbering {
    pub(super) fn new(cnf: &Cnf) -> Numbering {
        let kept = cnf.variables().min(cnf.literals().len());
        Numbering { kept, moved: FxHashMap::default(), names: Vec::new() }
    }

    /// Above the index of every dense variable so far.
    pub(super) fn variables(&self) -> usize {
        self.kept + self.names.len()
    }

    #[inline]
    pub(super) fn dense(&mut self, lit: Lit) -> Lit {
        if lit.var().index() < self.kept { lit } else { self.moved(lit) }
    }

    fn moved(&mut self, lit: Lit) -> Lit {
        let next = Var::new(self.variables());
        let var = self.moved.entry(lit.var()).or_insert_with(|| {
            self.names.push(lit.var());
            next
        });
        var.lit(lit.is_positive())
    }

    /// The inverse of [`Numbering::dense`].
    #[inline]
    pub(super) fn named(&self, lit: Lit) -> Lit {
        match lit.var().index().checked_sub(self.kept) {
            Some(index) => self.names[index].lit(lit.is_positive()),
            None => lit,
        }
    }
}
