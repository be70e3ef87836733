//! Hashes of clauses that ignore the order of their literals, and with them the groups of clauses over
//! the same variables, from which gates and XORs are read.

use fastrand::Rng;

use super::Lit;

pub(crate) fn fingerprint(lits: &[Lit]) -> u64 {
    fingerprint_of(lits.iter().copied())
}

/// A hash of the variables alone.
pub(crate) fn fingerprint_of_variables(lits: &[Lit]) -> u64 {
    fingerprint_of(lits.iter().map(|lit| lit.var().positive()))
}

fn fingerprint_of(lits: impl Iterator<Item = Lit>) -> u64 {
    // The generator's first output mixes its seed thoroughly, as a sum of hashes requires.
    lits.fold(0, |sum, lit| sum.wrapping_add(Rng::with_seed(lit.code().into()).u64(..)))
}

/// The names of `clauses`, of which there are at most `count`, sorted by a hash of their variables. Most
/// are left out whose group is smaller than `least_group` of their length.
pub(crate) fn group_by_variables<'a, Name: Ord, Clauses: Iterator<Item = (Name, &'a [Lit])>>(
    clauses: impl Fn() -> Clauses,
    count: usize,
    least_group: impl Fn(usize) -> u8,
) -> Vec<(u64, Name)> {
    // Counting in a table first spares most clauses the sort.
    let mut counts = vec![0u8; (4 * count).next_power_of_two()];
    let mask = counts.len() - 1;
    for (_, lits) in clauses() {
        let count = &mut counts[fingerprint_of_variables(lits) as usize & mask];
        *count = count.saturating_add(1);
    }
    let with_hash = |(name, lits): (Name, &[Lit])| {
        let hash = fingerprint_of_variables(lits);
        (counts[hash as usize & mask] >= least_group(lits.len())).then_some((hash, name))
    };
    let mut grouped: Vec<(u64, Name)> = clauses().filter_map(with_hash).collect();
    grouped.sort_unstable();
    grouped
}
