//! Removes clauses that are there twice, which is much cheaper than looking for subsumption.

use crate::formula::{Lit, LitMap, Var, fingerprint};
use crate::kernel::{ClauseRef, Kernel};

/// Leaves one copy of each binary clause, and derives `a` from `a b` and `a -b`.
pub(super) fn remove_duplicate_binaries(kernel: &mut Kernel) {
    let mut listed_under = LitMap::new(kernel.variables.len(), Lit::from_code(u32::MAX));
    let mut copies = Vec::new();
    for lit in Var::first(kernel.variables.len()).flat_map(Var::lits) {
        if kernel.watches.binaries(lit).len() < 2 || kernel.is_refuted() {
            continue;
        }
        let mut is_unit = false;
        kernel.watches.retain_binaries(lit, |other| {
            is_unit |= listed_under[!other] == lit;
            let is_new = std::mem::replace(&mut listed_under[other], lit) != lit;
            copies.extend((!is_new && lit < other).then_some([lit, other]));
            is_new
        });
        kernel.stats.simplify.duplicates += copies.len() as u64;
        copies.drain(..).for_each(|copy| kernel.note_binary_deleted(copy));
        if is_unit {
            kernel.derive_unit(lit);
        }
    }
    kernel.budget.spend((kernel.variables.len() + kernel.counts().binary) as u64);
}

/// Leaves one copy of each of the irredundant `clauses`.
pub(super) fn remove_duplicates_among(kernel: &mut Kernel, clauses: Vec<ClauseRef>) {
    let key = |clause: ClauseRef| ((fingerprint(kernel.arena.lits(clause)) >> 32) as u32, clause);
    let mut keyed: Vec<(u32, ClauseRef)> = clauses.into_iter().map(key).collect();
    keyed.sort_unstable();
    kernel.budget.spend(2 * keyed.len() as u64);
    let mut sorted = [Vec::new(), Vec::new()];
    for group in keyed.chunk_by(|a, b| a.0 == b.0) {
        for &(_, copy) in &group[1..] {
            for (lits, clause) in sorted.iter_mut().zip([group[0].1, copy]) {
                kernel.arena.lits(clause).clone_into(lits);
                lits.sort_unstable();
            }
            if sorted[0] == sorted[1] {
                kernel.delete(copy);
                kernel.stats.simplify.duplicates += 1;
            }
        }
    }
}
