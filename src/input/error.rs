//! What a reader refuses or warns of, in words that say what to do about it.

use std::fmt::Write;
use std::io;

use super::{MAX_CLAUSES, MAX_TOKEN};
use crate::formula::{Cnf, Var};

/// Why an input could not be read, and where.
#[derive(Debug, thiserror::Error)]
#[error("{name}{}: {cause}", line.map_or(String::new(), |line| format!(", line {line}")))]
#[non_exhaustive]
pub struct InputError {
    /// The input's name, made printable.
    pub name: String,
    /// The one-based line, if reading got as far as lines.
    pub line: Option<u64>,
    /// What was wrong.
    #[doc(hidden)]
    pub cause: Cause,
}

/// What was wrong with an input. Quoted text is already printable and short.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Cause {
    #[error("no such file")]
    Missing,
    #[error("this is a directory; name a file in it")]
    Directory,
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("reading was stopped")]
    Stopped,
    #[error("no formula: the input has neither a header nor a clause")]
    Empty,
    #[error("this looks like {kind}, not a CNF formula; {advice}")]
    Foreign { kind: &'static str, advice: &'static str },
    #[error("expected {expected}, found {found}")]
    Unexpected { expected: &'static str, found: String },
    #[error("expected a literal, found '{text}'; {advice}")]
    NoLiteral { text: String, advice: &'static str },
    #[error("a second header; give one formula at a time")]
    SecondHeader,
    #[error("the header comes after a clause; move it to the top")]
    LateHeader,
    #[error("'{text}' follows the end mark {mark}; remove the mark if the formula goes on")]
    AfterEnd { mark: &'static str, text: String },
    #[error("'{0}' is longer than the limit of {MAX_TOKEN} bytes for a number or word")]
    LongToken(String),
    #[error("variable {0} is above the limit of {max} variables", max = Var::MAX_DIMACS)]
    LargeVariable(String),
    #[error("{0} is above the limit of 64 bits for a weight or bound")]
    LargeNumber(String),
    #[error("bounds on sums need extra variables, which would pass the limit of {max} variables; use smaller variable numbers", max = Var::MAX_DIMACS)]
    NoRoomForBounds,
    #[error("the header declares {count} {what}, above the limit of {limit}")]
    LargeHeader { count: String, what: &'static str, limit: usize },
    #[error(
        "the formula is above the limit of {MAX_CLAUSES} clauses or {max} literals in all",
        max = Cnf::MAX_LITERALS
    )]
    LargeFormula,
    #[error(
        "long XOR lines need extra variables, which would pass the limit of {max} variables; \
         use smaller variable numbers",
        max = Var::MAX_DIMACS
    )]
    NoRoomForXors,
    #[error(
        "{declared} clauses declared, {found} found: the file may be cut short; \
         pass --relaxed to read it as it is"
    )]
    FewerClauses { declared: usize, found: usize },
    #[error(
        "the last clause lacks its closing '{0}' and no clause count confirms the end: the file \
         may be cut short; pass --relaxed to read it as it is"
    )]
    Unfinished(char),
    #[error(
        "the lone 0 at the end is not counted by a header. It is either an empty clause, which \
         makes the formula unsatisfiable (then declare {0} clauses), or what is left of a SATLIB \
         '%' trailer (then delete it)"
    )]
    SurplusZero(usize),
    #[error("no clause is closed: each one must end in 0, since a line break ends nothing")]
    NoZeros,
    #[error(
        "this 0 makes an empty clause, which no model satisfies, and {found} clauses are found where \
         {declared} are declared. Variables start at 1, and 0 only ends a clause; if the empty \
         clause is meant, mend the header or pass --relaxed"
    )]
    UncountedEmptyClause { declared: usize, found: usize },
    #[error("{0}")]
    BadMap(String),
    #[error("the competition format forbids {0}; mend the file or drop --strict")]
    Forbidden(String),
}

impl Cause {
    pub(super) fn forbidden(what: impl Into<String>) -> Cause {
        Cause::Forbidden(what.into())
    }

    /// `found` is empty at the end of a line or of the input.
    pub(super) fn unexpected(expected: &'static str, found: &[u8]) -> Cause {
        let found = match found {
            [] => "nothing".to_owned(),
            text => format!("'{}'", excerpt(text)),
        };
        Cause::Unexpected { expected, found }
    }
}

/// Something odd about a file that was read all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Warning {
    #[error("no 'p cnf' header, so nothing shows whether the file is complete")]
    NoHeader,
    #[error("{declared} variables declared, but variable {used} is used")]
    MoreVariables { declared: usize, used: usize },
    #[error("{declared} clauses declared, {found} found")]
    ClauseCount { declared: usize, found: usize },
    #[error("the last clause lacks its closing '{0}'")]
    Unfinished(char),
    #[error("the bytes after the end of the archive are ignored")]
    SurplusBytes,
}

/// `bytes` as text on one line: what is not UTF-8, or would steer a terminal, is escaped.
pub fn printable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            // Zero-width marks, line separators and overrides of the writing direction.
            let unseen = matches!(
                letter,
                '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
            );
            if letter.is_control() || unseen {
                text.extend(letter.escape_default());
            } else {
                text.push(letter);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// The start of `bytes`, made [`printable`], for quoting in a message.
pub fn excerpt(bytes: &[u8]) -> String {
    const SHOWN: usize = 32;
    match bytes.split_at_checked(SHOWN) {
        Some((start, [_, ..])) => printable(start) + "...",
        _ => printable(bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_and_the_rest_is_escaped() {
        assert_eq!(printable("größe 式.cnf".as_bytes()), "größe 式.cnf");
        assert_eq!(printable(b"a\ns UNSAT\x1b\xff"), r"a\ns UNSAT\u{1b}\xff");
        assert_eq!(printable("a\u{2028}b".as_bytes()), r"a\u{2028}b");
        assert_eq!(excerpt(&[b'7'; 33]), "7".repeat(32) + "...");
    }
}
