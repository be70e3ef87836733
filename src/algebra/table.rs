//! Truth tables of up to eight inputs.

use crate::circuit::projection;

pub(super) const MAX_INPUTS: usize = 8;
const WORDS: usize = 4;
/// The inputs that vary within a word.
const WORD_INPUTS: usize = 6;

/// A function of eight inputs, of which it may ignore some.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Table([u64; WORDS]);

impl Table {
    pub(super) const fn constant(value: bool) -> Table {
        Table([if value { u64::MAX } else { 0 }; WORDS])
    }

    pub(super) fn input(input: usize) -> Table {
        Table(std::array::from_fn(|word| projection(input, word)))
    }

    pub(super) fn negated_if(self, negate: bool) -> Table {
        self.xor(Table::constant(negate))
    }

    pub(super) fn xor(self, other: Table) -> Table {
        Table(std::array::from_fn(|word| self.0[word] ^ other.0[word]))
    }

    pub(super) fn and(self, other: Table) -> Table {
        Table(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub(super) fn or(self, other: Table) -> Table {
        Table(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    /// `then` where this function holds, and `otherwise` elsewhere.
    pub(super) fn choose(self, then: Table, otherwise: Table) -> Table {
        otherwise.xor(self.and(then.xor(otherwise)))
    }

    /// The value where the inputs in the set `row` are true.
    pub(super) fn at(self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    /// The function with `input` fixed to `value`.
    pub(super) fn cofactor(self, input: usize, value: bool) -> Table {
        Table(std::array::from_fn(|word| match input.checked_sub(WORD_INPUTS) {
            Some(bit) => self.0[word & !(1 << bit) | usize::from(value) << bit],
            None => {
                let distance = 1 << input;
                let low = self.0[word] >> if value { distance } else { 0 } & !projection(input, 0);
                low | low << distance
            }
        }))
    }

    /// The set of inputs that matter.
    pub(super) fn support(self) -> u8 {
        let matters = |&input: &usize| self.cofactor(input, false) != self;
        (0..MAX_INPUTS).filter(matters).fold(0, |set, input| set | 1 << input)
    }

    /// Writes the function as `outer(inner(bound), others)`, if it has that form. `outer` takes the inner
    /// function in the place of the first input in the set `bound`.
    pub(super) fn split(self, bound: u8) -> Option<(Table, Table)> {
        let low = members(bound).fold(self, |table, input| table.cofactor(input, false));
        let mut high = None;
        let inner = self.differs_from(low, bound, &mut high)?;
        Some((Table::input(members(bound).next()?).choose(high?, low), inner))
    }

    /// Where the cofactors over `bound` are `high` and not `low`, if there is no third.
    fn differs_from(self, low: Table, bound: u8, high: &mut Option<Table>) -> Option<Table> {
        let Some(input) = members(bound).next() else {
            return (self == low || *high.get_or_insert(self) == self)
                .then_some(Table::constant(self != low));
        };
        let mut side =
            |value| self.cofactor(input, value).differs_from(low, bound & (bound - 1), high);
        let otherwise = side(false)?;
        Some(Table::input(input).choose(side(true)?, otherwise))
    }
}

/// The inputs in a set.
pub(super) fn members(set: u8) -> impl Iterator<Item = usize> + Clone {
    (0..MAX_INPUTS).filter(move |input| set >> input & 1 == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_splits_only_where_its_inputs_meet_alone() {
        let [a, b, c] = [1, 7, 4].map(Table::input);
        let function = a.and(b).xor(c);
        assert_eq!(function.support(), 0b1001_0010);
        assert_eq!(function.split(0b1000_0010), Some((a.xor(c), a.and(b))));
        assert_eq!(function.split(0b0001_0010), None);
    }
}
