//! Checks the model in a solver's output, or in MiniSat's result file.
//!
//! A model may leave variables out, but each clause needs a literal that it lists, and each XOR
//! line all of its variables.

use std::io::Read;

use super::{Cause, CheckError, Monitor, Progress, ProofReader};
use crate::formula::{Cnf, Lit, Model, Var};

/// Longer words are cut in messages.
const LONGEST_WORD: usize = 20;

/// The literals that an output lists.
#[derive(Default)]
struct Listed {
    /// The variables that are listed positively, then those listed negatively.
    by_sign: [Model; 2],
}

impl Listed {
    fn insert(&mut self, lit: Lit) {
        self.by_sign[usize::from(lit.is_negative())].set(lit.var().positive());
    }

    fn contains(&self, lit: Lit) -> bool {
        self.by_sign[usize::from(lit.is_negative())].value(lit.var())
    }
}

/// Checks the output's model against `clauses` and the exclusive ors `xors`.
pub(super) fn check<'a>(
    clauses: impl Iterator<Item = &'a [Lit]>,
    xors: &Cnf,
    output: &mut ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<(), CheckError> {
    let listed = read(output, monitor)?;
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
    Ok(())
}

fn read(
    output: &mut ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<Listed, CheckError> {
    let mut listed = Listed::default();
    let (mut answered, mut ended) = (false, false);
    while let Some(first) = output.next_word()? {
        monitor.poll(Progress::Reading(output.offset()))?;
        if first != b'-' && !first.is_ascii_digit() {
            match &output.take_while(LONGEST_WORD, |byte| !byte.is_ascii_whitespace())?[..] {
                b"s" | b"v" => {}
                b"SATISFIABLE" | b"SAT" if !answered => answered = true,
                b"UNSATISFIABLE" | b"UNSAT" | b"UNKNOWN" | b"INDET" => {
                    return Err(output.rejection(Cause::NoModel));
                }
                word => {
                    return Err(output.malformed(format!("unexpected `{}`", word.escape_ascii())));
                }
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
    match (answered, ended) {
        (false, _) => Err(Cause::NoModel.into()),
        (true, false) => Err(output.malformed("the model is missing or lacks its closing 0")),
        (true, true) => Ok(listed),
    }
}
