//! Simulates every pattern of a few nodes: the inputs of the whole circuit, or a cut below two gates
//! (Chen, Zhang, Qian and Cai, "Datapath Combinational Equivalence Checking With Hybrid Sweeping
//! Engines and Parallelization").
//!
//! Arithmetic circuits that share no inner function are beyond clause learning at some twenty inputs,
//! where all patterns together take a fraction of a second.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::definition::projection;
use super::halves::Halves;
use super::merges::Merges;
use super::netlist::{Netlist, TRUE};
use super::simulate::{Block, OPERATIONS_A_TICK, Simulator};
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var, VarMap};

const WORDS: usize = 8;
/// So many leaves vary within a block, and the others from one block to the next.
const INNER_LEAVES: usize = Block::<WORDS>::LANES.ilog2() as usize;
/// At most so many of the others have their gates set apart, if each then changes at least `2^REPEATS` times.
const MAX_STAGES: usize = 8;
const REPEATS: usize = 4;
/// The ticks of adding one gate to a cut.
const EXPANSION_TICKS: u64 = 8;
/// A cut may take this many times its ticks, since most of those that fail do so at once.
const CUT_FACTOR: u64 = 2;

/// What simulating every pattern has shown.
pub(crate) enum Simulated {
    /// These values of the leaves and the half gates satisfy the constraints.
    Satisfied(Vec<Lit>),
    /// No values do.
    Unsatisfiable,
    /// The budget ended. Another run goes on from there.
    Interrupted,
}

/// Constraints, the gates below them down to some leaves, and how far simulation has come.
pub(crate) struct Exhaustion {
    leaves: Vec<Var>,
    /// The blocks of the leaves that change from run to run, as the bits of a counter from its lowest.
    counter: Vec<Var>,
    gates: Vec<Var>,
    /// Their blocks follow those of the leaves.
    halves: Vec<Var>,
    /// With the clauses of the half gates.
    constraints: Cnf,
    simulator: Simulator<WORDS>,
    next_block: u64,
}

fn blocks(leaves: usize) -> u64 {
    2u64.saturating_pow(leaves.saturating_sub(INNER_LEAVES) as u32)
}

fn estimate(leaves: usize, gates: usize) -> u64 {
    blocks(leaves).saturating_mul(1 + gates as u64 / OPERATIONS_A_TICK)
}

impl Exhaustion {
    fn new(
        netlist: &Netlist,
        merges: &Merges,
        cone: (Vec<Var>, Vec<Var>),
        (constraints, Halves { gates: half_gates, rest }): (Cnf, Halves),
    ) -> Self {
        let (leaves, gates) = cone;
        let halves: Vec<Var> = half_gates.iter().map(|half| half.lit.var()).collect();
        let nodes = [&[TRUE.var()][..], &leaves, &halves, &gates].concat();
        let places: FxHashMap<Var, Var> = nodes.into_iter().zip((0..).map(Var::new)).collect();
        let place = |lit: Lit| {
            let lit = merges.find(lit);
            places[&lit.var()].lit(lit.is_positive())
        };
        let mut simulator =
            Simulator::new(netlist, gates.iter().copied(), &rest, places.len(), place);
        half_gates.iter().for_each(|half| simulator.add_half(half, &place));

        let counted = leaves.len().saturating_sub(INNER_LEAVES);
        let mut counter =
            simulator.stage(leaves.len(), counted.saturating_sub(REPEATS).min(MAX_STAGES));
        for (input, place) in counter.drain(counted..).enumerate() {
            *simulator.input_mut(place) =
                Block(std::array::from_fn(|word| projection(input, word)));
        }
        Exhaustion { leaves, counter, gates, halves, constraints, simulator, next_block: 0 }
    }

