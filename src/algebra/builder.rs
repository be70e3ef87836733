//! Builds gates so that XORs and majorities show, however the encoder wrote them.
//!
//! A *cut* of a gate is a set of nodes below it that decides it. An AND gate may be the XOR or the majority
//! of one of its cuts, and is then built as that. A look-up table is taken apart from the inputs upwards
//! (Bertacco and Damiani, "The Disjunctive Decomposition of Logic Functions").

use smallvec::SmallVec;

use super::graph::{FALSE, Gate, Graph, Near, TRUE};
use super::table::{MAX_INPUTS, Table, members};
use crate::formula::{Lit, Var};

const MAX_CUTS: usize = 8;
/// The truth tables of the three leaves of a cut.
const LEAF_TABLES: [u8; 3] = [0xAA, 0xCC, 0xF0];

/// A function of at most three leaves, which are in order.
#[derive(Clone, Copy)]
struct Cut {
    leaves: [Var; 3],
    len: u8,
    table: u8,
}

impl Cut {
    fn of(node: Var) -> Cut {
        Cut { leaves: [node; 3], len: 1, table: LEAF_TABLES[0] }
    }

    fn leaves(&self) -> &[Var] {
        &self.leaves[..usize::from(self.len)]
    }

    /// A cut with the leaves of both, and as yet no table.
    fn union(&self, other: &Cut) -> Option<Cut> {
        let mut union = *self;
        for &leaf in other.leaves().iter().filter(|leaf| !self.leaves().contains(leaf)) {
            *union.leaves.get_mut(usize::from(union.len))? = leaf;
            union.len += 1;
        }
        union.leaves[..usize::from(union.len)].sort_unstable();
        Some(union)
    }

    /// This cut's table over the leaves of `wider`.
    fn table_over(&self, wider: &Cut) -> u8 {
        let mut places = [0; 3];
        for (place, leaf) in places.iter_mut().zip(self.leaves()) {
            *place = wider.leaves().partition_point(|other| other < leaf);
        }
        let own_row = |row: u8| {
            (0..self.leaves().len()).fold(0, |own, at| own | (row >> places[at] & 1) << at)
        };
        (0..8).fold(0, |table, row| table | (self.table >> own_row(row) & 1) << row)
    }
}

/// A function of three leaves that is one gate. Sets of leaves are bit masks.
#[derive(Clone, Copy)]
enum Form {
    /// Of no leaf it is false, and of one it is that leaf.
    Xor {
        leaves: u8,
    },
    And {
        leaves: u8,
        negated: u8,
    },
    Majority {
        negated: u8,
    },
}

/// For each table, its form and whether it is the negation of that.
fn forms() -> [Option<(Form, bool)>; 256] {
    let mut forms = [None; 256];
    let mut enter = |table: u8, form: Form| {
        forms[usize::from(!table)] = Some((form, true));
        forms[usize::from(table)] = Some((form, false));
    };
    for set in 0..8 {
        enter(members(set).fold(0, |table, at| table ^ LEAF_TABLES[at]), Form::Xor { leaves: set });
        let [a, b, c] =
            [0, 1, 2].map(|at| if set >> at & 1 == 1 { !LEAF_TABLES[at] } else { LEAF_TABLES[at] });
        enter(a & b | c & (a | b), Form::Majority { negated: set });
        for (table, leaves) in [(a & b, 0b011), (a & c, 0b101), (b & c, 0b110)] {
            enter(table, Form::And { leaves, negated: set });
        }
    }
    forms
}

pub(super) struct Builder {
    pub(super) graph: Graph,
    /// Of each gate, without the trivial one.
    cuts: Vec<SmallVec<[Cut; 3]>>,
    forms: [Option<(Form, bool)>; 256],
    /// The work not yet charged to a budget.
    pub(super) ticks: u64,
}

