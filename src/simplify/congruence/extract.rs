//! Recovers AND, XOR and if-then-else gates from the irredundant clauses, without occurrence
//! lists: AND gates and equivalences from the lists of binary clauses, the others by sorting short clauses so that
//! those over the same variables meet.

use crate::formula::{Lit, LitMap, Var, group_by_variables};
use crate::kernel::{ClauseRef, Kernel};

const MAX_AND_INPUTS: usize = 1_000;
const MAX_XOR_CLAUSE: usize = 5;
/// The most branches taken for one condition and output, since every pair of them is a gate.
const MAX_BRANCHES: usize = 4;

/// How a gate's output follows from its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    And,
    Xor,
    /// The inputs are the condition and the values if it is true and if it is false.
    IfThenElse,
}

/// A list of gates.
#[derive(Debug, Default)]
pub(super) struct Gates {
    kinds: Vec<Kind>,
    /// Each gate's output, and where its inputs end.
    outputs: Vec<(Lit, u32)>,
    inputs: Vec<Lit>,
}

impl Gates {
    fn push(&mut self, kind: Kind, output: Lit, inputs: impl Iterator<Item = Lit>) {
        self.inputs.extend(inputs);
        self.kinds.push(kind);
        self.outputs.push((output, self.inputs.len() as u32));
    }

    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    pub(super) fn input_count(&self) -> usize {
        self.inputs.len()
    }

    pub(super) fn kind(&self, gate: u32) -> Kind {
        self.kinds[gate as usize]
    }

    pub(super) fn output(&self, gate: u32) -> Lit {
        self.outputs[gate as usize].0
    }

    pub(super) fn inputs(&self, gate: u32) -> &[Lit] {
        let start = gate.checked_sub(1).map_or(0, |before| self.outputs[before as usize].1);
        &self.inputs[start as usize..self.outputs[gate as usize].1 as usize]
    }
}

/// `output` equals `branch` unless `guard` is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    output: Var,
    guard: Lit,
    branch: Lit,
}

/// The gates that can be found in half of the ticks left.
pub(super) fn extract(kernel: &mut Kernel) -> Gates {
    let limit = kernel.budget.limit();
    kernel.budget.set_limit(limit.midpoint(kernel.budget.spent()));
    let mut gates = Gates::default();
    extract_equivalences(kernel, &mut gates);
    let mut walk = kernel.arena.walk_from(ClauseRef::START);
    while kernel.has_budget()
        && let Some(clause) = walk.next(&kernel.arena)
    {
        if !kernel.arena.header(clause).is_learned() {
            extract_ands(kernel, clause, &mut gates);
        }
    }
    kernel.budget.set_limit(limit);
    let mut branches = Vec::new();
    for group in clauses_sharing_variables(kernel).chunk_by(|a, b| a.0 == b.0) {
        if group.len() > 1 && !kernel.must_stop() {
            kernel.budget.spend(group.len() as u64);
            extract_from_group(kernel, group, &mut gates, &mut branches);
        }
    }
    extract_if_then_elses(branches, &mut gates);
    gates
}

/// Two literals that imply each other are an AND with one input.
fn extract_equivalences(kernel: &mut Kernel, gates: &mut Gates) {
    let Kernel { watches, budget, variables, .. } = kernel;
    let mut implied_by = LitMap::new(variables.len(), None);
    for output in Var::first(variables.len()).map(Var::positive) {
        let (implied, opposed) = (watches.binaries(!output), watches.binaries(output));
        budget.spend(1 + (implied.len() + opposed.len()) as u64 / 8);
        if budget.exhausted() {
            return;
        }
        implied.iter().for_each(|&lit| implied_by[lit] = Some(output));
        for input in opposed.iter().map(|&lit| !lit) {
            if input < output && implied_by[input] == Some(output) {
                gates.push(Kind::And, output, [input].into_iter());
            }
        }
    }
}

