//! A total truth assignment.

use super::{Cnf, Lit, Var};

/// The variables of a page. A large variable costs its page alone, and an empty one for each before it.
const PAGE: usize = 1 << 15;

/// A value for every variable, one bit each. A variable that was never set is false.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pages: Vec<Vec<u64>>,
}

impl Model {
    /// Makes `lit` true.
    #[doc(hidden)]
    #[inline]
    pub fn set(&mut self, lit: Lit) {
        let index = lit.var().index();
        let (page, word, bit) = (index / PAGE, index % PAGE / 64, index % 64);
        if page >= self.pages.len() {
            self.pages.resize(page + 1, Vec::new());
        }
        let page = &mut self.pages[page];
        if word >= page.len() {
            page.resize(word + 1, 0);
        }
        page[word] = page[word] & !(1 << bit) | u64::from(lit.is_positive()) << bit;
    }

    /// The value of `var`.
    #[inline]
    pub fn value(&self, var: Var) -> bool {
        let word =
            self.pages.get(var.index() / PAGE).and_then(|page| page.get(var.index() % PAGE / 64));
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
