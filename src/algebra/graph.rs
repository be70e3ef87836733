//! A circuit of the four gates that adders are made of, with no gate twice.

use std::ops::{BitAnd, BitOr, BitXor};

use fastrand::Rng;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::formula::{Cnf, Lit, Var, VarMap};

/// The first node is constant, as in a netlist.
pub(super) const TRUE: Lit = Var::new(0).positive();
pub(super) const FALSE: Lit = Var::new(0).negative();

const WORDS: usize = 8;
/// So many nodes below a gate count as near it.
const NEAR: usize = 16;

/// See [`Graph::near`].
pub(super) type Near = SmallVec<[Var; NEAR + 3]>;

/// The values of a node under some random patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Signature([u64; WORDS]);

macro_rules! bitwise {
    ($name:ident, $method:ident) => {
        impl $name for Signature {
            type Output = Signature;

            fn $method(self, other: Signature) -> Signature {
                Signature(std::array::from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    };
}
bitwise!(BitAnd, bitand);
bitwise!(BitOr, bitor);
bitwise!(BitXor, bitxor);

impl Signature {
    const ZERO: Signature = Signature([0; WORDS]);

    fn random(rng: &mut Rng) -> Signature {
        Signature(std::array::from_fn(|_| rng.u64(..)))
    }

    pub(super) fn negated_if(self, negate: bool) -> Signature {
        Signature(self.0.map(|word| if negate { !word } else { word }))
    }

    /// The value under the first pattern.
    pub(super) fn first(self) -> bool {
        self.0[0] & 1 == 1
    }

    /// The same for a function and its negation.
    pub(super) fn unsigned(self) -> Signature {
        self.negated_if(self.first())
    }

    pub(super) fn is_constant(self) -> bool {
        self.unsigned() == Signature::ZERO
    }

    /// Whether it has one value on all patterns where `care` is true.
    pub(super) fn is_constant_on(self, care: Signature) -> bool {
        let is_always =
            |value: u64| self.0.iter().zip(care.0).all(|(own, care)| (own ^ value) & care == 0);
        is_always(0) || is_always(u64::MAX)
    }

    /// How often it has its rarer value.
    pub(super) fn rarity(self) -> u32 {
        let ones: u32 = self.0.iter().map(|word| word.count_ones()).sum();
        ones.min(u64::BITS * WORDS as u32 - ones)
    }

    pub(super) fn majority([a, b, c]: [Signature; 3]) -> Signature {
        a & b | c & (a | b)
    }
}

/// The fanins are sorted, and of different variables. Those of the two XORs are positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Input,
    /// Also the carry of a half adder.
    And([Lit; 2]),
    /// Also the sum of a half adder.
    Xor([Lit; 2]),
    /// The carry of a full adder.
    Majority([Lit; 3]),
    /// The sum of a full adder.
    Parity([Lit; 3]),
}

impl Gate {
    pub(super) fn fanins(&self) -> &[Lit] {
        match self {
            Gate::Input => &[],
            Gate::And(fanins) | Gate::Xor(fanins) => fanins,
            Gate::Majority(fanins) | Gate::Parity(fanins) => fanins,
        }
    }

    pub(super) fn is_sum(&self) -> bool {
        matches!(self, Gate::Xor(_) | Gate::Parity(_))
    }

    /// The gate's value if so many of its fanins are true.
    pub(super) fn value(&self, true_fanins: u32) -> bool {
        if self.is_sum() { true_fanins % 2 == 1 } else { true_fanins >= 2 }
    }

    /// The sum of the adder whose carry this is.
    pub(super) fn sum(&self) -> Option<Gate> {
        let positive = |lit: Lit| lit.var().positive();
        match *self {
            Gate::And(fanins) => Some(Gate::Xor(fanins.map(positive))),
            Gate::Majority(fanins) => Some(Gate::Parity(fanins.map(positive))),
            Gate::Input | Gate::Xor(_) | Gate::Parity(_) => None,
        }
    }

    /// The clauses that make `output` this gate, each with its literal first.
    pub(super) fn clauses(&self, output: Var) -> Cnf {
        let (mut cnf, output) = (Cnf::default(), output.positive());
        match *self {
            Gate::Input => {}
            Gate::And([a, b]) => {
                [&[output, !a, !b][..], &[!output, a], &[!output, b]]
                    .iter()
                    .for_each(|clause| cnf.add_clause(clause));
            }
            Gate::Majority([a, b, c]) => {
                for [first, second] in [[a, b], [a, c], [b, c]] {
                    cnf.add_clause(&[output, !first, !second]);
                    cnf.add_clause(&[!output, first, second]);
                }
            }
            Gate::Xor(_) | Gate::Parity(_) => {
                for row in 0..1u32 << self.fanins().len() {
                    let mut clause = vec![output ^ !self.value(row.count_ones())];
                    clause.extend(
                        (0..).zip(self.fanins()).map(|(at, &lit)| lit ^ (row >> at & 1 == 1)),
                    );
                    cnf.add_clause(&clause);
                }
            }
        }
        cnf
    }
}

struct Node {
    gate: Gate,
    signature: Signature,
    key: u64,
}

/// Nodes are numbered as variables: the constant, the inputs, and then each gate after its fanins.
pub(super) struct Graph {
    nodes: Vec<Node>,
    first_gate: usize,
    by_gate: FxHashMap<Gate, Var>,
    rng: Rng,
}

impl Graph {
    /// A graph without gates. One `seed` gives the inputs the same patterns.
    pub(super) fn new(inputs: usize, seed: u64) -> Graph {
        let mut rng = Rng::with_seed(seed);
        let constant =
            Node { gate: Gate::Input, signature: Signature::ZERO.negated_if(true), key: 0 };
        let input = |_| {
            let signature = Signature::random(&mut rng);
            Node { gate: Gate::Input, signature, key: rng.u64(..) }
        };
        let nodes: Vec<Node> = [constant].into_iter().chain((0..inputs).map(input)).collect();
        Graph { first_gate: nodes.len(), nodes, by_gate: FxHashMap::default(), rng }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn inputs(&self) -> usize {
        self.first_gate - 1
    }

    pub(super) fn gates(&self) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + use<> {
        (self.first_gate..self.len()).map(Var::new)
    }

    pub(super) fn is_gate(&self, node: Var) -> bool {
        node.index() >= self.first_gate
    }

    pub(super) fn gate(&self, node: Var) -> &Gate {
        &self.nodes[node.index()].gate
    }

    pub(super) fn signature(&self, lit: Lit) -> Signature {
        self.nodes[lit.var().index()].signature.negated_if(lit.is_negative())
    }

    /// A hash that XORs of the same nodes share, however they are bracketed. That of an XOR is the XOR of
    /// those of its fanins.
    pub(super) fn key(&self, node: Var) -> u64 {
        self.nodes[node.index()].key
    }

    /// The literal of `node` that agrees with `lit` on the first pattern.
    pub(super) fn aligned(&self, node: Var, lit: Lit) -> Lit {
        node.lit(self.signature(node.positive()).first() == self.signature(lit).first())
    }

    /// The nodes just below `node`, breadth first, through the gates that it `opens`.
    pub(super) fn near(&self, node: Var, opens: impl Fn(&Gate) -> bool) -> Near {
        let (mut near, mut next) = (Near::from_slice(&[node]), 0);
        while let Some(&above) = near.get(next).filter(|_| near.len() < NEAR) {
            next += 1;
            for lit in
                Some(self.gate(above)).into_iter().filter(|it| opens(it)).flat_map(Gate::fanins)
            {
                if !near.contains(&lit.var()) {
                    near.push(lit.var());
                }
            }
        }
        near.remove(0);
        near
    }

    pub(super) fn find(&self, gate: &Gate) -> Option<Var> {
        self.by_gate.get(gate).copied()
    }

    pub(super) fn and(&mut self, first: Lit, second: Lit) -> Lit {
        match [first.min(second), first.max(second)] {
            [TRUE, other] => other,
            [FALSE, _] => FALSE,
            [a, b] if a == b => a,
            [a, b] if a == !b => FALSE,
            fanins => self.add(Gate::And(fanins)),
        }
    }

    pub(super) fn xor(&mut self, first: Lit, second: Lit) -> Lit {
        let is_odd = first.is_negative() != second.is_negative();
        let positive = match [first.min(second), first.max(second)].map(|lit| lit.var().positive())
        {
            [a, b] if a == b => FALSE,
            [TRUE, other] => !other,
            fanins => self.add(Gate::Xor(fanins)),
        };
        positive ^ is_odd
    }

    pub(super) fn majority(&mut self, mut fanins: [Lit; 3]) -> Lit {
        fanins.sort_unstable();
        // Negating all fanins negates the majority.
        let is_negated = fanins[0].is_negative();
        let plain = match fanins.map(|lit| lit ^ is_negated) {
            [a, b, c] | [c, a, b] if a.var() == b.var() => {
                if a == b {
                    a
                } else {
                    c
                }
            }
            [TRUE, b, c] => !self.and(!b, !c),
            fanins => self.add(Gate::Majority(fanins)),
        };
        plain ^ is_negated
    }

    /// The XOR of two or three `fanins`, as one gate.
    pub(super) fn sum(&mut self, fanins: &[Lit]) -> Lit {
        let [a, b, c] = *fanins else { return self.xor(fanins[0], fanins[1]) };
        let is_odd = a.is_negative() ^ b.is_negative() ^ c.is_negative();
        let mut fanins = [a, b, c].map(|lit| lit.var().positive());
        fanins.sort_unstable();
        let positive = match fanins {
            [a, b, c] | [c, a, b] if a == b => c,
            [TRUE, b, c] => !self.xor(b, c),
            fanins => self.add(Gate::Parity(fanins)),
        };
        positive ^ is_odd
    }

    /// A gate like `gate` over other fanins.
    pub(super) fn copy(&mut self, gate: &Gate, rename: impl Fn(Lit) -> Lit) -> Lit {
        match *gate {
            Gate::Input => unreachable!("inputs keep their numbers"),
            Gate::And([a, b]) => self.and(rename(a), rename(b)),
            Gate::Xor(fanins) => self.sum(&fanins.map(rename)),
            Gate::Majority(fanins) => self.majority(fanins.map(rename)),
            Gate::Parity(fanins) => self.sum(&fanins.map(rename)),
        }
    }

    /// Simulates again, with random values for the nodes that are `free`.
    pub(super) fn resimulate(&mut self, free: impl IntoIterator<Item = Var>) {
        let mut is_free = VarMap::new(self.len(), false);
        free.into_iter().for_each(|node| is_free[node] = true);
        for node in Var::first(self.len()) {
            if is_free[node] {
                self.nodes[node.index()].signature = Signature::random(&mut self.rng);
            } else if self.is_gate(node) {
                self.nodes[node.index()].signature = self.simulate(self.gate(node));
            }
        }
    }

    /// Gives each input of `lits` that value on all patterns. The gates follow when they are simulated again.
    pub(super) fn pin(&mut self, lits: &[Lit]) {
        for lit in lits {
            self.nodes[lit.var().index()].signature = Signature::ZERO.negated_if(lit.is_positive());
        }
    }

    fn simulate(&self, gate: &Gate) -> Signature {
        let values = gate.fanins().iter().map(|&lit| self.signature(lit));
        match gate {
            Gate::Majority(fanins) => Signature::majority(fanins.map(|lit| self.signature(lit))),
            Gate::And(_) => values.fold(self.signature(TRUE), Signature::bitand),
            _ => values.fold(Signature::ZERO, Signature::bitxor),
        }
    }

    fn add(&mut self, gate: Gate) -> Lit {
        if let Some(node) = self.find(&gate) {
            return node.positive();
        }
        let signature = self.simulate(&gate);
        let key = if gate.is_sum() {
            gate.fanins().iter().fold(0, |key, lit| key ^ self.key(lit.var()))
        } else {
            self.rng.u64(..)
        };
        let node = Var::new(self.len());
        self.nodes.push(Node { gate, signature, key });
        self.by_gate.insert(gate, node);
        node.positive()
    }
}
