//! Polynomials over literals that are 0 or 1, so that no literal has a power above the first.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::residue::Residue;
use crate::formula::{Lit, Var, VarMap};

/// A product of literals, in order.
pub(super) type Monomial = SmallVec<[Lit; 4]>;

/// The product of two monomials, which agree on the sign of every variable.
pub(super) fn product(first: &[Lit], second: &[Lit]) -> Monomial {
    let mut product = Monomial::from_slice(first);
    for lit in second {
        if let Err(at) = product.binary_search(lit) {
            product.insert(at, *lit);
        }
    }
    product
}

pub(super) fn has(monomial: &[Lit], var: Var) -> bool {
    monomial.iter().any(|lit| lit.var() == var)
}

pub(super) fn without(monomial: &[Lit], var: Var) -> Monomial {
    monomial.iter().copied().filter(|lit| lit.var() != var).collect()
}

/// A sum of terms. A variable has the same sign, its *phase*, in all of them. So equal functions have equal
/// polynomials, and only the empty one is always zero.
pub(super) struct Polynomial {
    places: FxHashMap<Monomial, u32>,
    /// A place whose coefficient is zero is free.
    terms: Vec<(Monomial, Residue)>,
    free: Vec<u32>,
    /// The places of each variable's terms, and some that no longer are.
    occurrences: VarMap<Vec<u32>>,
    /// The literal of each variable, and how many terms have it.
    phases: VarMap<(Lit, u32)>,
    /// The variables whose terms have changed since this was last emptied.
    pub(super) touched: Vec<Var>,
}

impl Polynomial {
    pub(super) fn new(variables: usize) -> Polynomial {
        let (places, terms, free, touched) = Default::default();
        let (occurrences, phases) =
            (VarMap::new(variables, Vec::new()), VarMap::new(variables, (Lit::default(), 0)));
        Polynomial { places, terms, free, occurrences, phases, touched }
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.places.keys()
    }

    /// The literal by which `var` occurs, if it does.
    pub(super) fn phase(&self, var: Var) -> Option<Lit> {
        let (lit, count) = self.phases[var];
        (count > 0).then_some(lit)
    }

    pub(super) fn coefficient(&self, monomial: &Monomial) -> Option<&Residue> {
        self.places.get(monomial).map(|&place| &self.terms[place as usize].1)
    }

    /// By how many terms adding this one would lengthen the polynomial.
    pub(super) fn growth(&self, monomial: &Monomial, coefficient: &Residue) -> i64 {
        match self.coefficient(monomial) {
            _ if coefficient.is_zero() => 0,
            None => 1,
            Some(old) => -i64::from(old.cancels(coefficient)),
        }
    }

    pub(super) fn terms_with(&mut self, var: Var) -> Vec<(Monomial, Residue)> {
        let (places, terms) = (&mut self.occurrences[var], &self.terms);
        places.retain(|&place| has(&terms[place as usize].0, var));
        places.sort_unstable();
        places.dedup();
        places.iter().map(|&place| terms[place as usize].clone()).collect()
    }

    pub(super) fn add(&mut self, monomial: Monomial, coefficient: Residue) {
        if coefficient.is_zero() {
            return;
        }
        self.touched.extend(monomial.iter().map(|lit| lit.var()));
        let Some(&place) = self.places.get(&monomial) else {
            return self.insert(monomial, coefficient);
        };
        let term = &mut self.terms[place as usize];
        term.1.add(&coefficient, 1);
        if term.1.is_zero() {
            term.0.drain(..).for_each(|lit| self.phases[lit.var()].1 -= 1);
            self.places.remove(&monomial);
            self.free.push(place);
        }
    }

    fn insert(&mut self, monomial: Monomial, coefficient: Residue) {
        let place = self.free.pop().unwrap_or(self.terms.len() as u32);
        for &lit in &monomial {
            // No answer may rest on a polynomial that is not in its one form.
            assert!(self.phase(lit.var()).is_none_or(|phase| phase == lit));
            self.phases[lit.var()] = (lit, self.phases[lit.var()].1 + 1);
            self.occurrences[lit.var()].push(place);
        }
        self.places.insert(monomial.clone(), place);
        match self.terms.get_mut(place as usize) {
            Some(term) => *term = (monomial, coefficient),
            None => self.terms.push((monomial, coefficient)),
        }
    }
}
