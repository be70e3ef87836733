//! The inner loop: every short clause propagates once, in all lanes and without a branch.
//!
//! Compilers vectorise this loop only by luck, so the AVX2 version names its instructions.

use super::lanes::Lanes;
use crate::dpll::{Residual, ticks};
use crate::kernel::LitMap;

/// The state of the lanes after a sweep.
pub(super) struct Survey {
    /// The lanes in which some variable has both values.
    pub(super) clashes: Lanes,
    /// Changes, but for rare luck, whenever a watched lane gains a literal.
    pub(super) checksum: Lanes,
}

/// Updates `truth`, the lanes in which each literal is true, by the clauses of up to four
/// literals. Longer ones too rarely become units.
pub(super) fn sweep(truth: &mut LitMap<Lanes>, residual: &Residual, watched: Lanes) -> Survey {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2, as just checked.
        return unsafe { avx2::sweep(truth, residual, watched) };
    }
    sweep_with::<Lanes>(truth, residual, watched)
}

/// The ticks of one sweep.
pub(super) fn cost(residual: &Residual) -> u64 {
    let literals = |length| residual.of_length(length).len();
    ticks(2 * literals(2) + literals(3) + literals(4) + 2 * residual.free().len())
}

/// A machine's way to hold [`Lanes`].
trait Register: Copy {
    fn load(lanes: Lanes) -> Self;
    fn lanes(self) -> Lanes;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn add(self, other: Self) -> Self;
}

#[inline(always)]
fn sweep_with<R: Register>(
    truth: &mut LitMap<Lanes>,
    residual: &Residual,
    watched: Lanes,
) -> Survey {
    // Binary clauses are cheap and carry most implications, so they go twice.
    propagate::<R, 2>(truth, residual);
    propagate::<R, 3>(truth, residual);
    propagate::<R, 2>(truth, residual);
    propagate::<R, 4>(truth, residual);

    let (mut clashes, mut checksum) = (R::load(Lanes::NONE), R::load(Lanes::NONE));
    for var in residual.free() {
        let (positive, negative) = (R::load(truth[var.positive()]), R::load(truth[var.negative()]));
        clashes = clashes.or(positive.and(negative));
        checksum = checksum.add(positive.or(negative).and(R::load(watched)));
    }
    Survey { clashes: clashes.lanes(), checksum: checksum.lanes() }
}

/// Makes each literal of each clause true in the lanes where all the others are false.
///
/// Plain loops, since a closure would not inherit the caller's instruction set.
#[inline(always)]
fn propagate<R: Register, const LENGTH: usize>(truth: &mut LitMap<Lanes>, residual: &Residual) {
    for &clause in residual.of_length(LENGTH).as_chunks::<LENGTH>().0 {
        let mut others = [R::load(Lanes::ALL); LENGTH];
        for (position, &lit) in clause.iter().enumerate() {
            let falsity = R::load(truth[!lit]);
            for (other, lanes) in others.iter_mut().enumerate() {
                if other != position {
                    *lanes = lanes.and(falsity);
                }
            }
        }
        for (position, &lit) in clause.iter().enumerate() {
            truth[lit] = R::load(truth[lit]).or(others[position]).lanes();
        }
    }
}

impl Register for Lanes {
    fn load(lanes: Lanes) -> Lanes {
        lanes
    }

    fn lanes(self) -> Lanes {
        self
    }

    fn and(self, other: Lanes) -> Lanes {
        self & other
    }

    fn or(self, other: Lanes) -> Lanes {
        self | other
    }

    fn add(self, other: Lanes) -> Lanes {
        self.wrapping_add(other)
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256i, _mm256_add_epi64, _mm256_and_si256, _mm256_or_si256};

    use super::{Lanes, LitMap, Register, Residual, Survey};

    #[target_feature(enable = "avx2")]
    pub(super) fn sweep(truth: &mut LitMap<Lanes>, residual: &Residual, watched: Lanes) -> Survey {
        super::sweep_with::<Avx2>(truth, residual, watched)
    }

    /// Exists only within [`sweep`], and so only on processors with AVX2.
    #[derive(Clone, Copy)]
    struct Avx2(__m256i);

    impl Register for Avx2 {
        #[inline(always)]
        fn load(lanes: Lanes) -> Avx2 {
            // SAFETY: both types are 256 bits, any of which are valid.
            Avx2(unsafe { std::mem::transmute::<Lanes, __m256i>(lanes) })
        }

        #[inline(always)]
        fn lanes(self) -> Lanes {
            // SAFETY: both types are 256 bits, any of which are valid.
            unsafe { std::mem::transmute::<__m256i, Lanes>(self.0) }
        }

        #[inline(always)]
        fn and(self, other: Avx2) -> Avx2 {
            // SAFETY: where an `Avx2` exists, the processor has AVX2.
            Avx2(unsafe { _mm256_and_si256(self.0, other.0) })
        }

        #[inline(always)]
        fn or(self, other: Avx2) -> Avx2 {
            // SAFETY: where an `Avx2` exists, the processor has AVX2.
            Avx2(unsafe { _mm256_or_si256(self.0, other.0) })
        }

        #[inline(always)]
        fn add(self, other: Avx2) -> Avx2 {
            // SAFETY: where an `Avx2` exists, the processor has AVX2.
            Avx2(unsafe { _mm256_add_epi64(self.0, other.0) })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::lanes::Lane;
    use super::*;
    use crate::formula::Var;

    #[test]
    fn the_portable_sweep_agrees_with_the_one_chosen() {
        let mut cnf = crate::generate::uniform(60, 150, 3, 1).unwrap();
        for (clauses, length) in [(40, 2), (100, 4)] {
            let more = crate::generate::uniform(60, clauses, length, 2).unwrap();
            more.clauses().for_each(|clause| cnf.add_clause(clause));
        }
        let residual = Residual::new(&cnf);
        let mut start = LitMap::new(60, Lanes::NONE);
        for lit in Var::first(60).flat_map(Var::lits) {
            start[lit] = Lanes::only(Lane::new(2 * lit.var().index(), lit.is_positive()));
        }
        let (mut chosen, mut portable) = (start.clone(), start.clone());
        for _ in 0..3 {
            let ours = sweep(&mut chosen, &residual, Lanes::ALL);
            let theirs = sweep_with::<Lanes>(&mut portable, &residual, Lanes::ALL);
            assert_eq!((ours.clashes, ours.checksum), (theirs.clashes, theirs.checksum));
        }
        assert_eq!(chosen.entries(), portable.entries());
        assert_ne!(chosen.entries(), start.entries());
    }
}
