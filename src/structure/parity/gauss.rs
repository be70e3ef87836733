//! Gauss-Jordan elimination during search (Han and Jiang, "When Boolean Satisfiability Meets
//! Gaussian Elimination in a Simplex Way").
//!
//! The checks of a code are kept in reduced echelon form, with an open variable as the pivot of
//! each row that has one. Every literal that the checks imply is then alone in some row. Any
//! reduced form will do as a start, so backtracking needs no work.

use super::chain::Chain;
use super::code::Code;
use super::matrix::{Matrix, bit, ones};
use crate::formula::{Lit, Var};
use crate::proof::Proof;
use crate::structure::Context;

/// The most ticks that the propagator may be behind with, and what it starts with.
const MAX_CREDIT: i64 = 10_000_000;
/// The ticks that one clause is taken to be worth.
const REWARD: i64 = 2000;
/// The ticks of the proof steps for one variable of one addition.
const PROOF_TICKS: usize = 50;

#[derive(Clone, Copy)]
enum Column {
    Live(Var),
    /// Assigned at the root, after which the solver may drop the variable.
    Fixed(bool),
}

/// A propagator for the long XORs of a formula. Its variables must not be eliminated.
pub(crate) struct Gauss {
    columns: Vec<Column>,
    /// The columns, then the parity, then one bit for each chain that the row is a sum of.
    rows: Matrix,
    pivots: Vec<usize>,
    /// The open columns, and those that add one to a row's sum: the true ones and the parity.
    open: Vec<u64>,
    odd: Vec<u64>,
    /// The checks in the proof, if there is one. They are over `copies`, which unlike the solver's
    /// variables keep their names.
    chains: Vec<Chain>,
    copies: Vec<(Var, Var)>,
    credit: i64,
}

impl Gauss {
    pub(in crate::structure) fn new(mut code: Code, context: &mut Context) -> Option<Gauss> {
        let chains = code.prove_checks(context)?;
        let proof = &mut *context.proof;
        let copy = |&var: &Var| {
            let copy = proof.auxiliary();
            proof.add_redundant(&[copy.positive(), var.negative()]);
            proof.add_redundant(&[copy.negative(), var.positive()]);
            (var, copy)
        };
        let copies: Vec<_> = code.vars.iter().filter(|_| !chains.is_empty()).map(copy).collect();
        let rename = |chain: Chain| {
            let renamed = chain.plus(&Chain::default(), |var| copy_of(var, &copies), proof);
            chain.retire(proof);
            renamed
        };
        let chains: Vec<Chain> = chains.into_iter().map(rename).collect();
        let width = code.vars.len() + 1;
        let mut rows = Matrix::zero(code.dependent.len(), width + chains.len());
        for row in 0..rows.rows() {
            let origin = (!chains.is_empty()).then_some(width + row);
            ones(code.checks.row(row).iter().copied())
                .chain(origin)
                .for_each(|column| rows.flip(row, column));
        }
        Some(Gauss {
            columns: code.vars.into_iter().map(Column::Live).collect(),
            rows,
            pivots: code.dependent,
            open: vec![0; width.div_ceil(64)],
            odd: vec![0; width.div_ceil(64)],
            chains,
            copies,
            credit: MAX_CREDIT,
        })
    }

