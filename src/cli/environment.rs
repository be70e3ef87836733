//! Options from the variable `SATSOLVE_OPTIONS`, for callers such as CBMC that pass none.

use std::env::{self, VarError};
use std::ffi::OsString;

use clap::error::ErrorKind;

use super::peers;

pub(super) const VARIABLE: &str = "SATSOLVE_OPTIONS";

/// The text of the variable and its words, as a shell would split them, unless it is blank.
pub(super) fn options() -> Result<Option<(String, Vec<OsString>)>, clap::Error> {
    let text = match env::var(VARIABLE) {
        Ok(text) if !text.trim().is_empty() => text,
        Ok(_) | Err(VarError::NotPresent) => return Ok(None),
        Err(VarError::NotUnicode(_)) => return Err(refusal("is not valid Unicode")),
    };
    let words = shlex::split(&text).ok_or_else(|| refusal("has an unclosed quote"))?;
    Ok(Some((text, words.into_iter().map(OsString::from).collect())))
}

/// The command line `words` with the `extra` ones before its own, which so override them. A flag that
/// `conflicts` with the command line gives way too.
pub(super) fn merge(
    words: &[OsString],
    extra: &[OsString],
    conflicts: impl Fn(&[OsString]) -> bool,
) -> Vec<OsString> {
    let before = |extra: &[OsString]| [&words[..1], extra, &words[1..]].concat();
    let stays = |word: &&OsString| !peers::is_flag(word) || !conflicts(&before(&[(*word).clone()]));
    before(&extra.iter().filter(stays).cloned().collect::<Vec<OsString>>())
}

pub(super) fn refusal(cause: &str) -> clap::Error {
    clap::Error::raw(ErrorKind::InvalidValue, format!("{VARIABLE} {cause}"))
}
