//! Ties the graph to the formula: proves each gate of the netlist equal to its image, and afterwards works
//! out what equal words mean for the gates above them.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Signature, TRUE};
use super::rebuilt::Rebuilt;
use super::words::Pair;
use crate::circuit::{Fact, Judge, Netlist};
use crate::formula::{Cnf, Image, Lit, Var, VarMap};
use crate::proof::Proof;

/// The conflicts for a gate and its image, and for a gate above the words.
const LINK_CONFLICTS: u64 = 5000;
const ABOVE_CONFLICTS: u64 = 300;
/// After so many pairs that could not be proved, the rest is not tried.
const MAX_FAILURES: usize = 24;

/// Defines the gates of `graph` in the proof, and gives the proof's variable for each node.
pub(super) fn define(graph: &Graph, netlist: &Netlist, proof: &mut Proof) -> Vec<Var> {
    let inputs = netlist.inputs().map(|input| netlist.outer(input.positive()).var());
    let mut names: Vec<Var> = [Var::default()].into_iter().chain(inputs).collect();
    for node in graph.gates() {
        names.push(proof.auxiliary());
        if proof.is_active() {
            for clause in graph.gate(node).clauses(node).clauses() {
                let named: Vec<Lit> = clause
                    .iter()
                    .map(|lit| names[lit.var().index()].lit(lit.is_positive()))
                    .collect();
                proof.add_redundant(&named);
            }
        }
    }
    names
}

/// A netlist with the nodes of the graph under their own numbers, and then the gates of `netlist`.
pub(super) fn join(graph: &Graph, names: &[Var], netlist: &Netlist) -> Netlist {
    let gates = graph.gates().map(|node| {
        (names[node.index()], graph.gate(node).clauses(node), graph.gate(node).fanins())
    });
    netlist.with_earlier_gates(gates)
}

/// Clauses that unit propagation implies in the proof, over variables of the formula and these of the proof.
#[derive(Default)]
pub(crate) struct Hidden {
    pub(crate) vars: Vec<Var>,
    pub(crate) clauses: Cnf,
}

pub(super) struct Linker<'a> {
    pub(super) judge: Judge<'a>,
    pub(super) rebuilt: &'a Rebuilt,
    pub(super) netlist: &'a Netlist,
}

