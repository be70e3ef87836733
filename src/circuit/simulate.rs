//! Evaluates gates on hundreds of input patterns at once, one in each bit of a block.
//!
//! Gates are compiled to a straight line of two-input operations, which runs with the widest vector
//! instructions that the processor has. Where few inputs change between runs, the operations that depend
//! on those come last, and only they are repeated.

use super::halves::Half;
use super::netlist::Netlist;
use crate::formula::{Cnf, Lit, Var};

/// The operations that make one tick.
pub(super) const OPERATIONS_A_TICK: u64 = 6;

/// So many operations tell how much depends on each input.
const SAMPLE: usize = 512;

/// The values of a node under `64 * WORDS` patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(align(32))]
pub(super) struct Block<const WORDS: usize>(pub(super) [u64; WORDS]);

impl<const WORDS: usize> Block<WORDS> {
    pub(super) const LANES: usize = 64 * WORDS;

    #[inline(always)]
    pub(super) fn all(value: bool) -> Self {
        Block([0u64.wrapping_sub(u64::from(value)); WORDS])
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        // Iterator adaptors are not always inlined, and would then miss the vector instructions.
        let mut word = 0;
        while word < WORDS {
            self.0[word] = operation(self.0[word], other.0[word]);
            word += 1;
        }
        self
    }

    #[inline(always)]
    pub(super) fn negated_if(self, negate: bool) -> Self {
        self.zip(Block::all(negate), |a, b| a ^ b)
    }

    pub(super) fn get(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub(super) fn set(&mut self, lane: usize, value: bool) {
        self.0[lane / 64] ^= u64::from(self.get(lane) != value) << (lane % 64);
    }
}

/// `output = inputs[0] AND inputs[1]`, or XOR. Each is the number of a block, with a sign.
#[derive(Clone, Copy)]
struct Operation {
    output: Lit,
    inputs: [Lit; 2],
    is_xor: bool,
}

/// Compiled gates and constraints, with a block for each node. The first block is true.
pub(super) struct Simulator<const WORDS: usize> {
    operations: Vec<Operation>,
    /// For each staged input, the first operation that depends on it or on one before it.
    stages: Vec<usize>,
    constraints: Cnf,
    /// After those of the nodes comes one for intermediate results.
    blocks: Vec<Block<WORDS>>,
}

impl<const WORDS: usize> Simulator<WORDS> {
    /// Compiles `gates`, which are in order, to work on `blocks` blocks. `place` gives the block of a
    /// literal, in gates and in `constraints`.
    pub(super) fn new(
        netlist: &Netlist,
        gates: impl IntoIterator<Item = Var>,
        constraints: &Cnf,
        blocks: usize,
        place: impl Fn(Lit) -> Lit,
    ) -> Self {
        let mut simulator = Simulator {
            operations: Vec::new(),
            stages: Vec::new(),
            constraints: Cnf::default(),
            blocks: vec![Block::all(true); blocks + 1],
        };
        gates.into_iter().for_each(|gate| simulator.compile(netlist, gate, &place));
        simulator.operations.shrink_to_fit();
        simulator.constraints.reserve(constraints.len(), constraints.literals().len());
        let mut lits = Vec::new();
        for clause in constraints.clauses() {
            lits.clear();
            lits.extend(clause.iter().map(|&lit| place(lit)));
            simulator.constraints.add_clause(&lits);
        }
        simulator
    }

    fn compile(&mut self, netlist: &Netlist, gate: Var, place: &impl Fn(Lit) -> Lit) {
        let clauses = netlist.clauses(gate);
        if let Some(clause) = parity_clause(netlist, gate) {
            // The clause is false where all its literals are, so their sum must be odd.
            return self.fold(!place(clause[0]), clause[1..].iter().map(|&lit| place(lit)), true);
        }
        // The clauses of either sign say all: their literal is true where one of them needs it.
        let with = |lit: Lit| clauses.clone().filter(move |clause| clause[0] == lit);
        let size = |lit: &Lit| with(*lit).map(<[Lit]>::len).sum::<usize>();
        let lit = std::cmp::min_by_key(gate.positive(), gate.negative(), size);
        self.force(place(lit), with(lit), place);
    }

