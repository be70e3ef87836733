//! An inequality as a decision diagram, for formats that have only clauses (Bryant, Biere and Heule,
//! "Clausal Proofs for Pseudo-Boolean Reasoning").
//!
//! A node says that the terms from its variable on reach some threshold, and has a variable of its own in the
//! proof. For `x + y + z >= 2` the root is "if `x` then `y + z >= 1`, else `y + z >= 2`". That two
//! inequalities imply a third is shown for each triple of nodes that one path can reach, from the bottom up.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::extended::{Extender, FALSE, Layer, TRUE};
use crate::formula::{Image, Linear, Lit, Var};

/// The place of each variable in all diagrams, the top first.
pub(super) type Ranks = FxHashMap<Var, u32>;

/// The lines that define and delete one node, and those that add and delete the lemmas for one triple.
const LINES_A_NODE: f64 = 8.0;
const LINES_A_TRIPLE: f64 = 4.0;

const FALSE_NODE: u32 = 0;
const TRUE_NODE: u32 = 1;
const BOTTOM_RANK: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    rank: u32,
    var: Var,
    /// Where the variable is false, and where it is true.
    children: [u32; 2],
    name: Image,
}

pub(super) struct Diagram {
    nodes: Vec<Node>,
    root: u32,
    pub(super) definitions: Layer,
}

/// The terms of the normal form, from the top down, each with its rank.
fn levels(linear: &Linear, ranks: &Ranks) -> Vec<(u32, i128, Lit)> {
    let mut levels: Vec<_> =
        linear.weights().map(|(weight, lit)| (ranks[&lit.var()], weight, lit)).collect();
    levels.sort_unstable();
    levels
}

impl Diagram {
    pub(super) fn constant(value: bool) -> Diagram {
        let leaf = |name| Node { rank: BOTTOM_RANK, var: Var::default(), children: [0; 2], name };
        Diagram {
            nodes: vec![leaf(FALSE), leaf(TRUE)],
            root: value.into(),
            definitions: Layer::default(),
        }
    }

    /// Defines the nodes of `linear`.
    pub(super) fn new(linear: &Linear, ranks: &Ranks, out: &mut Extender<'_>) -> Diagram {
        let levels = levels(linear, ranks);
        let mut rest: i128 = levels.iter().map(|level| level.1).sum();
        let (mut thresholds, mut reached) = (Vec::new(), vec![linear.degree()]);
        for &(_, weight, _) in &levels {
            reached.retain(|threshold| (1..=rest).contains(threshold));
            let mut next: Vec<i128> =
                reached.iter().flat_map(|&threshold| [threshold, threshold - weight]).collect();
            next.sort_unstable();
            next.dedup();
            thresholds.push(std::mem::replace(&mut reached, next));
            rest -= weight;
        }
        let (mut diagram, mut below) = (Diagram::constant(true), Vec::<(i128, u32)>::new());
        let find = |below: &[(i128, u32)], threshold: i128| match below
            .binary_search_by_key(&threshold, |entry| entry.0)
        {
            Ok(at) => below[at].1,
            Err(_) => u32::from(threshold <= 0),
        };
        for (&(rank, weight, lit), thresholds) in levels.iter().zip(thresholds).rev() {
            // Thresholds that no sum lies between are neighbours, and share their node.
            let mut last = None;
            let mut node_for = |threshold: i128| {
                let mut children = [find(&below, threshold), find(&below, threshold - weight)];
                children.rotate_left(usize::from(lit.is_negative()));
                if last.is_none_or(|(same, _)| same != children) {
                    last = Some((children, diagram.add(rank, lit.var(), children, out)));
                }
                (threshold, last.map_or(FALSE_NODE, |(_, node)| node))
            };
            below = thresholds.into_iter().map(&mut node_for).collect();
        }
        diagram.root = find(&below, linear.degree());
        diagram
    }

