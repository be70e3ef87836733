//! Proposes pairs of equal words, anywhere in the graph.
//!
//! Simulation says which bits are equal, and the adders say in what order they come. A sum's carry has twice
//! its weight, and passes that weight on to the sum of the adder that it enters. So the next bit of a word is
//! the first sum above that carry which has an equal.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::adders::{carries_of_sums, distance};
use super::graph::{FALSE, Gate, Graph, Signature, TRUE};
use super::rebuilt::Aliases;
use crate::budget::Budget;
use crate::formula::{Lists, Lit, Var, VarMap};

/// Sweeping deals with shorter words.
const LEAST_BITS: usize = 5;
/// The most sums to visit above one carry.
const MAX_VISITS: usize = 200;
/// A next bit from which so many more follow is no chance.
const ENOUGH_BITS: usize = 4;

/// Two literals that are claimed to be equal.
pub(super) type Pair = [Lit; 2];

pub(super) struct Word {
    /// The least significant first.
    pub(super) pairs: Vec<Pair>,
    /// Whether the circuit compares most of the pairs, so that their equality is likely the question.
    pub(super) is_compared: bool,
    /// If so, the first pair that it compares.
    pub(super) first_compared: usize,
}

struct Finder<'a> {
    graph: &'a Graph,
    budget: &'a mut Budget,
    /// The nodes that the circuit has come before this one.
    real: usize,
    carries: FxHashMap<Var, Var>,
    /// The sums that read each node.
    readers: Lists<Var>,
    classes: FxHashMap<Signature, SmallVec<[Var; 2]>>,
    /// For each sum with an equal, the bits that a word from there has, and the next of them.
    chains: VarMap<(u32, Option<Lit>)>,
}

/// The words, inner ones first. Adds to `graph` the sum of every carry, since a tool may have fused the bits
/// of a word with their comparison.
pub(super) fn find(graph: &mut Graph, budget: &mut Budget) -> Vec<Word> {
    let real = graph.len();
    let is_bit = add_sums(graph);
    let graph = &*graph;
    budget.spend(8 * graph.len() as u64);
    let mut classes: FxHashMap<Signature, SmallVec<[Var; 2]>> = FxHashMap::default();
    for node in Var::first(graph.len()).filter(|node| is_bit[node.index()]) {
        classes.entry(graph.signature(node.positive()).unsigned()).or_default().push(node);
    }
    classes.retain(|signature, class| class.len() > 1 && !signature.is_constant());
    let readers = Lists::new(graph.len(), |emit| {
        for sum in graph.gates().filter(|&node| graph.gate(node).is_sum()) {
            graph.gate(sum).fanins().iter().for_each(|lit| emit(lit.var().index(), sum));
        }
    });
    // Of several gates on the fanins of a sum, the carry is one that is added to something.
    let added = graph.gates().filter(|node| !readers[node.index()].is_empty());
    let carries = carries_of_sums(graph, added.chain(graph.gates()));
    let chains = VarMap::new(graph.len(), (0, None));
    Finder { graph, budget, real, carries, readers, classes, chains }.words()
}

/// Gives every carry its sum, and says of each node whether it may be a bit of a word.
fn add_sums(graph: &mut Graph) -> Vec<bool> {
    let mut is_added = VarMap::new(graph.len(), false);
    for node in graph.gates().filter(|&node| !matches!(graph.gate(node), Gate::And(_))) {
        // A comparison adds nothing up, unless it is fused with a sum.
        let is_plain = |lit: &Lit| graph.signature(*lit).is_constant();
        let adds = !graph.signature(node.positive()).is_constant()
            || graph.gate(node).fanins().iter().any(is_plain);
        graph.gate(node).fanins().iter().for_each(|lit| is_added[lit.var()] |= adds);
    }
    let mut is_bit = vec![true; graph.len()];
    for node in graph.gates().rev() {
        let gate = *graph.gate(node);
        if !gate.is_sum() && graph.sum(gate.fanins()).var().index() == is_bit.len() {
            let own = graph.signature(Var::new(is_bit.len()).positive()).unsigned();
            let differs = |lit: &Lit| graph.signature(*lit).unsigned() != own;
            // The XOR of the fanins of any AND gate is a bit only if that gate is a carry.
            let is_carry =
                is_added[node] && !gate.fanins().iter().all(|lit| !graph.is_gate(lit.var()));
            is_bit
                .push(differs(&node.positive()) && (is_carry || gate.fanins().iter().all(differs)));
            if is_carry {
                gate.fanins()
                    .iter()
                    .filter(|lit| graph.signature(**lit).is_constant())
                    .for_each(|lit| is_added[lit.var()] = true);
            }
        }
    }
    // A sum is no bit if the sum that it enters simulates alike, as it does beside a carry that is rarely true.
    let sums: Vec<Var> =
        graph.gates().filter(|&node| graph.gate(node).is_sum() && is_bit[node.index()]).collect();
    for sum in sums {
        let own = graph.signature(sum.positive()).unsigned();
        for lit in graph.gate(sum).fanins().iter().filter(|lit| graph.gate(lit.var()).is_sum()) {
            is_bit[lit.var().index()] &= graph.signature(*lit).unsigned() != own;
        }
    }
    is_bit
}

