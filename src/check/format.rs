//! The kinds of certificate.

use std::fmt;

/// How a proof's numbers are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// In groups of seven bits.
    Binary,
    /// In decimal.
    Text,
}

impl Encoding {
    /// The encoding of a proof that starts with `head`. A binary step starts with `a` or `d`
    /// and ends with a zero byte, which no text holds.
    pub(super) fn of(head: &[u8]) -> Encoding {
        let first_line = || head.iter().take_while(|&&byte| byte != b'\n' && byte != b'c');
        match head.first() {
            Some(b'a' | 1 | 2) => Encoding::Binary,
            Some(b'd') if head.contains(&0) || !first_line().all(u8::is_ascii) => Encoding::Binary,
            _ => Encoding::Text,
        }
    }
}

/// A kind of certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A clausal proof.
    Drat(Encoding),
    /// A clausal proof with ids and hints.
    Lrat(Encoding),
    /// A solver's `s` and `v` lines, or MiniSat's result file.
    SolverOutput,
    /// A clausal proof with witnesses. It starts as DRAT does, so only a check finds this out.
    Sr(Encoding),
    /// The answers to an incremental file, each with its model or proof.
    Idrup,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Format::Drat(Encoding::Binary) => "binary DRAT",
            Format::Drat(Encoding::Text) => "text DRAT",
            Format::Lrat(Encoding::Binary) => "binary LRAT",
            Format::Lrat(Encoding::Text) => "text LRAT",
            Format::Sr(Encoding::Binary) => "binary DSR",
            Format::Sr(Encoding::Text) => "text DSR",
            Format::Idrup => "IDRUP",
            Format::SolverOutput => "solver output",
        })
    }
}
