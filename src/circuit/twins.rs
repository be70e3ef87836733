//! Structural hashing: proposes merges without simulation. The prover checks each, so a collision of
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
        if !has_several {
            return sole;
        }
        let is_negated = hashes[0] > hashes[1];
        let key = hashes[0].min(hashes[1]).rotate_left(17) ^ hashes[0].max(hashes[1]);
        let twin = *self.table.entry(key).or_insert(gate.lit(!is_negated)) ^ is_negated;
        Some(twin).filter(|twin| twin.var() < gate)
    }
}
