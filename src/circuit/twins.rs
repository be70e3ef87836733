//! Structural hashing: proposes merges without simulation. Each is checked, so a collision of
//! hashes does no harm.

use rustc_hash::FxHashMap;

use super::merges::Merges;
use super::netlist::{Netlist, TRUE};
use crate::formula::{Lit, Var, clause_hash};

/// The gates seen so far.
#[derive(Default)]
pub(super) struct Twins {
    /// A literal for each hash of a gate's clauses.
    table: FxHashMap<u64, Lit>,
    lits: Vec<Lit>,
    others: Vec<Lit>,
}

impl Twins {
    /// An earlier literal that `gate` equals by the look of its clauses: the same clauses define it, or
    /// they have shrunk to a constant or to one fanin.
    pub(super) fn find(&mut self, netlist: &Netlist, merges: &Merges, gate: Var) -> Option<Lit> {
        let (mut hashes, mut sole) = ([0u64; 2], None);
        let mut has_several = false;
        for clause in netlist.clauses(gate) {
            if merges.rewrite(clause, &mut self.lits) {
                let [output, ref inputs @ ..] = self.lits[..] else { continue };
                let hash = u64::from(clause_hash(inputs.iter().copied()));
                let side = &mut hashes[usize::from(output.is_negative())];
                *side = side.wrapping_add(hash.wrapping_mul(hash).wrapping_add(1));
                match *inputs {
                    [] => return Some(TRUE ^ output.is_negative()),
                    [input] => {
                        let equal = input ^ output.is_positive();
                        has_several |= sole.replace(equal).is_some_and(|old| old != equal);
                    }
                    _ => has_several = true,
                }
            }
        }
        if hashes.contains(&0) {
            return Some(TRUE ^ (hashes[0] == 0));
        }
        if !has_several {
            return sole;
        }
        let is_negated = hashes[0] > hashes[1];
        let key = hashes[0].min(hashes[1]).rotate_left(17) ^ hashes[0].max(hashes[1]);
        let twin = *self.table.entry(key).or_insert(gate.lit(!is_negated)) ^ is_negated;
        Some(twin).filter(|twin| twin.var() < gate)
    }

    /// Whether `gate` and `twin` are conjunctions of the same literals. Unit propagation then shows them equal.
    pub(super) fn are_same_and(
        &mut self,
        netlist: &Netlist,
        merges: &Merges,
        gate: Var,
        twin: Lit,
    ) -> bool {
        let (Some(own), Some(other)) = (and_clause(netlist, gate), and_clause(netlist, twin.var()))
        else {
            return false;
        };
        other[0] == twin ^ own[0].is_negative()
            && merges.rewrite(&own[1..], &mut self.lits)
            && merges.rewrite(&other[1..], &mut self.others)
            && self.lits == self.others
    }
}

/// The long clause of `node`, if all its others are binary and of the opposite sign.
fn and_clause(netlist: &Netlist, node: Var) -> Option<&[Lit]> {
    let long = netlist.clauses(node).find(|clause| clause.len() > 2)?;
    let binaries =
        netlist.clauses(node).filter(|clause| clause.len() == 2 && clause[0] == !long[0]);
    (binaries.count() + 1 == netlist.clauses(node).len()).then_some(long)
}
