//! Turns XORs and bounds on sums into clauses, over variables that the user never sees.
//!
//! A sum is added up in binary (Eén and Sörensson, "Translating Pseudo-Boolean Constraints into SAT"), which
//! takes few clauses whatever the weights. Or it is counted by a totalizer (Bailleux and Boufkhad, "Efficient
//! CNF Encoding of Boolean Cardinality Constraints"), which propagates all that the bound does.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Linear, Lit};

/// A totalizer may have about this many clauses for each literal.
const TOTALIZER_CLAUSES_A_LITERAL: i128 = 512;

/// Where an encoding goes.
pub(crate) trait Sink {
    /// A new variable.
    fn fresh(&mut self) -> Lit;

    fn add(&mut self, clause: &[Lit]);
}

/// Adds that the number of true `lits` is odd, or even.
#[cfg(feature = "python")]
pub(crate) fn xor(sink: &mut impl Sink, lits: &[Lit], is_odd: bool) {
    /// The most literals of an XOR that is encoded directly.
    const XOR_WIDTH: usize = 4;
    let mut piece = Vec::with_capacity(XOR_WIDTH);
    for (position, &lit) in lits.iter().enumerate() {
        if piece.len() == XOR_WIDTH - 1 && position + 1 < lits.len() {
            piece = vec![parity(sink, &piece)];
        }
        piece.push(lit);
    }
    short_xor(sink, &piece, is_odd);
}

/// A new literal that is true if an odd number of `lits` are.
fn parity(sink: &mut impl Sink, lits: &[Lit]) -> Lit {
    let sum = sink.fresh();
    short_xor(sink, &[lits, &[sum]].concat(), false);
    sum
}

fn short_xor(sink: &mut impl Sink, lits: &[Lit], is_odd: bool) {
    for wrong in (0..1u32 << lits.len()).filter(|values| (values.count_ones() % 2 == 1) != is_odd) {
        let clause: Vec<Lit> =
            (0..).zip(lits).map(|(bit, &lit)| lit ^ (wrong >> bit & 1 == 1)).collect();
        sink.add(&clause);
    }
}

/// A literal and its weight.
type Term = (Lit, i128);

/// The false literals of `bound` with their weights, and the most that those may add up to.
fn as_at_most(bound: &Linear) -> (Vec<Term>, i128) {
    let terms: Vec<Term> = bound.weights().map(|(weight, lit)| (!lit, weight)).collect();
    let most = terms.iter().map(|term| term.1).sum::<i128>() - bound.degree();
    (terms, most)
}

/// Adds `bound`. Stored proofs are about these clauses, so they must never change.
pub(crate) fn by_adders(bound: &Linear, sink: &mut impl Sink) {
    let (terms, most) = as_at_most(bound);
    if bound.degree() <= 0 {
        return;
    } else if let Some(clause) = if most < 0 { Some(Vec::new()) } else { bound.as_clause() } {
        return sink.add(&clause);
    }
    let has_one = |bit: usize| most >> bit & 1 == 1;
    // The sum is too large if it has a 1 where the bound has a 0, and all the bound's 1s above that.
    let mut clause = Vec::new();
    for (bit, digit) in binary_sum(sink, &terms).into_iter().enumerate().rev() {
        match digit {
            Some(digit) if has_one(bit) => clause.push(!digit),
            Some(digit) => sink.add(&[&clause, &[!digit][..]].concat()),
            None if has_one(bit) => return,
            None => {}
        }
    }
}

/// The digits of the sum of the true `terms`, lowest first. A missing one is always 0.
fn binary_sum(sink: &mut impl Sink, terms: &[Term]) -> Vec<Option<Lit>> {
    let (mut digits, mut column) = (Vec::new(), VecDeque::new());
    while !column.is_empty() || terms.iter().any(|term| term.1 >> digits.len() > 0) {
        column
            .extend(terms.iter().filter(|term| term.1 >> digits.len() & 1 == 1).map(|term| term.0));
        let mut carries = VecDeque::new();
        // A digit is a variable of its own, since one literal may stand alone in several columns.
        if column.len() == 1 && terms.iter().any(|term| term.0 == column[0]) {
            column[0] = parity(sink, &[column[0]]);
        }
        while column.len() > 1 {
            let inputs: Vec<Lit> = column.drain(..column.len().min(3)).collect();
            column.push_back(parity(sink, &inputs));
            carries.push_back(carry(sink, &inputs));
        }
        digits.push(std::mem::replace(&mut column, carries).pop_front());
    }
    digits
}

/// A new literal that is true if two of the two or three `inputs` are.
fn carry(sink: &mut impl Sink, inputs: &[Lit]) -> Lit {
    let carry = sink.fresh();
    for (index, &first) in inputs.iter().enumerate() {
        inputs[..index].iter().for_each(|&second| sink.add(&[!first, !second, carry]));
        sink.add(&[&inputs[..index], &inputs[index + 1..], &[!carry]].concat());
    }
    carry
}

/// Adds `bound` and says so, unless its totalizer would be too large.
pub(crate) fn by_totalizer(bound: &Linear, sink: &mut impl Sink) -> bool {
    let (terms, most) = as_at_most(&bound.divided(bound.divisor()));
    let total: i128 = terms.iter().map(|term| term.1).sum();
    let clauses = total.saturating_mul((most + 1).min(total - most));
    if !(0..total).contains(&most) || clauses > TOTALIZER_CLAUSES_A_LITERAL * terms.len() as i128 {
        return false;
    }
    let repeated = |&(lit, weight): &Term| std::iter::repeat_n(lit, weight as usize);
    let inputs: Vec<Lit> = terms.iter().flat_map(repeated).collect();
    let mut totalizer = Totalizer { sink, inputs: &inputs, outputs: FxHashMap::default() };
    let too_many = totalizer.at_least(0..inputs.len(), most as usize + 1);
    sink.add(&[!too_many]);
    true
}

struct Totalizer<'a, S> {
    sink: &'a mut S,
    inputs: &'a [Lit],
    /// For a range of inputs and a count, the literal that is true if at least so many of them are.
    outputs: FxHashMap<(Range<usize>, usize), Lit>,
}

impl<S: Sink> Totalizer<'_, S> {
    /// The output for `count`, from 1 to the length of `range`, with only what it needs below it.
    fn at_least(&mut self, range: Range<usize>, count: usize) -> Lit {
        if range.len() == 1 {
            return self.inputs[range.start];
        }
        if let Some(&output) = self.outputs.get(&(range.clone(), count)) {
            return output;
        }
        let middle = range.start + range.len() / 2;
        let (left, right) = (range.start..middle, middle..range.end);
        let output = self.sink.fresh();
        for on_left in count.saturating_sub(right.len())..=count.min(left.len()) {
            let mut clause = Vec::with_capacity(3);
            for (half, share) in [(left.clone(), on_left), (right.clone(), count - on_left)] {
                clause.extend((share > 0).then(|| !self.at_least(half, share)));
            }
            // A literal with a weight is counted on both sides.
            clause.dedup();
            clause.push(output);
            self.sink.add(&clause);
        }
        self.outputs.insert((range, count), output);
        output
    }
}
