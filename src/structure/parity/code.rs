//! A mostly linear formula seen as a linear code with side conditions.
//!
//! Eliminating the variables that occur only in XORs leaves short rows, which are gates among
//! the other variables, and long ones, which no clause learning handles well. The long rows are
//! the checks of a code, and all else is the side condition on its words.

use super::Xor;
use super::chain::{Chain, for_each_clause, prove_sum};
use super::checks::{Echelon, MAX_GATE, MIN_CHECKS, variables};
use super::matrix::{Matrix, ones};
use super::recover::LinearPart;
use super::system::System;

use crate::formula::{Cnf, Model, Var};
use crate::structure::Context;

/// The long rows in reduced echelon form, and the rest of the formula.
pub(super) struct Code<'a> {
    /// The variable of each column.
    pub(super) vars: Vec<Var>,
    /// The checks. The column after the last variable's holds their parities.
    pub(super) checks: Matrix,
    /// For each check, a column that no other check has.
    pub(super) dependent: Vec<usize>,
    /// The clauses that are not linear, followed by those of the gates.
    pub(super) conditions: Cnf,
    part: &'a LinearPart,
    system: System,
}

impl<'a> Code<'a> {
    /// The formula's code, if it has one of a size worth searching.
    pub(super) fn project(
        cnf: &Cnf,
        part: &'a LinearPart,
        context: &mut Context,
        ticks: u64,
    ) -> Option<Code<'a>> {
        if !part.products.is_empty() {
            return None;
        }
        let nonlinear = || {
            cnf.clauses()
                .zip(&part.is_linear)
                .filter_map(|(clause, is_linear)| (!is_linear).then_some(clause))
        };
        let mut is_shared = vec![false; cnf.variables()];
        nonlinear().flatten().for_each(|lit| is_shared[lit.var().index()] = true);

        let mut budget = context.budget(ticks);
        let traced = context.proof.is_active();
        let mut system = System::new(part.xors.iter().cloned(), part.columns(), traced);
        let complete = system.eliminate(|var| !is_shared[var.index()], &mut budget);
        let (gates, checks): (Vec<_>, Vec<_>) =
            system.remaining().partition(|xor| xor.vars.len() <= MAX_GATE);
        let vars = variables(&checks);
        let is_code = complete && (MIN_CHECKS..vars.len()).contains(&checks.len());
        let form = is_code.then(|| Echelon::new(&checks, &vars, false, &mut budget).ok()).flatten();
        context.close("parity", &budget);
        let Echelon { rows: checks, pivots: dependent } =
            form.filter(|form| form.overlaps(vars.len()))?;
        let mut conditions = Cnf::new(cnf.variables());
        nonlinear().for_each(|clause| conditions.add_clause(clause));
        for gate in gates {
            for_each_clause(&gate.vars, gate.parity, |clause| conditions.add_clause(clause));
        }

        Some(Code { vars, checks, dependent, conditions, part, system })
    }

    /// Turns a model of the conditions and the checks into one of the formula.
    pub(super) fn extend(&self, model: &Model) -> Model {
        let vars = Var::first(self.part.variables);
        let mut values: Vec<u128> = vars.clone().map(|var| model.value(var).into()).collect();
        self.system.substitute_back(&mut values);
        vars.map(|var| var.lit(values[var.index()] & 1 == 1)).collect()
    }

    /// The columns that determine a word.
    pub(super) fn free_columns(&self) -> Vec<usize> {
        let mut is_free = vec![true; self.vars.len()];
        self.dependent.iter().for_each(|&column| is_free[column] = false);
        (0..self.vars.len()).filter(|&column| is_free[column]).collect()
    }

    /// For each free column, the change to a word that flips no other free column; and in a last
    /// row the word whose free columns are all zero.
    pub(super) fn generator(&self) -> Matrix {
        let free = self.free_columns();
        let mut generator = Matrix::zero(free.len() + 1, self.vars.len());
        free.iter().enumerate().for_each(|(row, &column)| generator.flip(row, column));
        for (row, column) in free.into_iter().chain([self.vars.len()]).enumerate() {
            let affected =
                (0..self.dependent.len()).filter(|&check| self.checks.get(check, column));
            affected.for_each(|check| generator.flip(row, self.dependent[check]));
        }
        generator
    }

    /// Puts every check into the proof, if there is one and no stop request comes between.
    pub(super) fn prove_checks(&mut self, context: &mut Context) -> Option<Vec<Chain>> {
        if !context.proof.is_active() {
            return Some(Vec::new());
        }
        let mut budget = context.budget(u64::MAX);
        self.system.eliminate(|_| true, &mut budget).then_some(())?;
        let prove = |check| {
            let set = ones(self.checks.row(check).iter().copied());
            let vars = set.filter_map(|column| self.vars.get(column).copied());
            let xor = Xor::new(vars, self.checks.get(check, self.vars.len()));
            let terms = self.system.trace(&self.system.express(&xor, &mut budget)?);
            prove_sum(self.part, &terms, context.proof, context.budget)
        };
        (0..self.dependent.len()).map(prove).collect()
    }
}
