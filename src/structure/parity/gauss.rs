//! Gauss-Jordan elimination during search (Han and Jiang, "When Boolean Satisfiability Meets
//! Gaussian Elimination in a Simplex Way").
//!
//! The checks are kept in reduced echelon form, with an open variable as the pivot of
//! each row that has one. Every literal that the checks imply is then alone in some row. Any
//! reduced form will do as a start, so backtracking needs no work. A row watches a second open variable,
//! and is not read while both stay open.
//!
//! Usually the formula's clauses say all that the checks do, and the propagator may stop at any time. One
//! that holds whole XOR lines, for which there are no clauses, is *required*.

use std::ops::ControlFlow::{Break, Continue};

use super::Xor;
use super::chain::{Chain, prove_sum};
use super::checks::{self, Checks, Echelon, Unsolved};
use super::matrix::{Matrix, bit, ones};
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};
use crate::proof::Proof;
use crate::structure::{Conclusion, Context, Flow};

/// The ticks that the propagator starts with, and may save up, besides those of a few eliminations.
const BASE_CREDIT: u64 = 10_000_000;
const FREE_ELIMINATIONS: u64 = 4;
/// The ticks that one clause is taken to be worth, besides those of a few pivots.
const BASE_REWARD: u64 = 2000;
const FREE_PIVOTS: u64 = 8;
/// The propagator may take one tick for this many of all others.
const SHARE: u64 = 16;
/// The ticks of the proof steps for one variable of one addition.
const PROOF_TICKS: usize = 50;
/// The height of a row that may have an open column.
const UNSETTLED: usize = usize::MAX;

/// What a variable of the solver is to the propagator.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Other,
    Column(u32),
    /// It joins two pieces of a check. A decision on it would be one more XOR, which the matrix lacks.
    Link,
}

#[derive(Clone, Copy)]
enum Column {
    Live(Var),
    /// Assigned at the root, after which the solver may drop the variable.
    Fixed(bool),
}

/// A propagator for the long XORs of a formula. Its variables must not be eliminated.
#[derive(Clone)]
pub(crate) struct Gauss {
    columns: Vec<Column>,
    roles: Vec<Role>,
    /// The columns, then the parity, then one bit for each chain that the row is a sum of.
    rows: Matrix,
    pivots: Vec<usize>,
    /// For each row, another of its columns, or the pivot if none is known.
    watches: Vec<usize>,
    /// For each row that is assigned and satisfied, how many of `assigned` that rests on.
    heights: Vec<usize>,
    /// The assigned columns with their positions on the trail, of which the first `read` literals are known.
    assigned: Vec<(usize, usize)>,
    read: usize,
    /// Whether the rows have nothing to say about those.
    is_quiet: bool,
    /// The open columns, and those that add one to a row's sum: the true ones and the parity.
    open: Vec<u64>,
    odd: Vec<u64>,
    /// The checks in the proof, if there is one. They are over `copies`, which unlike the solver's
    /// variables keep their names.
    chains: Vec<Chain>,
    copies: Vec<(Var, Var)>,
    is_required: bool,
    credit: i64,
    /// The solver's ticks at the last call.
    paid_until: u64,
}

impl Gauss {
    /// The propagator for `lines`, in each of which an odd number of literals is true, among so many
    /// `variables`.
    pub(crate) fn of_lines(
        lines: &Cnf,
        variables: usize,
        budget: &mut Budget,
    ) -> Result<Gauss, Unsolved> {
        let xor = |line: &[Lit]| {
            let negations = line.iter().filter(|lit| lit.is_negative()).count();
            Xor::new(line.iter().map(|lit| lit.var()), negations % 2 == 0)
        };
        let xors: Vec<Xor> = lines.clauses().map(xor).collect();
        let xors: Vec<&Xor> = xors.iter().collect();
        let vars = checks::variables(&xors);
        let echelon = Echelon::new(&xors, &vars, false, budget)?;
        Ok(Gauss { is_required: true, ..Gauss::over(echelon, vars, variables, budget) })
    }

