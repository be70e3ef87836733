//! At-most-one constraints, as cliques in the graph of binary clauses.
//!
//! Probing adds the binary clauses that sequential and similar encodings only imply.

use std::cmp::Reverse;

use super::Store;
use crate::budget::Budget;
use crate::formula::{Cnf, Lists, Lit, Var};
use crate::proof::Cardinality;
use crate::structure::propagator::Propagator;

/// The most ticks for probing literals that only ternary clauses ask for. Most are wires of a
/// circuit, whose many implications make no useful count.
const GATE_PROBING: u64 = 50_000;

/// Joins two literals if unit propagation implies their clause. At most one literal of a clique
/// is false.
pub(super) struct PairGraph {
    neighbours: Lists<Lit>,
    /// For intersecting sets. All are false between uses.
    marks: Vec<bool>,
}

impl PairGraph {
    pub(super) fn new(
        cnf: &Cnf,
        propagator: &mut Propagator,
        demands: &[u32],
        budget: &mut Budget,
    ) -> PairGraph {
        let lits = || Var::first(cnf.variables()).flat_map(Var::lits);
        // Literals that the longest clauses ask for come first, in case the budget runs out.
        let mut probes: Vec<Lit> = lits()
            .filter(|&lit| demands[lit.index()] > 0 && !propagator.partners(lit).is_empty())
            .collect();
        probes.sort_by_key(|lit| Reverse(demands[lit.index()]));
        let mut implied = Vec::new();
        let mut is_direct = vec![None; demands.len()];
        for lit in probes {
            let is_gate_like = demands[lit.index()] == 3;
            if budget.exhausted() || is_gate_like && budget.spent() > GATE_PROBING {
                break;
            }
            propagator.partners(lit).iter().for_each(|other| is_direct[other.index()] = Some(lit));
            if propagator.assume(!lit, budget) {
                let indirect = propagator.trail()[1..]
                    .iter()
                    .filter(|other| is_direct[other.index()] != Some(lit));
                implied.extend(indirect.map(|&other| (lit, other)));
                budget.spend(2 * propagator.trail().len() as u64);
            }
            propagator.backtrack(0);
        }
        let mut neighbours = Lists::new(demands.len(), |emit| {
            for lit in lits() {
                propagator.partners(lit).iter().for_each(|&other| emit(lit.index(), other));
            }
            for &(a, b) in &implied {
                emit(a.index(), b);
                emit(b.index(), a);
            }
        });
        neighbours.make_sets();
        PairGraph { neighbours, marks: vec![false; demands.len()] }
    }

    pub(super) fn has_edge(&self, a: Lit, b: Lit) -> bool {
        self.neighbours[a.index()].binary_search(&b).is_ok()
    }

    /// Finds cliques until each edge between two demanded literals lies in one.
    pub(super) fn cover(&mut self, demands: &[u32], store: &mut Store, budget: &mut Budget) {
        let lits = Var::first(demands.len() / 2).flat_map(Var::lits);
        let mut seeds: Vec<Lit> = lits
            .filter(|lit| demands[lit.index()] > 0 && self.neighbours[lit.index()].len() > 1)
            .collect();
        seeds.sort_by_key(|lit| Reverse(demands[lit.index()]));
        let mut covered_for = vec![None; demands.len()];
        for seed in seeds {
            let mut neighbours = self.neighbours[seed.index()].to_vec();
            neighbours.sort_by_key(|lit| Reverse(demands[lit.index()]));
            budget.spend(4 * neighbours.len() as u64);
            for clique in store.containing(seed) {
                clique.lits.iter().for_each(|lit| covered_for[lit.index()] = Some(seed));
            }
            for &second in neighbours.iter().take_while(|lit| demands[lit.index()] > 0) {
                if budget.exhausted() {
                    return;
                }
                if covered_for[second.index()] != Some(seed) {
                    let clique = self.grow(seed, second, neighbours.clone(), budget);
                    clique.iter().for_each(|lit| covered_for[lit.index()] = Some(seed));
                    store.insert(Cardinality::new(clique, 2));
                }
            }
        }
    }

    /// Finds cliques that the fractional assignment `point` violates.
    pub(super) fn separate(&mut self, point: &[f64], store: &mut Store, budget: &mut Budget) {
        let falsity = |lit: &Lit| match point[lit.var().index()] {
            value if lit.is_positive() => 1.0 - value,
            value => value,
        };
        let is_violated =
            |lits: &[Lit], rest: f64| rest + lits.iter().map(falsity).sum::<f64>() > 1.01;
        for seed in Var::first(point.len()).flat_map(Var::lits) {
            let neighbours = &self.neighbours[seed.index()];
            budget.spend(4 * neighbours.len() as u64);
            if budget.exhausted() {
                return;
            }
            if neighbours.len() > 1
                && store.mentions(seed)
                && is_violated(neighbours, falsity(&seed))
            {
                let mut neighbours = neighbours.to_vec();
                neighbours.sort_by(|a, b| falsity(b).total_cmp(&falsity(a)));
                let clique = self.grow(seed, neighbours[0], neighbours, budget);
                if is_violated(&clique, 0.0) {
                    store.insert(Cardinality::new(clique, 2));
                }
            }
        }
    }

    /// Extends an edge greedily by `candidates`, which are neighbours of `seed`, best first.
    fn grow(
        &mut self,
        seed: Lit,
        second: Lit,
        mut candidates: Vec<Lit>,
        budget: &mut Budget,
    ) -> Vec<Lit> {
        let mut clique = vec![seed];
        let mut next = Some(second);
        while let Some(lit) = next {
            clique.push(lit);
            let neighbours = &self.neighbours[lit.index()];
            budget.spend(4 + (neighbours.len() + candidates.len()) as u64 / 2);
            neighbours.iter().for_each(|other| self.marks[other.index()] = true);
            candidates.retain(|other| self.marks[other.index()]);
            neighbours.iter().for_each(|other| self.marks[other.index()] = false);
            next = candidates.first().copied();
        }
        clique
    }
}
