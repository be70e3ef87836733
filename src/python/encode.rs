//! Turns XOR and at-most constraints into clauses, over variables that the user never sees.
//!
//! A sum is counted by a totalizer (Bailleux and Boufkhad, "Efficient CNF Encoding of Boolean
//! Cardinality Constraints"), which later bounds on the same literals extend (Martins, Joshi, Manquinho
//! and Lynce, "Incremental Cardinality Constraints for MaxSAT"). Where that would be too large, it is
//! added up in binary (Eén and Sörensson, "Translating Pseudo-Boolean Constraints into SAT").

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::formula::{Lit, Var};
use crate::solver::Solver;

/// The most literals of an XOR that is encoded directly.
const XOR_WIDTH: usize = 4;
/// A totalizer may have about this many clauses in all, or this many for each literal.
const TOTALIZER_CLAUSES: i128 = 1 << 21;
const TOTALIZER_CLAUSES_A_LITERAL: i128 = 16;

/// Adds that the number of true `lits` is odd, or even.
pub(super) fn xor(solver: &mut Solver, lits: &[Lit], is_odd: bool) {
    let mut piece = Vec::with_capacity(XOR_WIDTH);
    for (position, &lit) in lits.iter().enumerate() {
        if piece.len() == XOR_WIDTH - 1 && position + 1 < lits.len() {
            piece = vec![parity(solver, &piece)];
        }
        piece.push(lit);
    }
    short_xor(solver, &piece, is_odd);
}

/// A new literal that is true if an odd number of `lits` are.
fn parity(solver: &mut Solver, lits: &[Lit]) -> Lit {
    let sum = solver.hidden_variable().positive();
    short_xor(solver, &[lits, &[sum]].concat(), false);
    sum
}

fn short_xor(solver: &mut Solver, lits: &[Lit], is_odd: bool) {
    for wrong in (0..1u32 << lits.len()).filter(|values| (values.count_ones() % 2 == 1) != is_odd) {
        let clause: Vec<Lit> =
            (0..).zip(lits).map(|(bit, &lit)| lit ^ (wrong >> bit & 1 == 1)).collect();
        solver.add_clause(&clause);
    }
}

/// A literal and its weight.
type Term = (Lit, i128);

/// That a literal of `unless` is true, or the weights of the true `terms` add up to at most `bound`.
struct AtMost {
    unless: Vec<Lit>,
    /// Heaviest first, with positive weights and no variable twice.
    terms: Vec<Term>,
    bound: i128,
}

/// Adds that the weights of the true literals add up to at most `bound`.
pub(super) fn at_most(
    solver: &mut Solver,
    totalizers: &mut Totalizers,
    terms: impl Iterator<Item = (Lit, i64)>,
    bound: i64,
) {
    let mut constraint = AtMost::new(terms, bound);
    if constraint.total() <= constraint.bound {
        return;
    }
    constraint.split_off_conditions();
    let AtMost { unless, terms, bound } = &mut constraint;
    if *bound < 0 {
        return solver.add_clause(unless);
    }
    for (lit, _) in terms.drain(..terms.partition_point(|term| term.1 > *bound)) {
        solver.add_clause(&[unless, &[!lit][..]].concat());
    }
    if constraint.total() <= constraint.bound {
        return;
    }
    constraint.divide();
    if constraint.suits_totalizer() {
        constraint.count(solver, totalizers)
    } else {
        constraint.add_up(solver)
    }
}

impl AtMost {
    fn new(given: impl Iterator<Item = (Lit, i64)>, bound: i64) -> AtMost {
        let (mut bound, mut terms) = (i128::from(bound), Vec::<Term>::new());
        let mut places = FxHashMap::<Var, usize>::default();
        // A weight on a negation is that weight in any case, less the weight on the literal.
        for (lit, weight) in given {
            let place = *places.entry(lit.var()).or_insert(terms.len());
            if place == terms.len() {
                terms.push((lit, 0));
            }
            if terms[place].0 == lit {
                terms[place].1 += i128::from(weight);
            } else {
                terms[place].1 -= i128::from(weight);
                bound -= i128::from(weight);
            }
        }
        for term in terms.iter_mut().filter(|term| term.1 < 0) {
            *term = (!term.0, -term.1);
            bound += term.1;
        }
        terms.retain(|term| term.1 > 0);
        terms.sort_by_key(|term| Reverse(term.1));
        AtMost { unless: Vec::new(), terms, bound }
    }

    fn total(&self) -> i128 {
        self.terms.iter().map(|term| term.1).sum()
    }

