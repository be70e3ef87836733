//! How a check ends: the counts of an accepted proof, or the step and cause of a rejection.

use std::fmt;
use std::io;

use thiserror::Error;

use crate::formula::Lit;
use crate::input::printable;

/// Counts of the steps of a proof, up to its refutation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the proof refutes the formula.
    pub refuted: bool,
    /// Clauses added.
    pub lemmas: u64,
    /// Lemmas that were checked.
    pub checked: u64,
    /// Checked lemmas that unit propagation alone does not imply.
    pub rat: u64,
    /// Lemmas that came with a witness.
    pub witnessed: u64,
    /// The checked lemmas for which the clauses or variables that the solver named, their cone, sufficed.
    pub within_cone: u64,
    /// Clauses deleted.
    pub deletions: u64,
    /// Deletions of clauses that were not there, which have no effect.
    pub missing: u64,
    /// In IDRUP, the queries that have a model.
    pub models: u64,
    /// In IDRUP, the queries that have none.
    pub refutations: u64,
    /// Queries that a limit has left open.
    pub unanswered: u64,
}

/// Why a check did not accept.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The certificate is wrong.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// A stop was requested.
    #[error("the check was stopped")]
    Stopped,
    /// The certificate could not be read.
    #[error("{0}")]
    Read(io::Error),
    /// The LRAT proof could not be written.
    #[error("{0}")]
    Write(io::Error),
    /// The checker's temporary file failed.
    #[error("cannot use a temporary file in {} (see TMPDIR): {}", temporary_folder(), .0)]
    Temporary(io::Error),
    /// The proof is past the checker's limits.
    #[error("the proof has over 2^32 clauses, or over 8 GiB of them at one time")]
    TooLarge,
    /// The proof needs a step that LRAT lacks.
    #[error("the proof needs a lemma with a witness, which LRAT cannot express")]
    NoLratForWitness,
}

fn temporary_folder() -> String {
    printable(tempfile::env::temp_dir().as_os_str().as_encoded_bytes())
}

impl From<Cause> for CheckError {
    fn from(cause: Cause) -> CheckError {
        Rejection { position: None, cause }.into()
    }
}

/// What is wrong with a certificate, and where.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub struct Rejection {
    /// The failing step, unless the fault lies with the certificate as a whole.
    pub position: Option<Position>,
    /// The fault.
    pub cause: Cause,
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some(position) => write!(f, "{position}: {}", self.cause),
            None => self.cause.fmt(f),
        }
    }
}

/// A place in a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// A line of a text, counted from one.
    Line(u64),
    /// A step of a binary proof.
    Step {
        /// Additions and deletions alike, counted from one.
        number: u64,
        /// The bytes before it, after decompression.
        offset: u64,
    },
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Position::Line(line) => write!(f, "line {line}"),
            Position::Step { number, offset } => write!(f, "step {number} at byte {offset}"),
        }
    }
}

/// A fault in a certificate.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The bytes do not follow the format.
    #[error("{0}")]
    Malformed(String),
    /// A DRAT lemma does not follow.
    #[error("lemma {} is neither implied by unit propagation nor RAT", Quoted(.0))]
    NotRedundant(Vec<Lit>),
    /// A DSR lemma does not follow.
    #[error("the witness does not make lemma {} redundant", Quoted(.0))]
    BadWitness(Vec<Lit>),
    /// The proof ends before it has ruled out these assumptions.
    #[error("the proof ends without refuting the assumptions {}", Quoted(.0))]
    NotRefutedUnder(Vec<Lit>),
    /// A strict check met the deletion of an absent clause.
    #[error("clause {} is deleted but is not there", Quoted(.0))]
    NotPresent(Vec<Lit>),
    /// The proof ends too soon.
    #[error("the proof ends without a refutation")]
    NoRefutation,
    /// An LRAT lemma takes the id of a clause that is still there.
    #[error("clause id {0} is in use")]
    IdInUse(u64),
    /// An LRAT hint names no clause.
    #[error("hint {0} names a clause that is not there")]
    UnknownHint(u64),
    /// An LRAT hint has two literals that are not false.
    #[error("hint {0} is neither unit nor falsified")]
    HintNotUnit(u64),
    /// The hints of an LRAT lemma run out.
    #[error("the hints for clause {0} lead to no conflict")]
    NoConflict(u64),
    /// A solver's output claims no model.
    #[error("the output does not say `s SATISFIABLE`; any other answer needs a proof")]
    NoModel,
    /// A single list of literals is wrong both as a model and as a proof.
    #[error("one list of literals could be a model or a proof. As a model: {}. As a proof: {}", .0[0], .0[1])]
    NeitherReading(Box<[Rejection; 2]>),
    /// A model lists a literal and its negation.
    #[error("the model gives variable {} both values", .0.var().to_dimacs())]
    Contradictory(Lit),
    /// A model satisfies no literal of the clause at this zero-based position.
    #[error("the model does not satisfy clause {}, {}", .0 + 1, Quoted(.1))]
    Falsified(usize, Vec<Lit>),
    /// A model of the clauses lacks a literal of each cube.
    #[error("the model satisfies none of the `a` lines")]
    NoCubeHolds,
    /// A model breaks the XOR line at this zero-based position, or leaves it open.
    #[error("the model does not satisfy XOR line {}, {}", .0 + 1, Quoted(.1))]
    FalsifiedXor(usize, Vec<Lit>),
    /// The model breaks the bound on a sum at this position.
    #[error("the model breaks bound {}", .0 + 1)]
    FalsifiedBound(usize),
}

impl Cause {
    pub(super) fn at(self, position: Position) -> CheckError {
        Rejection { position: Some(position), cause: self }.into()
    }
}

/// Shows a clause as DIMACS does, shortened if it is long.
struct Quoted<'a>(&'a [Lit]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 20;
        f.write_str("`")?;
        self.0.iter().take(SHOWN).try_for_each(|lit| write!(f, "{lit} "))?;
        f.write_str(if self.0.len() > SHOWN { "... 0`" } else { "0`" })
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary { checked, lemmas, rat, witnessed, within_cone, .. } = self;
        write!(f, "{checked} of {lemmas} lemmas checked, {rat} of them RAT")?;
        if *witnessed > 0 {
            write!(f, ", {witnessed} with a witness")?;
        }
        if *within_cone > 0 {
            write!(f, ", {within_cone} within their cones")?;
        }
        Ok(())
    }
}