    /// The propagator for `checks` together with the context's whole lines.
    pub(in crate::structure) fn new(checks: Checks, context: &mut Context) -> Flow<Option<Gauss>> {
        let lines = context.lines.map_or_else(Vec::new, Gauss::xors);
        let xors: Vec<_> = checks.checks.iter().map(|check| &check.xor).chain(&lines).collect();
        let (vars, is_traced) = (checks::variables(&xors), context.proof.is_active());
        // One clause may be the sum of half of the checks.
        if is_traced && (xors.len() * vars.len() * PROOF_TICKS / 2) as u64 > BASE_CREDIT {
            return Continue(None);
        }
        match context.with_budget(u64::MAX, |budget| Echelon::new(&xors, &vars, is_traced, budget))
        {
            Ok(echelon) => Continue(Gauss::with_proof(echelon, vars, checks, context)),
            Err(Unsolved::Contradictory) if !is_traced => Break(Conclusion::Refuted),
            Err(_) => Continue(None),
        }
    }

    /// Completes the propagator for `checks`, which the proof takes in if there is one.
    fn with_proof(
        echelon: Echelon,
        vars: Vec<Var>,
        Checks { part, checks, links }: Checks,
        context: &mut Context,
    ) -> Option<Gauss> {
        let is_traced = context.proof.is_active();
        let proved = checks
            .iter()
            .filter(|_| is_traced)
            .map(|check| prove_sum(&part, &check.pieces, context.proof, context.budget));
        let chains: Vec<Chain> = proved.collect::<Option<_>>()?;
        context.detail(format!(
            "parity: search eliminates {} checks on {} variables",
            echelon.pivots.len(),
            vars.len()
        ));
        let proof = &mut *context.proof;
        let copy = |&var: &Var| {
            let copy = proof.auxiliary();
            proof.add_redundant(&[copy.positive(), var.negative()]);
            proof.add_redundant(&[copy.negative(), var.positive()]);
            (var, copy)
        };
        let copies: Vec<_> = vars.iter().filter(|_| !chains.is_empty()).map(copy).collect();
        let rename = |chain: Chain| {
            let renamed = chain.plus(&Chain::default(), |var| copy_of(var, &copies), proof);
            chain.retire(proof);
            renamed
        };
        let chains: Vec<Chain> = chains.into_iter().map(rename).collect();
        let mut gauss = Gauss::over(echelon, vars, part.variables, context.budget);
        links.iter().for_each(|link| gauss.roles[link.index()] = Role::Link);
        Some(Gauss { chains, copies, ..gauss })
    }

    fn over(
        Echelon { rows, pivots }: Echelon,
        vars: Vec<Var>,
        variables: usize,
        budget: &Budget,
    ) -> Gauss {
        let mut roles = vec![Role::Other; variables];
        vars.iter().zip(0..).for_each(|(var, column)| roles[var.index()] = Role::Column(column));
        let words = (vars.len() + 1).div_ceil(64);
        let mut gauss = Gauss {
            columns: vars.into_iter().map(Column::Live).collect(),
            roles,
            rows,
            watches: pivots.clone(),
            heights: vec![UNSETTLED; pivots.len()],
            pivots,
            assigned: Vec::new(),
            read: 0,
            is_quiet: false,
            open: vec![0; words],
            odd: vec![0; words],
            chains: Vec::new(),
            copies: Vec::new(),
            is_required: false,
            credit: 0,
            paid_until: budget.spent(),
        };
        gauss.earn(u64::from(u32::MAX));
        gauss
    }

    /// The rows, over the variables that are not fixed.
    fn xors(&self) -> Vec<Xor> {
        let xor = |row: usize| {
            let (mut vars, mut parity) = (Vec::new(), false);
            for at in ones(self.rows.row(row).iter().copied()) {
                match self.columns.get(at) {
                    Some(&Column::Live(var)) => vars.push(var),
                    Some(&Column::Fixed(value)) => parity ^= value,
                    None => parity ^= at == self.columns.len(),
                }
            }
            Xor::new(vars, parity)
        };
        (0..self.pivots.len()).map(xor).collect()
    }

