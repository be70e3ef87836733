//! Gates that steer the arithmetic, and that rewriting does better to leave alone.
//!
//! A divider subtracts the divisor `d` wherever the quotient's bit `q` is set. So `q * d + r == x` holds
//! whatever `q` is, and its terms cancel as long as nobody asks how `q` is computed. Simulation gains too: random
//! inputs leave the high bits of a quotient zero, and half of the circuit with them.

use rustc_hash::FxHashSet;

use super::graph::{Gate, Graph};
use super::rebuilt::Aliases;
use crate::budget::Budget;
use crate::formula::{Lit, Var, VarMap};

/// A select is read by at least this many AND gates.
const LEAST_READERS: u32 = 4;
/// A bit of a word has its rarer value on at least this many patterns.
const LIVELY_RARITY: u32 = 64;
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

/// Gives the selects random values and returns them, if the words that the circuit compares stay equal.
pub(super) fn set_free(graph: &mut Graph, budget: &mut Budget) -> Vec<Var> {
    let is_comparison = |graph: &Graph, node: Var| {
        let is_lively = |lit: &Lit| graph.signature(*lit).rarity() >= LIVELY_RARITY;
        graph.gate(node).is_sum()
            && graph.signature(node.positive()).is_constant()
            && graph.gate(node).fanins().iter().all(is_lively)
    };
    let mut free = Vec::from_iter(selects(graph));
    if free.is_empty() {
        return free;
    }
    budget.spend(3 * graph.len() as u64);
    let compared: Vec<Var> = graph.gates().filter(|&node| is_comparison(graph, node)).collect();
    graph.resimulate(free.iter().copied());
    if compared.is_empty() || !compared.iter().all(|&node| is_comparison(graph, node)) {
        free.clear();
        graph.resimulate([]);
    }
    free
}

/// For the top bit of each subtraction that its own borrow selects, a form that reads the select as the
/// other bits do.
///
/// With `q` the majority of `a`, `b` and `c`, that bit is `a ^ (q & (b ^ c))`. Where `b` and `c` differ, `q` is
/// `a`, so a tool may write `a & !(b ^ c)`. That is right only for the true value of `q`.
pub(super) fn restore_top_bits(graph: &mut Graph) -> Aliases {
    let (mut aliases, mut selects) = (Aliases::default(), Vec::from_iter(selects(graph)));
    selects.sort_unstable();
    for select in selects {
        let Gate::Majority([x, y, z]) = *graph.gate(select) else { continue };
        for [a, b, c] in [[x, y, z], [y, x, z], [z, x, y]] {
            let half = Gate::Xor([b, c].map(|lit| lit.var().positive()));
            let Some(half) = graph.find(&half) else { continue };
            let differ = half.lit(b.is_negative() == c.is_negative());
            for is_negated in [false, true] {
                let (kept, select) = (a ^ is_negated, select.lit(!is_negated));
                if let Some(bit) = graph.find(&Gate::And([kept.min(!differ), kept.max(!differ)])) {
                    let flips = graph.and(select, differ);
                    aliases.insert(bit, graph.xor(kept, flips));
                }
            }
        }
    }
    aliases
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
