//! Turns XOR lines into clauses.
//!
//! The clauses depend on the lines alone, so a checker that reads the same file gets the
//! formula that the proof is about. A long line is cut into a chain of short ones, linked by
//! hidden variables, which keeps the encoding linear.

use super::Cause;
use super::clauses::Clauses;
use crate::formula::{Cnf, Lit, Var};

/// The most literals encoded directly, by `2^(WIDTH - 1)` clauses.
const WIDTH: usize = 4;

/// Appends the clauses of `xors` to `clauses`, with hidden variables above the first `visible`.
pub(super) fn encode(
    xors: &Cnf,
    visible: usize,
    clauses: &mut Clauses,
) -> Result<Vec<usize>, Cause> {
    let mut starts = Vec::with_capacity(xors.len());
    let mut hidden = (visible..Var::MAX_DIMACS as usize).map(Var::new);
    let mut piece = Vec::with_capacity(WIDTH);
    for xor in xors.clauses() {
        starts.push(clauses.len());
        let (vars, odd) = normalize(xor);
        piece.clear();
        for (position, &var) in vars.iter().enumerate() {
            if piece.len() == WIDTH - 1 && position + 1 < vars.len() {
                let sum = hidden.next().ok_or(Cause::NoRoomForXors)?;
                piece.push(sum);
                encode_directly(&piece, false, clauses)?;
                piece.clear();
                piece.push(sum);
            }
            piece.push(var);
        }
        encode_directly(&piece, odd, clauses)?;
    }
    Ok(starts)
}

/// The variables that occur an odd number of times, in order, and whether their sum is odd.
fn normalize(xor: &[Lit]) -> (Vec<Var>, bool) {
    let mut vars: Vec<Var> = xor.iter().map(|lit| lit.var()).collect();
    vars.sort_unstable();
    let unpaired = vars.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
    let negations = xor.iter().filter(|lit| lit.is_negative()).count();
    (unpaired.map(|run| run[0]).collect(), negations % 2 == 0)
}

/// One clause against each assignment of `vars` that has the wrong parity.
fn encode_directly(vars: &[Var], odd: bool, clauses: &mut Clauses) -> Result<(), Cause> {
    let wrong = (0..1u32 << vars.len()).filter(|values| (values.count_ones() % 2 == 1) != odd);
    for values in wrong {
        for (bit, var) in vars.iter().enumerate() {
            clauses.push(var.lit(values >> bit & 1 == 0))?;
        }
        clauses.close()?;
    }
    Ok(())
}