    /// Takes out the literals without which the bound cannot be passed. That is how callers make a
    /// constraint conditional.
    fn split_off_conditions(&mut self) {
        let excess = self.total() - self.bound;
        for (lit, weight) in self.terms.drain(..self.terms.partition_point(|term| term.1 >= excess))
        {
            self.unless.push(!lit);
            self.bound -= weight;
        }
    }

    /// Divides by what the weights have in common.
    fn divide(&mut self) {
        let divisor = self.terms.iter().fold(0, |mut a, &(_, mut b)| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        });
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.bound /= divisor;
    }

    /// Weights may also make a totalizer only so much larger than one without them could be.
    fn suits_totalizer(&self) -> bool {
        let (literals, total) = (self.terms.len() as i128, self.total());
        let clauses = total.saturating_mul((self.bound + 1).min(total - self.bound));
        clauses <= TOTALIZER_CLAUSES.max(TOTALIZER_CLAUSES_A_LITERAL * literals)
            && clauses <= literals * literals.max(256)
    }

    fn count(mut self, solver: &mut Solver, totalizers: &mut Totalizers) {
        let repeated = |&(lit, weight): &Term| std::iter::repeat_n(lit, weight as usize);
        let inputs: Vec<Lit> = self.terms.iter().flat_map(repeated).collect();
        let outputs = totalizers.0.entry(inputs.clone()).or_default();
        let too_many = Totalizer { solver, inputs: &inputs, outputs }
            .at_least(0..inputs.len(), self.bound as usize + 1);
        self.unless.push(!too_many);
        solver.add_clause(&self.unless);
    }

    fn add_up(self, solver: &mut Solver) {
        let digits = binary_sum(solver, &self.terms);
        let has_one = |bit: usize| self.bound >> bit & 1 == 1;
        // The sum is too large if it has a 1 where the bound has a 0, and all the bound's 1s above that.
        let mut clause = self.unless.clone();
        for (bit, digit) in digits.into_iter().enumerate().rev() {
            match digit {
                Some(digit) if has_one(bit) => clause.push(!digit),
                Some(digit) => solver.add_clause(&[&clause, &[!digit][..]].concat()),
                None if has_one(bit) => return,
                None => {}
            }
        }
    }
}

/// The digits of the sum of the true `terms`, lowest first. A missing one is always 0.
fn binary_sum(solver: &mut Solver, terms: &[Term]) -> Vec<Option<Lit>> {
    let (mut digits, mut column) = (Vec::new(), VecDeque::new());
    while !column.is_empty() || terms.iter().any(|term| term.1 >> digits.len() > 0) {
        column
            .extend(terms.iter().filter(|term| term.1 >> digits.len() & 1 == 1).map(|term| term.0));
        let mut carries = VecDeque::new();
        while column.len() > 1 {
            let inputs: Vec<Lit> = column.drain(..column.len().min(3)).collect();
            column.push_back(parity(solver, &inputs));
            carries.push_back(carry(solver, &inputs));
        }
        digits.push(std::mem::replace(&mut column, carries).pop_front());
    }
    digits
}

/// A new literal that is true if two of the two or three `inputs` are.
fn carry(solver: &mut Solver, inputs: &[Lit]) -> Lit {
    let carry = solver.hidden_variable().positive();
    for (index, &first) in inputs.iter().enumerate() {
        inputs[..index].iter().for_each(|&second| solver.add_clause(&[!first, !second, carry]));
        solver.add_clause(&[&inputs[..index], &inputs[index + 1..], &[!carry]].concat());
    }
    carry
}

/// For a range of inputs and a count, the literal that is true if at least so many of them are.
type Outputs = FxHashMap<(Range<usize>, usize), Lit>;

/// What has been built of the totalizer for each list of inputs.
#[derive(Default)]
pub(super) struct Totalizers(FxHashMap<Vec<Lit>, Outputs>);

struct Totalizer<'a> {
    solver: &'a mut Solver,
    inputs: &'a [Lit],
    outputs: &'a mut Outputs,
}

impl Totalizer<'_> {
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
        let output = self.solver.hidden_variable().positive();
        for on_left in count.saturating_sub(right.len())..=count.min(left.len()) {
            let mut clause = Vec::with_capacity(3);
            for (half, share) in [(left.clone(), on_left), (right.clone(), count - on_left)] {
                clause.extend((share > 0).then(|| !self.at_least(half, share)));
            }
            clause.push(output);
            self.solver.add_clause(&clause);
        }
        self.outputs.insert((range, count), output);
        output
    }
}