/// A literal of `clause` whose negation has a binary clause with each other negation is the AND
/// of those.
fn extract_ands(kernel: &mut Kernel, clause: ClauseRef, gates: &mut Gates) {
    let Kernel { arena, watches, budget, .. } = kernel;
    let lits = arena.lits(clause);
    budget.spend(lits.len() as u64);
    if lits.len() > MAX_AND_INPUTS + 1 || lits.iter().any(|&lit| watches.binaries(!lit).is_empty())
    {
        return;
    }
    for &output in lits.iter().filter(|&&lit| watches.binaries(!lit).len() >= lits.len() - 1) {
        let inputs = lits.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
        let is_implied = |input: Lit| {
            let (own, theirs) = (watches.binaries(!output), watches.binaries(input));
            budget.spend(1 + own.len().min(theirs.len()) as u64 / 32);
            let (list, wanted) =
                if own.len() <= theirs.len() { (own, input) } else { (theirs, !output) };
            // Without an early exit the comparison is vectorised.
            list.iter().fold(false, |found, &lit| found | (lit == wanted))
        };
        if inputs.clone().all(is_implied) {
            gates.push(Kind::And, output, inputs);
        }
    }
}

/// Short irredundant clauses, with those over the same variables together.
fn clauses_sharing_variables(kernel: &mut Kernel) -> Vec<(u64, ClauseRef)> {
    let (arena, count) = (&kernel.arena, kernel.counts().irredundant);
    let all = || arena.irredundant().map(|clause| (clause, arena.lits(clause)));
    kernel.budget.spend(count as u64);
    group_by_variables(|| all().filter(|(_, lits)| lits.len() <= MAX_XOR_CLAUSE), count, |_| 2)
}

/// Reads XOR gates and branches off the clauses of `group` that have the first one's variables.
fn extract_from_group(
    kernel: &Kernel,
    group: &[(u64, ClauseRef)],
    gates: &mut Gates,
    branches: &mut Vec<Branch>,
) {
    let base = kernel.arena.lits(group[0].1);
    let negations = |clause: ClauseRef| -> Option<u32> {
        let lits = Some(kernel.arena.lits(clause)).filter(|lits| lits.len() == base.len())?;
        let bit = |lit: &Lit| {
            Some(
                u32::from(lit.is_negative())
                    << base.iter().position(|own| own.var() == lit.var())?,
            )
        };
        lits.iter().map(bit).sum()
    };
    // One bit for each pattern of negations that is a clause.
    let present = group
        .iter()
        .filter_map(|&(_, clause)| negations(clause))
        .fold(0u32, |bits, row| bits | 1 << row);
    let rows = u32::MAX >> (32 - (1 << base.len()));
    let odd_rows = 0x9669_6996 & rows;
    if let Some(is_odd) = [false, true].into_iter().find(|&odd| {
        let wanted = if odd { odd_rows } else { rows & !odd_rows };
        present & wanted == wanted
    }) {
        // Clauses with an odd number of negations forbid an odd number of true variables.
        for output in base.iter().map(|lit| lit.var()) {
            let inputs =
                base.iter().map(|lit| lit.var().positive()).filter(|lit| lit.var() != output);
            gates.push(Kind::Xor, output.lit(is_odd), inputs);
        }
    } else if base.len() == 3 {
        for (guard, a, b) in [(0, 1, 2), (1, 0, 2), (2, 0, 1)] {
            let is_pair = |row: &u32| {
                row >> a & 1 == 0 && present >> row & present >> (row ^ 1 << a ^ 1 << b) & 1 == 1
            };
            for row in (0..8).filter(is_pair) {
                let lit = |place: usize| base[place].var().lit(row >> place & 1 == 0);
                for (output, other) in [(lit(a), lit(b)), (lit(b), lit(a))] {
                    branches.push(Branch {
                        output: output.var(),
                        guard: lit(guard),
                        branch: other ^ output.is_positive(),
                    });
                }
            }
        }
    }
}

/// Two branches of one output under opposite guards make a gate.
fn extract_if_then_elses(mut branches: Vec<Branch>, gates: &mut Gates) {
    branches.sort_unstable();
    for group in branches.chunk_by(|a, b| a.output == b.output && a.guard.var() == b.guard.var()) {
        let (otherwises, thens) =
            group.split_at(group.partition_point(|branch| branch.guard.is_positive()));
        for then in thens.iter().take(MAX_BRANCHES) {
            for otherwise in otherwises.iter().take(MAX_BRANCHES) {
                let inputs = [otherwise.guard, then.branch, otherwise.branch];
                gates.push(Kind::IfThenElse, then.output.positive(), inputs.into_iter());
            }
        }
    }
}
