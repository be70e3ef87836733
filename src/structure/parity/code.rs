//! A mostly linear formula seen as a linear code with side conditions.
//!
//! Eliminating the variables that occur only in XORs leaves short rows, which are gates among
//! the other variables, and long ones, which no clause learning handles well. The long rows are
//! the checks of a code, and all else is the side condition on its words.

use super::Xor;
use super::chain::{Chain, for_each_clause, prove_sum};
use super::matrix::{Matrix, ones};
use super::recover::LinearPart;
use super::system::System;

use crate::formula::{Cnf, Model, Var};
use crate::structure::Context;

/// Rows of up to this many variables count as gates.
const MAX_GATE: usize = 4;
/// Fewer checks are no obstacle to clause learning.
const MIN_CHECKS: usize = 8;
/// Checks that share fewer variables, as those of adders do, gain little from elimination. This is
/// the number of checks a variable is in, on average.
const MIN_OVERLAP: usize = 3;
/// The most variables of a code.
const MAX_LENGTH: usize = 512;
/// More XORs than this rarely come down to so few variables.
const MAX_XORS: usize = 20_000;

/// The long rows in reduced echelon form, and the rest of the formula.
pub(in crate::structure) struct Code {
    /// The variable of each column.
    pub(super) vars: Vec<Var>,
    /// The checks. The column after the last variable's holds their parities.
    pub(super) checks: Matrix,
    /// For each check, a column that no other check has.
    pub(super) dependent: Vec<usize>,
    /// The clauses that are not linear, followed by those of the gates.
    pub(super) conditions: Cnf,
    part: LinearPart,
    system: System,
}

impl Code {
    /// The formula's code, if it has one of a size worth searching.
    pub(super) fn project(
        cnf: &Cnf,
        part: LinearPart,
        context: &mut Context,
        ticks: u64,
    ) -> Option<Code> {
        if !part.products.is_empty() || part.xors.len() > MAX_XORS {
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
        context.charge(&budget);
        let (gates, checks): (Vec<_>, Vec<_>) =
            system.remaining().partition(|xor| xor.vars.len() <= MAX_GATE);
        let mut vars: Vec<Var> = checks.iter().flat_map(|xor| &xor.vars).copied().collect();
        vars.sort_unstable();
        vars.dedup();
        if !complete || vars.len() > MAX_LENGTH || !(MIN_CHECKS..vars.len()).contains(&checks.len())
        {
            return None;
        }
        let (checks, dependent) = reduce(&checks, &vars)?;
        let weight: usize =
            (0..checks.rows()).map(|row| ones(checks.row(row).iter().copied()).count()).sum();
        if weight < MIN_OVERLAP * vars.len() {
            return None;
        }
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
        (0..self.vars.len()).filter(|column| !self.dependent.contains(column)).collect()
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
            prove_sum(&self.part, &terms, context.proof, context.budget)
        };
        (0..self.dependent.len()).map(prove).collect()
    }
}

/// The reduced echelon form of `xors`, with the pivot column of each row, if they are consistent.
fn reduce(xors: &[&Xor], vars: &[Var]) -> Option<(Matrix, Vec<usize>)> {
    let mut matrix = Matrix::zero(xors.len(), vars.len() + 1);
    for (row, xor) in xors.iter().enumerate() {
        let columns = xor.vars.iter().map(|var| vars.partition_point(|other| other < var));
        columns.chain(xor.parity.then_some(vars.len())).for_each(|column| matrix.flip(row, column));
    }
    let mut pivots = Vec::new();
    for column in 0..=vars.len() {
        if let Some(row) = (pivots.len()..xors.len()).find(|&row| matrix.get(row, column)) {
            matrix.swap_rows(pivots.len(), row);
            matrix.clear_column(pivots.len(), column, 0..xors.len());
            pivots.push(column);
        }
    }
    matrix.truncate(pivots.len());
    (pivots.last() != Some(&vars.len())).then_some((matrix, pivots))
}
