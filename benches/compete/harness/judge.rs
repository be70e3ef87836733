//! Reads a solver's output and checks its model, with no help from the solver's own reader.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use satsolve::formula::{Lit, Model};

use super::{Result, Status, at};

/// What a solver printed.
#[derive(Default)]
pub struct Output {
    answer: Option<Status>,
    /// The variables printed positive, and those printed negative.
    printed: [Model; 2],
    /// Whether a `v` line held a word that is no literal, or both signs of a variable.
    garbled: bool,
    pub conflicts: Option<u64>,
    pub propagations: Option<u64>,
}

impl Output {
    pub fn read(path: &Path) -> Result<Output> {
        let mut output = Output::default();
        for line in lines(path)? {
            let line = line?;
            let mut words = line.split_ascii_whitespace();
            let count = |word: Option<&str>| word.and_then(|word| word.parse().ok());
            match (words.next(), words.next()) {
                (Some("s"), Some("SATISFIABLE")) => output.answer = Some(Status::Sat),
                (Some("s"), Some("UNSATISFIABLE")) => output.answer = Some(Status::Unsat),
                (Some("c"), Some("conflicts:")) => output.conflicts = count(words.next()),
                (Some("c"), Some("propagations:")) => output.propagations = count(words.next()),
                (Some("v"), first) => {
                    first.into_iter().chain(words).for_each(|word| output.note(word))
                }
                _ => {}
            }
        }
        Ok(output)
    }

    /// The status of a run on `formula` that ended in time with `exit_code`.
    pub fn status(&self, exit_code: Option<i32>, formula: &Path) -> Result<Status> {
        Ok(match (self.answer, exit_code) {
            (Some(Status::Sat), Some(0 | 10)) | (None, Some(10)) => {
                if self.satisfies(formula)? {
                    Status::Sat
                } else {
                    Status::BadModel
                }
            }
            (Some(Status::Unsat), Some(0 | 20)) | (None, Some(20)) => Status::Unsat,
            (None, Some(0)) => Status::Unknown,
            _ => Status::Crash,
        })
    }

    fn note(&mut self, word: &str) {
        match literal(word) {
            Some(lit) if !self.holds(!lit) => {
                self.printed[usize::from(lit.is_negative())].set(lit.var().positive());
            }
            _ => self.garbled |= word != "0",
        }
    }

    fn holds(&self, lit: Lit) -> bool {
        self.printed[usize::from(lit.is_negative())].value(lit.var())
    }

    fn satisfies(&self, formula: &Path) -> Result<bool> {
        // `None` between clauses.
        let mut satisfied = None;
        for (line, number) in lines(formula)?.zip(1..) {
            let line = line?;
            if line.starts_with('%') {
                break;
            }
            for word in
                line.split_ascii_whitespace().take_while(|word| !word.starts_with(['c', 'p']))
            {
                if word != "0" {
                    let lit = literal(word).ok_or_else(|| {
                        format!("{}:{number}: '{word}' is not a DIMACS literal", formula.display())
                    })?;
                    satisfied = Some(satisfied == Some(true) || self.holds(lit));
                } else if satisfied.take() != Some(true) {
                    return Ok(false);
                }
            }
        }
        Ok(!self.garbled && satisfied != Some(false))
    }
}

fn literal(word: &str) -> Option<Lit> {
    word.parse().ok().and_then(Lit::from_dimacs)
}

/// The lines of a file, whose comments may hold any bytes.
fn lines(path: &Path) -> Result<impl Iterator<Item = Result<String>>> {
    let reader = BufReader::new(File::open(path).map_err(at(path))?);
    Ok(reader.split(b'\n').map(|line| Ok(String::from_utf8_lossy(&line?).into_owned())))
}