    /// Compiles `half` behind the gates so far.
    pub(super) fn add_half(&mut self, half: &Half, place: &impl Fn(Lit) -> Lit) {
        if half.clauses.is_empty() {
            self.fold(!place(half.lit), std::iter::empty(), false);
        }
        self.force(place(half.lit), half.clauses.clauses(), place);
    }

    /// Makes `output` true where one of `clauses` has all literals but its first false.
    fn force<'a>(
        &mut self,
        output: Lit,
        clauses: impl Iterator<Item = &'a [Lit]>,
        place: &impl Fn(Lit) -> Lit,
    ) {
        let scratch = Var::new(self.blocks.len() - 1).positive();
        for (index, clause) in clauses.enumerate() {
            let cube = clause[1..].iter().map(|&lit| !place(lit));
            self.fold(if index == 0 { output } else { scratch }, cube, false);
            if index > 0 {
                self.fold(!output, [!output, !scratch].into_iter(), false);
            }
        }
    }

    /// Makes `output` the conjunction or the sum of `inputs`.
    fn fold(&mut self, output: Lit, mut inputs: impl Iterator<Item = Lit>, is_xor: bool) {
        let neutral = Var::new(0).lit(!is_xor);
        let first = [(); 2].map(|()| inputs.next().unwrap_or(neutral));
        let all = std::iter::once(first).chain(inputs.map(|input| [output, input]));
        self.operations.extend(all.map(|inputs| Operation { output, inputs, is_xor }));
    }

    /// Orders the `inputs` blocks after the first, which are at most 64, so that little depends on the
    /// leading `stages` of them. See [`Simulator::rerun`].
    pub(super) fn stage(&mut self, inputs: usize, stages: usize) -> Vec<Var> {
        let mut order: Vec<usize> = (0..inputs).collect();
        let (mut early, mut late) = (self.supports(inputs), Vec::new());
        for stage in 0..stages {
            let sample = early.iter().step_by(early.len() / SAMPLE + 1);
            order[stage..].sort_by_cached_key(|&input| {
                sample.clone().filter(|(support, _)| support >> input & 1 == 1).count()
            });
            let moved = early.extract_if(.., |(support, _)| *support >> order[stage] & 1 == 1);
            late.splice(..0, moved);
            self.stages.push(early.len());
        }
        self.operations = early.into_iter().chain(late).map(|(_, operation)| operation).collect();
        order.into_iter().map(|input| Var::new(1 + input)).collect()
    }

    /// Each operation with the set of inputs on which its gate depends.
    fn supports(&self, inputs: usize) -> Vec<(u64, Operation)> {
        let mut supports = vec![0u64; self.blocks.len()];
        (0..inputs).for_each(|input| supports[1 + input] = 1 << input);
        for Operation { output, inputs: [first, second], .. } in &self.operations {
            supports[output.var().index()] =
                supports[first.var().index()] | supports[second.var().index()];
        }
        // An intermediate result belongs to the gate that is written next.
        let (scratch, mut support) = (self.blocks.len() - 1, 0);
        let mut tagged: Vec<_> = self.operations.iter().map(|&operation| (0, operation)).collect();
        for (tag, Operation { output, .. }) in tagged.iter_mut().rev() {
            if output.var().index() != scratch {
                support = supports[output.var().index()];
            }
            *tag = support;
        }
        tagged
    }

    /// The mean ticks of a run, if the staged inputs change as the bits of a counter do.
    pub(super) fn cost(&self) -> u64 {
        let all = self.operations.len();
        let mean = self.stages.iter().rev().fold(all, |rarer, start| (all - start + rarer) / 2);
        ticks_of(mean)
    }

