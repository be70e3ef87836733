//! Turns a model of the simplified formula into one of the formula as given (Järvisalo, Heule
//! and Biere, "Inprocessing Rules").
//!
//! A removed clause that the remaining ones do not imply is stacked with a witness: a literal of
//! it that can be made true without falsifying any clause that remained. Every such clause is
//! kept whole, in both polarities of an eliminated variable, which is what restoring that
//! variable needs (Fazekas, Biere and Scholl, "Incremental Inprocessing in SAT Solving").

use super::numbering::introduced_index;
use crate::formula::{Cnf, Lit, Model, Var};

/// The removed clauses, in external numbering.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExtensionStack {
    /// For each clause its witness, then the differences from that to its other literals, as
    /// seven-bit groups. Neighbours in a formula have close numbers, so most take a byte or two.
    bytes: Vec<u8>,
    /// The witness of the newest clause. Each is stored as a difference from the one before.
    last_witness: Lit,
    /// The values that the user's removed variables keep unless a clause needs another.
    pub(super) defaults: Model,
}

/// The top of the stack at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StackHeight {
    bytes: usize,
    last_witness: Lit,
}

/// Values for external variables.
#[derive(Clone, Default)]
pub(super) struct Values {
    pub(super) user: Model,
    introduced: Model,
}

impl Values {
    pub(super) fn set(&mut self, lit: Lit) {
        match introduced_index(lit.var()) {
            Some(index) => self.introduced.set(Var::new(index).lit(lit.is_positive())),
            None => self.user.set(lit),
        }
    }

    pub(super) fn satisfies(&self, lit: Lit) -> bool {
        match introduced_index(lit.var()) {
            Some(index) => self.introduced.value(Var::new(index)) == lit.is_positive(),
            None => self.user.satisfies(lit),
        }
    }
}

impl ExtensionStack {
    /// Stacks the clause of `witness` and `others`.
    pub(super) fn push(&mut self, witness: Lit, others: impl Iterator<Item = Lit>) {
        self.push_difference(self.last_witness, witness);
        self.last_witness = witness;
        let mut count = 0;
        for other in others {
            self.push_difference(witness, other);
            count += 1;
        }
        self.push_number(count);
    }

    /// Empties the stack, and returns [`ExtensionStack::clauses`].
    pub(super) fn take_clauses(&mut self) -> Cnf {
        let clauses = self.clauses();
        (self.bytes, self.last_witness) = Default::default();
        clauses
    }

    /// The size of the stack.
    pub(super) fn bytes(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn height(&self) -> StackHeight {
        StackHeight { bytes: self.bytes.len(), last_witness: self.last_witness }
    }

    /// The stack as it was at `height`, if it has only grown since.
    pub(super) fn up_to(&self, StackHeight { bytes, last_witness }: StackHeight) -> ExtensionStack {
        ExtensionStack {
            bytes: self.bytes[..bytes].to_vec(),
            last_witness,
            defaults: self.defaults.clone(),
        }
    }

    /// Completes the true literals `assigned` to a model over the user's variables.
    pub(super) fn extend(&self, assigned: impl Iterator<Item = Lit>) -> Model {
        self.complete(assigned).user
    }

    /// As [`ExtensionStack::extend`], with the values of introduced variables too.
    pub(super) fn complete(&self, assigned: impl Iterator<Item = Lit>) -> Values {
        let mut values = Values { user: self.defaults.clone(), introduced: Model::default() };
        assigned.for_each(|lit| values.set(lit));
        self.for_each_clause(|clause| {
            if !clause.iter().any(|&lit| values.satisfies(lit)) {
                values.set(clause[0]);
            }
        });
        values
    }

    /// The clauses, newest first, each with its witness first.
    pub(super) fn clauses(&self) -> Cnf {
        let mut cnf = Cnf::default();
        self.for_each_clause(|clause| cnf.add_clause(clause));
        cnf
    }

    fn for_each_clause(&self, mut visit: impl FnMut(&[Lit])) {
        let (mut rest, mut witness) = (self.bytes.as_slice(), self.last_witness.code());
        let difference = |number: u32| (number >> 1) ^ (number & 1).wrapping_neg();
        let mut clause = Vec::new();
        while !rest.is_empty() {
            clause.clear();
            clause.push(Lit::from_code(witness));
            for _ in 0..pop_number(&mut rest) {
                clause
                    .push(Lit::from_code(witness.wrapping_add(difference(pop_number(&mut rest)))));
            }
            visit(&clause);
            witness = witness.wrapping_sub(difference(pop_number(&mut rest)));
        }
    }

    fn push_difference(&mut self, from: Lit, to: Lit) {
        let difference = to.code().wrapping_sub(from.code()) as i32;
        self.push_number((difference << 1 ^ difference >> 31) as u32);
    }

    /// Highest group first, and all but that one flagged, so that it reads from the back.
    fn push_number(&mut self, number: u32) {
        let top = number.max(1).ilog2() / 7;
        self.bytes.push((number >> (7 * top)) as u8);
        self.bytes.extend((0..top).rev().map(|group| (number >> (7 * group)) as u8 | 0x80));
    }
}

fn pop_number(bytes: &mut &[u8]) -> u32 {
    let (mut number, mut shift) = (0, 0);
    while let Some((&byte, rest)) = bytes.split_last() {
        *bytes = rest;
        number |= u32::from(byte & 0x7f) << shift;
        shift += 7;
        if byte < 0x80 {
            break;
        }
    }
    number
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn newer_clauses_are_repaired_first_across_any_distance() {
        let lit = |n| Lit::from_dimacs(n).unwrap();
        let own = Var::new(Var::MAX_DIMACS as usize).positive();
        let mut stack = ExtensionStack::default();
        stack.push(lit(1), [!own, lit(-5)].into_iter());
        stack.push(lit(2), [lit(70_000)].into_iter());
        stack.push(own, [lit(-70_000)].into_iter());
        stack.push(lit(70_000), [lit(3)].into_iter());
        let model = stack.extend([lit(5), lit(-3)].into_iter());
        assert!([1, -2, -3, 5, 70_000].iter().all(|&n| model.satisfies(lit(n))));
    }
}
