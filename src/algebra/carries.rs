//! Turns fast adders into ripple-carry ones (Kaufmann, Biere and Kauers, "Verifying Large Multipliers by
//! Combining SAT and Computer Algebra").
//!
//! A *column* of an adder has the sum `a ^ b ^ c`, where `c` is the carry of the column before. A
//! parallel-prefix adder computes `c` by a tree, whose polynomial is exponential, and a carry-select adder
//! does not compute it at all. But `c` simulates like the majority of the column before, so it is guessed to
//! be that.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::adders::{carries_by_key, carries_of_sums};
use super::graph::{FALSE, Gate, Graph, Signature};
use super::rebuilt::Aliases;
use super::selects::rare_patterns;
use crate::budget::Budget;
use crate::formula::{Lit, LitMap, Var, VarMap, fingerprint};

/// Carries that take one value less often than this cannot be told apart.
const LEAST_RARITY: u32 = 6;
/// Two operands must agree and differ on so many patterns for those to identify a carry.
const LEAST_PASSES: u32 = 48;
/// Comparing so many signatures takes a tick, since most differ in their first word.
const GATES_A_TICK: u64 = 4;
/// The rounds of simulation that a guess must pass.
const CONFIRMING_ROUNDS: usize = 24;
/// The most nodes to visit on the way from a carry down to an operand.
const MAX_VISITS: usize = 3000;

/// A node that may be the sum of two operands and a carry that no node is known to compute.
#[derive(Clone, Copy)]
struct Selected {
    sum: Var,
    operands: [Lit; 2],
}

struct Rippler<'a> {
    graph: &'a mut Graph,
    budget: &'a mut Budget,
    /// Those that the graph came with.
    gates: Vec<Var>,
    /// The gates that a sum reads but that belong to no adder, by their signatures without sign.
    by_signature: FxHashMap<Signature, SmallVec<[Var; 1]>>,
    /// The possible sums of carry-select adders, by the signature that their carry would have.
    selected: FxHashMap<Signature, SmallVec<[Selected; 1]>>,
    aliases: Aliases,
    operands: Vec<Var>,
    /// The fanins of columns whose carry is still to be looked for.
    columns: Vec<SmallVec<[Lit; 3]>>,
    /// When each node was last visited.
    stamps: VarMap<u32>,
    stamp: u32,
}

/// For each carry of a half adder that the graph has as a tree of AND gates, the AND of the adder's fanins.
///
/// Such carries are too rarely true for simulation, so they are matched by a hash of their conjuncts.
pub(super) fn ripple_increments(graph: &mut Graph) -> Aliases {
    let mut hashes = LitMap::new(graph.len(), 0u64);
    let mut by_hash: FxHashMap<u64, SmallVec<[Var; 1]>> = FxHashMap::default();
    for node in Var::first(graph.len()) {
        node.lits().into_iter().for_each(|lit| hashes[lit] = fingerprint(&[lit]));
        if let Gate::And([a, b]) = *graph.gate(node) {
            hashes[node.positive()] = hashes[a].wrapping_add(hashes[b]);
            by_hash.entry(hashes[node.positive()]).or_default().push(node);
        }
    }
    let (explained, mut aliases) = (carries_of_sums(graph, graph.gates()), Aliases::default());
    let carries: FxHashSet<Var> = explained.values().copied().collect();
    for sum in graph.gates().filter(|sum| !explained.contains_key(sum)) {
        let Gate::Xor([a, b]) = *graph.gate(sum) else { continue };
        for [a, b] in [[a, b], [a, !b], [!a, b], [!a, !b]] {
            let trees = by_hash.get(&hashes[a].wrapping_add(hashes[b])).into_iter().flatten();
            for &tree in trees.filter(|tree| !carries.contains(tree)) {
                aliases.insert(tree, graph.and(a, b));
            }
        }
    }
    aliases
}

