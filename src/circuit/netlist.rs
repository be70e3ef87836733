//! A formula seen as a circuit: inputs, gates in topological order, and constraints.

use std::ops::Range;

use super::gates;
use super::orient::orient;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var, VarMap};

/// The literal of the first node, which is constant.
pub(super) const TRUE: Lit = Var::new(0).positive();

/// The circuit. Its nodes are numbered as variables: the constant, the inputs, and then the gates by
/// their distance from the inputs.
pub(crate) struct Netlist {
    /// The formula's variable for each node but the constant.
    outer: Vec<Var>,
    first_gate: usize,
    /// The clauses of all gates, each with its gate's literal first.
    clauses: Cnf,
    /// Where each node's clauses begin, and where the last one's end.
    starts: Vec<u32>,
    /// The nodes that each node reads.
    fanins: Cnf,
    /// The clauses that belong to no gate, and the assumptions.
    constraints: Cnf,
}

impl Netlist {
    /// The circuit in `cnf`, if it has a gate. No clause may have a variable twice.
    pub(crate) fn recover(cnf: &Cnf, assumptions: &[Lit], budget: &mut Budget) -> Option<Netlist> {
        let gates = gates::find(cnf, budget);
        if gates.len() == 0 || budget.is_halted() {
            return None;
        }
        let mut order = orient(&gates, cnf.variables());
        let mut depths = VarMap::new(cnf.variables(), 0u32);
        for &(gate, output) in &order {
            let below = gates.supports.clause(gate).iter().map(|lit| depths[lit.var()]);
            depths[output] = 1 + below.max().unwrap_or(0);
        }
        order.sort_by_cached_key(|&(_, output)| depths[output]);
        budget.spend(gates.supports.literals().len() as u64 * 2 + cnf.len() as u64);
        if budget.is_halted() {
            return None;
        }

        let mut is_used = VarMap::new(cnf.variables(), false);
        cnf.literals().iter().chain(assumptions).for_each(|lit| is_used[lit.var()] = true);
        let mut outer = vec![Var::default()];
        outer.extend(Var::first(cnf.variables()).filter(|&var| is_used[var] && depths[var] == 0));
        let first_gate = outer.len();
        outer.extend(order.iter().map(|&(_, output)| output));
        let mut nodes = VarMap::new(cnf.variables(), Var::default());
        Var::first(outer.len()).zip(&outer).skip(1).for_each(|(node, &var)| nodes[var] = node);
        let rename = |lit: &Lit| nodes[lit.var()].lit(lit.is_positive());

        let (clauses, fanins, constraints) = Default::default();
        let starts = vec![0; first_gate + 1];
        let mut netlist = Netlist { outer, first_gate, clauses, starts, fanins, constraints };
        let own = || order.iter().flat_map(|&(gate, _)| gates.clauses(gate));
        let (count, literals) = (own().count(), own().map(|at| cnf.clause(at).len()).sum());
        netlist.clauses.reserve(count, literals);
        let more = assumptions.len();
        netlist
            .constraints
            .reserve(cnf.len() - count + more, cnf.literals().len() - literals + more);
        (0..first_gate).for_each(|_| netlist.fanins.add_clause(&[]));
        let (mut is_constraint, mut lits) = (vec![true; cnf.len()], Vec::new());
        for &(gate, output) in &order {
            for clause in gates.clauses(gate) {
                is_constraint[clause] = false;
                lits.extend(cnf.clause(clause).iter().map(rename));
                let at = lits.iter().position(|lit| lit.var() == nodes[output]);
                lits.swap(0, at.expect("each clause of a gate has its output"));
                netlist.clauses.add_clause(&lits);
                lits.clear();
            }
            netlist.starts.push(netlist.clauses.len() as u32);
            let inputs = gates.supports.clause(gate).iter().filter(|lit| lit.var() != output);
            lits.extend(inputs.map(rename));
            debug_assert!(lits.iter().all(|lit| lit.var() < nodes[output]));
            netlist.fanins.add_clause(&lits);
            lits.clear();
        }
        let others = cnf.clauses().zip(is_constraint).filter_map(|(lits, is)| is.then_some(lits));
        for clause in assumptions.chunks(1).chain(others) {
            lits.extend(clause.iter().map(rename));
            netlist.constraints.add_clause(&lits);
            lits.clear();
        }
        Some(netlist)
    }