impl Linker<'_> {
    /// The joined netlist's node for one of the original.
    fn joined(&self, node: Var) -> Var {
        if self.netlist.is_gate(node) {
            Var::new(node.index() + self.rebuilt.graph.gates().len())
        } else {
            node
        }
    }

    /// Proves the gates equal to their images. Gives how many it could not.
    pub(super) fn prove_images(&mut self) -> usize {
        let (graph, mut failures) = (&self.rebuilt.graph, 0);
        let operands: FxHashSet<Var> = self.rebuilt.operands.iter().copied().collect();
        for gate in self.netlist.gates() {
            let Some(image) = self.rebuilt.images[gate] else { continue };
            let node = self.joined(gate);
            if failures < MAX_FAILURES && self.judge.equate(node.positive(), image, LINK_CONFLICTS)
            {
                if graph.is_gate(image.var()) && operands.contains(&image.var()) {
                    self.judge.loosen(image.var());
                }
            } else {
                log::trace!("{gate:?} is not tied to {image} = {:?}", graph.gate(image.var()));
                failures += 1;
            }
        }
        failures
    }

    /// Clauses that make the `pairs` equal whose bits are no variables of the formula, since a tool has fused them
    /// with their comparison. They come with the gates up to those bits, under the proof's `names`.
    pub(super) fn hidden(&self, pairs: &[Pair], names: &[Var]) -> Hidden {
        let mut known = FxHashMap::from_iter([(TRUE.var(), Image::Constant(true))]);
        for node in self.netlist.inputs().chain(self.netlist.gates()) {
            let class = self.judge.find(self.joined(node).positive());
            known
                .entry(class.var())
                .or_insert(Image::Lit(self.netlist.outer(node.positive()) ^ class.is_negative()));
        }
        let own = |lit: Lit| {
            Some(*known.get(&self.judge.find(lit).var())? ^ self.judge.find(lit).is_negative())
        };
        let is_hidden = |lit: &Lit| own(*lit).is_none();
        let pairs: Vec<&Pair> = pairs.iter().filter(|pair| pair.iter().any(is_hidden)).collect();
        let mut open: Vec<Lit> = pairs.iter().flat_map(|pair| **pair).collect();
        let mut gates = BTreeSet::new();
        while let Some(lit) = open.pop() {
            if is_hidden(&lit) && gates.insert(lit.var()) {
                open.extend(self.rebuilt.graph.gate(lit.var()).fanins());
            }
        }
        let mut clauses = Cnf::default();
        let mut add = |clause: &[Lit]| {
            let named = |&lit: &Lit| {
                own(lit).unwrap_or(Image::Lit(names[lit.var().index()].lit(lit.is_positive())))
            };
            let images: Vec<Image> = clause.iter().map(named).collect();
            let lits: BTreeSet<Lit> = images
                .iter()
                .filter_map(|it| if let Image::Lit(lit) = *it { Some(lit) } else { None })
                .collect();
            if !images.contains(&Image::Constant(true))
                && lits.iter().all(|&lit| !lits.contains(&!lit))
            {
                clauses.add_clause(&Vec::from_iter(lits));
            }
        };
        gates.iter().for_each(|&gate| {
            self.rebuilt.graph.gate(gate).clauses(gate).clauses().for_each(&mut add)
        });
        pairs.iter().flat_map(|&&[s, t]| [[s, !t], [!s, t]]).for_each(|clause| add(&clause));
        Hidden { vars: gates.iter().map(|gate| names[gate.index()]).collect(), clauses }
    }

    /// Merges the `pairs`, whose clauses the proof has, and then the gates above them that simulate alike.
    pub(super) fn merge_above(&mut self, pairs: &[Pair]) {
        let graph = &self.rebuilt.graph;
        self.judge.accept(pairs);
        let mut is_above = VarMap::new(graph.len(), false);
        pairs
            .iter()
            .flatten()
            .filter(|lit| lit.var() != TRUE.var())
            .for_each(|lit| is_above[lit.var()] = true);
        let mut leaders: FxHashMap<Signature, Var> =
            FxHashMap::from_iter([(graph.signature(TRUE).unsigned(), TRUE.var())]);
        let mut failures = 0;
        for node in graph.gates() {
            is_above[node] |= graph.gate(node).fanins().iter().any(|lit| is_above[lit.var()]);
            if is_above[node] && failures < MAX_FAILURES {
                let leader =
                    *leaders.entry(graph.signature(node.positive()).unsigned()).or_insert(node);
                let leader = graph.aligned(leader, node.positive());
                failures +=
                    usize::from(!self.judge.equate(node.positive(), leader, ABOVE_CONFLICTS));
            }
        }
    }

    /// The variables of constraints that are now known to contradict each other, if there are any.
    pub(super) fn contradiction(&self) -> Option<Vec<Var>> {
        let is_linked = |node: &Var| {
            self.rebuilt.images[*node].is_some_and(|image| {
                self.judge.find(image) == self.judge.find(self.joined(*node).positive())
            })
        };
        let mut conditions = self.rebuilt.conditions.iter();
        let condition = conditions
            .find(|it| self.judge.find(it.image) == !TRUE && it.support.iter().all(is_linked))?;
        Some(
            condition
                .support
                .iter()
                .map(|node| self.netlist.outer(node.positive()).var())
                .collect(),
        )
    }

    /// What is known of the formula's variables. The proof has yet to get the clauses.
    pub(super) fn facts(&self) -> Vec<Fact> {
        let (mut firsts, mut facts) = (FxHashMap::<Var, Lit>::default(), Vec::new());
        for node in self.netlist.inputs().chain(self.netlist.gates()) {
            let class = self.judge.find(self.joined(node).positive());
            let lit = self.netlist.outer(node.positive()) ^ class.is_negative();
            if class.var() == TRUE.var() {
                facts.push(Fact::Unit(lit));
            } else if let Some(&first) = firsts.get(&class.var()) {
                facts.push(Fact::Equivalence(lit, first));
            } else {
                firsts.insert(class.var(), lit);
            }
        }
        facts
    }
}
