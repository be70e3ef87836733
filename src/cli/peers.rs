//! Rewrites a command line for Kissat or CaDiCaL into ours, word by word.
//!
//! Both write any option as `--NAME`, `--no-NAME` or `--NAME=VALUE`, where `true` is 1 and `false`
//! is 0. A word that is ours already, or wrong, is left for the parser.

use std::ffi::OsString;

use clap::Arg;
use clap::error::ErrorKind;
use satsolve::options::Options;
use satsolve::options::{Meaning, peer_options, peer_value};

/// Our arguments without a value, each with all its spellings.
const FLAGS: &[&[&str]] = &[
    &["--quiet", "-q"],
    &["--statistics", "--stats", "-s"],
    &["--relaxed", "--force", "-f", "--relax", "--forced"],
    &["--color", "--colors", "--colour", "--colours"],
    &["--strict", "--stricter", "--pedantic"],
    &["--partial"],
    &["--lrat"],
    &["--lrat-extended"],
    &["--sr", "--dsr"],
    &["--idrup"],
    &["--veripb"],
    &["--verify"],
    &["--minimal"],
    &["--all"],
    &["--cubes"],
    &["--simplify-only"],
    &["--mpi"],
    &["--default"],
    &["--sat"],
    &["--unsat"],
    &["--plain"],
    &["--basic"],
];

/// Switches of CaDiCaL that are on by default, with the spellings of our flags that turn them off.
const NEGATED: &[(&str, &[&str])] =
    &[("witness", &["--no-witness", "-n"]), ("status", &["--no-status"])];

/// Whether `word` is an argument without a value.
pub(super) fn is_flag(word: &OsString) -> bool {
    FLAGS.iter().any(|spellings| spellings.iter().any(|it| word == it))
}

/// A command line in our own spelling.
#[derive(Default)]
pub(super) struct Translation {
    pub(super) words: Vec<OsString>,
    /// The options that were dropped for having no like here.
    pub(super) ignored: Vec<String>,
}

pub(super) fn translate(words: &[OsString]) -> Result<Translation, clap::Error> {
    let mut translation = Translation::default();
    let mut rest = words.iter();
    while let Some(word) = rest.next() {
        let next = rest.clone().next().and_then(|next| next.to_str());
        match word.to_str().unwrap_or_default() {
            "--" => translation.words.extend([word].into_iter().chain(rest.by_ref()).cloned()),
            // Their values may look like options.
            "--assume" | "--freeze" | "--frozen" => {
                translation.words.extend([word].into_iter().chain(rest.next()).cloned())
            }
            // CaDiCaL's check of its learned clauses against a known model.
            "-r" if rest.next().is_some() => translation.ignore("-r"),
            short @ ("-O" | "-P" | "-L")
                if next.is_none_or(|next| next.parse::<u64>().is_err()) =>
            {
                translation.push(format!("{short}1"))
            }
            text if text.starts_with("--") && translation.take_long(text, next)? => {}
            text if is_mistaken_for_letters(text) => {
                return Err(usage(format!(
                    "'{text}' is no option; long options start with two dashes, and a file name follows its option after a space"
                )));
            }
            _ => translation.words.push(word.clone()),
        }
    }
    Ok(translation)
}

impl Translation {
    pub(super) fn verbatim(words: &[OsString]) -> Translation {
        Translation { words: words.to_vec(), ignored: Vec::new() }
    }

    fn push(&mut self, word: impl Into<OsString>) {
        self.words.extend(Some(word.into()).filter(|word| !word.is_empty()));
    }

    fn ignore(&mut self, name: &str) {
        if !self.ignored.iter().any(|known| known == name) {
            self.ignored.push(name.to_owned());
        }
    }

    /// Says whether the long option `word`, which `next` follows, has been dealt with.
    fn take_long(&mut self, word: &str, next: Option<&str>) -> Result<bool, clap::Error> {
        let (name, value) = match (word[2..].split_once('='), word.strip_prefix("--no-")) {
            (Some((name, text)), _) => (name, peer_value(text)),
            (None, Some(name)) => (name, Some(0)),
            (None, None) => (&word[2..], Some(1)),
        };
        let is_bare = word[2..] == *name;
        let plain =
            FLAGS.iter().find(|flag| flag.iter().any(|it| it.strip_prefix("--") == Some(name)));
        let negated = NEGATED.iter().find(|flag| flag.0 == name).map(|flag| &flag.1);
        if let Some(spellings) = plain.or(negated) {
            match value.map(|value| (value > 0) == plain.is_some()) {
                Some(false) => self.words.retain(|word| !spellings.iter().any(|it| word == it)),
                Some(true) => self.push(spellings[0]),
                None => {}
            }
            return Ok(value.is_some());
        }
        let Some(meaning) = Meaning::of(name) else { return Ok(false) };
        // Some names are ours too, and there the value may be the next word.
        let takes_next = |next: &str| {
            !matches!(meaning, Meaning::Switch(_)) && Options::default().set(name, next).is_ok()
        };
        match (meaning, value) {
            (Meaning::Ignored, _) => self.ignore(&format!("--{name}")),
            (_, None) => return Ok(false),
            _ if is_bare && next.is_some_and(takes_next) => return Ok(false),
            (Meaning::Refused(what), Some(1..)) => {
                return Err(usage(format!(
                    "--{name} asks for {what}, which satsolve does not write; see --help for its proof formats"
                )));
            }
            (_, Some(value)) => match meaning.arguments(value) {
                Some(arguments) => arguments.into_iter().for_each(|argument| self.push(argument)),
                None => return Ok(false),
            },
        }
        Ok(true)
    }
}

/// Whether `word`, such as MiniSat's `-no-pre` or `-elim`, would be read as single letters of which
/// one names a file to write. Only `-o` takes its file without a space.
fn is_mistaken_for_letters(word: &str) -> bool {
    let Some(letters) = word.strip_prefix('-') else { return false };
    let rest = letters.trim_start_matches(['q', 'v', 'n', 'f', 's']);
    match rest.as_bytes() {
        [b'e' | b'w', _, ..] | [b'o', b'-', ..] => true,
        [b'o', _, ..] => letters[..letters.len() - rest.len()].contains('s'),
        _ => false,
    }
}

fn usage(message: String) -> clap::Error {
    clap::Error::raw(ErrorKind::UnknownArgument, message)
}

/// Unseen arguments for the peers' names, so that a misspelt one among `words` gets a suggestion.
pub(super) fn suggestions(words: &[OsString]) -> impl Iterator<Item = Arg> {
    let ours: Vec<String> = Options::table().into_iter().map(|row| row.name).collect();
    let is_given = move |name: &str| {
        words.iter().any(|word| {
            word.to_str().is_some_and(|word| {
                word.split('=').next().and_then(|it| it.strip_prefix("--")) == Some(name)
            })
        })
    };
    let names = peer_options().map(|(name, _)| name).filter(move |&name| {
        name != "verbose" && !ours.iter().any(|it| it == name) && !is_given(name)
    });
    names.map(|name| Arg::new(name).long(name).hide(true))
}
