//! Checks the model in a solver's output, or in MiniSat's result file.
//!
//! A model may leave variables out, but each clause needs a literal that it lists, and each XOR
//! line all of its variables.

use std::io::Read;

use super::{Cause, CheckError, Monitor, Progress, ProofReader};
use crate::formula::{Cnf, Lit, Model, Var};

/// What a solver's output says.
#[derive(Debug)]
pub enum Claim {
    /// That these literals satisfy the formula.
    Satisfiable(Listed),
    /// That nothing does.
    Unsatisfiable,
    /// Nothing.
    Unknown,
}

/// The literals that an output lists.
#[derive(Debug, Default)]
pub struct Listed {
    /// The variables that are listed positively, then those listed negatively.
    by_sign: [Model; 2],
    variables: usize,
}

impl Listed {
    /// The highest variable listed.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The model in which the variables left out are false.
    pub fn into_model(self) -> Model {
        let [positive, _] = self.by_sign;
        positive
    }

    fn insert(&mut self, lit: Lit) {
        self.variables = self.variables.max(lit.var().index() + 1);
        self.by_sign[usize::from(lit.is_negative())].set(lit.var().positive());
    }

    pub(super) fn contains(&self, lit: Lit) -> bool {
        self.by_sign[usize::from(lit.is_negative())].value(lit.var())
    }
}

/// Checks the output's model against `clauses` and the exclusive ors `xors`, and gives it.
pub(super) fn check<'a>(
    clauses: impl Iterator<Item = &'a [Lit]>,
    xors: &Cnf,
    output: &mut ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<Listed, CheckError> {
    let Claim::Satisfiable(listed) = read(output, monitor)? else {
        return Err(output.rejection(Cause::NoModel));
    };
    let is_tautology = |clause: &[Lit]| {
        let mut sorted = clause.to_vec();
        sorted.sort_unstable();
        sorted.windows(2).any(|pair| pair[0] == !pair[1])
    };
    for (index, clause) in clauses.enumerate() {
        monitor.poll_stop()?;
        if !clause.iter().any(|&lit| listed.contains(lit)) && !is_tautology(clause) {
            return Err(Cause::Falsified(index, clause.to_vec()).into());
        }
    }
    for (index, xor) in xors.clauses().enumerate() {
        let is_whole = xor.iter().all(|&lit| listed.contains(lit) || listed.contains(!lit));
        if !is_whole || xor.iter().filter(|&&lit| listed.contains(lit)).count() % 2 == 0 {
            return Err(Cause::FalsifiedXor(index, xor.to_vec()).into());
        }
    }
    Ok(listed)
}

/// Reads a solver's output, MiniSat's result file or a bare list of literals.
pub fn read(
    output: &mut ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<Claim, CheckError> {
    let mut listed = Listed::default();
    let is_number = |first: u8| first == b'-' || first.is_ascii_digit();
    let is_bare = output.next_word()?.is_some_and(is_number);
    // The competition's format and MiniSat's close a model with 0. Others need not.
    let (mut answered, mut needs_zero, mut ended) = (is_bare, false, false);
    while let Some(first) = output.next_word()? {
        monitor.poll(Progress::Reading(output.offset()))?;
        if !is_number(first) {
            let word = output.word()?;
            match &word.to_ascii_uppercase()[..] {
                b"S" | b"V" => {}
                b"SATISFIABLE" | b"SAT" if !answered => {
                    (answered, needs_zero) = (true, word[1] == b'A')
                }
                b"UNSATISFIABLE" | b"UNSAT" if !answered => return Ok(Claim::Unsatisfiable),
                b"UNKNOWN" | b"INDET" if !answered => return Ok(Claim::Unknown),
                _ => return Err(output.malformed(format!("unexpected `{}`", word.escape_ascii()))),
            }
            continue;
        }
        if ended {
            return Err(output.malformed("a number follows the model's closing 0"));
        }
        match output.text_number().and_then(|number| output.literal(number))? {
            None => ended = true,
            Some(lit) if lit.var().to_dimacs() > Var::MAX_DIMACS => {
                return Err(output.malformed(format!("no formula has literal {lit}")));
            }
            Some(lit) if listed.contains(!lit) => {
                return Err(output.rejection(Cause::Contradictory(lit)));
            }
            Some(lit) => listed.insert(lit),
        }
    }
    match (answered, needs_zero && !ended) {
        (false, _) => Err(Cause::NoModel.into()),
        (true, true) => Err(output.malformed("the model is missing or lacks its closing 0")),
        (true, false) => Ok(Claim::Satisfiable(listed)),
    }
}
