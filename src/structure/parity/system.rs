//! Gaussian elimination: on sparse rows while some pivot is cheap, then on bit-packed ones.
//!
//! Each row remembers which rows it is the sum of, so that a consequence can be traced to the
//! given XORs and proved from those alone.

mod triangle;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use self::triangle::Reduction;
use super::Xor;
use super::matrix::{Matrix, ones};
use crate::budget::Budget;
use crate::formula::Var;

/// The most bits of a dense matrix.
const MAX_DENSE_BITS: usize = 1 << 29;

/// A given XOR by its position, or past those a sum that the history records.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin(usize);

/// The terms of a sum.
enum Sum {
    Listed(Vec<Origin>),
    /// What a reduction has made of the row at this place among those that it set aside.
    Reduced {
        reduction: usize,
        place: usize,
    },
}

#[derive(Default)]
struct Row {
    xor: Xor,
    origin: Origin,
}

/// A system of XORs on its way to echelon form.
pub(super) struct System {
    columns: usize,
    /// Rows without any eliminated variable.
    pending: Vec<Row>,
    /// Each eliminated variable with its row, which has none of those eliminated earlier.
    pivots: Vec<(Var, Row)>,
    /// For each variable, its position in `pivots`.
    ranks: Vec<Option<u32>>,
    given: usize,
    /// The terms of each sum, if origins are wanted.
    history: Option<Vec<Sum>>,
    reductions: Vec<Reduction>,
    contradiction: Option<Origin>,
}

impl System {
    pub(super) fn new(xors: impl Iterator<Item = Xor>, columns: usize, traced: bool) -> System {
        let pending: Vec<Row> =
            xors.zip(0..).map(|(xor, at)| Row { xor, origin: Origin(at) }).collect();
        System {
            columns,
            given: pending.len(),
            pending,
            pivots: Vec::new(),
            ranks: vec![None; columns],
            history: traced.then(Vec::new),
            reductions: Vec::new(),
            contradiction: None,
        }
    }

    /// Eliminates the variables that are `wanted`. Gives `false` if the budget does not reach
    /// or a contradiction turns up.
    pub(super) fn eliminate(&mut self, wanted: impl Fn(Var) -> bool, budget: &mut Budget) -> bool {
        self.triangulate(&wanted, budget);
        self.contract(&wanted, budget);
        if !self.drop_empty_rows() {
            return false;
        }
        self.eliminate_sparsely(&wanted, budget);
        self.drop_empty_rows() && self.eliminate_densely(&wanted, budget) && self.drop_empty_rows()
    }

    /// A row that says zero is one.
    pub(super) fn contradiction(&self) -> Option<Origin> {
        self.contradiction
    }

    /// What the system says of the variables that are not eliminated.
    pub(super) fn remaining(&self) -> impl Iterator<Item = &Xor> {
        self.pending.iter().map(|row| &row.xor)
    }

    /// Random solutions of a fully eliminated system, one in each bit position.
    pub(super) fn sample(&self, rng: &mut fastrand::Rng) -> Vec<u128> {
        debug_assert!(self.pending.is_empty());
        let mut values: Vec<u128> = (0..self.columns).map(|_| rng.u128(..)).collect();
        self.substitute_back(&mut values);
        values
    }

    /// Sets the eliminated variables so that, in each bit position, a solution of the remaining rows
    /// becomes one of the whole system.
    pub(super) fn substitute_back(&self, values: &mut [u128]) {
        for (pivot, row) in self.pivots.iter().rev() {
            let parity = if row.xor.parity { u128::MAX } else { 0 };
            let error = row.xor.vars.iter().fold(parity, |sum, var| sum ^ values[var.index()]);
            values[pivot.index()] ^= error;
        }
    }

    /// Rows whose sum is `target`, if there are any.
    pub(super) fn express(&self, target: &Xor, budget: &mut Budget) -> Option<Vec<Origin>> {
        let key = |&var: &Var| (self.ranks[var.index()].unwrap_or(u32::MAX), var);
        let mut rest: BTreeSet<_> = target.vars.iter().map(key).collect();
        let (mut parity, mut terms) = (target.parity, Vec::new());
        while let Some(&(rank, _)) = rest.first() {
            let (_, row) = self.pivots.get(rank as usize).filter(|_| !budget.exhausted())?;
            budget.spend(8 * row.xor.vars.len() as u64);
            row.xor.vars.iter().for_each(|var| toggle(&mut rest, key(var)));
            parity ^= row.xor.parity;
            terms.push(row.origin);
        }
        (!parity).then_some(terms)
    }

