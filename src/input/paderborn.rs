//! The syntax of the 1992 competition, `(1,-2)(2,3)`: Buro and Kleine Büning, "Report on a SAT
//! Competition". Blanks, line ends and DIMACS comments may stand between its parts.

use super::clauses::Clauses;
use super::number::literal;
use super::scanner::{END_OF_TEXT, Scanner, Token};
use super::{Cause, Formula, Strictness, Warning};

/// Reads clauses in parentheses to the end of the text.
pub(super) fn parse(scanner: &mut Scanner<'_>, strictness: Strictness) -> Result<Formula, Cause> {
    let mut clauses = Clauses::default();
    let mut warnings = Vec::new();
    while scanner.skip_comments()? == Some(b'(') {
        scanner.take_byte();
        if !clause(scanner, &mut clauses)? {
            if strictness != Strictness::Relaxed {
                return Err(Cause::Unfinished(')'));
            }
            warnings.push(Warning::Unfinished(')'));
            if clauses.open().is_empty() {
                break;
            }
        }
        clauses.close()?;
    }
    // The competition's formulas were C strings, so a zero byte may end one.
    while let Some(next) = scanner.skip_comments()? {
        if next != 0 && next != END_OF_TEXT {
            return Err(Cause::unexpected("'(' or the end of the formula", &word(scanner)?));
        }
        scanner.take_byte();
    }
    Ok(Formula { warnings, ..clauses.into_cnf(0).into() })
}

/// Reads what follows a `(`, and tells whether the `)` came before the end of the text.
fn clause(scanner: &mut Scanner<'_>, clauses: &mut Clauses) -> Result<bool, Cause> {
    let mut after_literal = false;
    while let Some(next) = scanner.skip_space()? {
        match next {
            b')' if after_literal || clauses.open().is_empty() => {
                scanner.take_byte();
                return Ok(true);
            }
            b',' if after_literal => scanner.take_byte(),
            _ if after_literal => return Err(Cause::unexpected("',' or ')'", &word(scanner)?)),
            _ => {
                let word = word(scanner)?;
                match literal(&word) {
                    Ok(Some(lit)) => clauses.push(lit)?,
                    Err(cause @ Cause::LargeVariable(_)) => return Err(cause),
                    _ => return Err(Cause::unexpected("a literal, as in (1,-2)", &word)),
                }
            }
        }
        after_literal = !after_literal;
    }
    Ok(false)
}

fn word(scanner: &mut Scanner<'_>) -> Result<Token, Cause> {
    scanner.token_before(|byte| matches!(byte, b'(' | b',' | b')'))
}
