//! Classes of nodes that no pattern has told apart yet, up to negation.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::netlist::TRUE;
use super::simulate::Simulator;
use crate::formula::{Lit, Var, VarMap};

/// The classes. The earliest node of a class is its leader.
pub(super) struct Candidates {
    /// The leader's literal that each node has always equalled.
    leaders: VarMap<Lit>,
    /// The nodes that lead no class, in order.
    followers: Vec<Var>,
    /// The new leader for an old one and a hash of the latest values.
    splits: FxHashMap<(Var, u64), Lit>,
}

impl Candidates {
    /// One class of `nodes`, which are in order, with the signs that the first pattern gives them.
    pub(super) fn new<const WORDS: usize>(
        nodes: Vec<Var>,
        size: usize,
        simulator: &Simulator<WORDS>,
    ) -> Candidates {
        let mut leaders: VarMap<Lit> = Var::first(size).map(Var::positive).collect();
        nodes
            .iter()
            .for_each(|&node| leaders[node] = TRUE ^ !simulator.block(node.positive()).get(0));
        Candidates { leaders, followers: nodes, splits: FxHashMap::default() }
    }

    /// How many nodes may equal an earlier one.
    pub(super) fn len(&self) -> usize {
        self.followers.len()
    }

    /// The earlier literal that `node` may equal.
    pub(super) fn leader(&self, node: Var) -> Option<Lit> {
        Some(self.leaders[node]).filter(|leader| leader.var() != node)
    }

    /// Forgets the nodes that are not wanted. The others keep their classes.
    pub(super) fn retain(&mut self, is_wanted: impl Fn(Var) -> bool) {
        let Candidates { leaders, followers, splits } = self;
        followers.retain(|&node| {
            let leader = leaders[node];
            if !is_wanted(node) {
                leaders[node] = node.positive();
            } else if leader.var() != TRUE.var() && !is_wanted(leader.var()) {
                leaders[node] = split(splits, node, leader, 0);
            }
            leaders[node].var() != node
        });
        splits.clear();
    }

    /// Splits the classes by the latest patterns. Returns how many nodes left their leader.
    pub(super) fn refine<const WORDS: usize>(&mut self, simulator: &Simulator<WORDS>) -> usize {
        let Candidates { leaders, followers, splits } = self;
        let mut moved = 0;
        followers.retain(|&node| {
            let leader = leaders[node];
            let values = simulator.block(node.lit(leader.is_positive()));
            if values != simulator.block(leader.var().positive()) {
                leaders[node] = split(splits, node, leader, FxBuildHasher.hash_one(values));
                moved += 1;
            }
            leaders[node].var() != node
        });
        *splits = FxHashMap::default();
        moved
    }
}

/// The new leader of `node`: the first node that left `leader` with this `key`.
fn split(splits: &mut FxHashMap<(Var, u64), Lit>, node: Var, leader: Lit, key: u64) -> Lit {
    let aligned = node.lit(leader.is_positive());
    *splits.entry((leader.var(), key)).or_insert(aligned) ^ leader.is_negative()
}
