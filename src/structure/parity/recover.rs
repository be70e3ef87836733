//! Finds the XOR constraints among the clauses.
//!
//! Clauses over the same variables are grouped, and the assignments that a group forbids are
//! read as a truth table. A group that forbids half of them without being an XOR is written as
//! a polynomial over GF(2), and becomes an XOR by taking each product for a new variable.

use rustc_hash::FxHashMap;

use super::Xor;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var, group_by_variables};

/// The most variables of one XOR, which then takes 2048 clauses.
const MAX_SIZE: usize = 12;
/// The most variables of a group that is written as a polynomial.
const MAX_POLYNOMIAL_SIZE: usize = 6;

/// The linear part of a formula.
#[derive(Default)]
pub(super) struct LinearPart {
    /// The formula's variables. Those from here on stand for products.
    pub(super) variables: usize,
    pub(super) xors: Vec<Xor>,
    /// For each XOR, the variables to split on so that propagation proves it.
    pub(super) cases: Vec<Vec<Var>>,
    /// The factors of each product.
    pub(super) products: Vec<Vec<Var>>,
    /// For each clause, whether an XOR without products says as much.
    pub(super) is_linear: Vec<bool>,
    product_names: FxHashMap<Vec<Var>, Var>,
}

impl LinearPart {
    pub(super) fn recover(cnf: &Cnf, budget: &mut Budget) -> LinearPart {
        let (variables, is_linear) = (cnf.variables(), vec![false; cnf.len()]);
        let mut part = LinearPart { variables, is_linear, ..LinearPart::default() };
        part.read_groups(cnf, &long_candidates(cnf), budget);
        // Equivalences alone are no case for elimination.
        if !part.xors.is_empty() {
            let binary: Vec<usize> =
                (0..cnf.len()).filter(|&at| cnf.clause(at).len() == 2).collect();
            part.read_groups(cnf, &binary, budget);
        }
        part
    }

    /// The variables of the formula and the products.
    pub(super) fn columns(&self) -> usize {
        self.variables + self.products.len()
    }

    /// Whether `var` is a variable of the formula rather than a product.
    pub(super) fn is_plain(&self, var: Var) -> bool {
        var.index() < self.variables
    }

    fn read_groups(&mut self, cnf: &Cnf, candidates: &[usize], budget: &mut Budget) {
        for group in grouped(cnf, candidates, budget).chunk_by(|a, b| a.0 == b.0) {
            if budget.exhausted() {
                break;
            }
            budget.spend(4 * group.len() as u64);
            self.read_group(cnf, group);
        }
    }

    fn read_group(&mut self, cnf: &Cnf, group: &[(u64, u32)]) {
        let first = cnf.clause(group[0].1 as usize);
        let half = 1 << (first.len() - 1);
        if group.len() < half {
            return;
        }
        let mut vars: Vec<Var> = first.iter().map(|lit| lit.var()).collect();
        vars.sort_unstable();
        let rows = group.iter().filter_map(|&(_, index)| {
            Some((index as usize, forbidden_row(cnf.clause(index as usize), &vars)?))
        });
        let is_odd = |row: usize| row.count_ones() % 2 == 1;
        let mut forbidden = vec![false; 2 * half];
        let mut by_parity = [0; 2];
        for (_, row) in rows.clone() {
            if !std::mem::replace(&mut forbidden[row], true) {
                by_parity[usize::from(is_odd(row))] += 1;
            }
        }
        for odd in [false, true].into_iter().filter(|&odd| by_parity[usize::from(odd)] == half) {
            self.xors.push(Xor { vars: vars.clone(), parity: !odd });
            self.cases.push(vars[1..].to_vec());
            for (index, _) in rows.clone().filter(|&(_, row)| is_odd(row) == odd) {
                self.is_linear[index] = true;
            }
        }
        let is_balanced = by_parity[0] + by_parity[1] == half && !by_parity.contains(&half);
        if is_balanced && (3..=MAX_POLYNOMIAL_SIZE).contains(&vars.len()) {
            self.linearise(vars, forbidden);
        }
    }

    /// Adds the equation that the function with this truth table is zero.
    fn linearise(&mut self, vars: Vec<Var>, mut table: Vec<bool>) {
        // The Möbius transform turns a truth table into the coefficients of its polynomial.
        for bit in (0..vars.len()).map(|position| 1 << position) {
            for row in (0..table.len()).filter(|row| row & bit != 0) {
                table[row] ^= table[row ^ bit];
            }
        }
        let factors = |row: usize| {
            (0..vars.len()).filter(|at| row >> at & 1 == 1).map(|at| vars[at]).collect()
        };
        let monomials = (1..table.len()).filter(|&row| table[row]);
        let mut terms: Vec<Var> = monomials.map(|row| self.product(factors(row))).collect();
        terms.sort_unstable();
        self.xors.push(Xor { vars: terms, parity: table[0] });
        self.cases.push(vars);
    }

    fn product(&mut self, factors: Vec<Var>) -> Var {
        if let [single] = factors[..] {
            return single;
        }
        let fresh = Var::new(self.columns());
        *self.product_names.entry(factors).or_insert_with_key(|factors| {
            self.products.push(factors.clone());
            fresh
        })
    }
}

/// The longer clauses whose variables each occur twice with either sign in such clauses.
fn long_candidates(cnf: &Cnf) -> Vec<usize> {
    let long = || (0..cnf.len()).filter(|&at| (3..=MAX_SIZE).contains(&cnf.clause(at).len()));
    let mut counts = vec![0u8; 2 * cnf.variables()];
    for lit in long().flat_map(|at| cnf.clause(at)) {
        counts[lit.index()] = counts[lit.index()].saturating_add(1);
    }
    let is_balanced = |&lit: &Lit| counts[lit.index()] >= 2 && counts[(!lit).index()] >= 2;
    long().filter(|&at| cnf.clause(at).iter().all(is_balanced)).collect()
}

/// Those of `candidates` that may have enough others over the same variables, with those together.
fn grouped(cnf: &Cnf, candidates: &[usize], budget: &mut Budget) -> Vec<(u64, u32)> {
    let clauses = || candidates.iter().map(|&at| (at as u32, cnf.clause(at)));
    let groups = group_by_variables(clauses, candidates.len(), |len| 1 << (len - 1).min(7));
    budget.spend((2 * candidates.len() + groups.len()) as u64);
    groups
}

/// The assignment to `vars` that falsifies `clause`, unless the clause has other variables.
fn forbidden_row(clause: &[Lit], vars: &[Var]) -> Option<usize> {
    let bit = |lit: &Lit| {
        vars.binary_search(&lit.var()).ok().map(|at| usize::from(lit.is_negative()) << at)
    };
    clause.iter().map(bit).sum::<Option<usize>>().filter(|_| clause.len() == vars.len())
}
