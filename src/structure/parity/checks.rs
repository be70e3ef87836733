//! Puts long XORs together again, and picks those that search should eliminate.
//!
//! A long XOR arrives cut into pieces. A link between two pieces occurs nowhere else, so the sum of the
//! pieces says all there is to say, and unit propagation gives the links once the other variables have
//! values.

use super::Xor;
use super::components::Component;
use super::matrix::{Matrix, ones};
use super::recover::LinearPart;
use crate::budget::Budget;
use crate::formula::{Classes, Var};

/// Rows of up to this many variables count as gates.
pub(super) const MAX_GATE: usize = 4;
/// Fewer checks are no obstacle to clause learning.
pub(super) const MIN_CHECKS: usize = 8;
/// Checks that share fewer variables, as those of adders do, gain little from elimination. This is
/// the number of checks a variable is in, on average.
const MIN_OVERLAP: usize = 3;

/// A sum of pieces.
pub(super) struct Check {
    pub(super) xor: Xor,
    /// Positions in the linear part.
    pub(super) pieces: Vec<usize>,
}

/// The input of Gauss-Jordan elimination during search.
#[derive(Default)]
pub(in crate::structure) struct Checks {
    pub(super) part: LinearPart,
    pub(super) checks: Vec<Check>,
    pub(super) links: Vec<Var>,
}

impl Checks {
    /// Takes the checks of `component` if they are worth it. Only variables that are `hidden` become links.
    pub(super) fn add(
        &mut self,
        part: &LinearPart,
        component: &Component,
        is_hidden: impl Fn(Var) -> bool,
        budget: &mut Budget,
    ) {
        if component.xors.len() < MIN_CHECKS || budget.exhausted() {
            return;
        }
        let (mut checks, links) = join(part, component, is_hidden, budget);
        checks.retain(|(check, _)| component.is_linear() || check.xor.vars.len() > MAX_GATE);
        let xors: Vec<&Xor> = checks.iter().map(|(check, _)| &check.xor).collect();
        let is_worthwhile = component.is_closed() || xors.len() >= MIN_CHECKS;
        let vars = variables(&xors);
        if is_worthwhile
            && Echelon::new(&xors, &vars, false, budget)
                .is_ok_and(|form| component.is_closed() || form.overlaps(vars.len()))
        {
            for (check, root) in checks {
                self.checks.push(check);
                self.links.extend(&links[root]);
            }
        }
    }
}

/// The sums of the trees of a spanning forest of links, each with a number, and by that number their links.
fn join(
    part: &LinearPart,
    component: &Component,
    is_hidden: impl Fn(Var) -> bool,
    budget: &mut Budget,
) -> (Vec<(Check, usize)>, Vec<Vec<Var>>) {
    let is_plain = |at: &usize| part.xors[*at].vars.iter().all(|&var| part.is_plain(var));
    let pieces: Vec<usize> = component.xors.iter().copied().filter(is_plain).collect();
    let hidden =
        |(piece, &at): (usize, &usize)| part.xors[at].vars.iter().map(move |&var| (var, piece));
    let mut occurrences: Vec<(Var, usize)> =
        pieces.iter().enumerate().flat_map(hidden).filter(|entry| is_hidden(entry.0)).collect();
    budget.spend((4 * occurrences.len() + 8 * pieces.len()) as u64);
    occurrences.sort_unstable();
    let mut trees = Classes::new(pieces.len());
    let mut pairs: Vec<_> =
        occurrences.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() == 2).collect();
    pairs.retain(|pair| trees.join(pair[0].1, pair[1].1));
    let (mut members, mut links) = (vec![Vec::new(); pieces.len()], vec![Vec::new(); pieces.len()]);
    pairs.iter().for_each(|pair| links[trees.representative(pair[0].1)].push(pair[0].0));
    pieces
        .iter()
        .enumerate()
        .for_each(|(piece, &at)| members[trees.representative(piece)].push(at));
    let check = |(root, pieces): (usize, Vec<usize>)| {
        let xor = Xor::sum(pieces.iter().map(|&at| &part.xors[at]));
        (Check { xor, pieces }, root)
    };
    (members.into_iter().enumerate().filter(|tree| !tree.1.is_empty()).map(check).collect(), links)
}

/// The variables of `xors`, sorted.
pub(super) fn variables(xors: &[&Xor]) -> Vec<Var> {
    let mut vars: Vec<Var> = xors.iter().flat_map(|xor| &xor.vars).copied().collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// XORs in reduced echelon form.
pub(super) struct Echelon {
    /// A column for each variable, one for the parity, and if traced one for each XOR that a row is a sum of.
    pub(super) rows: Matrix,
    /// For each row, a column that no other has.
    pub(super) pivots: Vec<usize>,
}

/// Why XORs have no echelon form.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unsolved {
    Contradictory,
    OutOfBudget,
}

impl Echelon {
    /// The form of `xors`, which are over `vars`.
    pub(super) fn new(
        xors: &[&Xor],
        vars: &[Var],
        is_traced: bool,
        budget: &mut Budget,
    ) -> Result<Echelon, Unsolved> {
        let width = vars.len() + 1 + if is_traced { xors.len() } else { 0 };
        // What cannot be afforded is not done, and so costs only what was left.
        budget.spend(((xors.len() * (xors.len() / 2 + width / 8)) as u64).min(budget.left()));
        if budget.exhausted() {
            return Err(Unsolved::OutOfBudget);
        }
        let (mut rows, mut pivots) = (Matrix::zero(xors.len(), width), Vec::new());
        for (row, xor) in xors.iter().enumerate() {
            let columns = xor.vars.iter().map(|var| vars.partition_point(|other| other < var));
            let extras = xor
                .parity
                .then_some(vars.len())
                .into_iter()
                .chain(is_traced.then_some(vars.len() + 1 + row));
            columns.chain(extras).for_each(|column| rows.flip(row, column));
        }
        for row in 0..xors.len() {
            let Some(pivot) =
                ones(rows.row(row).iter().copied()).next().filter(|&first| first <= vars.len())
            else {
                continue;
            };
            if pivot == vars.len() {
                return Err(Unsolved::Contradictory);
            } else if budget.exhausted() {
                return Err(Unsolved::OutOfBudget);
            }
            rows.swap_rows(pivots.len(), row);
            budget.spend(rows.clear_column(pivots.len(), pivot, 0..xors.len()));
            pivots.push(pivot);
        }
        rows.truncate(pivots.len());
        Ok(Echelon { rows, pivots })
    }

    /// Whether the rows, over so many `variables`, share enough of them for elimination to matter.
    pub(super) fn overlaps(&self, variables: usize) -> bool {
        let words = (0..self.rows.rows()).flat_map(|row| self.rows.row(row));
        words.map(|word| word.count_ones() as usize).sum::<usize>() >= MIN_OVERLAP * variables
    }
}
