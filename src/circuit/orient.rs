//! Chooses the output of each gate, so that no variable has two gates and none depends on itself.
//!
//! The clauses of an XOR do not say which variable is its output. But a circuit can be taken apart
//! from the top: some gate always has an output that no other gate mentions. What is left when that
//! fails, because constraints look like gates, is built up from the bottom instead.
//!
//! An operand of an XOR may lose its other readers before the output does. If the numbering follows the
//! circuit, it tells the two apart. Otherwise the neighbours do: the operands of a sum meet again in its carry.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::gates::Gates;
use crate::formula::{Lists, Lit, Var, VarMap};

/// Meetings are counted up to this many, and among so many readers.
const MAX_MEETINGS: usize = 3;
const MAX_READERS: usize = 300;

/// The gates to keep, each with its output, and after those that define its inputs.
pub(super) fn orient(gates: &Gates, variables: usize) -> Vec<(usize, Var)> {
    let (from_top, is_left) = peel(gates, variables);
    let left: Vec<usize> = (0..gates.len()).filter(|&gate| is_left[gate]).collect();
    let mut order = if left.is_empty() { Vec::new() } else { build_up(gates, &left, variables) };
    order.extend(from_top.into_iter().rev());
    order
}

/// The gates that come off the top, in that order, and whether each gate is left.
fn peel(gates: &Gates, variables: usize) -> (Vec<(usize, Var)>, Vec<bool>) {
    // How many gates mention each variable, and the XOR of their numbers, which names the last one.
    let mut mentions = VarMap::new(variables, (0u32, 0u32));
    for (gate, support) in gates.supports.clauses().enumerate() {
        for lit in support {
            let (count, sum) = mentions[lit.var()];
            mentions[lit.var()] = (count + 1, sum ^ gate as u32);
        }
    }
    let lateness = gates.lateness();
    let readers = (!lateness.is_reliable()).then(|| readers(gates, variables));
    let entry = |var: Var, gate: u32| {
        let doubt = readers.as_ref().map_or(0, |all| doubt(gates, all, var, gate as usize));
        (Reverse(doubt), lateness.key(var))
    };
    let mut queue: BinaryHeap<(Reverse<u32>, u32)> = Var::first(variables)
        .filter(|&var| mentions[var].0 == 1)
        .map(|var| entry(var, mentions[var].1))
        .collect();
    let (mut order, mut is_left, mut suspects) =
        (Vec::new(), vec![true; gates.len()], suspects(gates, variables));
    loop {
        let gate =
            match queue.pop().map(|(_, key)| lateness.var(key)).map(|var| (var, mentions[var])) {
                Some((var, (1, gate)))
                    if gates.outputs.clause(gate as usize).iter().any(|lit| lit.var() == var) =>
                {
                    order.push((gate as usize, var));
                    gate as usize
                }
                Some(_) => continue,
                None => match suspects.find(|&gate| is_left[gate]) {
                    Some(gate) => gate,
                    None => return (order, is_left),
                },
            };
        is_left[gate] = false;
        for lit in gates.supports.clause(gate) {
            let (count, sum) = mentions[lit.var()];
            mentions[lit.var()] = (count - 1, sum ^ gate as u32);
            if count == 2 {
                queue.push(entry(lit.var(), sum ^ gate as u32));
            }
        }
    }
}

/// For each variable that an XOR could define, the gates that mention it.
fn readers(gates: &Gates, variables: usize) -> Lists<u32> {
    let mut is_open = VarMap::new(variables, false);
    let choices = gates.outputs.clauses().filter(|outputs| outputs.len() > 1);
    choices.flatten().for_each(|lit| is_open[lit.var()] = true);
    Lists::new(variables, |emit| {
        for (gate, support) in (0..).zip(gates.supports.clauses()) {
            let open = support.iter().filter(|lit| is_open[lit.var()]);
            open.for_each(|lit| emit(lit.var().index(), gate));
        }
    })
}

