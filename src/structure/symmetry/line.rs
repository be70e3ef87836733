//! Lines: literals that symmetries put in any order.
//!
//! Each literal of a line stands for a row of variables that move with it: a hole with its pigeons, a
//! colour with its vertices, or, under the symmetry of a Johnson graph, a vertex with its edges. A swap
//! of two rows and a rotation of all prove the line, and give the other swaps without any search.

use std::cmp::Reverse;

use super::partition::Partition;
use super::path::Path;
use super::permutation::Permutation;
use crate::budget::Budget;
use crate::formula::Lit;

/// Shorter lines are not looked for outside clauses.
pub(super) const MIN_LENGTH: usize = 4;
/// How many parts of a cell are looked into, and how many would-be lines are tried in full.
const MAX_PARTS: usize = 5;
const MAX_TRIES: usize = 2;

pub(super) struct Line {
    pub(super) lits: Vec<Lit>,
    /// For each literal but the last, a symmetry that exchanges it with the next and fixes the others.
    pub(super) swaps: Vec<Permutation>,
    /// A symmetry that reverses and negates the line.
    pub(super) mirror: Option<Permutation>,
}

impl Line {
    /// The line of `lits`, which share a cell, if they are one.
    pub(super) fn of(lits: &[Lit], partition: &mut Partition, budget: &mut Budget) -> Option<Line> {
        if lits.len() < 3 || !stay_together(lits, partition, budget) {
            return None;
        }
        let mut path = Path::new(partition, lits, budget)?;
        let (mut rotated, mut swapped) = (lits.to_vec(), lits.to_vec());
        rotated.rotate_left(1);
        swapped.swap(lits.len() - 2, lits.len() - 1);
        let rotation = path.mapping(lits, &rotated, budget)?;
        let mut swap = path.mapping(lits, &swapped, budget)?.conjugate(&rotation);
        let mut swaps = Vec::new();
        while swaps.len() + 1 < lits.len() {
            budget.spend(2 * swap.moved().len() as u64);
            if budget.exhausted() {
                return None;
            }
            swap = swap.conjugate(&rotation);
            swaps.push(swap.clone());
        }
        let mirrored: Vec<Lit> = lits.iter().rev().map(|&lit| !lit).collect();
        Some(Line { lits: lits.to_vec(), swaps, mirror: path.mapping(lits, &mirrored, budget) })
    }

    /// A line through `first` with more than `least` literals.
    ///
    /// Once the first literal is individualised, the rest of a line is a cell. Among the edges of a
    /// complete graph that takes two, which settle the vertex that they share.
    pub(super) fn through(
        first: Lit,
        least: usize,
        partition: &mut Partition,
        budget: &mut Budget,
    ) -> Option<Line> {
        let cell: Vec<Lit> = partition.lits_like(first).collect();
        let mut candidates = Vec::new();
        partition.under(first, budget, |partition, budget| {
            for part in parts(&cell, least, partition, budget) {
                let rests = partition.under(part[0], budget, |partition, budget| {
                    parts(&part, least - 1, partition, budget)
                });
                candidates.extend(
                    rests.into_iter().flatten().map(|rest| [&[first, part[0]], &rest[..]].concat()),
                );
            }
        });
        candidates.sort_by_key(|lits| Reverse(lits.len()));
        let mut tries = 0;
        for lits in candidates {
            if tries < MAX_TRIES && stay_together(&lits, partition, budget) {
                tries += 1;
                if let Some(line) = Line::of(&lits, partition, budget) {
                    return Some(line);
                }
            }
        }
        None
    }
}

/// The largest parts into which the cells cut `lits`, of at least `least` literals.
fn parts(lits: &[Lit], least: usize, partition: &Partition, budget: &mut Budget) -> Vec<Vec<Lit>> {
    budget.spend(4 * lits.len() as u64);
    let cell = |lit: &Lit| partition.cell_of(lit.code());
    let mut lits = lits.to_vec();
    lits.sort_by_key(cell);
    let mut parts: Vec<&[Lit]> =
        lits.chunk_by(|a, b| cell(a) == cell(b)).filter(|part| part.len() >= least).collect();
    parts.sort_by_key(|part| Reverse(part.len()));
    parts.into_iter().take(MAX_PARTS).map(<[Lit]>::to_vec).collect()
}

/// A quick test: whether the others still look alike once the last is individualised.
fn stay_together(lits: &[Lit], partition: &mut Partition, budget: &mut Budget) -> bool {
    let (others, last) = (&lits[..lits.len() - 1], lits[lits.len() - 1]);
    partition.under(last, budget, |partition, _| partition.are_alike(others)) == Some(true)
}