    /// Whether no clauses stand for the rows.
    pub(crate) fn is_required(&self) -> bool {
        self.is_required
    }

    /// Whether search should leave `var` to unit propagation.
    #[inline]
    pub(crate) fn is_link(&self, var: Var) -> bool {
        self.roles.get(var.index()) == Some(&Role::Link)
    }

    fn pivot_ticks(&self) -> u64 {
        (self.pivots.len() * (2 + self.open.len() / 16)) as u64
    }

    fn earn(&mut self, ticks: u64) {
        let most = BASE_CREDIT + FREE_ELIMINATIONS * self.pivots.len() as u64 * self.pivot_ticks();
        self.credit = (self.credit + ticks as i64).min(most as i64);
    }

    /// The variables that are not known to be fixed.
    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.columns.iter().filter_map(|column| match *column {
            Column::Live(var) => Some(var),
            Column::Fixed(_) => None,
        })
    }

    /// Whether it is required, or the clauses found have been worth the work.
    pub(crate) fn pays(&self) -> bool {
        self.is_required || self.credit > 0
    }

    /// Takes note of the root assignment. The trail may have changed in any way.
    pub(crate) fn fix(&mut self, root_value: impl Fn(Var) -> Option<bool>) {
        for column in &mut self.columns {
            if let Column::Live(var) = *column
                && let Some(value) = root_value(var)
            {
                *column = Column::Fixed(value);
            }
        }
        self.forget_trail();
    }

    fn forget_trail(&mut self) {
        self.assigned.clear();
        self.heights.fill(UNSETTLED);
        (self.read, self.is_quiet) = (0, false);
        for at in 0..=self.columns.len() {
            self.set(
                at,
                match self.columns.get(at) {
                    Some(Column::Live(_)) => None,
                    Some(&Column::Fixed(value)) => Some(value),
                    None => Some(true),
                },
            );
        }
    }

    /// Notes that only the first `len` literals of the trail stay where they are.
    #[inline]
    pub(crate) fn note_backtrack(&mut self, len: usize) {
        self.read = self.read.min(len);
    }

    /// Whether it has taken in a trail of `len` literals, and so found no XOR broken.
    pub(crate) fn has_read(&self, len: usize) -> bool {
        self.read >= len
    }

    fn set(&mut self, column: usize, value: Option<bool>) {
        let put = |word: &mut u64, bit: bool| {
            *word = *word & !(1 << (column % 64)) | u64::from(bit) << (column % 64)
        };
        put(&mut self.open[column / 64], value.is_none());
        put(&mut self.odd[column / 64], value == Some(true));
    }

    /// Follows a renumbering in which variable `i` takes the place of `kept[i]`. Only fixed
    /// variables may be missing.
    pub(crate) fn rename(&mut self, kept: &[Var]) {
        self.roles = kept
            .iter()
            .map(|var| self.roles.get(var.index()).copied().unwrap_or(Role::Other))
            .collect();
        for (var, role) in Var::first(kept.len()).zip(&self.roles) {
            if let Role::Column(at) = *role
                && let Column::Live(old) = &mut self.columns[at as usize]
            {
                *old = var;
            }
        }
        self.forget_trail();
    }

    /// Looks for a falsified sum of checks, or else for one that implies a literal. Gives its
    /// clause, which is in the proof and has none of the `Fixed` variables, and the ticks. `now`
    /// is the count of the solver's ticks.
    pub(crate) fn deduce(
        &mut self,
        trail: &[Lit],
        now: u64,
        proof: &mut Proof,
    ) -> (Option<Vec<Lit>>, u64) {
        let mut ticks = self.follow(trail);
        let found = if self.is_quiet {
            None
        } else {
            self.repivot(&mut ticks).or_else(|| self.rewatch(&mut ticks))
        };
        self.is_quiet = found.is_none();
        let clause = found.map(|row| {
            let clause = self.clause(row);
            ticks += clause.len() as u64 / 8 + self.prove(row, &clause, proof);
            self.earn(BASE_REWARD + FREE_PIVOTS * self.pivot_ticks() + clause.len() as u64);
            clause
        });
        self.earn(now.saturating_sub(self.paid_until) / SHARE);
        (self.credit, self.paid_until) = (self.credit - ticks as i64, now + ticks);
        (clause, ticks)
    }

    /// Catches up with the trail, and gives the ticks.
    fn follow(&mut self, trail: &[Lit]) -> u64 {
        let kept = self.assigned.partition_point(|&(position, _)| position < self.read);
        if kept < self.assigned.len() {
            (kept..self.assigned.len()).for_each(|at| self.set(self.assigned[at].1, None));
            self.assigned.truncate(kept);
            self.heights
                .iter_mut()
                .filter(|height| **height > kept)
                .for_each(|height| *height = UNSETTLED);
            self.is_quiet = false;
        }
        let start = std::mem::replace(&mut self.read, trail.len());
        for (position, lit) in trail.iter().enumerate().skip(start) {
            if let Some(&Role::Column(at)) = self.roles.get(lit.var().index())
                && bit(&self.open, at as usize)
            {
                self.set(at as usize, Some(lit.is_positive()));
                self.assigned.push((position, at as usize));
                self.is_quiet = false;
            }
        }
        (trail.len() - start) as u64 / 8
    }

    /// Gives each row with an open column such a pivot. Stops at a falsified row.
    fn repivot(&mut self, ticks: &mut u64) -> Option<usize> {
        let rows = 0..self.pivots.len();
        *ticks += 1 + rows.len() as u64 / 8;
        for row in rows.clone() {
            if self.heights[row] != UNSETTLED || bit(&self.open, self.pivots[row]) {
                continue;
            }
            if let Some(column) = self.other_open(row, ticks) {
                for other in rows.clone().filter(|&other| self.rows.get(other, column)) {
                    if other == row || self.rows.get(row, self.watches[other]) {
                        self.watches[other] =
                            if other == row { column } else { self.pivots[other] };
                    }
                }
                *ticks += self.rows.clear_column(row, column, rows.clone());
                self.pivots[row] = column;
            } else if self.count(row, &self.odd) % 2 == 1 {
                return Some(row);
            } else {
                self.heights[row] = self.assigned.len();
            }
        }
        None
    }

    /// Gives each row with an open pivot an open watch. Stops at a row that has none.
    fn rewatch(&mut self, ticks: &mut u64) -> Option<usize> {
        for row in 0..self.pivots.len() {
            let watch = self.watches[row];
            if self.heights[row] == UNSETTLED
                && (watch == self.pivots[row] || !bit(&self.open, watch))
            {
                let Some(column) = self.other_open(row, ticks) else { return Some(row) };
                self.watches[row] = column;
            }
        }
        None
    }

    /// An open column of `row` besides its pivot. The search starts in changing places, so that rows do not all
    /// wait on the variable that is decided next.
    fn other_open(&self, row: usize, ticks: &mut u64) -> Option<usize> {
        let (words, pivot) = (self.rows.row(row), self.pivots[row]);
        let turn = fastrand::Rng::with_seed((row + self.read) as u64).u32(..);
        let start = (turn / 64) as usize % self.open.len();
        *ticks += 1 + self.open.len() as u64 / 32;
        (start..self.open.len()).chain(0..start).find_map(|at| {
            let open = words[at] & self.open[at] & !(u64::from(at == pivot / 64) << (pivot % 64));
            (open != 0).then(|| {
                64 * at
                    + ((open.rotate_right(turn % 64).trailing_zeros() + turn % 64) % 64) as usize
            })
        })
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
