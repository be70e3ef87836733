//! The lines that bound a sum in KNF and in PySAT's `p cnf+`, and the clauses for any bounds.

use super::clauses::Clauses;
use super::number::{integer, literal, no_literal};
use super::scanner::Scanner;
use super::{Cause, Formula};
use crate::formula::encode::{self, Sink};
use crate::formula::{Linear, Lit, Var};

/// The rest of a line `k DEGREE LITERALS 0`: at least so many are true.
pub(super) fn read_klause(scanner: &mut Scanner<'_>) -> Result<Linear, Cause> {
    let (degree, mut lits) =
        (integer(&scanner.token()?, "the number of literals after 'k'")?, Vec::new());
    loop {
        scanner.skip_space()?;
        let word = scanner.token()?;
        if word.is_empty() {
            return Err(Cause::unexpected("a 0 to end the 'k' line", &word));
        }
        match literal(&word)? {
            Some(lit) => lits.push((1, lit)),
            None => return Ok(Linear::at_least(degree, lits)),
        }
    }
}

/// The rest of a line `w WEIGHT*LITERAL ... <= BOUND`.
pub(super) fn read_weighted(scanner: &mut Scanner<'_>) -> Result<Linear, Cause> {
    let mut terms = Vec::new();
    loop {
        let word = scanner.token()?;
        let Some(star) = word.iter().position(|&byte| byte == b'*') else {
            return read_comparison(&word, terms, scanner);
        };
        let lit = literal(&word[star + 1..])?.ok_or_else(|| no_literal(&word))?;
        terms.push((integer(&word[..star], "a weight before '*'")?, lit));
    }
}

/// The bound on `terms` that `relation` and the rest of the line make.
pub(super) fn read_comparison(
    relation: &[u8],
    terms: Vec<(i128, Lit)>,
    scanner: &mut Scanner<'_>,
) -> Result<Linear, Cause> {
    if !matches!(relation, b"<=" | b">=") {
        return Err(Cause::unexpected("a term such as '3*-2', or '<=' or '>='", relation));
    }
    let at_least = Linear::at_least(integer(&scanner.token()?, "a bound")?, terms);
    if scanner.skip_blanks()?.is_some_and(|byte| byte != b'c') {
        return Err(Cause::unexpected("a new line after the bound", &scanner.token()?));
    }
    Ok(if relation == b">=" { at_least } else { at_least.negated() })
}

/// Clauses that are appended to those of a file, over variables above all of its own.
struct Appendix<'a> {
    clauses: &'a mut Clauses,
    variables: usize,
    result: Result<(), Cause>,
}

impl Sink for Appendix<'_> {
    fn fresh(&mut self) -> Lit {
        if self.variables < Var::MAX_DIMACS as usize {
            self.variables += 1;
        } else {
            self.result = Err(Cause::NoRoomForBounds);
        }
        Var::new(self.variables - 1).positive()
    }

    fn add(&mut self, clause: &[Lit]) {
        if self.result.is_ok() {
            self.result = self.clauses.extend(clause, &[clause.len() as u32]);
        }
    }
}

/// Gives `formula` its `bounds`, and its `clauses` with those that encode the bounds. They depend on the file
/// alone, so a checker that reads it gets the formula that a proof is about.
pub(super) fn finish(
    mut formula: Formula,
    bounds: Vec<Linear>,
    mut clauses: Clauses,
) -> Result<Formula, Cause> {
    let variables = formula.variables.max(clauses.variables());
    let mut appendix = Appendix { clauses: &mut clauses, variables, result: Ok(()) };
    for bound in &bounds {
        formula.bound_starts.push(appendix.clauses.len());
        encode::by_adders(bound, &mut appendix);
    }
    appendix.result?;
    Ok(Formula { cnf: clauses.into_cnf(formula.variables), bounds, ..formula })
}
