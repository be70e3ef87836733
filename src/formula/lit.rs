//! Variables and literals, packed so that both index arrays directly.

use std::fmt;
use std::hash::BuildHasher;
use std::ops::{BitXor, Not};

use rustc_hash::FxBuildHasher;

/// A propositional variable. Get one from a literal, with [`Lit::var`].
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Var(u32);

impl Var {
    /// The largest DIMACS variable that input may use. The indices above it are left for
    /// variables that the solver and its proofs introduce, and for tag bits.
    pub const MAX_DIMACS: u32 = 1 << 28;

    /// The variable with this zero-based index.
    #[doc(hidden)]
    #[inline]
    pub const fn new(index: usize) -> Var {
        debug_assert!(index < 1 << 31);
        Var(index as u32)
    }

    /// The first `count` variables, in order.
    #[doc(hidden)]
    pub fn first(count: usize) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + Clone {
        (0..count).map(Var::new)
    }

    /// The zero-based index.
    #[doc(hidden)]
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The one-based number that DIMACS files use.
    #[inline]
    pub const fn to_dimacs(self) -> u32 {
        self.0 + 1
    }

    /// The literal that is true when this variable has `value`.
    #[inline]
    pub const fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | !value as u32)
    }

    /// The unnegated literal.
    #[inline]
    pub const fn positive(self) -> Lit {
        self.lit(true)
    }

    /// The negated literal.
    #[inline]
    pub const fn negative(self) -> Lit {
        self.lit(false)
    }

    /// Both literals, the positive one first.
    #[inline]
    pub const fn lits(self) -> [Lit; 2] {
        [self.positive(), self.negative()]
    }
}

/// A variable or its negation.
// Twice the variable's index, plus one if negated.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Lit(u32);

impl Lit {
    /// The literal that DIMACS writes as `number`, or `None` for zero and for numbers past
    /// [`Var::MAX_DIMACS`].
    #[inline]
    pub const fn from_dimacs(number: i32) -> Option<Lit> {
        let index = number.unsigned_abs().wrapping_sub(1);
        if index < Var::MAX_DIMACS { Some(Var(index).lit(number > 0)) } else { None }
    }

    /// The signed one-based number that DIMACS files use.
    #[inline]
    pub const fn to_dimacs(self) -> i32 {
        let number = self.var().to_dimacs() as i32;
        if self.is_positive() { number } else { -number }
    }

    /// The inverse of [`Lit::code`].
    #[doc(hidden)]
    #[inline]
    pub const fn from_code(code: u32) -> Lit {
        Lit(code)
    }

    /// The packed representation.
    #[doc(hidden)]
    #[inline]
    pub const fn code(self) -> u32 {
        self.0
    }

    /// The position in an array with two entries a variable.
    #[doc(hidden)]
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The variable.
    #[inline]
    pub const fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether this is the unnegated literal.
    #[inline]
    pub const fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Whether this is the negated literal.
    #[inline]
    pub const fn is_negative(self) -> bool {
        !self.is_positive()
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// `lit ^ true` is `!lit`, and `lit ^ false` is `lit`.
impl BitXor<bool> for Lit {
    type Output = Lit;

    #[inline]
    fn bitxor(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.to_dimacs())
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.to_dimacs(), f)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A hash of distinct literals that ignores their order. Solver and checker name a clause by it.
#[inline]
pub(crate) fn clause_hash(lits: impl Iterator<Item = Lit>) -> u32 {
    // Squaring keeps the sum from being linear in the literals.
    let mixed = |lit: Lit| {
        let hash = FxBuildHasher.hash_one(lit.code() + 1);
        hash.wrapping_mul(hash)
    };
    (lits.map(mixed).fold(0, u64::wrapping_add) >> 32) as u32
}

/// What a witness puts in place of a variable: a truth value or a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    /// A truth value.
    Constant(bool),
    /// A literal.
    Lit(Lit),
}

impl BitXor<bool> for Image {
    type Output = Image;

    fn bitxor(self, negate: bool) -> Image {
        match self {
            Image::Constant(value) => Image::Constant(value ^ negate),
            Image::Lit(lit) => Image::Lit(lit ^ negate),
        }
    }
}

impl Not for Image {
    type Output = Image;

    fn not(self) -> Image {
        self ^ true
    }
}

impl From<Lit> for Image {
    fn from(lit: Lit) -> Image {
        Image::Lit(lit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dimacs_numbers_round_trip_up_to_the_limit() {
        let max = Var::MAX_DIMACS as i32;
        for number in [1, -1, 7, -7, max, -max] {
            let lit = Lit::from_dimacs(number).unwrap();
            assert_eq!(lit.to_dimacs(), number);
            assert_eq!((!lit).to_dimacs(), -number);
        }
        for number in [0, max + 1, i32::MIN] {
            assert_eq!(Lit::from_dimacs(number), None);
        }
    }
}
