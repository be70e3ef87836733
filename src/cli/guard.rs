//! Keeps outputs from destroying a formula or each other.

use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;
use satsolve::input;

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

/// Refuses `-` for files other than the proof.
pub(super) fn check_named<'a>(mut outputs: impl Iterator<Item = &'a Path>) -> Result<(), Error> {
    if outputs.any(|output| output == "-") {
        return Err(Error::usage("'-' cannot be an output, except for the proof"));
    }
    Ok(())
}

/// Refuses an `output` that holds a formula, which `satsolve *.cnf` would take for PROOF.
pub(super) fn check_holds_no_formula(output: &Path) -> Result<(), Error> {
    // A pipe or a device must not be read from, and loses nothing.
    let has_content = fs::metadata(output).is_ok_and(|file| file.is_file() && file.len() > 0);
    if has_content
        && (is_named_like_formula(output)
            || input::open(output).is_ok_and(input::starts_like_formula))
    {
        return Err(Error::new(format_args!(
            "{} holds a formula; refusing to overwrite it. {ONE_AT_A_TIME}",
            error::name(output)
        )));
    }
    Ok(())
}

/// Clauses without a header look like a text proof, so there only the name can tell.
fn is_named_like_formula(path: &Path) -> bool {
    let name = error::name(path).to_ascii_lowercase();
    let packed = |suffix: &&str| matches!(*suffix, "gz" | "xz" | "lzma" | "bz2" | "zst");
    let suffix = name.rsplit('.').find(|suffix| !packed(suffix));
    name.contains('.') && matches!(suffix, Some("cnf" | "dimacs"))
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

/// Where `path` would be created, if it does not exist.
fn to_create(path: &Path) -> Option<PathBuf> {
    let absolute = std::path::absolute(path).ok().filter(|path| !path.exists())?;
    Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?))
}
