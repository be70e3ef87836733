//! What a user asks of a formula besides whether it has a model: the queries of an iCNF file
//! (Wieringa, Niemenmaa and Heljanko, "Tarmo: A Framework for Parallelized Bounded Model
//! Checking"), the variables to project models onto, and hints.

use super::dimacs::literal;
use super::scanner::Scanner;
use super::{Cause, InputError, Stream, Strictness};
use crate::budget::Stop;
use crate::formula::{Lit, Var};

/// An `a` line of an iCNF file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    /// How many clauses stand before it.
    pub clauses: usize,
    /// Its literals.
    pub assumptions: Vec<Lit>,
}

/// The `c ind` and `c p show` comments of a file. They are only parsed if models are listed, so
/// that otherwise any comment is harmless.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Projection {
    /// Each comment's line number and text.
    pub(super) lines: Vec<(u64, Vec<u8>)>,
}

/// What follows the keywords, if `comment` is one of those.
pub(super) fn projected_words(comment: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
    let mut words = comment.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    match (words.next()?, words.next()?) {
        (b"c", b"ind") => Some(words),
        (b"c", b"p") => (words.next()? == b"show").then_some(words),
        _ => None,
    }
}

impl Projection {
    /// The variables named, in order and each once, or all `variables` if there is no such comment.
    /// `name` is the file's, for errors.
    pub fn variables(&self, variables: usize, name: &str) -> Result<Vec<Var>, InputError> {
        if self.lines.is_empty() {
            return Ok(Var::first(variables).collect());
        }
        let mut projected = Vec::new();
        for (line, text) in &self.lines {
            for word in projected_words(text).into_iter().flatten() {
                match literal(word) {
                    Ok(None) => {}
                    Ok(Some(lit)) if lit.is_positive() && lit.var().index() < variables => {
                        projected.push(lit.var())
                    }
                    _ => {
                        let cause =
                            Cause::unexpected("a variable of the formula to project onto", word);
                        return Err(InputError { name: name.to_owned(), line: Some(*line), cause });
                    }
                }
            }
        }
        projected.sort_unstable();
        projected.dedup();
        Ok(projected)
    }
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
