//! Finds clauses that define the pivot as an equivalence, AND, if-then-else or XOR of others.
//! Resolvents between the remaining clauses are then implied, which lets more variables go.

use super::neighbourhood::Neighbourhood;
use crate::formula::{Lit, LitMap};
use crate::kernel::Kernel;

/// The searches for if-then-else and XOR gates are quadratic, and skip larger neighbourhoods.
const MAX_CLAUSES: usize = 100;
const MAX_XOR_INPUTS: usize = 4;

/// A clause of the neighbourhood: its side and its index there.
type Place = (usize, usize);

/// Marks the clauses of a gate, and says whether there is one.
pub(super) fn mark_gate(
    kernel: &mut Kernel,
    clauses: &mut Neighbourhood,
    is_marked: &mut LitMap<bool>,
) -> bool {
    if clauses.sides.iter().any(Vec::is_empty) {
        return false;
    }
    let stats = &mut kernel.stats.simplify;
    let is_small = clauses.len() <= MAX_CLAUSES;
    let gate = if let Some(gate) = find_and(clauses, is_marked) {
        *(if gate.len() == 2 { &mut stats.equivalence_gates } else { &mut stats.and_gates }) += 1;
        gate
    } else if is_small && let Some(gate) = find_xor(clauses) {
        stats.xor_gates += 1;
        gate
    } else if is_small && let Some(gate) = find_if_then_else(clauses) {
        stats.ite_gates += 1;
        gate
    } else {
        return false;
    };
    gate.into_iter().for_each(|(side, index)| clauses.sides[side][index].is_gate = true);
    true
}

/// The AND gate with the fewest inputs, of either polarity; one input is an equivalence.
fn find_and(clauses: &Neighbourhood, is_marked: &mut LitMap<bool>) -> Option<Vec<Place>> {
    let singles = |side: usize| {
        let all = clauses.sides[side].iter().enumerate();
        all.filter(|(_, cofactor)| cofactor.len() == 1)
            .map(|(index, cofactor)| (index, clauses.lits(cofactor)[0]))
    };
    let bases = [0, 1].map(|side| {
        singles(1 - side).for_each(|(_, lit)| is_marked[!lit] = true);
        let all = clauses.sides[side].iter().enumerate();
        let covered = all.filter(|(_, base)| clauses.lits(base).iter().all(|&lit| is_marked[lit]));
        let shortest = covered.map(|(index, base)| (base.len(), side, index)).min();
        singles(1 - side).for_each(|(_, lit)| is_marked[!lit] = false);
        shortest
    });
    let (_, side, index) = bases.into_iter().flatten().min()?;
    let base = clauses.lits(&clauses.sides[side][index]);
    base.iter().for_each(|&lit| is_marked[!lit] = true);
    let inputs =
        singles(1 - side).filter(|&(_, lit)| is_marked[lit]).map(|(index, _)| (1 - side, index));
    let gate = inputs.chain([(side, index)]).collect();
    base.iter().for_each(|&lit| is_marked[!lit] = false);
    Some(gate)
}

/// Clauses `g t` and `-g e` on one side, and `g -t` and `-g -e` on the other.
fn find_if_then_else(clauses: &Neighbourhood) -> Option<Vec<Place>> {
    let pairs = |side: usize| {
        let all = clauses.sides[side].iter().enumerate();
        all.filter_map(|(index, cofactor)| {
            Some((index, <[Lit; 2]>::try_from(clauses.lits(cofactor)).ok()?))
        })
    };
    // Each half of a gate: its guard, and its clauses on the two sides.
    let mut halves: Vec<(Lit, [Place; 2])> = Vec::new();
    for (index, [a, b]) in pairs(0) {
        for (guard, branch) in [(a, b), (b, a)] {
            let is_partner = |&(_, pair): &(usize, [Lit; 2])| {
                pair == [guard, !branch] || pair == [!branch, guard]
            };
            let Some((partner, _)) = pairs(1).find(is_partner) else { continue };
            let half = [(0, index), (1, partner)];
            if let Some((_, other)) = halves.iter().find(|(other, _)| *other == !guard) {
                return Some([half, *other].concat());
            }
            halves.push((guard, half));
        }
    }
    None
}

/// All clauses over the same inputs whose number of negations has the same parity.
fn find_xor(clauses: &Neighbourhood) -> Option<Vec<Place>> {
    let fewest = clauses.sides[0].len().min(clauses.sides[1].len());
    let bases = clauses.sides[0].iter().map(|base| clauses.lits(base));
    let mut bases = bases.filter(|base| {
        (2..=MAX_XOR_INPUTS).contains(&base.len()) && 1 << (base.len() - 1) <= fewest
    });
    bases.find_map(|base| {
        let (mut gate, mut found) = (Vec::new(), 0u32);
        for side in [0, 1] {
            for (index, cofactor) in clauses.sides[side].iter().enumerate() {
                let Some(flips) = flips_from(base, clauses.lits(cofactor)) else { continue };
                if flips.count_ones() as usize % 2 == side && found & 1 << flips == 0 {
                    found |= 1 << flips;
                    gate.push((side, index));
                }
            }
        }
        (gate.len() == 1 << base.len()).then_some(gate)
    })
}

/// One bit for each literal of `base` that `other` negates, if both have the same variables.
fn flips_from(base: &[Lit], other: &[Lit]) -> Option<u32> {
    let flip = |lit: &Lit| {
        let place = base.iter().position(|own| own.var() == lit.var())?;
        Some(u32::from(base[place] != *lit) << place)
    };
    if base.len() == other.len() { other.iter().map(flip).sum() } else { None }
}