impl Finder<'_> {
    fn words(mut self) -> Vec<Word> {
        let mut bits: Vec<Var> =
            self.graph.gates().filter(|node| self.carries.contains_key(node)).collect();
        bits.retain(|&node| !self.equals(node).is_empty());
        bits.iter().for_each(|&bit| self.measure(bit));
        bits.sort_by_key(|&bit| std::cmp::Reverse((self.chains[bit].0, self.rival(bit).is_some())));
        let (mut words, mut is_taken) = (Vec::new(), VarMap::new(self.graph.len(), false));
        for bit in bits {
            if is_taken[bit]
                || (self.chains[bit].0 as usize) < LEAST_BITS
                || self.budget.exhausted()
            {
                continue;
            }
            let word = self.word_from(bit.positive());
            let is_new = |pair: &&Pair| pair.iter().any(|lit| !is_taken[lit.var()]);
            if word.len() >= LEAST_BITS && 2 * word.iter().filter(is_new).count() > word.len() {
                word.iter().flatten().for_each(|lit| is_taken[lit.var()] = true);
                let has_rival = |pair: &Pair| self.rival(pair[0].var()).is_some();
                let is_compared =
                    2 * word.iter().filter(|pair| has_rival(pair)).count() > word.len();
                let first_compared =
                    word.iter().position(has_rival).filter(|_| is_compared).unwrap_or(0);
                words.push(Word { pairs: word, is_compared, first_compared });
            }
        }
        words.sort_by_cached_key(|word: &Word| word.pairs.iter().flatten().copied().max());
        words
    }

    /// The class of `node`, or nothing if it is in none.
    fn equals(&self, node: Var) -> &[Var] {
        let class = self.classes.get(&self.graph.signature(node.positive()).unsigned());
        class.filter(|class| class.binary_search(&node).is_ok()).map_or(&[], |class| class)
    }

    /// The node that the circuit compares with `node`, and that simulates like it.
    fn rival(&self, node: Var) -> Option<Var> {
        let mut readers = self.readers[node.index()]
            .iter()
            .take(MAX_VISITS)
            .take_while(|sum| sum.index() < self.real);
        readers.find_map(|&sum| match *self.graph.gate(sum) {
            Gate::Xor([a, b]) if self.graph.signature(sum.positive()).is_constant() => {
                Some(if a.var() == node { b.var() } else { a.var() })
            }
            _ => None,
        })
    }

    /// The literals that have twice the weight of the sum `bit`, the nearest first.
    fn next_column(&mut self, bit: Lit) -> Vec<Lit> {
        let Some(&carry) = self.carries.get(&bit.var()) else { return Vec::new() };
        // An adder's equation also holds with all its literals negated.
        let is_negated = bit.is_negative() != is_odd(self.graph.gate(carry));
        self.column_from(carry.positive() ^ is_negated)
    }

    /// `first` and the sums that it passes its weight on to, the nearest first.
    fn column_from(&mut self, first: Lit) -> Vec<Lit> {
        let (mut column, mut next) = (vec![first], 0);
        while let Some(&lit) = column.get(next).filter(|_| next < MAX_VISITS) {
            next += 1;
            self.budget.spend(2);
            for &sum in self.readers[lit.var().index()].iter().take(MAX_VISITS) {
                let adder = self.graph.gate(self.carries.get(&sum).copied().unwrap_or(sum));
                let is_negated = !adder.fanins().contains(&lit);
                column.push(sum.positive() ^ is_odd(adder) ^ is_negated);
            }
        }
        column
    }

    /// Finds the chain from `first`, after those from the bits that may follow it.
    fn measure(&mut self, first: Var) {
        let mut path = vec![first];
        while let Some(&bit) = path.last() {
            // It counts for one while it is on the path, so that a circle ends here.
            self.chains[bit].0 = self.chains[bit].0.max(1);
            let mut column = self.next_column(bit.positive());
            let is_comparison = |lit: &Lit| {
                self.graph.signature(*lit).is_constant() && self.graph.gate(lit.var()).is_sum()
            };
            let comparison = column.iter().copied().find(is_comparison);
            column.retain(|lit| {
                !self.equals(lit.var()).is_empty() || self.rival(lit.var()).is_some()
            });
            if let Some(lit) = column.iter().find(|lit| self.chains[lit.var()].0 == 0) {
                path.push(lit.var());
                continue;
            }
            let length = |lit: &Lit| self.chains[lit.var()].0;
            let is_alike = |lit: &Lit| self.rival(lit.var()).is_some() && self.rival(bit).is_some();
            let merit = |lit: &Lit| (length(lit).min(ENOUGH_BITS as u32), is_alike(lit));
            let next = column.iter().rev().copied().max_by_key(merit).or(comparison);
            self.chains[bit] = (1 + next.as_ref().map_or(0, |lit| length(lit).max(1)), next);
            path.pop();
        }
    }

    /// The last sum in the column of `bit` that has an equal and whose carry still leads to `next`. In low
    /// columns, earlier sums of two words are often equal too.
    fn outermost(&mut self, bit: Lit, next: Lit) -> Lit {
        let mut column = self.column_from(bit);
        column.retain(|lit| !self.equals(lit.var()).is_empty());
        column.into_iter().rfind(|&sum| self.next_column(sum).contains(&next)).unwrap_or(bit)
    }

    fn word_from(&mut self, first: Lit) -> Vec<Pair> {
        let (mut own, mut seen) = (vec![first], FxHashSet::from_iter([first.var()]));
        while let Some(&bit) = own.last()
            && let Some(next) = self.chains[bit.var()].1.filter(|next| seen.insert(next.var()))
        {
            own.push(next ^ bit.is_negative());
        }
        for at in (1..own.len()).rev() {
            own[at - 1] = self.outermost(own[at - 1], own[at]);
        }
        seen.extend(own.iter().map(|lit| lit.var()));
        let mut word: Vec<Pair> = Vec::new();
        for (at, &bit) in own.iter().enumerate() {
            let expected = word.last().map(|pair| self.next_column(pair[1])).unwrap_or_default();
            let others =
                self.equals(bit.var()).iter().copied().filter(|other| !seen.contains(other));
            // The other word's bit follows its last one, or else begins a chain as long as this one's rest.
            let rank = |other: &Var| {
                let place = expected.iter().position(|lit| lit.var() == *other);
                (
                    place.unwrap_or(usize::MAX),
                    (self.chains[*other].0 as usize).abs_diff(own.len() - at),
                )
            };
            let is_constant = self.graph.signature(bit).is_constant();
            // Beside a carry that is rarely true, a part of a fused comparison passes for the whole.
            let is_expected = |node: &Var| rank(node).0 != usize::MAX;
            let (rival, best) = (self.rival(bit.var()), others.min_by_key(rank));
            let other = rival.filter(is_expected).or(best.filter(is_expected)).or(rival).or(best);
            let Some(other) = other.or(is_constant.then_some(TRUE.var())) else { break };
            word.push([bit, self.graph.aligned(other, bit)]);
        }
        word
    }
}

/// Whether an odd number of the fanins of `gate` are negated.
fn is_odd(gate: &Gate) -> bool {
    gate.fanins().iter().filter(|lit| lit.is_negative()).count() % 2 == 1
}

/// For each XOR that compares a pair without reading its two bits, one that does.
pub(super) fn unfuse(graph: &mut Graph, words: &[Word]) -> Aliases {
    let key = |pair: &Pair| graph.key(pair[0].var()) ^ graph.key(pair[1].var());
    let pairs =
        words.iter().flat_map(|word| &word.pairs).filter(|pair| pair[1].var() != FALSE.var());
    let pairs: FxHashMap<u64, Pair> = pairs.map(|pair| (key(pair), *pair)).collect();
    let mut aliases = Aliases::default();
    for node in graph.gates() {
        if let Some(&[first, second]) = pairs.get(&graph.key(node))
            && distance(graph, node, &[first, second]).is_some_and(|opened| opened > 1)
        {
            let comparison = graph.xor(first, second).var();
            aliases.insert(node, graph.aligned(comparison, node.positive()));
        }
    }
    aliases
}
