//! Clausal proofs for sums of XORs (Philipp and Rebola-Pardo, "DRAT Proofs for XOR Reasoning").
//!
//! An XOR over sorted variables is held as a chain: a fresh variable for the sum of each prefix,
//! and a unit clause for the last. Two chains are added in one merging pass, with a constant
//! number of steps for each variable. Summing in a balanced tree takes O(n log n) steps for XORs
//! with n literals in all. The steps are RAT, so DRAT and VeriPB both take them.

use rustc_hash::FxHashMap;

use super::Xor;
use super::recover::LinearPart;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};
use crate::proof::Proof;
use crate::structure::order::neighbours_together;

/// An XOR that the proof holds. Once all its variables but one are assigned, unit propagation
/// gives the last.
#[derive(Clone, Default)]
pub(super) struct Chain {
    xor: Xor,
    /// The variable that equals the sum of the first `i + 1` variables.
    prefixes: Vec<Var>,
    clauses: Cnf,
}

impl Chain {
    /// Deletes the chain's clauses.
    pub(super) fn retire(self, proof: &mut Proof) {
        delete_all(&self.clauses, proof);
    }

    /// The sum of the first `len` variables, or nothing for the empty sum.
    fn prefix(&self, len: usize) -> Option<Var> {
        len.checked_sub(1).map(|last| self.prefixes[last])
    }

    fn is_contradictory(&self) -> bool {
        self.xor.vars.is_empty() && self.xor.parity
    }

    /// Defines the prefixes of `xor`, whose variables the proof knows by `name`.
    fn define(xor: Xor, name: impl Fn(Var) -> Var, proof: &mut Proof) -> Chain {
        let (mut prefixes, mut clauses) = (Vec::new(), Cnf::default());
        for var in xor.vars.iter().map(|&var| name(var)) {
            let Some(&before) = prefixes.last() else {
                prefixes.push(var);
                continue;
            };
            let prefix = proof.auxiliary();
            for_each_clause(&[prefix, before, var], false, |clause| {
                proof.add_redundant(clause);
                clauses.add_clause(clause);
            });
            prefixes.push(prefix);
        }
        Chain { xor, prefixes, clauses }
    }

    /// States the XOR, which unit propagation must prove in each assignment to `cases`.
    fn conclude(&mut self, cases: &[Var], proof: &mut Proof) {
        if let Some(last) = self.prefixes.last() {
            let unit = last.lit(self.xor.parity);
            proof.add_by_cases(&[unit], cases, &[]);
            self.clauses.add_clause(&[unit]);
        }
    }

    /// Proves the sum of two chains, in which all variables go by `name`.
    pub(super) fn plus(
        &self,
        other: &Chain,
        name: impl Fn(Var) -> Var,
        proof: &mut Proof,
    ) -> Chain {
        let mut sum = Chain::define(self.xor.plus(&other.xor), &name, proof);
        let chains = [self, other, &sum];
        // The invariant: the three prefixes over the variables passed so far sum to zero.
        let (mut passed, mut invariant) = ([0; 3], Cnf::default());
        let next =
            |passed: [usize; 3], side: usize| chains[side].xor.vars.get(passed[side]).copied();
        while let Some(var) = (0..2).filter_map(|side| next(passed, side)).min() {
            passed =
                [0, 1, 2].map(|side| passed[side] + usize::from(next(passed, side) == Some(var)));
            let prefixes = (0..3).filter_map(|side| chains[side].prefix(passed[side]));
            let prefixes = Xor::new(prefixes, false).vars;
            let case = Some(name(var)).filter(|var| !prefixes.contains(var));
            let previous = std::mem::take(&mut invariant);
            for_each_clause(&prefixes, false, |clause| {
                proof.add_by_cases(clause, case.as_slice(), &[]);
                invariant.add_clause(clause);
            });
            delete_all(&previous, proof);
        }
        sum.conclude(&[], proof);
        if !sum.is_contradictory() {
            delete_all(&invariant, proof);
        }
        sum
    }
}

/// Proves the sum of the XORs at these positions, unless it is stopped. After a contradictory
/// sum, unit propagation refutes the formula.
pub(super) fn prove_sum(
    part: &LinearPart,
    terms: &[usize],
    proof: &mut Proof,
    budget: &Budget,
) -> Option<Chain> {
    let mut prover =
        Prover { part, proof, budget, products: FxHashMap::default(), definitions: Cnf::default() };
    terms.iter().flat_map(|&at| &part.xors[at].vars).for_each(|&var| prover.define_product(var));
    let order = neighbours_together(terms.len(), |at| part.xors[terms[at]].vars.iter().copied());
    let sum = prover.sum(&order.into_iter().map(|at| terms[at]).collect::<Vec<usize>>())?;
    if !sum.is_contradictory() {
        delete_all(&prover.definitions, prover.proof);
    }
    Some(sum)
}

struct Prover<'a> {
    part: &'a LinearPart,
    proof: &'a mut Proof,
    budget: &'a Budget,
    /// The proof's variable for each product.
    products: FxHashMap<Var, Var>,
    definitions: Cnf,
}

impl Prover<'_> {
    fn define_product(&mut self, var: Var) {
        if self.part.is_plain(var) || self.products.contains_key(&var) {
            return;
        }
        let product = self.proof.auxiliary();
        self.products.insert(var, product);
        let factors = &self.part.products[var.index() - self.part.variables];
        let mut long = vec![product.positive()];
        long.extend(factors.iter().map(|factor| factor.negative()));
        let binary = factors.iter().map(|factor| vec![product.negative(), factor.positive()]);
        for clause in binary.chain([long]) {
            self.proof.add_redundant(&clause);
            self.definitions.add_clause(&clause);
        }
    }

    fn sum(&mut self, terms: &[usize]) -> Option<Chain> {
        if self.budget.is_halted() {
            return None;
        }
        let halves = match terms.split_at(terms.len() / 2) {
            ([], _) => None,
            (left, right) => Some((self.sum(left)?, self.sum(right)?)),
        };
        let name = |var| self.products.get(&var).copied().unwrap_or(var);
        let Some((left, right)) = halves else {
            let mut chain = Chain::define(self.part.xors[terms[0]].clone(), name, self.proof);
            chain.conclude(&self.part.cases[terms[0]], self.proof);
            return Some(chain);
        };
        let sum = left.plus(&right, name, self.proof);
        if !sum.is_contradictory() {
            left.retire(self.proof);
            right.retire(self.proof);
        }
        Some(sum)
    }
}

/// Visits the clauses that say that `vars` sum to `parity`. Each has its literals in that order.
pub(super) fn for_each_clause(vars: &[Var], parity: bool, mut visit: impl FnMut(&[Lit])) {
    let mut clause = Vec::with_capacity(vars.len());
    for row in (0..1u32 << vars.len()).filter(|row| (row.count_ones() % 2 == 1) != parity) {
        clause.clear();
        clause.extend(vars.iter().enumerate().map(|(at, var)| var.lit(row >> at & 1 == 0)));
        visit(&clause);
    }
}

fn delete_all(clauses: &Cnf, proof: &mut Proof) {
    clauses.clauses().for_each(|clause| proof.delete(clause));
}
