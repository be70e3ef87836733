//! Cliques of clauses that compete for the same things.
//!
//! Two clauses are rivals if each literal of one excludes a literal of the other, as the colours of two
//! neighbouring vertices do. A clique with more clauses than each has literals is a pigeonhole formula,
//! and a smaller one is the best place to start breaking symmetry.

use std::cmp::Reverse;

use crate::budget::Budget;
use crate::formula::{Cnf, Lists, Lit};

/// The graph of rivals among some clauses.
pub(super) struct Rivals<'a, 'b> {
    clauses: &'b [&'a [Lit]],
    neighbours: Lists<u32>,
}

impl<'a, 'b> Rivals<'a, 'b> {
    /// Has only some of the edges if the budget runs out.
    pub(super) fn new(cnf: &Cnf, clauses: &'b [&'a [Lit]], budget: &mut Budget) -> Rivals<'a, 'b> {
        let owners = Lists::new(2 * cnf.variables(), |emit| {
            for (clause, at) in clauses.iter().zip(0u32..) {
                clause.iter().for_each(|lit| emit(lit.index(), at));
            }
        });
        let mut is_owned = vec![false; 2 * cnf.variables()];
        clauses.iter().copied().flatten().for_each(|lit| is_owned[lit.index()] = true);
        budget.spend((cnf.len() + cnf.variables()) as u64);
        let excluded = Lists::new(2 * cnf.variables(), |emit| {
            for [a, b] in
                exclusions(cnf).filter(|pair| pair.iter().all(|lit| is_owned[lit.index()]))
            {
                emit(a.index(), b);
                emit(b.index(), a);
            }
        });
        // For each other clause, the last clause that met it, and with how many of its first literals.
        let mut meetings = vec![(usize::MAX, 0); clauses.len()];
        let mut edges = Vec::new();
        for (at, clause) in clauses.iter().enumerate() {
            if budget.exhausted() {
                break;
            }
            for (position, lit) in clause.iter().enumerate() {
                for &other in excluded[lit.index()].iter().flat_map(|other| &owners[other.index()])
                {
                    budget.spend(1);
                    let meeting = &mut meetings[other as usize];
                    if position == 0 && meeting.0 != at || *meeting == (at, position) {
                        *meeting = (at, position + 1);
                        let is_apart =
                            || clause.iter().all(|lit| !owners[lit.index()].contains(&other));
                        edges.extend(
                            (position + 1 == clause.len() && is_apart())
                                .then_some((at as u32, other)),
                        );
                    }
                }
            }
        }
        let mut neighbours = Lists::new(clauses.len(), |emit| {
            for &(a, b) in &edges {
                emit(a as usize, b);
                emit(b as usize, a);
            }
        });
        neighbours.make_sets();
        Rivals { clauses, neighbours }
    }

    /// The clauses, with a large clique first and the others by their numbers of rivals, and the size
    /// of the clique. The search ends at a size of `enough`.
    pub(super) fn clique_first(
        &self,
        enough: usize,
        budget: &mut Budget,
    ) -> (Vec<&'a [Lit]>, usize) {
        let mut order: Vec<u32> = (0..self.clauses.len() as u32).collect();
        order.sort_by_key(|&at| Reverse(self.neighbours[at as usize].len()));
        let (mut best, mut marks) = (Vec::new(), vec![false; order.len()]);
        for &start in &order {
            if best.len() >= enough
                || self.neighbours[start as usize].len() < best.len()
                || budget.exhausted()
            {
                break;
            }
            best = self.grow(start, best.len(), &mut marks, budget).unwrap_or(best);
        }
        best.iter().for_each(|&at| marks[at as usize] = true);
        order.sort_by_key(|&at| !marks[at as usize]);
        (order.into_iter().map(|at| self.clauses[at as usize]).collect(), best.len())
    }

    /// A clique with `start` and more than `least` members. It grows by the candidate with the most
    /// rivals among the others. `marks` are clear before and after.
    fn grow(
        &self,
        start: u32,
        least: usize,
        marks: &mut [bool],
        budget: &mut Budget,
    ) -> Option<Vec<u32>> {
        let (mut clique, mut candidates) = (vec![start], self.neighbours[start as usize].to_vec());
        while !candidates.is_empty()
            && clique.len() + candidates.len() > least
            && !budget.exhausted()
        {
            candidates.iter().for_each(|&at| marks[at as usize] = true);
            let degree = |&at: &u32| {
                let neighbours = &self.neighbours[at as usize];
                budget.spend(2 + neighbours.len() as u64 / 4);
                neighbours.iter().filter(|&&other| marks[other as usize]).count()
            };
            let degrees: Vec<usize> = candidates.iter().map(degree).collect();
            candidates.iter().for_each(|&at| marks[at as usize] = false);
            if degrees.iter().all(|&degree| degree + 1 == candidates.len()) {
                clique.append(&mut candidates);
            } else if let Some((_, &next)) = degrees.iter().zip(&candidates).max() {
                clique.push(next);
                candidates
                    .retain(|other| self.neighbours[next as usize].binary_search(other).is_ok());
            }
        }
        (clique.len() > least).then_some(clique)
    }
}

/// The pairs of literals that a binary clause keeps from being true together.
pub(super) fn exclusions(cnf: &Cnf) -> impl Iterator<Item = [Lit; 2]> {
    cnf.clauses().filter(|clause| clause.len() == 2).map(|clause| [!clause[0], !clause[1]])
}
