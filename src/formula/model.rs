//! A total truth assignment.

use super::{Cnf, Lit, Var};

/// A value for every variable, one bit each. A variable that was never set is false.
#[derive(Clone, Debug, Default)]
pub struct Model {
    bits: Vec<u64>,
}

impl Model {
    /// Makes `lit` true.
    #[doc(hidden)]
    pub fn set(&mut self, lit: Lit) {
        let (word, bit) = (lit.var().index() / 64, lit.var().index() % 64);
        if word >= self.bits.len() {
            self.bits.resize(word + 1, 0);
        }
        self.bits[word] &= !(1 << bit);
        self.bits[word] |= u64::from(lit.is_positive()) << bit;
    }

    /// The value of `var`.
    #[inline]
    pub fn value(&self, var: Var) -> bool {
        let word = self.bits.get(var.index() / 64);
        word.is_some_and(|word| word >> (var.index() % 64) & 1 == 1)
    }

    /// Whether `lit` is true.
    #[inline]
    pub fn satisfies(&self, lit: Lit) -> bool {
        self.value(lit.var()) == lit.is_positive()
    }

    /// The position of the first clause of `cnf` without a true literal.
    #[doc(hidden)]
    pub fn first_falsified(&self, cnf: &Cnf) -> Option<usize> {
        cnf.clauses().position(|clause| !clause.iter().any(|&lit| self.satisfies(lit)))
    }
}

impl FromIterator<Lit> for Model {
    fn from_iter<I: IntoIterator<Item = Lit>>(lits: I) -> Model {
        let mut model = Model::default();
        lits.into_iter().for_each(|lit| model.set(lit));
        model
    }
}