    /// This circuit without its constraints, and with more gates between its inputs and its own. Each comes
    /// with its variable, and its clauses and fanins over the new numbers.
    pub(crate) fn with_earlier_gates<'a>(
        &self,
        gates: impl ExactSizeIterator<Item = (Var, Cnf, &'a [Lit])>,
    ) -> Netlist {
        let (first_gate, added) = (self.first_gate, gates.len());
        let (outer, starts) = (self.outer[..first_gate].to_vec(), vec![0; first_gate + 1]);
        let (clauses, fanins, constraints) = Default::default();
        let mut joined = Netlist { outer, first_gate, clauses, starts, fanins, constraints };
        (0..first_gate).for_each(|_| joined.fanins.add_clause(&[]));
        for (name, clauses, fanins) in gates {
            clauses.clauses().for_each(|clause| joined.clauses.add_clause(clause));
            joined.end_gate(name, fanins);
        }
        let shift = |lit: &Lit| match self.is_gate(lit.var()) {
            true => Var::new(lit.var().index() + added).lit(lit.is_positive()),
            false => *lit,
        };
        let shifted = |lits: &[Lit]| lits.iter().map(shift).collect::<Vec<Lit>>();
        for gate in self.gates() {
            self.clauses(gate).for_each(|clause| joined.clauses.add_clause(&shifted(clause)));
            joined.end_gate(self.outer[gate.index()], &shifted(self.fanins(gate)));
        }
        joined
    }

    fn end_gate(&mut self, name: Var, fanins: &[Lit]) {
        self.outer.push(name);
        self.starts.push(self.clauses.len() as u32);
        self.fanins.add_clause(fanins);
    }

    /// The number of nodes.
    pub(crate) fn len(&self) -> usize {
        self.outer.len()
    }

    pub(crate) fn inputs(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (1..self.first_gate).map(Var::new)
    }

    pub(crate) fn gates(&self) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + use<> {
        (self.first_gate..self.len()).map(Var::new)
    }

    #[inline]
    pub(crate) fn is_gate(&self, node: Var) -> bool {
        node.index() >= self.first_gate
    }

    /// The formula's literal for that of a node other than the constant.
    #[inline]
    pub(crate) fn outer(&self, lit: Lit) -> Lit {
        debug_assert_ne!(lit.var(), TRUE.var());
        self.outer[lit.var().index()].lit(lit.is_positive())
    }

