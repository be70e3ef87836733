//! Formula readers: the one place where bytes become clauses.
//!
//! A [`Stream`] undoes compression; [`read`] undoes the text encoding and parses DIMACS, with
//! CryptoMiniSat's XOR lines or with bounds on sums, or OPB, or the syntax of the 1992 competition (Buro and Kleine Büning,
//! "Report on a SAT Competition"). Everything is told from the first bytes, never from a name,
//! and nothing holds more than one block of the file.
//!
//! A misread file is a wrong answer. So a form is tolerated only if it has one reading, and is
//! refused if it might be a damaged copy of another formula.

mod bounds;
mod bulk;
mod clauses;
mod content;
mod dimacs;
mod encoding;
mod error;
mod foreign;
mod map;
mod number;
mod opb;
mod paderborn;
mod projection;
mod questions;
mod scanner;
mod stream;
mod xor;

use std::path::Path;

pub use content::{Content, precious_content};
pub use error::{Cause, InputError, Warning, excerpt, printable};
pub use map::read_map;
pub use projection::Projection;
pub use questions::{Query, read_hints};
pub use stream::{Source, Stream};

use crate::budget::Stop;
use crate::formula::{Cnf, Linear, Lit, Model};
use scanner::Scanner;

/// The most clauses that one formula holds.
pub const MAX_CLAUSES: usize = u32::MAX as usize;

/// The most bytes in one number or word. Comments may be of any length.
pub const MAX_TOKEN: usize = 64;

/// How much a reader puts up with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strictness {
    /// Only the competition's format.
    Strict,
    /// Every form that has one reading.
    #[default]
    Tolerant,
    /// Also a file that may be cut short.
    Relaxed,
}

/// A formula as read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Formula {
    /// The file's clauses, exactly as written and in order, then those that encode `xors` and the
    /// file's bounds on sums.
    pub cnf: Cnf,
    /// The larger of the header's count and the largest variable used. The variables of `cnf`
    /// above these belong to those encodings, and are never shown.
    pub variables: usize,
    /// How many clauses at the start of `cnf` are the file's own.
    pub own_clauses: usize,
    /// The literals of each XOR line, of which an odd number must be true.
    pub xors: Cnf,
    /// Where the clauses of each XOR line start in `cnf`.
    xor_starts: Vec<usize>,
    /// The bounds on sums, and where the clauses of each start in `cnf`.
    pub(crate) bounds: Vec<Linear>,
    bound_starts: Vec<usize>,
    /// Whether the file is OPB, which VeriPB reads with its bounds.
    pub(crate) is_opb: bool,
    /// The `a` lines, if this is an iCNF file.
    #[doc(hidden)]
    pub queries: Vec<Query>,
    /// The variables to project models onto.
    #[doc(hidden)]
    pub projection: Projection,
    /// What was odd about the file.
    pub warnings: Vec<Warning>,
}

/// A constraint of the file, by its zero-based position among those of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    /// A clause.
    Clause(usize),
    /// An XOR line.
    Xor(usize),
}

impl From<Cnf> for Formula {
    fn from(cnf: Cnf) -> Formula {
        Formula { variables: cnf.variables(), own_clauses: cnf.len(), cnf, ..Formula::default() }
    }
}

impl Formula {
    /// The positions in `cnf` of a clause, or of the clauses that encode an XOR line.
    pub fn clauses_of(&self, constraint: Constraint) -> std::ops::Range<usize> {
        match constraint {
            Constraint::Clause(index) => index..index + 1,
            Constraint::Xor(index) => {
                let end = self.xor_starts.get(index + 1).or(self.bound_starts.first());
                self.xor_starts[index]..end.copied().unwrap_or(self.cnf.len())
            }
        }
    }

    /// The number of bounds on sums.
    #[doc(hidden)]
    pub fn bound_count(&self) -> usize {
        self.bounds.len()
    }