    /// For all constraints and the inputs on which they depend, if that takes at most about `ticks`.
    /// With `wants_halves`, inputs that no gate reads may turn out to be half gates.
    pub(crate) fn of_constraints(
        netlist: &Netlist,
        merges: &Merges,
        wants_halves: bool,
        ticks: u64,
    ) -> Option<Self> {
        let constraints = merges.constraints(netlist);
        let (mut leaves, gates) = merges.cone(netlist, constraints.literals());
        let mut is_read = VarMap::new(netlist.len(), !wants_halves);
        let fanins = gates.iter().flat_map(|&gate| netlist.fanins(gate));
        fanins.for_each(|&lit| is_read[merges.find(lit).var()] = true);
        let free: Vec<Var> = leaves.extract_if(.., |leaf| !is_read[*leaf]).collect();

        let most = (ticks / estimate(0, gates.len() + free.len())).checked_ilog2()? as usize;
        let room = (INNER_LEAVES + most).checked_sub(leaves.len())?;
        let (halves, inputs) = Halves::find(&constraints, (netlist.len(), free), room)?;
        leaves.extend(inputs);
        Some(Exhaustion::new(netlist, merges, (leaves, gates), (constraints, halves)))
    }

    /// For the difference of two literals, over the deepest cut that is worth some `ticks`. The
    /// cut moves down by its latest node, so that both sides reach the nodes that they share together.
    pub(super) fn of_pair(
        netlist: &Netlist,
        merges: &Merges,
        [first, second]: [Lit; 2],
        budget: &mut Budget,
        ticks: u64,
    ) -> Option<Self> {
        let mut cut = BTreeSet::from([TRUE.var(), first.var(), second.var()]);
        let (mut gates, mut best) = (Vec::new(), None);
        while let Some(&node) = cut.last().filter(|&&node| netlist.is_gate(node))
            && gates.len() as u64 * EXPANSION_TICKS < ticks / 4
        {
            cut.pop_last();
            cut.extend(netlist.fanins(node).iter().map(|&lit| merges.find(lit).var()));
            budget.spend(EXPANSION_TICKS + netlist.fanins(node).len() as u64);
            gates.push(node);
            if estimate(cut.len() - 1, gates.len()) <= CUT_FACTOR * ticks {
                best = Some((cut.iter().skip(1).copied().collect(), gates.len()));
            }
        }
        let (leaves, depth) = best?;
        gates.truncate(depth);
        gates.reverse();
        let mut differ = Cnf::default();
        [[first, second], [!first, !second]].iter().for_each(|clause| differ.add_clause(clause));
        let halves = Halves { rest: differ.clone(), ..Halves::default() };
        Some(Exhaustion::new(netlist, merges, (leaves, gates), (differ, halves)))
    }

    pub(crate) fn leaves(&self) -> &[Var] {
        &self.leaves
    }

    pub(crate) fn gates(&self) -> usize {
        self.gates.len() + self.halves.len()
    }

    pub(crate) fn halves(&self) -> usize {
        self.halves.len()
    }

    /// The ticks of simulating every pattern.
    pub(crate) fn cost(&self) -> u64 {
        blocks(self.leaves.len()).saturating_mul(self.simulator.cost())
    }

    pub(crate) fn run(&mut self, budget: &mut Budget) -> Simulated {
        while self.next_block < blocks(self.leaves.len()) {
            if budget.exhausted() {
                return Simulated::Interrupted;
            }
            let highest = self.next_block.trailing_zeros() as usize;
            for (bit, &place) in self.counter.iter().enumerate().take(highest + 1) {
                *self.simulator.input_mut(place) = Block::all(self.next_block >> bit & 1 == 1);
            }
            let (lane, ticks) = self.simulator.rerun(highest);
            budget.spend(ticks);
            if let Some(lane) = lane {
                let value = |place: Var| self.simulator.block(place.positive()).get(lane);
                let nodes = self.leaves.iter().chain(&self.halves).zip((1..).map(Var::new));
                let values = nodes.map(|(node, place)| node.lit(value(place)));
                return Simulated::Satisfied(values.collect());
            }
            self.next_block += 1;
        }
        Simulated::Unsatisfiable
    }

    /// The clauses that were compiled, in the formula's variables. Unit propagation implies them, and
    /// with them it evaluates every pattern.
    pub(crate) fn for_each_clause(
        &self,
        netlist: &Netlist,
        merges: &Merges,
        mut visit: impl FnMut(&[Lit]),
    ) {
        let mut lits = Vec::new();
        let definitions = self.gates.iter().flat_map(|&gate| netlist.clauses(gate));
        for clause in definitions.chain(self.constraints.clauses()) {
            if merges.rewrite(clause, &mut lits) {
                lits.iter_mut().for_each(|lit| *lit = netlist.outer(*lit));
                visit(&lits);
            }
        }
    }
}
