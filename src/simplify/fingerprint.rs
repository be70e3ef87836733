//! Hashes of clauses that ignore the order of their literals.

use fastrand::Rng;

use crate::formula::Lit;

pub(crate) fn fingerprint(lits: &[Lit]) -> u64 {
    fingerprint_of(lits.iter().copied())
}

pub(super) fn fingerprint_of(lits: impl Iterator<Item = Lit>) -> u64 {
    // The generator's first output mixes its seed thoroughly, as a sum of hashes requires.
    lits.fold(0, |sum, lit| sum.wrapping_add(Rng::with_seed(lit.code().into()).u64(..)))
}
