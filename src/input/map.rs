//! Reads an [`ExtensionMap`]: ours, or one from CaDiCaL, which has no header.

use super::number::{literal, magnitude};
use super::scanner::Scanner;
use super::{Cause, InputError, Stream, Strictness};
use crate::budget::Stop;
use crate::formula::{ExtensionMap, Lit, Var};

/// What the first line promises.
struct Header {
    variables: usize,
    simplified: usize,
    entries: u64,
}

/// Reads a map to its end.
pub fn read_map(mut stream: Stream, stop: &Stop) -> Result<ExtensionMap, InputError> {
    super::scan(&mut stream, Strictness::Tolerant, stop, |scanner| {
        let header = read_header(scanner)?;
        let (mut map, mut entries) = (ExtensionMap::default(), 0);
        while scanner.skip_comments()?.is_some() {
            let (clause, witness) = (read_list(scanner)?, read_list(scanner)?);
            map.push(&clause, &witness);
            entries += 1;
        }
        match header {
            Some(Header { entries: declared, .. }) if declared != entries => {
                Err(Cause::BadMap(format!(
                    "the map declares {declared} entries and has {entries}; it may be cut short"
                )))
            }
            Some(header) => Ok(map.between(header.variables, header.simplified)),
            None => Ok(map),
        }
    })
}

fn read_header(scanner: &mut Scanner<'_>) -> Result<Option<Header>, Cause> {
    if scanner.skip_space()? != Some(b'c') {
        return Ok(None);
    }
    for word in ["c", "satsolve", "map"] {
        if *scanner.token()? != *word.as_bytes() {
            return scanner.skip_line().map(|_| None);
        }
    }
    let version = field(scanner, "version")?;
    if version != ExtensionMap::VERSION {
        return Err(Cause::BadMap(format!("a map of version {version} needs a later release")));
    }
    let [variables, simplified] = [field(scanner, "variables")?, field(scanner, "simplified")?];
    if variables.max(simplified) > Var::MAX_DIMACS.into() {
        return Err(Cause::LargeVariable(variables.max(simplified).to_string()));
    }
    Ok(Some(Header {
        variables: variables as usize,
        simplified: simplified as usize,
        entries: field(scanner, "entries")?,
    }))
}

/// The number after the word `name`.
fn field(scanner: &mut Scanner<'_>, name: &str) -> Result<u64, Cause> {
    let (word, number) = (scanner.token()?, scanner.token()?);
    let number = magnitude(&number).filter(|_| *word == *name.as_bytes());
    number.ok_or_else(|| Cause::BadMap(format!("the map's header lacks its {name}")))
}

/// The literals up to a `0` on this line.
fn read_list(scanner: &mut Scanner<'_>) -> Result<Vec<Lit>, Cause> {
    let mut lits = Vec::new();
    loop {
        let word = scanner.token()?;
        if word.is_empty() || *word == *b"p" {
            return Err(Cause::unexpected("a line of a map: a clause, 0, a witness and 0", &word));
        }
        let Some(lit) = literal(&word)? else { return Ok(lits) };
        lits.push(lit);
    }
}