    /// The clauses that define `node`, each with the node's literal first.
    #[inline]
    pub(crate) fn clauses(&self, node: Var) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        self.range(node).map(|index| self.clauses.clause(index))
    }

    #[inline]
    fn range(&self, node: Var) -> Range<usize> {
        self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize
    }

    #[inline]
    pub(crate) fn fanins(&self, node: Var) -> &[Lit] {
        self.fanins.clause(node.index())
    }

    pub(crate) fn constraints(&self) -> &Cnf {
        &self.constraints
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// Random functions of up to six earlier variables, one clause a row of the truth table.
    fn random_circuit(rng: &mut Rng, inputs: usize, gates: usize) -> Vec<Vec<Lit>> {
        let mut names: Vec<Lit> = Var::first(inputs + gates).map(|v| v.lit(rng.bool())).collect();
        rng.shuffle(&mut names);
        let mut clauses = Vec::new();
        for output in inputs..inputs + gates {
            let width = rng.usize(2..=6);
            let fanins = rng.choose_multiple(&names[..output], width);
            let is_xor = rng.bool();
            for row in 0..1u32 << width {
                // The first two rows keep the function from being constant.
                let value = if is_xor || row < 2 { row.count_ones() % 2 == 1 } else { rng.bool() };
                let reasons = fanins.iter().enumerate().map(|(at, &&l)| l ^ (row >> at & 1 == 1));
                clauses.push(reasons.chain([names[output] ^ !value]).collect());
            }
        }
        rng.shuffle(&mut clauses);
        clauses
    }

    #[test]
    fn nearly_every_shuffled_circuit_is_found_whole() {
        let mut rng = Rng::with_seed(3);
        let mut whole = 0;
        for _ in 0..100 {
            let mut cnf = Cnf::default();
            random_circuit(&mut rng, 20, 30).iter().for_each(|clause| cnf.add_clause(clause));
            let netlist = Netlist::recover(&cnf, &[], &mut Budget::default()).unwrap();
            whole += usize::from((netlist.gates().len(), netlist.constraints().len()) == (30, 0));
        }
        // Clauses of two gates can look like a third, and the choice between them is a heuristic.
        assert!(whole >= 90, "{whole}");
    }

    /// Recovers `clauses` under random names, signs and order. Gives the inputs, by their numbers in `clauses`.
    fn inputs_when_shuffled(mut clauses: Vec<Vec<i32>>, seed: u64) -> Vec<usize> {
        let mut rng = Rng::with_seed(seed);
        let variables = clauses.iter().flatten().map(|lit| lit.unsigned_abs()).max().unwrap();
        let mut names: Vec<Lit> =
            Var::first(variables as usize).map(|var| var.lit(rng.bool())).collect();
        rng.shuffle(&mut names);
        rng.shuffle(&mut clauses);
        let mut cnf = Cnf::default();
        for clause in clauses {
            let rename = |lit: &i32| names[lit.unsigned_abs() as usize - 1] ^ (*lit < 0);
            cnf.add_clause(&clause.iter().map(rename).collect::<Vec<Lit>>());
        }
        let netlist = Netlist::recover(&cnf, &[], &mut Budget::default()).unwrap();
        let is_input =
            |var: Var| netlist.inputs().any(|it| netlist.outer(it.positive()).var() == var);
        (1..=names.len()).filter(|number| is_input(names[number - 1].var())).collect()
    }

    fn and(out: i32, a: i32, b: i32) -> [Vec<i32>; 3] {
        [vec![-out, a], vec![-out, b], vec![out, -a, -b]]
    }

    #[test]
    fn a_shuffled_row_of_multiplexers_keeps_its_direction() {
        // 1 selects between neighbours among 2 to 21, and gates read the results.
        let mut clauses = Vec::new();
        for (input, output) in (2..21).zip(22..) {
            for (select, data) in [(1, input), (-1, input + 1)] {
                clauses.extend([vec![-select, -data, output], vec![-select, data, -output]]);
            }
            clauses.extend(and(output + 19, output, 60));
        }
        for seed in 0..20 {
            let expected: Vec<usize> = (1..=21).chain([60]).collect();
            assert_eq!(inputs_when_shuffled(clauses.clone(), seed), expected, "seed {seed}");
        }
    }

    #[test]
    fn the_operands_of_shuffled_half_adders_are_inputs() {
        let mut clauses = Vec::new();
        for [a, b, sum, carry] in (0..20).map(|adder| [1, 2, 41, 42].map(|at| at + 2 * adder)) {
            clauses
                .extend([[-sum, a, b], [-sum, -a, -b], [sum, -a, b], [sum, a, -b]].map(Vec::from));
            clauses.extend(and(carry, a, b));
        }
        for seed in 0..20 {
            assert_eq!(inputs_when_shuffled(clauses.clone(), seed), Vec::from_iter(1..=40));
        }
    }

    #[test]
    fn gates_of_eight_inputs_are_found() {
        // 9 is (1 and ... and 4) or (5 and ... and 8), and 10 is 8 xor (1 and ... and 7).
        let mut clauses = vec![vec![9, -1, -2, -3, -4], vec![9, -5, -6, -7, -8]];
        clauses.extend((1..=4).flat_map(|a| (5..=8).map(move |b| vec![-9, a, b])));
        for sign in [1, -1] {
            clauses.push([10 * sign, 8 * sign].into_iter().chain(-7..0).collect());
            clauses.extend((1..=7).map(|input| vec![10 * sign, -8 * sign, input]));
        }
        let cnf = Cnf::from_dimacs(&clauses);
        let netlist = Netlist::recover(&cnf, &[], &mut Budget::default()).unwrap();
        assert_eq!((netlist.gates().len(), netlist.constraints().len()), (2, 0));

        clauses.remove(5);
        let netlist = Netlist::recover(&Cnf::from_dimacs(clauses), &[], &mut Budget::default());
        assert_eq!(netlist.unwrap().gates().len(), 1);
    }

    #[test]
    fn a_second_definition_and_half_a_definition_are_constraints() {
        let half = vec![vec![-6, 1], vec![-6, 3]];
        let cnf = Cnf::from_dimacs([&and(5, 1, 2)[..], &and(5, 3, 4), &half].concat());
        let netlist = Netlist::recover(&cnf, &[], &mut Budget::default()).unwrap();
        assert_eq!((netlist.gates().len(), netlist.constraints().len()), (1, 5));
    }
}