impl Builder {
    pub(super) fn new(graph: Graph) -> Builder {
        Builder { cuts: Vec::new(), graph, forms: forms(), ticks: 0 }
    }

    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.recognise([a, b], false).unwrap_or_else(|| self.graph.and(a, b))
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.recognise([a, b], true).unwrap_or_else(|| self.graph.xor(a, b))
    }

    /// The AND or XOR of two literals, if it is one gate over a cut below both. An XOR of XORs keeps its brackets,
    /// since they tell which adder it belongs to.
    fn recognise(&mut self, fanins: [Lit; 2], is_xor: bool) -> Option<Lit> {
        if fanins.iter().any(|lit| lit.var() == TRUE.var()) {
            return None;
        }
        self.catch_up();
        let cuts = self.cuts_of(fanins, is_xor);
        // The operands of an adder may depend on each other, and it is an adder all the same.
        let is_below = |cut: &&Cut| fanins.iter().all(|lit| !cut.leaves().contains(&lit.var()));
        let (cut, (form, is_negated)) = cuts.iter().filter(is_below).find_map(|cut| {
            let entry = self.forms[usize::from(cut.table)]?;
            (!is_xor || !matches!(entry.0, Form::Xor { .. })).then_some((cut, entry))
        })?;
        Some(self.build(form, cut.leaves.map(Var::positive)) ^ is_negated)
    }

    fn build(&mut self, form: Form, leaves: [Lit; 3]) -> Lit {
        let signed = |negated: u8| [0, 1, 2].map(|at| leaves[at] ^ (negated >> at & 1 == 1));
        match form {
            Form::Xor { leaves: set } => {
                members(set).fold(FALSE, |sum, at| self.graph.xor(sum, leaves[at]))
            }
            Form::And { leaves: set, negated } => {
                members(set).fold(TRUE, |all, at| self.graph.and(all, signed(negated)[at]))
            }
            Form::Majority { negated } => self.graph.majority(signed(negated)),
        }
    }

    /// Finds the cuts of the gates that have none yet.
    fn catch_up(&mut self) {
        for node in (self.cuts.len()..self.graph.len()).map(Var::new) {
            let cuts = match *self.graph.gate(node) {
                Gate::And(fanins) => self.cuts_of(fanins, false),
                Gate::Xor(fanins) => self.cuts_of(fanins, true),
                Gate::Input | Gate::Majority(_) | Gate::Parity(_) => SmallVec::new(),
            };
            self.cuts.push(SmallVec::from_slice(&cuts));
        }
    }

    /// The cuts of an AND or XOR, first that of its fanins.
    fn cuts_of(&mut self, fanins: [Lit; 2], is_xor: bool) -> SmallVec<[Cut; MAX_CUTS]> {
        let all = |lit: Lit| {
            [Cut::of(lit.var())].into_iter().chain(self.cuts[lit.var().index()].iter().copied())
        };
        let mut cuts: SmallVec<[Cut; MAX_CUTS]> = SmallVec::new();
        for (first, second) in
            all(fanins[0]).flat_map(|first| all(fanins[1]).map(move |second| (first, second)))
        {
            self.ticks += 1;
            if let Some(mut cut) = first.union(&second)
                && cuts.len() < MAX_CUTS
                && cuts.iter().all(|other| other.leaves() != cut.leaves())
            {
                let [a, b] = [(first, fanins[0]), (second, fanins[1])].map(|(own, lit)| {
                    if lit.is_positive() { own.table_over(&cut) } else { !own.table_over(&cut) }
                });
                cut.table = if is_xor { a ^ b } else { a & b };
                cuts.push(cut);
            }
        }
        cuts
    }

    /// The function `table` of `inputs`.
    pub(super) fn table(&mut self, table: Table, inputs: &[Lit]) -> Lit {
        // With the inputs in order, two tables that hide the same gate bracket it alike.
        let mut nodes: SmallVec<[Var; MAX_INPUTS]> = inputs.iter().map(|lit| lit.var()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let mut places = [FALSE; MAX_INPUTS];
        places.iter_mut().zip(&nodes).for_each(|(place, node)| *place = node.positive());
        let mut functions: SmallVec<[Table; MAX_INPUTS]> = SmallVec::new();
        for &node in &nodes {
            functions.push(self.function(node, &nodes, &functions));
        }
        let of = |lit: &Lit| {
            functions[nodes.partition_point(|&node| node < lit.var())].negated_if(lit.is_negative())
        };
        let inputs: SmallVec<[Table; MAX_INPUTS]> = inputs.iter().map(of).collect();
        self.ticks += 1 << inputs.len();
        self.decompose(substitute(table, &inputs), places)
    }

    /// `node` as a function of the earlier `nodes`, if it is one gate over those, and otherwise as an input.
    /// Some encoders have the sum of an adder read its own carry.
    fn function(&self, node: Var, nodes: &[Var], earlier: &[Table]) -> Table {
        let of = |lit: &Lit| {
            Some(earlier[nodes.binary_search(&lit.var()).ok()?].negated_if(lit.is_negative()))
        };
        let gate = self.graph.gate(node);
        let fanins: Option<SmallVec<[Table; 3]>> = gate.fanins().iter().map(of).collect();
        match (gate, fanins.as_deref()) {
            _ if node == TRUE.var() => Table::constant(true),
            (Gate::And(_), Some(&[a, b])) => a.and(b),
            (Gate::Xor(_), Some(&[a, b])) => a.xor(b),
            (Gate::Majority(_), Some(&[a, b, c])) => a.choose(b.or(c), b.and(c)),
            _ => Table::input(earlier.len()),
        }
    }

    fn decompose(&mut self, table: Table, mut inputs: [Lit; MAX_INPUTS]) -> Lit {
        let support = table.support();
        let used: SmallVec<[usize; MAX_INPUTS]> = members(support).collect();
        if let Some((outer, inner, place)) = self.innermost(table, support, &inputs) {
            inputs[place] = self.decompose(inner, inputs);
            return self.decompose(outer, inputs);
        }
        let row = |own: usize| {
            used.iter().enumerate().fold(0, |row, (at, input)| row | (own >> at & 1) << input)
        };
        let small = (0..8).fold(0, |small, own| small | usize::from(table.at(row(own))) << own);
        let leaf = |at: usize| used.get(at).map_or(FALSE, |&input| inputs[input]);
        match self.forms[small].filter(|_| used.len() <= 3) {
            Some((Form::Xor { leaves: 0b011 }, is_negated)) => {
                self.xor(leaf(0), leaf(1)) ^ is_negated
            }
            Some((Form::And { negated, .. }, is_negated)) => {
                self.and(leaf(0) ^ (negated & 1 != 0), leaf(1) ^ (negated & 2 != 0)) ^ is_negated
            }
            Some((form, is_negated)) => self.build(form, [0, 1, 2].map(leaf)) ^ is_negated,
            None => {
                self.ticks += 1 << used.len();
                match implied_parity(table, support) {
                    Some(parity) => self.split_parity(table, parity, inputs),
                    None => self.expand(table, &used, inputs),
                }
            }
        }
    }

    /// Builds `table` as the AND of a `parity` and a rest. A mapper packs the comparisons of two columns
    /// into one table like that, and the carry between them keeps it from falling apart.
    fn split_parity(&mut self, table: Table, parity: Parity, inputs: [Lit; MAX_INPUTS]) -> Lit {
        let table = table.negated_if(parity.is_of_negation);
        // Given the parity, any one of its inputs is redundant. The carry does without the other word's bit.
        let cones: SmallVec<[_; MAX_INPUTS]> = members(parity.inputs)
            .map(|at| (at, self.graph.near(inputs[at].var(), |_| true)))
            .collect();
        let shared = |(at, cone): &&(usize, Near)| {
            let others = cones.iter().filter(|other| other.0 != *at).flat_map(|other| &other.1);
            others.filter(|node| cone.contains(node)).count()
        };
        let (stranger, _) = *cones.iter().min_by_key(shared).expect("a parity has inputs");
        let rest = table.cofactor(stranger, false).or(table.cofactor(stranger, true));
        let [first, rest] = [parity.table, rest].map(|part| self.decompose(part, inputs));
        self.and(first, rest) ^ parity.is_of_negation
    }

    /// The smallest set of inputs that splits off, with one first whose gate exists: the outer function, the
    /// inner one, and the inner one's place.
    fn innermost(
        &mut self,
        table: Table,
        support: u8,
        inputs: &[Lit; MAX_INPUTS],
    ) -> Option<(Table, Table, usize)> {
        for size in 2..support.count_ones() {
            let sets = (1..support).filter(|set| set & !support == 0 && set.count_ones() == size);
            self.ticks += 2 * sets.clone().count() as u64;
            let splits = sets.filter_map(|set| Some((set, table.split(set)?)));
            if let Some((set, (outer, inner))) =
                splits.min_by_key(|&(set, (_, inner))| !self.exists(inner, set, inputs))
            {
                return Some((outer, inner, set.trailing_zeros() as usize));
            }
        }
        None
    }

    /// Whether `table` of the inputs in `set` is an AND gate that the graph has.
    fn exists(&self, table: Table, set: u8, inputs: &[Lit; MAX_INPUTS]) -> bool {
        let (first, last) = (set.trailing_zeros() as usize, set.ilog2() as usize);
        [[false, false], [false, true], [true, false], [true, true]].iter().any(|&[a, b]| {
            let and = Table::input(first).negated_if(a).and(Table::input(last).negated_if(b));
            let [a, b] = [inputs[first] ^ a, inputs[last] ^ b];
            and.negated_if(and.at(0)) == table
                && self.graph.find(&Gate::And([a.min(b), a.max(b)])).is_some()
        })
    }

    /// Builds a function that does not split, as a multiplexer on the input that leaves the least.
    fn expand(&mut self, table: Table, used: &[usize], inputs: [Lit; MAX_INPUTS]) -> Lit {
        let sides = |input: usize| [true, false].map(|value| table.cofactor(input, value));
        let left = |input: &usize| {
            sides(*input).map(|side| side.support().count_ones()).iter().sum::<u32>()
        };
        let input = used.iter().copied().min_by_key(left).expect("a constant has a form");
        let [then, otherwise] = sides(input).map(|side| self.decompose(side, inputs));
        let [then, otherwise] =
            [self.and(inputs[input], then), self.and(!inputs[input], otherwise)];
        !self.and(!then, !otherwise)
    }
}

