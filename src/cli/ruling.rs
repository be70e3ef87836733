//! What a run has to say in its `s` line.

use std::fmt;

use satsolve::formula::{Lit, Model};
use satsolve::platform::signals::Signal;

use super::report;

/// Why a run has no answer.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    Time,
    Signal(Signal),
    MemoryLimit,
    OutOfMemory,
    /// A limit on conflicts or decisions, or an incomplete engine that gave up.
    Search,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::Time => "time limit",
            Reason::Signal(signal) => signal.name(),
            Reason::MemoryLimit => "memory limit",
            Reason::OutOfMemory => "out of memory",
            Reason::Search => "search limit",
        })
    }
}

/// A checked model, and what to show of it.
#[derive(Clone, Copy)]
pub(super) struct Shown<'a> {
    pub(super) model: &'a Model,
    pub(super) variables: usize,
    /// What the `v` lines are limited to, if anything.
    pub(super) part: Option<&'a [Lit]>,
}

/// An answer, or the reason for none.
#[derive(Clone, Copy)]
pub(super) enum Ruling<'a> {
    Satisfiable(Shown<'a>),
    Unsatisfiable,
    Unknown(Reason),
}

/// The exit code that goes with a model.
pub(super) const SATISFIABLE: u8 = 10;

impl Ruling<'_> {
    /// The word of the `s` line.
    pub(super) fn word(self) -> &'static str {
        match self {
            Ruling::Satisfiable(_) => "SATISFIABLE",
            Ruling::Unsatisfiable => "UNSATISFIABLE",
            Ruling::Unknown(_) => "UNKNOWN",
        }
    }

    pub(super) fn exit_code(self) -> u8 {
        match self {
            Ruling::Satisfiable(_) => SATISFIABLE,
            Ruling::Unsatisfiable => 20,
            Ruling::Unknown(_) => 0,
        }
    }

    /// Appends the `s` line and, with `witness`, the `v` lines. `drain` empties `lines` whenever they
    /// have grown long.
    pub(super) fn append<E>(
        self,
        witness: bool,
        lines: &mut Vec<u8>,
        drain: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.append_status(lines);
        if witness { self.append_model(lines, drain) } else { Ok(()) }
    }

    pub(super) fn append_status(self, lines: &mut Vec<u8>) {
        lines.extend(["s ", self.word(), "\n"].concat().bytes());
    }

    pub(super) fn append_model<E>(
        self,
        lines: &mut Vec<u8>,
        drain: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Ruling::Satisfiable(Shown { part: Some(part), .. }) => {
                report::append_model(part.iter().map(|lit| lit.to_dimacs()), lines, drain)
            }
            Ruling::Satisfiable(Shown { model, variables, .. }) => {
                report::append_model(report::literals(model, variables), lines, drain)
            }
            _ => Ok(()),
        }
    }
}