    /// The file's queries, or else one about the whole formula, each with `assumptions` before its own.
    pub(crate) fn queries_assuming(&self, assumptions: &[Lit]) -> Vec<Query> {
        let whole = [Query { clauses: self.cnf.len(), assumptions: Vec::new() }];
        let queries = if self.queries.is_empty() { &whole[..] } else { &self.queries };
        queries
            .iter()
            .map(|query| Query {
                assumptions: [assumptions, &query.assumptions].concat(),
                ..*query
            })
            .collect()
    }

    /// The first clause or XOR line of the file that `model` breaks. Hidden variables play no
    /// part. A broken bound on a sum is given as the first clause of its encoding.
    pub fn first_falsified(&self, model: &Model) -> Option<Constraint> {
        self.first_falsified_within(self.own_clauses, model)
    }

    /// As [`Formula::first_falsified`], counting only the first `clauses` clauses.
    #[doc(hidden)]
    pub fn first_falsified_within(&self, clauses: usize, model: &Model) -> Option<Constraint> {
        let mut own = self.cnf.clauses().take(clauses);
        let clause = own.position(|clause| !clause.iter().any(|&lit| model.satisfies(lit)));
        clause
            .map(Constraint::Clause)
            .or_else(|| {
                let parities = self.xors.clauses();
                (parities.map(|xor| xor.iter().filter(|&&lit| model.satisfies(lit)).count()))
                    .position(|true_literals| true_literals % 2 == 0)
                    .map(Constraint::Xor)
            })
            .or_else(|| {
                let broken = self
                    .bounds
                    .iter()
                    .position(|bound| !bound.holds(|lit| model.satisfies(lit)))?;
                Some(Constraint::Clause(self.bound_starts[broken]))
            })
    }
}

/// Opens a file, or standard input for `-`, and undoes its compression.
pub fn open(path: &Path) -> Result<Stream, InputError> {
    Source::open(path)?.decompress()
}

/// Reads a formula to its end. A stop request ends it with [`Cause::Stopped`].
pub fn read(
    mut stream: Stream,
    strictness: Strictness,
    stop: &Stop,
) -> Result<Formula, InputError> {
    let may_be_weighted =
        strictness != Strictness::Relaxed && content::suffix(stream.name()) == "wcnf";
    let mut formula = scan(&mut stream, strictness, stop, |scanner| {
        let formula = parse(scanner, strictness)?;
        // Soft clauses alone read as a formula too, with their weights for variables.
        if may_be_weighted && formula.warnings.contains(&Warning::NoHeader) {
            scanner.blame(1);
            return Err(foreign::NAMED_WCNF);
        }
        Ok(Formula { projection: std::mem::take(&mut scanner.projection), ..formula })
    })?;
    formula.warnings.extend(stream.has_surplus().then_some(Warning::SurplusBytes));
    Ok(formula)
}

/// Runs `parse` on the text of `stream`, and puts name and line to its error.
fn scan<T>(
    stream: &mut Stream,
    strictness: Strictness,
    stop: &Stop,
    parse: impl FnOnce(&mut Scanner<'_>) -> Result<T, Cause>,
) -> Result<T, InputError> {
    let mut line = None;
    let result = Scanner::new(stream, strictness, stop).and_then(|mut scanner| {
        let result = parse(&mut scanner);
        line = Some(scanner.token_line());
        result
    });
    result.map_err(|cause| {
        let cause = stream.explain(cause);
        InputError { name: stream.name().to_owned(), line, cause }
    })
}

/// Reads a formula that is already in memory, compressed or not.
pub fn read_bytes(bytes: &[u8], strictness: Strictness) -> Result<Formula, InputError> {
    let source = Source::new("<memory>", std::io::Cursor::new(bytes.to_vec()));
    read(source.decompress()?, strictness, &Stop::default())
}

fn parse(scanner: &mut Scanner<'_>, strictness: Strictness) -> Result<Formula, Cause> {
    scanner.refuse_foreign()?;
    if opb::begins(scanner.start()?) {
        return opb::parse(scanner, strictness);
    }
    // Strict reading has rules on comments too, so it must see them.
    if strictness == Strictness::Strict {
        return dimacs::parse(scanner, strictness);
    }
    match scanner.skip_comments()? {
        Some(b'(') => paderborn::parse(scanner, strictness),
        _ => dimacs::parse(scanner, strictness),
    }
}
