//! Joins each carry with its sum (Mahzoon, Große and Drechsler, "RevSCA: Using Reverse Engineering to Bring
//! Light into Backward Rewriting for Big and Dirty Multipliers").
//!
//! Every majority is the carry of a full adder, and every AND that of a half adder. The sum is the XOR of
//! the same fanins, but the graph may have it in other brackets: `(a ^ b) ^ c`, or as `(a ^ d) ^ (e ^ c)`
//! if `b` is `d ^ e`. Such an XOR is replaced by one gate over the fanins of the carry.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Gate, Graph};
use super::rebuilt::Aliases;
use crate::formula::{Lit, Var};

/// An XOR is a carry's sum only if opening this many XORs shows that. Further off it is more likely the
/// equal sum of another adder.
const MAX_DISTANCE: usize = 14;
/// A full adder's sum is two XORs, so it wins against a half adder on the outer one.
const FULL_ADDER_BONUS: usize = 2;

/// The key that the sum of `gate` has.
pub(super) fn key_of_sum(graph: &Graph, gate: &Gate) -> u64 {
    gate.fanins().iter().fold(0, |key, lit| key ^ graph.key(lit.var()))
}

/// The carries of the graph, by the keys of their sums.
pub(super) fn carries_by_key(graph: &Graph) -> FxHashMap<u64, SmallVec<[Var; 2]>> {
    let mut carries: FxHashMap<u64, SmallVec<[Var; 2]>> = FxHashMap::default();
    for node in graph.gates().filter(|&node| !graph.gate(node).is_sum()) {
        carries.entry(key_of_sum(graph, graph.gate(node))).or_default().push(node);
    }
    carries
}

/// For each XOR that is an adder's sum in other brackets, that sum.
pub(super) fn find_sums(graph: &mut Graph) -> Aliases {
    let (carries, mut aliases) = (carries_by_key(graph), Aliases::default());
    for node in graph.gates() {
        let Some(candidates) = carries.get(&graph.key(node)).filter(|_| graph.gate(node).is_sum())
        else {
            continue;
        };
        let rate = |&carry: &Var| {
            let gate = *graph.gate(carry);
            let handicap = if matches!(gate, Gate::Majority(_)) { 0 } else { FULL_ADDER_BONUS };
            Some((distance(graph, node, gate.fanins())? + handicap, gate))
        };
        if let Some((_, carry)) = candidates.iter().filter_map(rate).min_by_key(|entry| entry.0) {
            let sum = graph.sum(carry.fanins()).var();
            if sum != node {
                aliases.insert(node, graph.aligned(sum, node.positive()));
            }
        }
    }
    aliases
}

/// How many XORs must be opened, the latest first, until `sum` and the `fanins` cancel.
pub(super) fn distance(graph: &Graph, sum: Var, fanins: &[Lit]) -> Option<usize> {
    let mut left: SmallVec<[Var; 16]> = SmallVec::from_slice(&[sum]);
    let toggle = |left: &mut SmallVec<[Var; 16]>, lits: &[Lit]| {
        for lit in lits {
            match left.binary_search(&lit.var()) {
                Ok(at) => _ = left.remove(at),
                Err(at) => left.insert(at, lit.var()),
            }
        }
    };
    toggle(&mut left, fanins);
    for opened in 0..=MAX_DISTANCE {
        let Some(latest) = left.pop() else { return Some(opened) };
        toggle(&mut left, Some(graph.gate(latest)).filter(|gate| gate.is_sum())?.fanins());
    }
    None
}

/// The carry of each sum that has one. A majority or an AND in other signs would do as well, so the first
/// is taken.
pub(super) fn carries_of_sums(
    graph: &Graph,
    nodes: impl Iterator<Item = Var>,
) -> FxHashMap<Var, Var> {
    let mut carries = FxHashMap::default();
    for node in nodes {
        if let Some(sum) = graph.gate(node).sum().and_then(|sum| graph.find(&sum)) {
            carries.entry(sum).or_insert(node);
        }
    }
    carries
}
