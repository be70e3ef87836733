//! Words as numbers and literals.

use super::{Cause, excerpt};
use crate::formula::{Lit, Var};

/// The value of a string of digits, saturated.
pub(super) fn magnitude(digits: &[u8]) -> Option<u64> {
    let append = |number: u64, digit: &u8| {
        digit
            .is_ascii_digit()
            .then(|| number.saturating_mul(10).saturating_add((digit - b'0').into()))
    };
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())
}

/// The whole number that `word` spells, with a magnitude of up to 64 bits.
pub(super) fn integer(word: &[u8], expected: &'static str) -> Result<i128, Cause> {
    let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
    magnitude(digits).ok_or_else(|| Cause::unexpected(expected, word))?;
    let exact = std::str::from_utf8(digits).ok().and_then(|digits| digits.parse::<u64>().ok());
    let magnitude = i128::from(exact.ok_or_else(|| Cause::LargeNumber(excerpt(word)))?);
    Ok(if word[0] == b'-' { -magnitude } else { magnitude })
}

/// The literal that `word` spells, or `None` for `0`.
pub(super) fn literal(word: &[u8]) -> Result<Option<Lit>, Cause> {
    let digits = match word {
        [b'-' | b'+', digits @ ..] => digits,
        digits => digits,
    };
    match magnitude(digits) {
        Some(0) if digits.len() == word.len() => Ok(None),
        None | Some(0) => Err(no_literal(word)),
        Some(number) if number > Var::MAX_DIMACS.into() => {
            Err(Cause::LargeVariable(excerpt(digits)))
        }
        Some(number) => Ok(Some(Var::new(number as usize - 1).lit(word[0] != b'-'))),
    }
}

pub(super) fn no_literal(word: &[u8]) -> Cause {
    let advice = match word {
        [b'#' | b';', ..] | [b'/', b'/' | b'*', ..] => "start comments with 'c'",
        [b'-' | b'+'] => "a sign needs its digits next to it, or the file is cut short here",
        _ if word.contains(&0x1b) => "remove the terminal's colour codes",
        _ if word.contains(&0) => "this is binary data, not text",
        _ if word.contains(&b',') || word.contains(&b';') => "separate literals by blanks alone",
        [0xe2, 0x88, 0x92, ..] | [0xe2, 0x80, 0x90..=0x95, ..] => "negate with a plain '-'",
        _ => "write each clause as whole numbers other than zero, then 0",
    };
    Cause::NoLiteral { text: excerpt(word), advice }
}
