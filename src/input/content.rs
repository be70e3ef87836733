//! Tells what a file holds that is about to be overwritten.
//!
//! `satsolve small.*` makes the second name a proof's, whatever the file is. Whatever we or a user put
//! there besides an earlier proof must survive that.

use std::fs;
use std::path::Path;

use super::number::literal;
use super::scanner::Scanner;
use super::{Cause, Strictness, printable};
use crate::budget::Stop;

/// What a file holds that took work to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A formula or a core.
    Formula,
    /// What `-e` writes.
    Map,
    /// A solver's output or result file.
    Answer,
    /// One list of literals, which is also how a text proof of one lemma looks.
    Literals,
}

impl Content {
    /// The kind with its article, for messages.
    pub fn name(self) -> &'static str {
        match self {
            Content::Formula => "a formula",
            Content::Map => "a map",
            Content::Answer => "a solver's answer",
            Content::Literals => "a model or hints",
        }
    }
}

/// What the file at `path` holds, if it is any of those.
pub fn precious_content(path: &Path) -> Option<Content> {
    // A pipe or a device must not be read from, and loses nothing.
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() > 0)?;
    // Without a header these look like a text proof, so there only the name can tell.
    match suffix(&printable(path.as_os_str().as_encoded_bytes())).as_str() {
        "cnf" | "dimacs" | "icnf" | "wcnf" | "pcnf" | "knf" | "opb" => Some(Content::Formula),
        "map" => Some(Content::Map),
        _ => {
            let (mut stream, stop) = (super::open(path).ok()?, Stop::default());
            by_first_words(&mut Scanner::new(&mut stream, Strictness::Tolerant, &stop).ok()?)
                .ok()?
        }
    }
}

/// The last suffix of `name` that is no compression's, in lower case.
pub(super) fn suffix(name: &str) -> String {
    let name = name.to_ascii_lowercase();
    let is_packed = |suffix: &&str| matches!(*suffix, "gz" | "xz" | "lzma" | "bz2" | "zst");
    let suffixes = name.split_once('.').map_or("", |(_, suffixes)| suffixes);
    suffixes.rsplit('.').find(|suffix| !is_packed(suffix)).unwrap_or_default().to_owned()
}

fn by_first_words(scanner: &mut Scanner<'_>) -> Result<Option<Content>, Cause> {
    if scanner.starts_with(b"c satsolve map ")? {
        return Ok(Some(Content::Map));
    } else if scanner.starts_with(b"{\"answer\"")? {
        return Ok(Some(Content::Answer));
    }
    scanner.skip_comments()?;
    let word = scanner.token()?;
    Ok(match &*word {
        b"p" | b"P" => (*scanner.token()? != *b"idrup").then_some(Content::Formula),
        [b'(' | b'x' | b'X' | b'*', ..] => Some(Content::Formula),
        b"s" | b"v" | b"SAT" | b"UNSAT" | b"INDET" => Some(Content::Answer),
        [_, ..] if literal(&word)?.is_some() => {
            ends_with_list(scanner)?.then_some(Content::Literals)
        }
        _ => None,
    })
}

/// Whether the text ends with the list of literals that has begun.
fn ends_with_list(scanner: &mut Scanner<'_>) -> Result<bool, Cause> {
    while scanner.skip_comments()?.is_some() && literal(&scanner.token()?)?.is_some() {}
    Ok(scanner.skip_comments()?.is_none())
}