    /// The variables that are not known to be fixed.
    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.columns.iter().filter_map(|column| match *column {
            Column::Live(var) => Some(var),
            Column::Fixed(_) => None,
        })
    }

    /// Whether the clauses found have been worth the work.
    pub(crate) fn pays(&self) -> bool {
        self.credit > 0
    }

    /// Takes note of the root assignment.
    pub(crate) fn fix(&mut self, root_value: impl Fn(Var) -> Option<bool>) {
        for column in &mut self.columns {
            if let Column::Live(var) = *column
                && let Some(value) = root_value(var)
            {
                *column = Column::Fixed(value);
            }
        }
    }

    /// Follows a renumbering in which variable `i` takes the place of `kept[i]`. Only fixed
    /// variables may be missing.
    pub(crate) fn renumber(&mut self, kept: &[Var]) {
        let places: rustc_hash::FxHashMap<Var, Var> =
            kept.iter().copied().zip(Var::first(kept.len())).collect();
        for column in &mut self.columns {
            if let Column::Live(var) = column {
                *var = places[var];
            }
        }
    }

    /// Looks for a falsified sum of checks, or else for one that implies a literal. Gives its
    /// clause, which is in the proof and has none of the `Fixed` variables, and the ticks.
    pub(crate) fn propagate(
        &mut self,
        value: impl Fn(Var) -> Option<bool>,
        proof: &mut Proof,
    ) -> (Option<Vec<Lit>>, u64) {
        self.read_assignment(value);
        let mut ticks = (self.columns.len() / 2 + self.pivots.len() * self.open.len()) as u64;
        for row in 0..self.pivots.len() {
            if !bit(&self.open, self.pivots[row])
                && let Some(column) = self.first_open(row)
            {
                ticks += self.rows.clear_column(row, column, 0..self.pivots.len());
                self.pivots[row] = column;
            }
        }
        let rows = || 0..self.pivots.len();
        let conflict = rows()
            .find(|&row| !bit(&self.open, self.pivots[row]) && self.count(row, &self.odd) % 2 == 1);
        let found = conflict.or_else(|| rows().find(|&row| self.count(row, &self.open) == 1));
        let clause = found.map(|row| {
            let clause = self.clause(row);
            ticks += self.prove(row, &clause, proof);
            self.credit = MAX_CREDIT.min(self.credit + REWARD);
            clause
        });
        self.credit -= ticks as i64;
        (clause, ticks)
    }

    fn read_assignment(&mut self, value: impl Fn(Var) -> Option<bool>) {
        self.open.fill(0);
        self.odd.fill(0);
        let values = self.columns.iter().map(|&column| match column {
            Column::Live(var) => value(var),
            Column::Fixed(value) => Some(value),
        });
        for (at, value) in values.chain([Some(true)]).enumerate() {
            self.open[at / 64] |= u64::from(value.is_none()) << (at % 64);
            self.odd[at / 64] |= u64::from(value == Some(true)) << (at % 64);
        }
    }

    fn first_open(&self, row: usize) -> Option<usize> {
        ones(self.rows.row(row).iter().zip(&self.open).map(|(a, b)| a & b)).next()
    }

    fn count(&self, row: usize, mask: &[u64]) -> u32 {
        self.rows.row(row).iter().zip(mask).map(|(a, b)| (a & b).count_ones()).sum()
    }

    /// The clause of a row with at most one open variable in which all others are false.
    fn clause(&self, row: usize) -> Vec<Lit> {
        let implied = self.count(row, &self.odd) % 2 == 1;
        let lit = |at: usize| match *self.columns.get(at)? {
            Column::Live(var) if bit(&self.open, at) => Some(var.lit(implied)),
            Column::Live(var) => Some(var.lit(!bit(&self.odd, at))),
            Column::Fixed(_) => None,
        };
        ones(self.rows.row(row).iter().copied()).filter_map(lit).collect()
    }

    /// Adds a clause of `row` to the proof, and gives the ticks.
    fn prove(&self, row: usize, clause: &[Lit], proof: &mut Proof) -> u64 {
        let origins = ones(self.rows.row(row).iter().copied())
            .filter_map(|at| at.checked_sub(self.columns.len() + 1));
        let mut terms = origins.map(|at| &self.chains[at]);
        let Some(first) = terms.next() else { return 0 };
        let (mut sum, mut additions): (Option<Chain>, usize) = (None, 0);
        for term in terms {
            let next =
                sum.as_ref().unwrap_or(first).plus(term, |var| copy_of(var, &self.copies), proof);
            sum.replace(next).into_iter().for_each(|old| old.retire(proof));
            additions += 1;
        }
        proof.add(clause);
        sum.into_iter().for_each(|sum| sum.retire(proof));
        (additions * self.columns.len() * PROOF_TICKS) as u64
    }

    /// Takes the checks out of the proof.
    pub(crate) fn retire(self, proof: &mut Proof) {
        self.chains.into_iter().for_each(|chain| chain.retire(proof));
    }
}

fn copy_of(var: Var, copies: &[(Var, Var)]) -> Var {
    copies[copies.partition_point(|&(original, _)| original < var)].1
}