/// An XOR that holds wherever a function does, or wherever its negation does.
#[derive(Clone, Copy)]
struct Parity {
    inputs: u8,
    table: Table,
    is_of_negation: bool,
}

/// The XOR of the fewest inputs, two at least, that `table` or its negation implies.
fn implied_parity(table: Table, support: u8) -> Option<Parity> {
    const NEVER: Table = Table::constant(false);
    let sets = (1..=support).filter(|set| set & !support == 0 && set.count_ones() > 1);
    let implied = |inputs: u8| {
        let sum = members(inputs).map(Table::input).fold(NEVER, Table::xor);
        [(false, false), (false, true), (true, false), (true, true)]
            .map(|(is_of_negation, is_even)| Parity {
                inputs,
                table: sum.negated_if(is_even),
                is_of_negation,
            })
            .into_iter()
            .find(|it| table.negated_if(it.is_of_negation).and(it.table.negated_if(true)) == NEVER)
    };
    sets.filter_map(implied).min_by_key(|parity| parity.inputs.count_ones())
}

/// `table` with each of its first inputs replaced by a function.
fn substitute(table: Table, inputs: &[Table]) -> Table {
    fn below(table: Table, inputs: &[Table], row: usize) -> Table {
        let Some((last, rest)) = inputs.split_last() else { return Table::constant(table.at(row)) };
        last.choose(below(table, rest, row | 1 << rest.len()), below(table, rest, row))
    }
    below(table, inputs, 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_comparisons_in_one_table_come_apart_with_their_carry() {
        let mut builder = Builder::new(Graph::new(7, 0));
        let [a, b, c, d, other, next, next_other] =
            [1, 2, 3, 4, 5, 6, 7].map(|at| Var::new(at).positive());
        // The operands of the low column have a part in common, and the other word's bit has none.
        let half = builder.and(a, b);
        let (first, second) = (builder.graph.xor(half, c), builder.graph.xor(half, d));
        let [x, y, z, high, high_other] = [0, 1, 2, 3, 4].map(Table::input);
        let differs = x.xor(y).xor(z).or(high.xor(x.and(y)).xor(high_other));
        builder.table(differs, &[first, second, other, next, next_other]);
        assert!(builder.graph.find(&Gate::And([first, second])).is_some());
        let is_xor = |node: &Var| builder.graph.gate(*node).is_sum();
        assert_eq!(builder.graph.gates().filter(is_xor).count(), 6);
    }
}