    #[inline(always)]
    pub(super) fn block(&self, lit: Lit) -> Block<WORDS> {
        self.blocks[lit.var().index()].negated_if(lit.is_negative())
    }

    pub(super) fn input_mut(&mut self, input: Var) -> &mut Block<WORDS> {
        &mut self.blocks[input.index()]
    }

    /// Evaluates the gates. Returns a lane that satisfies the constraints, if one does, and the ticks.
    pub(super) fn run(&mut self) -> (Option<usize>, u64) {
        self.rerun(usize::MAX)
    }

    /// As `run`, if since the last one no input has changed that comes after position `last` in the order
    /// of [`Simulator::stage`].
    pub(super) fn rerun(&mut self, last: usize) -> (Option<usize>, u64) {
        let start = self.stages.get(last).copied().unwrap_or(0);
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the instructions, as just detected.
            return unsafe { self.run_with_avx2(start) };
        }
        self.evaluate(start)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_with_avx2(&mut self, start: usize) -> (Option<usize>, u64) {
        self.evaluate(start)
    }

    #[inline(always)]
    fn evaluate(&mut self, start: usize) -> (Option<usize>, u64) {
        let ticks = ticks_of(self.operations.len() - start);
        let blocks = &mut self.blocks[..];
        for &Operation { output, inputs: [first, second], is_xor } in &self.operations[start..] {
            let first = blocks[first.var().index()].negated_if(first.is_negative());
            let second = blocks[second.var().index()].negated_if(second.is_negative());
            let value = if is_xor {
                first.zip(second, |a, b| a ^ b)
            } else {
                first.zip(second, |a, b| a & b)
            };
            blocks[output.var().index()] = value.negated_if(output.is_negative());
        }
        let (mut live, mut visits) = (Block::<WORDS>::all(true), 0);
        for clause in self.constraints.clauses() {
            let mut satisfied = Block::all(false);
            for &lit in clause {
                satisfied = satisfied.zip(self.block(lit), |a, b| a | b);
            }
            (live, visits) = (live.zip(satisfied, |a, b| a & b), visits + clause.len() as u64);
            if live == Block::all(false) {
                return (None, ticks + visits / OPERATIONS_A_TICK);
            }
        }
        ((0..Block::<WORDS>::LANES).find(|&lane| live.get(lane)), ticks)
    }
}

fn ticks_of(operations: usize) -> u64 {
    1 + operations as u64 / OPERATIONS_A_TICK
}

/// One clause of `gate`, if it is the XOR of its fanins.
fn parity_clause(netlist: &Netlist, gate: Var) -> Option<&[Lit]> {
    let (mut clauses, width) = (netlist.clauses(gate), netlist.fanins(gate).len());
    let parity = |clause: &[Lit]| clause.iter().filter(|lit| lit.is_negative()).count() % 2;
    let first = clauses.next()?;
    // Full clauses of one parity that always force the output are all the clauses of that parity.
    let is_xor = first.len() == width + 1
        && clauses.all(|clause| clause.len() == first.len() && parity(clause) == parity(first));
    is_xor.then_some(first)
}

/// The value of every node of `netlist`, as the formula's literal, where the `inputs` are true and
/// the other inputs false.
pub(crate) fn evaluate_all(netlist: &Netlist, inputs: &[Lit]) -> Vec<Lit> {
    let mut simulator =
        Simulator::<1>::new(netlist, netlist.gates(), &Cnf::default(), netlist.len(), |lit| lit);
    netlist.inputs().for_each(|input| *simulator.input_mut(input) = Block::all(false));
    inputs.iter().for_each(|lit| *simulator.input_mut(lit.var()) = Block::all(lit.is_positive()));
    simulator.run();
    let value = |node: Var| netlist.outer(node.lit(simulator.block(node.positive()).get(0)));
    netlist.inputs().chain(netlist.gates()).map(value).collect()
}