    /// The positions of given XORs with the same sum as `terms`, in a traced system.
    pub(super) fn trace(&self, terms: &[Origin]) -> Vec<usize> {
        let history = self.history.as_ref().expect("a traced system");
        let mut odd = BTreeSet::new();
        terms.iter().for_each(|term| toggle(&mut odd, term.0));
        // A sum comes after its terms, so each is expanded at most once.
        while let Some(sum) = odd.last().and_then(|last| last.checked_sub(self.given)) {
            odd.pop_last();
            let expand = |term: Origin| toggle(&mut odd, term.0);
            match history[sum] {
                Sum::Listed(ref terms) => terms.iter().copied().for_each(expand),
                Sum::Reduced { reduction, place } => {
                    self.reductions[reduction].terms(place).for_each(expand)
                }
            }
        }
        odd.into_iter().collect()
    }

    fn record_sum(&mut self, terms: impl Iterator<Item = Origin>) -> Origin {
        self.record(|| Sum::Listed(terms.collect()))
    }

    fn record(&mut self, sum: impl FnOnce() -> Sum) -> Origin {
        let Some(history) = &mut self.history else { return Origin::default() };
        history.push(sum());
        Origin(self.given + history.len() - 1)
    }

    fn push_pivot(&mut self, var: Var, row: Row) {
        self.ranks[var.index()] = Some(self.pivots.len() as u32);
        self.pivots.push((var, row));
    }

    /// Gives `false` if one of them is contradictory.
    fn drop_empty_rows(&mut self) -> bool {
        for row in self.pending.extract_if(.., |row| row.xor.vars.is_empty()) {
            self.contradiction = self.contradiction.or(row.xor.parity.then_some(row.origin));
        }
        self.contradiction.is_none()
    }

    /// For each variable, the number of its rows and the bitwise sum of their positions. That gives the
    /// position of a sole row, and of two rows the one from the other.
    fn occurrences(&self, budget: &mut Budget) -> Vec<(u32, u32)> {
        let mut occurrences = vec![(0u32, 0u32); self.columns];
        for (row, at) in self.pending.iter().zip(0..) {
            budget.spend(2 * row.xor.vars.len() as u64);
            for var in &row.xor.vars {
                let (count, sum) = &mut occurrences[var.index()];
                (*count, *sum) = (*count + 1, *sum ^ at);
            }
        }
        occurrences
    }

    /// Takes variables of just two rows as edges, and sums each tree of a spanning forest in one go. Every
    /// row but the root is the pivot of the edge to its parent as it stands.
    fn contract(&mut self, wanted: &impl Fn(Var) -> bool, budget: &mut Budget) {
        let occurrences = self.occurrences(budget);
        let mut is_seen = vec![false; self.pending.len()];
        for root in 0..self.pending.len() {
            if budget.exhausted() {
                break;
            }
            if std::mem::replace(&mut is_seen[root], true) {
                continue;
            }
            let (mut tree, mut edges) = (vec![root], Vec::new());
            for next in 0.. {
                let Some(&at) = tree.get(next) else { break };
                for &var in self.pending[at].xor.vars.iter().filter(|&&var| wanted(var)) {
                    if let (2, sum) = occurrences[var.index()]
                        && !std::mem::replace(&mut is_seen[sum as usize ^ at], true)
                    {
                        tree.push(sum as usize ^ at);
                        edges.push(var);
                    }
                }
            }
            if !edges.is_empty() {
                self.sum_tree(&tree, edges);
            }
        }
    }

    fn sum_tree(&mut self, tree: &[usize], edges: Vec<Var>) {
        let rows = || tree.iter().map(|&at| &self.pending[at]);
        let xor = Xor::sum(rows().map(|row| &row.xor));
        let origins: Vec<Origin> = rows().map(|row| row.origin).collect();
        self.pending[tree[0]] = Row { xor, origin: self.record_sum(origins.into_iter()) };
        for (&at, var) in tree[1..].iter().zip(edges) {
            let row = std::mem::take(&mut self.pending[at]);
            self.push_pivot(var, row);
        }
    }

