//! Whole numbers modulo a power of two, of any width.

use smallvec::SmallVec;

/// A number modulo `2^bits`, kept in the highest bits of its limbs so that arithmetic wraps by itself. The
/// lowest limb comes first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Residue(SmallVec<[u64; 2]>);

const LIMB_BITS: usize = u64::BITS as usize;

impl Residue {
    pub(super) fn power_of_two(exponent: usize, bits: usize) -> Residue {
        let mut limbs = SmallVec::from_elem(0, bits.div_ceil(LIMB_BITS));
        let place = limbs.len() * LIMB_BITS - bits + exponent;
        limbs[place / LIMB_BITS] = 1 << (place % LIMB_BITS);
        Residue(limbs)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.iter().all(|&limb| limb == 0)
    }

    /// Adds `factor` times `other`.
    #[inline]
    pub(super) fn add(&mut self, other: &Residue, factor: i8) {
        let mut carry = 0i128;
        for (limb, &other) in self.0.iter_mut().zip(&other.0) {
            carry += i128::from(*limb) + i128::from(other) * i128::from(factor);
            *limb = carry as u64;
            carry >>= LIMB_BITS;
        }
    }

    #[inline]
    pub(super) fn times(&self, factor: i8) -> Residue {
        let mut product = Residue(SmallVec::from_elem(0, self.0.len()));
        product.add(self, factor);
        product
    }

    pub(super) fn cancels(&self, other: &Residue) -> bool {
        *self == other.times(-1)
    }

    /// The number as a sum of few powers of two, each as its exponent and whether it is subtracted. So 7
    /// is `8 - 1`, and `-1` is one digit.
    pub(super) fn signed_digits(&self, bits: usize) -> Vec<(usize, bool)> {
        let lowest = self.0.len() * LIMB_BITS - bits;
        let bit = |at: usize| {
            at < bits && self.0[(lowest + at) / LIMB_BITS] >> ((lowest + at) % LIMB_BITS) & 1 == 1
        };
        let (mut digits, mut carry) = (Vec::new(), false);
        for at in 0..bits {
            if bit(at) != carry {
                carry = bit(at + 1);
                digits.push((at, carry));
            }
        }
        digits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_wraps_across_limbs() {
        for bits in [5, 64, 70, 200] {
            let one = Residue::power_of_two(0, bits);
            assert_eq!(one.times(7).signed_digits(bits), [(0, true), (3, false)]);
            assert_eq!(one.times(-1).signed_digits(bits), [(0, true)]);
            assert!(one.times(-3).cancels(&one.times(3)));
            assert!(Residue::power_of_two(bits - 1, bits).times(2).is_zero());
        }
    }
}
