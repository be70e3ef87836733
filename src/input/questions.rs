//! What a user asks of a formula besides whether it has a model: the queries of an iCNF file
//! (Wieringa, Niemenmaa and Heljanko, "Tarmo: A Framework for Parallelized Bounded Model
//! Checking"), and hints.

use super::number::literal;
use super::scanner::Scanner;
use super::{Cause, InputError, Stream, Strictness};
use crate::budget::Stop;
use crate::formula::Lit;

/// An `a` line of an iCNF file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    /// How many clauses stand before it.
    pub clauses: usize,
    /// Its literals.
    pub assumptions: Vec<Lit>,
}

/// The literals of an `a` line, whose letter has been taken.
pub(super) fn read_assumptions(scanner: &mut Scanner<'_>) -> Result<Vec<Lit>, Cause> {
    let mut lits = Vec::new();
    loop {
        let word = scanner.token()?;
        if word.is_empty() {
            return Err(Cause::unexpected("a 0 to end the assumptions", &word));
        }
        let Some(lit) = literal(&word)? else { return Ok(lits) };
        lits.push(lit);
    }
}

/// Reads literals: a bare list, a solver's output, or MiniSat's result file.
pub fn read_hints(mut stream: Stream, stop: &Stop) -> Result<Vec<Lit>, InputError> {
    super::scan(&mut stream, Strictness::Tolerant, stop, |scanner| {
        let mut lits = Vec::new();
        while scanner.skip_comments()?.is_some() {
            let word = scanner.token()?;
            match &*word {
                b"s" | b"SAT" | b"UNSAT" | b"INDET" => _ = scanner.skip_line()?,
                b"v" => {}
                number => lits.extend(literal(number)?),
            }
        }
        Ok(lits)
    })
}