    /// Takes first the variable whose rows are shortest in total, which keeps fill-in low.
    fn eliminate_sparsely(&mut self, wanted: &impl Fn(Var) -> bool, budget: &mut Budget) {
        // Both are lazy: a list may name rows that lost the variable, and a queued cost is a
        // guess that is corrected when it comes up.
        let mut occurrences = vec![Vec::new(); self.columns];
        let mut costs = vec![0; self.columns];
        for (at, row) in self.pending.iter().enumerate() {
            budget.spend(4 * row.xor.vars.len() as u64);
            row.xor.vars.iter().for_each(|var| occurrences[var.index()].push(at));
        }
        let occurring = Var::first(self.columns).filter(|var| !occurrences[var.index()].is_empty());
        let mut queue: BinaryHeap<_> = occurring.map(|var| Reverse((0, var))).collect();
        let mut live = self.pending.len();
        while let Some(Reverse((guess, var))) = queue.pop().filter(|_| !budget.exhausted()) {
            if guess != costs[var.index()] || !wanted(var) {
                continue;
            }
            let rows = &mut occurrences[var.index()];
            budget.spend(16 + 2 * rows.len() as u64);
            rows.sort_unstable();
            rows.dedup();
            rows.retain(|&at| self.pending[at].xor.vars.binary_search(&var).is_ok());
            let len = |at: usize| self.pending[at].xor.vars.len();
            let Some(shortest) = rows.iter().copied().min_by_key(|&at| len(at)) else { continue };
            let others = rows.iter().filter(|&&at| at != shortest);
            let cost: usize = others.map(|&at| len(at) + len(shortest)).sum();
            if cost > 2 * guess {
                costs[var.index()] = cost;
                queue.push(Reverse((cost, var)));
                continue;
            }
            if rows.len() > 2 && cost > 64 + live / 4 {
                continue;
            }
            let pivot = std::mem::take(&mut self.pending[shortest]);
            live -= 1;
            budget.spend(cost as u64);
            for at in std::mem::take(rows).into_iter().filter(|&at| at != shortest) {
                let sum = self.pending[at].xor.plus(&pivot.xor);
                let origin = self.record_sum([self.pending[at].origin, pivot.origin].into_iter());
                self.pending[at] = Row { xor: sum, origin };
                pivot.xor.vars.iter().for_each(|other| occurrences[other.index()].push(at));
            }
            for &other in &pivot.xor.vars {
                // A variable of many rows gains little by losing this one.
                if occurrences[other.index()].len() <= 4 && costs[other.index()] != 0 {
                    costs[other.index()] = 0;
                    queue.push(Reverse((0, other)));
                }
            }
            self.push_pivot(var, pivot);
        }
    }

    /// The columns are the wanted variables, the others, the parity, and if the system is traced
    /// a unit matrix that records the additions.
    fn eliminate_densely(&mut self, wanted: &impl Fn(Var) -> bool, budget: &mut Budget) -> bool {
        if budget.exhausted() {
            return false;
        }
        let order = |&var: &Var| (!wanted(var), var);
        let mut vars: Vec<Var> =
            self.pending.iter().flat_map(|row| &row.xor.vars).copied().collect();
        vars.sort_unstable_by_key(order);
        vars.dedup();
        let (height, parity) = (self.pending.len(), vars.len());
        let pivot_columns = vars.partition_point(|&var| wanted(var));
        if pivot_columns == 0 {
            return true;
        }
        let bits = height * (parity + height);
        if bits > MAX_DENSE_BITS || (bits / 64) as u64 > budget.left() {
            return false;
        }
        let traced = self.history.is_some();
        let mut matrix = Matrix::zero(height, parity + 1 + if traced { height } else { 0 });
        for (at, row) in self.pending.iter().enumerate() {
            let column = |var| vars.partition_point(|other| order(other) < order(var));
            let extras = [row.xor.parity.then_some(parity), traced.then_some(parity + 1 + at)];
            for column in row.xor.vars.iter().map(column).chain(extras.into_iter().flatten()) {
                matrix.flip(at, column);
            }
        }
        let mut pivots = Vec::new();
        for (column, &var) in vars[..pivot_columns].iter().enumerate() {
            let top = pivots.len();
            budget.spend((height - top) as u64 / 4);
            if budget.exhausted() {
                return false;
            }
            if let Some(row) = (top..height).find(|&row| matrix.get(row, column)) {
                matrix.swap_rows(top, row);
                budget.spend(matrix.clear_column(top, column, top..height));
                pivots.push(var);
            }
        }
        let before = std::mem::take(&mut self.pending);
        for at in 0..height {
            let set = || ones(matrix.row(at).iter().copied());
            let mut terms: Vec<Var> = set().map_while(|column| vars.get(column).copied()).collect();
            terms.sort_unstable();
            budget.spend(terms.len() as u64);
            let added =
                set().filter_map(|column| Some(before[column.checked_sub(parity + 1)?].origin));
            let xor = Xor { vars: terms, parity: matrix.get(at, parity) };
            let row = Row { xor, origin: self.record_sum(added) };
            match pivots.get(at) {
                Some(&var) => self.push_pivot(var, row),
                None => self.pending.push(row),
            }
        }
        true
    }
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, member: T) {
    if !set.remove(&member) {
        set.insert(member);
    }
}