/// For the carries and sums of fast adders, those of ripple-carry adders, which it adds to `graph`. Also
/// gives nodes that may be their operands. The gates that are `free` keep random values.
pub(super) fn ripple(graph: &mut Graph, free: &[Var], budget: &mut Budget) -> (Aliases, Vec<Var>) {
    let (by_signature, selected, aliases, operands, columns) = Default::default();
    let (gates, stamps) = (graph.gates().collect(), VarMap::new(graph.len(), 0));
    let mut rippler = Rippler {
        graph,
        budget,
        gates,
        by_signature,
        selected,
        aliases,
        operands,
        columns,
        stamps,
        stamp: 0,
    };
    let trees = rippler.tree_adders();
    rippler.find_carries();
    if !rippler.aliases.is_empty() {
        // At both ends of a product the carries are too rarely true to be told apart. With random operands they
        // are not.
        rippler.graph.resimulate(trees.iter().chain(free).copied());
        rippler.find_carries();
        rippler.confirm(free);
    }
    (rippler.aliases, rippler.operands)
}

impl Rippler<'_> {
    /// The sums and carries that are no part of a fast adder, since nothing passes a carry by them.
    fn tree_adders(&self) -> Vec<Var> {
        let graph = &*self.graph;
        let mut passes = VarMap::new(graph.len(), false);
        for node in graph.gates() {
            if let Gate::And(fanins) = graph.gate(node)
                && graph.gate(node).sum().is_some_and(|sum| graph.find(&sum).is_none())
            {
                fanins.iter().for_each(|lit| passes[lit.var()] = true);
            }
        }
        let is_bypassed = |[a, b]: [Lit; 2]| {
            graph
                .find(&Gate::Xor([a, b].map(|lit| lit.var().positive())))
                .is_some_and(|half| passes[half])
        };
        let is_tree = |(sum, carry): &(Var, Var)| match *graph.gate(*carry) {
            Gate::Majority([a, b, c]) => {
                ![[a, b], [a, c], [b, c]].into_iter().any(is_bypassed) && !passes[*carry]
            }
            _ => !passes[*sum] && !passes[*carry],
        };
        let adders = carries_of_sums(graph, graph.gates()).into_iter();
        adders.filter(is_tree).flat_map(<[Var; 2]>::from).collect()
    }

    /// Drops the guesses that further patterns refute. Some of those make a wide conjunction true.
    fn confirm(&mut self, free: &[Var]) {
        let inputs = (1..=self.graph.inputs()).map(Var::new);
        let plain = std::iter::repeat_n(Vec::new(), CONFIRMING_ROUNDS);
        for pinned in rare_patterns(self.graph).into_iter().chain(plain) {
            self.budget.spend(self.graph.len() as u64);
            self.graph.pin(&pinned);
            let open = inputs.clone().filter(|&input| pinned.iter().all(|lit| lit.var() != input));
            self.graph.resimulate(open.chain(free.iter().copied()));
            self.aliases.retain(|node, alias| {
                self.graph.signature(node.positive()) == self.graph.signature(*alias)
            });
        }
    }

    fn find_carries(&mut self) {
        let graph = &*self.graph;
        self.budget.spend(8 * graph.len() as u64);
        (self.by_signature, self.selected) = Default::default();
        // A carry that has its sum is an adder's already.
        let is_loose = |gate: &Gate| {
            gate.sum().is_some_and(|sum| {
                graph.find(&sum).is_none_or(|sum| sum.index() >= self.stamps.entries().len())
            })
        };
        let mut is_added = VarMap::new(graph.len(), false);
        for gate in self.gates.iter().map(|&node| graph.gate(node)).filter(|gate| gate.is_sum()) {
            gate.fanins().iter().for_each(|lit| is_added[lit.var()] = true);
        }
        for &node in self.gates.iter().filter(|&&node| is_added[node] && is_loose(graph.gate(node)))
        {
            self.by_signature
                .entry(graph.signature(node.positive()).unsigned())
                .or_default()
                .push(node);
        }
        self.gather_columns();
        let mut seen = FxHashSet::default();
        self.follow_all(&mut seen);
        let mut left: Vec<Var> = self.by_signature.values().flatten().copied().collect();
        left.sort_unstable();
        for carry in left {
            if !self.aliases.contains_key(&carry) && !self.budget.exhausted() {
                self.gather_columns_below(carry);
                self.follow_all(&mut seen);
            }
        }
    }

    fn follow_all(&mut self, seen: &mut FxHashSet<SmallVec<[Lit; 3]>>) {
        while let Some(column) = self.columns.pop().filter(|_| !self.budget.exhausted()) {
            if seen.insert(column.clone()) {
                self.follow(&column);
            }
        }
    }

    fn gather_columns(&mut self) {
        let graph = &*self.graph;
        let (carries, explained) = (carries_by_key(graph), carries_of_sums(graph, graph.gates()));
        let operands_of = |key: u64| {
            let gates = carries.get(&key).into_iter().flatten().map(|&carry| *graph.gate(carry));
            gates.filter_map(
                |gate| if let Gate::And(operands) = gate { Some(operands) } else { None },
            )
        };
        for &node in &self.gates {
            let gate = graph.gate(node);
            if gate.is_sum() {
                self.columns.push(SmallVec::from_slice(gate.fanins()));
            } else if let Gate::And(fanins) = gate {
                // A tree of carries reads the XOR of two operands where a carry passes through their column.
                let halves = fanins
                    .iter()
                    .map(|lit| graph.gate(lit.var()))
                    .filter(|half| matches!(half, Gate::Xor(_)));
                self.operands.extend(halves.flat_map(Gate::fanins).map(|lit| lit.var()));
            }
            let is_full = matches!(gate, Gate::Parity(_)) && explained.contains_key(&node);
            if is_full || !(gate.is_sum() || is_choice(graph, gate)) {
                continue;
            }
            // Below an XOR, only XORs lead on to its terms.
            for other in graph.near(node, |below| below.is_sum() || !gate.is_sum()) {
                self.budget.spend(2);
                // The other node is the carry, or a sum that reads the operands.
                for [a, b] in operands_of(graph.key(node) ^ graph.key(other)) {
                    self.columns.push(SmallVec::from_slice(&[a, b, other.positive()]));
                }
                let fanins = Some(graph.gate(other))
                    .filter(|other| other.is_sum() && !gate.is_sum())
                    .map_or(&[][..], Gate::fanins);
                for (a, b) in
                    [(0, 1), (0, 2), (1, 2)].into_iter().filter(|pair| pair.1 < fanins.len())
                {
                    let operands = [fanins[a], fanins[b]];
                    let carry =
                        operands.iter().fold(graph.signature(node.positive()), |sum, &lit| {
                            sum ^ graph.signature(lit)
                        });
                    self.selected
                        .entry(carry.unsigned())
                        .or_default()
                        .push(Selected { sum: node, operands });
                }
            }
            // A majority hides the AND of its operands.
            if let Gate::Xor([first, second]) = *gate {
                for (half, carry) in [(first, second), (second, first)] {
                    if let Gate::Xor([a, b]) = *graph.gate(half.var()) {
                        self.columns.push(SmallVec::from_slice(&[a, b, carry]));
                    }
                }
            }
        }
    }

    /// Looks for the column of `carry` without its sum, which a look-up table may have swallowed. Where the
    /// operands agree, the carry is their value. Elsewhere it is the carry before, which that gives away.
    fn gather_columns_below(&mut self, carry: Var) {
        let graph = &*self.graph;
        let is_logic = |lit: &Lit| graph.is_gate(lit.var()) && !graph.gate(lit.var()).is_sum();
        if !graph.gate(carry).fanins().iter().any(is_logic) {
            return;
        }
        let (own, mut found) = (graph.signature(carry.positive()), Vec::new());
        for [a, b] in operand_pairs(graph, carry) {
            self.budget.spend(2);
            let passes = graph.signature(a) ^ graph.signature(b);
            let agrees = (own ^ graph.signature(a)).is_constant_on(passes.negated_if(true));
            if agrees && passes.rarity() >= LEAST_PASSES && !own.is_constant_on(passes) {
                self.budget.spend(self.gates.len() as u64 / GATES_A_TICK);
                let is_before = |node: &&Var| {
                    (own ^ graph.signature(node.positive())).is_constant_on(passes)
                        && **node != carry
                };
                found.extend(
                    self.gates.iter().filter(is_before).map(|node| [a, b, node.positive()]),
                );
            }
        }
        for column in found {
            let before = *self.graph.gate(column[2].var());
            // An equal carry of another adder has nothing in common with this one.
            let mut parts = before.fanins().iter().chain([&column[2]]);
            if !before.is_sum() && parts.any(|part| self.reaches(carry, part.var())) {
                self.columns.push(SmallVec::from_slice(&column));
            }
        }
    }

    /// Replaces what simulates like a carry of `column`, in any signs.
    fn follow(&mut self, column: &[Lit]) {
        let sum = column
            .iter()
            .fold(self.graph.signature(FALSE), |sum, &lit| sum ^ self.graph.signature(lit));
        // That is a comparison.
        if sum.is_constant() {
            return;
        }
        for signs in 0..4 {
            let signed =
                |at: usize| column.get(at).map_or(FALSE, |&lit| lit ^ (signs >> at & 1 == 1));
            let fanins = [0, 1, 2].map(signed);
            let signature =
                Signature::majority(fanins.map(|lit| self.graph.signature(lit))).unsigned();
            self.budget.spend(2);
            // A carry that simulates like one of its fanins says nothing.
            let differs = |lit: &Lit| self.graph.signature(*lit).unsigned() != signature;
            if signature.rarity() >= LEAST_RARITY && fanins.iter().all(differs) {
                self.replace_carries(fanins, signature);
                self.replace_sums(fanins, signature);
            }
        }
    }

    fn replace_carries(&mut self, fanins: [Lit; 3], signature: Signature) {
        for node in self.by_signature.get(&signature).cloned().unwrap_or_default() {
            let own = self.graph.gate(node).fanins();
            let is_ripple =
                own.iter().all(|lit| fanins.iter().any(|other| other.var() == lit.var()));
            if !is_ripple && !self.aliases.contains_key(&node) && self.reads_operands(node, fanins)
            {
                let carry = self.graph.majority(fanins).var();
                log::trace!("{node:?} = {:?} is the carry of {fanins:?}", self.graph.gate(node));
                self.operands.extend(fanins[..2].iter().map(|lit| lit.var()));
                self.aliases.insert(node, self.graph.aligned(carry, node.positive()));
            }
        }
    }

    fn replace_sums(&mut self, fanins: [Lit; 3], signature: Signature) {
        for Selected { sum, operands: [a, b] } in
            self.selected.get(&signature).cloned().unwrap_or_default()
        {
            if !self.aliases.contains_key(&sum) && self.reads_operands(sum, fanins) {
                let column = [a, b, self.graph.majority(fanins)];
                let new = self.graph.sum(&column).var();
                log::trace!("{sum:?} = {:?} is the sum of {column:?}", self.graph.gate(sum));
                self.aliases.insert(sum, self.graph.aligned(new, sum.positive()));
                self.columns.push(SmallVec::from_slice(&column));
            }
        }
    }

    /// Whether the first two `fanins` lie below `node`, which is otherwise the equal carry of another adder.
    fn reads_operands(&mut self, node: Var, fanins: [Lit; 3]) -> bool {
        fanins[..2].iter().all(|operand| self.reaches(node, operand.var()))
    }

    fn reaches(&mut self, node: Var, target: Var) -> bool {
        self.stamp += 1;
        let (mut queue, mut next) = (vec![node], 0);
        while let Some(&above) = queue.get(next).filter(|_| next < MAX_VISITS) {
            next += 1;
            self.budget.spend(1);
            for below in self.graph.gate(above).fanins().iter().map(|lit| lit.var()) {
                if below == target {
                    return true;
                } else if below > target
                    && std::mem::replace(&mut self.stamps[below], self.stamp) != self.stamp
                {
                    queue.push(below);
                }
            }
        }
        false
    }
}

/// The pairs of literals that a gate just below `carry` reads, in both relative signs.
fn operand_pairs(graph: &Graph, carry: Var) -> Vec<[Lit; 2]> {
    let mut pairs = Vec::new();
    for node in graph.near(carry, |_| true) {
        let fanins = graph.gate(node).fanins();
        for (at, first) in fanins.iter().enumerate() {
            let seconds = fanins[at + 1..].iter().flat_map(|second| second.var().lits());
            pairs.extend(seconds.map(|second| [first.var().positive(), second]));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// Whether `gate` is a multiplexer: an OR of two ANDs that disagree on one fanin.
fn is_choice(graph: &Graph, gate: &Gate) -> bool {
    let Gate::And(sides) = *gate else { return false };
    match sides.map(|side| (side.is_negative(), *graph.gate(side.var()))) {
        [(true, Gate::And(first)), (true, Gate::And(second))] => {
            first.iter().any(|&lit| second.contains(&!lit))
        }
        _ => false,
    }
}
