//! Keeps outputs from destroying a formula or each other.

use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;
use satsolve::input::{self, Content};

use super::error::{self, Error};

pub(super) const ONE_AT_A_TIME: &str =
    "satsolve takes one formula at a time, and a second file name is where the proof goes";

/// Refuses `outputs` of which one is the input, or two are the same file.
pub(super) fn check_distinct(input: &Path, outputs: &[&Path]) -> Result<(), Error> {
    let from_stdin = input.as_os_str() == "-";
    for (position, &output) in outputs.iter().enumerate() {
        let name = error::name(output);
        let is_input = if from_stdin { is_stdin(output) } else { is_same_file(input, output) };
        if is_input {
            return Err(Error::new(format_args!("{name} is the input; refusing to overwrite it")));
        }
        let collides = |other: &&Path| {
            is_same_file(other, output)
                || to_create(output).is_some_and(|new| to_create(other) == Some(new))
        };
        if outputs[..position].iter().any(collides) {
            return Err(Error::new(format_args!("{name} is named for two outputs")));
        }
    }
    Ok(())
}

/// Refuses `-` for files other than the proof and the simplified formula.
pub(super) fn check_named<'a>(mut outputs: impl Iterator<Item = &'a Path>) -> Result<(), Error> {
    if outputs.any(|output| output == "-") {
        return Err(Error::usage("'-' cannot be an output, except for the proof or for -o"));
    }
    Ok(())
}

/// Refuses an `output` that holds a formula.
pub(super) fn check_holds_no_formula(output: &Path) -> Result<(), Error> {
    refuse(output, input::precious_content(output).filter(|&content| content == Content::Formula))
}

/// Refuses a `proof` that holds anything else of value, as `satsolve small.*` would name it. One list of
/// literals may be an earlier proof if it `is_text`.
pub(super) fn check_holds_only_proof(proof: &Path, is_text: bool) -> Result<(), Error> {
    let content = input::precious_content(proof);
    refuse(proof, content.filter(|&content| !(is_text && content == Content::Literals)))
}

fn refuse(output: &Path, content: Option<Content>) -> Result<(), Error> {
    content.map_or(Ok(()), |content| {
        let (name, content) = (error::name(output), content.name());
        Err(Error::new(format_args!(
            "{name} holds {content}; refusing to overwrite it. {ONE_AT_A_TIME}"
        )))
    })
}

/// Only regular files are compared, since opening a pipe would wait for its other end.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    handle(a).is_some_and(|a| handle(b) == Some(a))
}

fn is_stdin(path: &Path) -> bool {
    handle(path).is_some_and(|file| Handle::stdin().is_ok_and(|stdin| stdin == file))
}

/// Where `path` would be created, if it does not exist. That is at the end of any links.
pub(super) fn to_create(path: &Path) -> Option<PathBuf> {
    /// As many as Linux follows.
    const MAX_LINKS: usize = 40;
    let absolute = std::path::absolute(path).ok().filter(|path| !path.exists())?;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let end = std::iter::successors(Some(absolute), follow).take(MAX_LINKS).last()?;
    Some(end.parent()?.canonicalize().ok()?.join(end.file_name()?))
}