/// How unlike the output of `gate` the variable `var` is. An operand meets the gate's other variables more often
/// than the output does, and an input of the circuit has more readers than an inner sum.
fn doubt(gates: &Gates, readers: &Lists<u32>, var: Var, gate: usize) -> u32 {
    const MEETS_MORE: u32 = 1 << 31;
    let outputs = gates.outputs.clause(gate);
    if outputs.len() == 1 {
        return 0;
    }
    let own = meetings(gates, readers, var, gate);
    let meets_more = outputs.iter().any(|lit| meetings(gates, readers, lit.var(), gate) < own);
    readers[var.index()].len() as u32 | if meets_more { MEETS_MORE } else { 0 }
}

/// How often other gates mention `var` together with another variable of `gate`.
fn meetings(gates: &Gates, readers: &Lists<u32>, var: Var, gate: usize) -> usize {
    let own = gates.supports.clause(gate);
    let others = readers[var.index()].iter().take(MAX_READERS).map(|&other| other as usize);
    others
        .filter(|&other| other != gate)
        .flat_map(|other| gates.supports.clause(other))
        .filter(|lit| lit.var() != var && own.iter().any(|own| own.var() == lit.var()))
        .take(MAX_MEETINGS)
        .count()
}

/// The gates that are probably constraints: an XOR of variables that all have a gate of another kind, or
/// an equivalence of two that could both have one of any kind. A miter's output leaves such a thing.
fn suspects(gates: &Gates, variables: usize) -> impl Iterator<Item = usize> {
    let (mut is_defined, mut chances) =
        (VarMap::new(variables, false), VarMap::new(variables, 0u8));
    for (outputs, support) in gates.outputs.clauses().zip(gates.supports.clauses()) {
        for lit in outputs {
            is_defined[lit.var()] |= outputs.len() == 1;
            chances[lit.var()] = chances[lit.var()].saturating_add(u8::from(support.len() > 2));
        }
    }
    (0..gates.len()).filter(move |&gate| {
        let (outputs, is_equivalence) =
            (gates.outputs.clause(gate), gates.supports.clause(gate).len() == 2);
        let has_another =
            |lit: &Lit| is_defined[lit.var()] || is_equivalence && chances[lit.var()] == 1;
        outputs.len() > 1 && outputs.iter().all(has_another)
    })
}

/// Takes a gate once all its variables but an output are known. When none is ready, a variable is
/// declared an input: first those that no gate could define, last those that are a gate's only choice.
fn build_up(gates: &Gates, left: &[usize], variables: usize) -> Vec<(usize, Var)> {
    let mut mentions: Vec<(Var, u32)> = Vec::new();
    let (mut unknown, mut claim) = (vec![0; gates.len()], VarMap::new(variables, 0));
    for &gate in left {
        let (support, outputs) = (gates.supports.clause(gate), gates.outputs.clause(gate));
        mentions.extend(support.iter().map(|lit| (lit.var(), gate as u32)));
        unknown[gate] = support.len() as u32;
        let strength = if outputs.len() == 1 { 2u8 } else { 1 };
        outputs.iter().for_each(|lit| claim[lit.var()] = strength.max(claim[lit.var()]));
    }
    mentions.sort_unstable();
    let mut lists = VarMap::new(variables, &[][..]);
    mentions.chunk_by(|a, b| a.0 == b.0).for_each(|list| lists[list[0].0] = list);
    let mut inputs: Vec<Var> =
        Var::first(variables).filter(|&var| !lists[var].is_empty()).collect();
    inputs.sort_by_cached_key(|&var| (claim[var], !lists[var].len()));

    let (mut is_known, mut order) = (VarMap::new(variables, false), Vec::new());
    let mut queue = VecDeque::new();
    for input in inputs {
        queue.extend((!std::mem::replace(&mut is_known[input], true)).then_some(input));
        while let Some(var) = queue.pop_front() {
            for gate in lists[var].iter().map(|mention| mention.1 as usize) {
                unknown[gate] -= 1;
                if unknown[gate] == 1
                    && let Some(lit) =
                        gates.outputs.clause(gate).iter().find(|l| !is_known[l.var()])
                {
                    is_known[lit.var()] = true;
                    order.push((gate, lit.var()));
                    queue.push_back(lit.var());
                }
            }
        }
    }
    order
}
