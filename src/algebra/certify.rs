//! The proof that two words are equal, from the equations of their rewriting (after Liew, Beame, Devriendt,
//! Elffers and Nordström, "Verifying Properties of Bit-vector Multiplication Using Cutting Planes
//! Reasoning").
//!
//! Each product gets a variable, so that every equation is linear, and is proved by cases. The equations
//! are then added up column by column, as in long addition, which keeps all coefficients small. Those with a
//! digit in the lowest column sum to `s - t + 2R = 0`, for the lowest pair of bits. Halving and rounding gives
//! `R = 0`, and with that `s = t`. `R` is carried into the next column.

use rustc_hash::FxHashMap;

use super::graph::TRUE;
use super::polynomial::Monomial;
use super::rewrite::Equation;
use super::words::Pair;
use crate::formula::{Linear, Lit, Var};
use crate::proof::{Calculus, Derived};

/// That a sum is at least zero, and that it is at most zero.
type Bounds = [Derived; 2];

struct Certifier<'a, 'b> {
    calculus: &'a mut Calculus<'b>,
    /// The proof's variable for each node.
    names: &'a [Var],
    products: FxHashMap<Monomial, Lit>,
}

/// Adds the clauses that make each pair of `word` equal. Says whether the calculus got that far.
pub(super) fn certify(
    word: &[Pair],
    equations: &[Equation],
    names: &[Var],
    calculus: &mut Calculus<'_>,
) -> bool {
    let mut columns: Vec<Vec<(usize, bool)>> = vec![Vec::new(); word.len()];
    let mut last_columns = vec![0; equations.len()];
    for (index, equation) in equations.iter().enumerate() {
        for (column, is_negative) in equation.weight.signed_digits(word.len()) {
            columns[column].push((index, is_negative));
            last_columns[index] = column;
        }
    }
    let mut certifier = Certifier { calculus, names, products: FxHashMap::default() };
    certifier.order_variables(equations);
    let (mut proved, mut carried) = (FxHashMap::<usize, Bounds>::default(), None::<Bounds>);
    for (at, (column, pair)) in columns.iter().zip(word).enumerate() {
        if certifier.calculus.has_given_up() {
            return false;
        }
        for &(index, _) in column {
            proved.entry(index).or_insert_with(|| certifier.prove(&equations[index]));
        }
        let total = [0, 1].map(|side| {
            let own = column
                .iter()
                .map(|&(index, is_negative)| &proved[&index][side ^ usize::from(is_negative)]);
            let parts: Vec<(u64, &Derived)> =
                own.chain(carried.as_ref().map(|it| &it[side])).map(|part| (1, part)).collect();
            certifier.calculus.sum(&parts)
        });
        let spent = column
            .iter()
            .filter(|entry| last_columns[entry.0] == at)
            .filter_map(|entry| proved.remove(&entry.0));
        spent.chain(carried.take()).flatten().for_each(|old| certifier.calculus.release(old));
        carried = Some(certifier.split(total, *pair));
    }
    carried.into_iter().flatten().for_each(|old| certifier.calculus.release(old));
    !certifier.calculus.has_given_up()
}

impl Certifier<'_, '_> {
    fn name(&self, lit: Lit) -> Lit {
        self.names[lit.var().index()].lit(lit.is_positive())
    }

    /// Adds `factor` times `monomial` to `sum`.
    fn add_term(&mut self, sum: &mut Linear, factor: i8, monomial: &[Lit]) {
        match *monomial {
            [] | [TRUE] => sum.add_constant(factor.into()),
            [lit] if lit == !TRUE => {}
            [lit] => sum.add(factor.into(), self.name(lit)),
            _ => sum.add(factor.into(), self.product(monomial)),
        }
    }

    fn product(&mut self, monomial: &[Lit]) -> Lit {
        if let Some(&product) = self.products.get(monomial) {
            return product;
        }
        let factors: Vec<Lit> = monomial.iter().map(|&lit| self.name(lit)).collect();
        let product = self.calculus.define_and(&factors);
        self.products.insert(Monomial::from_slice(monomial), product);
        product
    }

    /// Has variables that cancel soon lie close together.
    fn order_variables(&mut self, equations: &[Equation]) {
        for equation in equations {
            let sum = self.left_side(equation);
            self.calculus.rank(sum.vars());
        }
    }

    fn left_side(&mut self, equation: &Equation) -> Linear {
        let mut sum = Linear::default();
        equation
            .terms
            .iter()
            .for_each(|(factor, monomial)| self.add_term(&mut sum, *factor, monomial));
        sum
    }

    fn prove(&mut self, equation: &Equation) -> Bounds {
        let sum = self.left_side(equation);
        let forced: Vec<Lit> = equation.cofactor.iter().map(|&lit| self.name(lit)).collect();
        let cases: Vec<Var> = equation.cases.iter().map(|var| self.names[var.index()]).collect();
        [sum.clone(), sum.negated()].map(|side| self.calculus.by_cases(side, &forced, &cases))
    }

    /// From `s - t + 2R = 0`, proves the pair `s` and `t` equal and gives `R = 0`.
    fn split(&mut self, total: Bounds, [s, t]: Pair) -> Bounds {
        let rest = [(0, [!s, t]), (1, [s, !t])].map(|(side, slack)| {
            let mut axioms = Linear::default();
            slack.iter().for_each(|&lit| self.add_term(&mut axioms, 1, &[lit]));
            self.calculus.divide(&total[side], &axioms, 2)
        });
        for (side, clause) in [(0, [s, !t]), (1, [!s, t])] {
            let implication = self.calculus.sum(&[(1, &total[side]), (2, &rest[1 - side])]);
            if !clause.contains(&TRUE) && clause[0] != !clause[1] {
                let mut lits: Vec<Lit> =
                    clause.iter().filter(|&&lit| lit != !TRUE).map(|&lit| self.name(lit)).collect();
                lits.dedup();
                self.calculus.conclude(&lits);
            }
            self.calculus.release(implication);
        }
        total.into_iter().for_each(|old| self.calculus.release(old));
        rest
    }
}
