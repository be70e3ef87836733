//! Clauses in about a third of their usual memory, for a formula that is kept only to check a model.
//!
//! Tools write clauses over variables that lie close together. So a literal is stored as its distance from the
//! one before, in as few bytes as that takes.

use super::{Lit, Model};

/// Each byte holds seven bits of a number, the lowest first. This bit says that more follow.
const MORE: u8 = 0x80;
const BITS_A_BYTE: u32 = 7;

/// Each clause is its length, and then the distances.
pub(crate) struct Packed {
    bytes: Vec<u8>,
}

impl Packed {
    pub(crate) fn new<'a>(clauses: impl Iterator<Item = &'a [Lit]>) -> Packed {
        let (mut bytes, mut last) = (Vec::new(), 0u32);
        for clause in clauses {
            push(&mut bytes, clause.len() as u32);
            for lit in clause {
                let distance = lit.code().wrapping_sub(last) as i32;
                // The sign goes into the lowest bit, so that a short step back is short too.
                push(&mut bytes, (distance << 1 ^ distance >> 31) as u32);
                last = lit.code();
            }
        }
        Packed { bytes }
    }

    /// The position of the first clause that `model` does not satisfy.
    pub(crate) fn first_falsified(&self, model: &Model) -> Option<usize> {
        let (mut bytes, mut last) = (self.bytes.iter(), 0u32);
        let is_satisfied = || {
            let mut is_satisfied = false;
            for _ in 0..pop(&mut bytes)? {
                let number = pop(&mut bytes).expect("a clause has as many literals as it says");
                last = last.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg());
                is_satisfied |= model.satisfies(Lit::from_code(last));
            }
            Some(is_satisfied)
        };
        std::iter::from_fn(is_satisfied).position(|is_satisfied| !is_satisfied)
    }
}

#[inline]
fn push(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= u32::from(MORE) {
        bytes.push(number as u8 | MORE);
        number >>= BITS_A_BYTE;
    }
    bytes.push(number as u8);
}

#[inline]
fn pop(bytes: &mut std::slice::Iter<'_, u8>) -> Option<u32> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *bytes.next()?;
        number |= u32::from(byte & !MORE) << shift;
        if byte & MORE == 0 {
            return Some(number);
        }
        shift += BITS_A_BYTE;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Cnf, Var};

    #[test]
    fn the_same_clause_is_false_as_in_the_formula() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut verdicts = [0, 0];
        for _ in 0..300 {
            let vars: Vec<Var> = (1..24).map(|bits| Var::new(rng.usize(..1 << bits))).collect();
            let mut cnf = Cnf::default();
            for _ in 0..10 {
                let len = [rng.usize(..6), 200][rng.usize(..2)];
                let lit = |_| vars[rng.usize(..vars.len())].lit(rng.bool());
                cnf.add_clause(&(0..len).map(lit).collect::<Vec<Lit>>());
            }
            let model: Model = vars.iter().map(|var| var.lit(var.index() % 3 == 0)).collect();
            let expected = model.first_falsified(&cnf);
            assert_eq!(Packed::new(cnf.clauses()).first_falsified(&model), expected);
            verdicts[usize::from(expected.is_some())] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 10), "{verdicts:?}");
    }
}
