//! The comments that name the variables to project models onto, and the others that model counters read.

use std::io::{self, Write};

use super::number::literal;
use super::{Cause, InputError};
use crate::formula::Var;

/// The `c ind`, `c p show`, `c p weight` and `c t` comments of a file. They are only parsed if models
/// are listed, so that otherwise any comment is harmless.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Projection {
    /// Each comment's line number and text.
    pub(super) lines: Vec<(u64, Vec<u8>)>,
}

fn words(comment: &[u8]) -> impl Iterator<Item = &[u8]> {
    comment.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Whether `comment` starts as one of those.
pub(super) fn is_for_counting(comment: &[u8]) -> bool {
    let start: Vec<&[u8]> = words(comment).take(3).collect();
    matches!(
        start[..],
        [b"c", b"p", b"weight"] | [b"c", b"t", b"mc" | b"wmc" | b"pmc" | b"pwmc" | b"wpmc"]
    ) || projected_words(comment).is_some()
}

/// What follows the keywords, if `comment` names a projection.
fn projected_words(comment: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
    let mut words = words(comment);
    match (words.next()?, words.next()?) {
        (b"c", b"ind") => Some(words),
        (b"c", b"p") => (words.next()? == b"show").then_some(words),
        _ => None,
    }
}

impl Projection {
    /// Whether no comment names a projection.
    pub fn is_empty(&self) -> bool {
        self.lines.iter().all(|(_, text)| projected_words(text).is_none())
    }

    /// Writes the comments as the file had them.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        self.lines.iter().try_for_each(|(_, text)| out.write_all(&[text, &b"\n"[..]].concat()))
    }

    /// The variables named, in order and each once, or all `variables` if there is no such comment.
    /// `name` is the file's, for errors.
    pub fn variables(&self, variables: usize, name: &str) -> Result<Vec<Var>, InputError> {
        if self.is_empty() {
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
