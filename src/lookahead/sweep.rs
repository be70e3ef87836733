//! The inner loop: every short clause propagates once, in all lanes and without a branch.
//!
//! Compilers vectorise this loop only by luck, so the AVX2 version names its instructions.

use super::lanes::Lanes;
use crate::dpll::{Residual, ticks};
use crate::formula::{Lit, LitMap};

/// The state of the lanes after a sweep.
pub(super) struct Survey {
    /// The lanes in which some variable has both values.
    pub(super) clashes: Lanes,
    /// Changes, but for rare luck, whenever a watched lane gains a literal.
    pub(super) checksum: Lanes,
}

/// The longest clauses in a sweep. Those of four literals become units so rarely that every
/// other sweep is enough for them, and longer ones are never worth it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Ternary,
    Quaternary,
}

impl Reach {
    pub(super) fn other(self) -> Reach {
        if self == Reach::Ternary { Reach::Quaternary } else { Reach::Ternary }
    }
}

/// Updates `truth`, the lanes in which each literal is true.
pub(super) fn sweep(
    truth: &mut LitMap<Lanes>,
    residual: &Residual,
    watched: Lanes,
    reach: Reach,
) -> Survey {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2, as just checked.
        return unsafe { avx2::sweep(truth, residual, watched, reach) };
    }
    sweep_with::<Lanes>(truth, residual, watched, reach)
}

/// Puts in `common` the literals that are not true in all lanes, but in each lane of some pair
/// that has not `failed`, and counts them.
pub(super) fn find_common(
    truth: &LitMap<Lanes>,
    residual: &Residual,
    failed: Lanes,
    common: &mut [Lit],
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2, as just checked.
        return unsafe { avx2::find_common(truth, residual, failed, common) };
    }
    find_common_with::<Lanes>(truth, residual, failed, common)
}

/// The ticks of one sweep.
pub(super) fn cost(residual: &Residual, reach: Reach) -> u64 {
    let literals = |length| residual.of_length(length).len();
    let longest = if reach == Reach::Quaternary { literals(4) } else { 0 };
    ticks(2 * literals(2) + literals(3) + longest + 2 * residual.free().len())
}

/// A machine's way to hold [`Lanes`].
trait Register: Copy {
    fn load(lanes: Lanes) -> Self;
    fn lanes(self) -> Lanes;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn add(self, other: Self) -> Self;
    /// Whether some lane is in the set together with its partner.
    fn has_pair(self) -> bool;
    fn is_full(self) -> bool;
}

#[inline(always)]
fn sweep_with<R: Register>(
    truth: &mut LitMap<Lanes>,
    residual: &Residual,
    watched: Lanes,
    reach: Reach,
) -> Survey {
    // Binary clauses are cheap and carry most implications, so they go twice.
    propagate::<R, 2>(truth, residual);
    propagate::<R, 3>(truth, residual);
    propagate::<R, 2>(truth, residual);
    if reach == Reach::Quaternary {
        propagate::<R, 4>(truth, residual);
    }

    let (mut clashes, mut checksum) = (R::load(Lanes::NONE), R::load(Lanes::NONE));
    for var in residual.free() {
        let (positive, negative) = (R::load(truth[var.positive()]), R::load(truth[var.negative()]));
        clashes = clashes.or(positive.and(negative));
        checksum = checksum.add(positive.or(negative).and(R::load(watched)));
    }
    Survey { clashes: clashes.lanes(), checksum: checksum.lanes() }
}

#[inline(always)]
fn find_common_with<R: Register>(
    truth: &LitMap<Lanes>,
    residual: &Residual,
    failed: Lanes,
    common: &mut [Lit],
) -> usize {
    let mut count = 0;
    for var in residual.free() {
        for lit in var.lits() {
            let lanes = R::load(truth[lit]);
            common[count] = lit;
            count += usize::from(lanes.or(R::load(failed)).has_pair() & !lanes.is_full());
        }
    }
    count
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

    fn has_pair(self) -> bool {
        !self.paired().is_empty()
    }

    fn is_full(self) -> bool {
        self == Lanes::ALL
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{
        __m256i, _mm_testz_si128, _mm256_add_epi64, _mm256_and_si256, _mm256_castsi256_si128,
        _mm256_extracti128_si256, _mm256_or_si256, _mm256_testc_si256,
    };

    use super::{Lanes, Lit, LitMap, Reach, Register, Residual, Survey};

    #[target_feature(enable = "avx2")]
    pub(super) fn sweep(
        truth: &mut LitMap<Lanes>,
        residual: &Residual,
        watched: Lanes,
        reach: Reach,
    ) -> Survey {
        super::sweep_with::<Avx2>(truth, residual, watched, reach)
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn find_common(
        truth: &LitMap<Lanes>,
        residual: &Residual,
        failed: Lanes,
        common: &mut [Lit],
    ) -> usize {
        super::find_common_with::<Avx2>(truth, residual, failed, common)
    }

    /// Exists only within those two, and so only on processors with AVX2.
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

        #[inline(always)]
        fn has_pair(self) -> bool {
            // SAFETY: where an `Avx2` exists, the processor has AVX2.
            unsafe {
                _mm_testz_si128(
                    _mm256_castsi256_si128(self.0),
                    _mm256_extracti128_si256::<1>(self.0),
                ) == 0
            }
        }

        #[inline(always)]
        fn is_full(self) -> bool {
            // SAFETY: where an `Avx2` exists, the processor has AVX2.
            unsafe { _mm256_testc_si256(self.0, Avx2::load(Lanes::ALL).0) == 1 }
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
            let ours = sweep(&mut chosen, &residual, Lanes::ALL, Reach::Quaternary);
            let theirs =
                sweep_with::<Lanes>(&mut portable, &residual, Lanes::ALL, Reach::Quaternary);
            assert_eq!((ours.clashes, ours.checksum), (theirs.clashes, theirs.checksum));
        }
        assert_eq!(chosen.entries(), portable.entries());
        assert_ne!(chosen.entries(), start.entries());

        chosen[Var::new(0).positive()] = Lanes::ALL;
        let failed = Lanes::only(Lane::new(4, true));
        let [mut ours, mut theirs] = [[Lit::default(); 120]; 2];
        let found = find_common(&chosen, &residual, failed, &mut ours);
        assert_eq!(found, find_common_with::<Lanes>(&chosen, &residual, failed, &mut theirs));
        assert!(ours == theirs && ours[..found].contains(&Var::new(2).negative()));
        assert!(!ours[..found].contains(&Var::new(0).positive()));
    }
}
