//! Gates that steer the arithmetic, and that rewriting does better to leave alone.
//!
//! A divider subtracts the divisor `d` wherever the quotient's bit `q` is set. So `q * d + r == x` holds
//! whatever `q` is, and its terms cancel as long as nobody asks how `q` is computed.

use rustc_hash::FxHashSet;

use super::graph::{Gate, Graph};
use crate::formula::{Lit, Var, VarMap};

/// A select is read by at least this many AND gates.
const LEAST_READERS: u32 = 4;
/// A conjunction of so many inputs is never true in random simulation.
const RARE_CONJUNCTS: usize = 10;
const MAX_PATTERNS: usize = 8;

/// The carries that many AND gates read, as they do the bits of a quotient.
pub(super) fn selects(graph: &Graph) -> FxHashSet<Var> {
    let mut readers = VarMap::new(graph.len(), 0u32);
    for node in graph.gates() {
        if let Gate::And(fanins) = graph.gate(node) {
            fanins.iter().for_each(|lit| readers[lit.var()] += 1);
        }
    }
    graph
        .gates()
        .filter(|&node| !graph.gate(node).is_sum() && readers[node] >= LEAST_READERS)
        .collect()
}

/// Values of inputs that make the widest conjunctions of inputs true. A fault that simulation misses hides
/// behind such a gate.
pub(super) fn rare_patterns(graph: &Graph) -> Vec<Vec<Lit>> {
    // Zero for any other gate.
    let mut widths = VarMap::new(graph.len(), 0usize);
    for node in graph.gates() {
        if let Gate::And(fanins) = graph.gate(node) {
            let width = |lit: Lit| {
                if graph.is_gate(lit.var()) {
                    usize::from(lit.is_positive()) * widths[lit.var()]
                } else {
                    1
                }
            };
            let [first, second] = fanins.map(width);
            widths[node] =
                if first.min(second) > 0 { (first + second).min(graph.inputs()) } else { 0 };
        }
    }
    let mut rare: Vec<Var> = graph.gates().filter(|&node| widths[node] >= RARE_CONJUNCTS).collect();
    rare.sort_by_key(|&node| std::cmp::Reverse(widths[node]));
    let conjuncts = |&node: &Var| {
        let (mut open, mut seen) = (vec![node.positive()], FxHashSet::default());
        while let Some(lit) = open.pop() {
            open.extend(graph.gate(lit.var()).fanins().iter().filter(|&&below| seen.insert(below)));
        }
        seen.into_iter().filter(|lit| !graph.is_gate(lit.var())).collect()
    };
    rare.iter().take(MAX_PATTERNS).map(conjuncts).collect()
}
