//! A total truth assignment.

use super::{Cnf, Lit, Var};

/// The variables of a page. A large variable costs its page alone.
const PAGE: usize = 1 << 15;

/// A value for every variable, one bit each. A variable that was never set is false.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The pages in use with their numbers, in order.
    pages: Vec<(usize, Vec<u64>)>,
}

impl Model {
    /// Makes `lit` true.
    #[doc(hidden)]
    #[inline]
    pub fn set(&mut self, lit: Lit) {
        let index = lit.var().index();
        let (number, word, bit) = (index / PAGE, index % PAGE / 64, index % 64);
        let place = self.place_of(number).unwrap_or_else(|place| {
            self.pages.insert(place, (number, Vec::new()));
            place
        });
        let page = &mut self.pages[place].1;
        if word >= page.len() {
            page.resize(word + 1, 0);
        }
        page[word] = page[word] & !(1 << bit) | u64::from(lit.is_positive()) << bit;
    }

    /// The value of `var`.
    #[inline]
    pub fn value(&self, var: Var) -> bool {
        let page = self.place_of(var.index() / PAGE).map(|place| &self.pages[place].1);
        let word = page.ok().and_then(|page| page.get(var.index() % PAGE / 64));
        word.is_some_and(|word| word >> (var.index() % 64) & 1 == 1)
    }

    /// Where the page `number` is, or would go. Without gaps before it, that is its number.
    #[inline]
    fn place_of(&self, number: usize) -> Result<usize, usize> {
        match self.pages.get(number) {
            Some(page) if page.0 == number => Ok(number),
            _ => self.pages.binary_search_by_key(&number, |page| page.0),
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_come_in_any_order_and_gaps_cost_nothing() {
        let set = [1 << 27, 3 * PAGE, 5, PAGE + 1].map(Var::new);
        let model: Model = set.iter().map(|var| var.positive()).collect();
        assert!(set.iter().all(|&var| model.value(var) && !model.value(Var::new(var.index() + 1))));
        assert!(!model.value(Var::new(2 * PAGE)) && model.pages.len() == 4);
    }
}
