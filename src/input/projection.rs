//! The comments that name the variables to project models onto.

use super::number::literal;
use super::{Cause, InputError};
use crate::formula::Var;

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
    /// Whether the file has no such comment.
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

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