    fn add(&mut self, rank: u32, var: Var, children: [u32; 2], out: &mut Extender<'_>) -> u32 {
        if children[0] == children[1] {
            return children[0];
        }
        let [otherwise, then] = children.map(|child| self.nodes[child as usize].name);
        let name = out.choose(&mut self.definitions, var.positive(), then, otherwise);
        self.nodes.push(Node { rank, var, children, name });
        self.nodes.len() as u32 - 1
    }

    pub(super) fn root(&self) -> Image {
        self.nodes[self.root as usize].name
    }
}

/// Adds lemmas by which the roots of the first two diagrams imply that of the third.
pub(super) fn imply(diagrams: [&Diagram; 3], out: &mut Extender<'_>) -> Layer {
    let nodes = |triple: [u32; 3]| [0, 1, 2].map(|at| diagrams[at].nodes[triple[at] as usize]);
    let (mut waiting, mut seen) = (BTreeMap::<u32, Vec<[u32; 3]>>::new(), FxHashSet::default());
    let mut reach = |waiting: &mut BTreeMap<u32, Vec<[u32; 3]>>, triple: [u32; 3]| {
        let is_plain = triple[0] == FALSE_NODE || triple[1] == FALSE_NODE || triple[2] == TRUE_NODE;
        if !is_plain && seen.insert(triple) {
            let rank = nodes(triple).iter().fold(BOTTOM_RANK, |rank, node| rank.min(node.rank));
            assert_ne!(rank, BOTTOM_RANK, "the inequality follows from the two");
            waiting.entry(rank).or_default().push(triple);
        }
    };
    reach(&mut waiting, diagrams.map(|diagram| diagram.root));
    let mut order = Vec::new();
    while let Some((rank, triples)) = waiting.pop_first() {
        for triple in triples {
            let own = nodes(triple);
            for value in 0..2 {
                let child = |at: usize| {
                    if own[at].rank == rank { own[at].children[value] } else { triple[at] }
                };
                reach(&mut waiting, [0, 1, 2].map(child));
            }
            order.extend(own.iter().find(|node| node.rank == rank).map(|node| (triple, node.var)));
        }
    }
    let mut lemmas = Layer::default();
    for (triple, var) in order.into_iter().rev() {
        let [first, second, third] = nodes(triple).map(|node| node.name);
        out.lemma_by_cases(&mut lemmas, &[!first, !second, third], &[var.positive()]);
    }
    lemmas
}

/// At most how many nodes the diagram of `linear` has at each of its ranks.
fn widths(linear: &Linear, ranks: &Ranks) -> Vec<(u32, f64)> {
    let (levels, degree) = (levels(linear, ranks), linear.degree());
    let (mut before, mut rest, mut paths) =
        (0, levels.iter().map(|level| level.1).sum::<i128>(), 1f64);
    let width = |(rank, weight, _): (u32, i128, Lit)| {
        let width = ((degree.min(rest) - (degree - before).max(1) + 1).max(1) as f64).min(paths);
        (before, rest, paths) = (before + weight, rest - weight, 2.0 * width);
        (rank, width)
    };
    levels.into_iter().map(width).collect()
}

/// About how many lines it takes to define `result` and to show that it follows from `premises`.
pub(super) fn lines(premises: [&Linear; 2], result: &Linear, ranks: &Ranks) -> f64 {
    let [first, second] = premises.map(|premise| widths(premise, ranks));
    let at = |widths: &[(u32, f64)], rank: u32| {
        widths.get(widths.partition_point(|it| it.0 < rank)).map_or(1.0, |it| it.1)
    };
    let only_second =
        second.iter().filter(|it| first.binary_search_by_key(&it.0, |own| own.0).is_err());
    let triples: f64 = first
        .iter()
        .chain(only_second)
        .map(|&(rank, _)| at(&first, rank) * at(&second, rank))
        .sum();
    LINES_A_TRIPLE * triples
        + LINES_A_NODE * widths(result, ranks).iter().map(|it| it.1).sum::<f64>()
}
