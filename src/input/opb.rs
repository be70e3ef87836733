//! The OPB format of the pseudo-Boolean competitions (Roussel and Manquinho, "Input/Output Format and Solver
//! Requirements for the Competitions of Pseudo-Boolean Solvers"): linear constraints, without an objective.

use super::clauses::Clauses;
use super::number::{integer, literal, magnitude};
use super::scanner::{END_OF_TEXT, Scanner, Token};
use super::{Cause, Formula, Strictness, Warning, bounds, excerpt};
use crate::formula::{Linear, Lit, Var};

const OBJECTIVE: Cause = Cause::Foreign {
    kind: "an optimisation problem (OPB with an objective)",
    advice: "use a pseudo-Boolean optimiser, or make the objective a constraint",
};
const SOFT: Cause = Cause::Foreign {
    kind: "an optimisation problem (WBO, with soft constraints)",
    advice: "use a pseudo-Boolean optimiser",
};

/// Whether a file that begins with `start` is OPB: it opens with a comment, an objective or a term.
pub(super) fn begins(start: &[u8]) -> bool {
    let start = start.trim_ascii_start();
    let mut words = start.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let is_term = words.next().is_some_and(|word| integer(word, "").is_ok())
        && matches!(words.next(), Some([b'x', b'0'..=b'9', ..] | [b'~', b'x', ..]));
    let is_one_line = start
        .split(|&byte| byte == b'\n' || byte == b'\r')
        .next()
        .is_some_and(|line| line.contains(&b'x'));
    is_term && is_one_line
        || [&b"*"[..], b"min:", b"max:"].iter().any(|mark| start.starts_with(mark))
}

/// Reads OPB to the end of the text.
pub(super) fn parse(scanner: &mut Scanner<'_>, strictness: Strictness) -> Result<Formula, Cause> {
    scanner.skip_space()?;
    if strictness == Strictness::Strict {
        scanner.take_byte();
        return Err(Cause::forbidden("pseudo-Boolean constraints (OPB)"));
    }
    let header = read_header(scanner)?;
    let (mut clauses, mut bounds, mut found, mut used) = (Clauses::default(), Vec::new(), 0, 0);
    while let Some(first) = next_word(scanner)? {
        for bound in read_constraint(first, scanner, &mut used)? {
            if bound.degree() == 1 && bound.weights().all(|term| term.0 == 1) {
                let lits: Vec<Lit> = bound.weights().map(|term| term.1).collect();
                clauses.extend(&lits, &[lits.len() as u32])?;
            } else {
                bounds.push(bound);
            }
        }
        found += 1;
    }
    let mut warnings = Vec::new();
    match header {
        None if found == 0 => return Err(Cause::Empty),
        Some((_, declared)) if found < declared && strictness != Strictness::Relaxed => {
            return Err(Cause::FewerClauses { declared, found });
        }
        Some((_, declared)) if found != declared => {
            warnings.push(Warning::ClauseCount { declared, found })
        }
        Some((declared, _)) if used > declared => {
            warnings.push(Warning::MoreVariables { declared, used })
        }
        _ => {}
    }
    let variables = header.map_or(0, |header| header.0).max(used);
    let formula = Formula {
        variables,
        own_clauses: clauses.len(),
        warnings,
        is_opb: true,
        ..Formula::default()
    };
    bounds::finish(formula, bounds, clauses)
}

/// The counts of a first line `* #variable= V #constraint= C`.
fn read_header(scanner: &mut Scanner<'_>) -> Result<Option<(usize, usize)>, Cause> {
    if !scanner.starts_with(b"* #variable=")? {
        return Ok(None);
    }
    scanner.take_byte();
    let mut count = |label: &[u8], what: &'static str, limit: usize| {
        let (name, word) = (scanner.token_before(|byte| byte.is_ascii_digit())?, scanner.token()?);
        match magnitude(&word).filter(|_| *name == *label) {
            None => {
                Err(Cause::unexpected("two counts, as in '* #variable= 5 #constraint= 4'", &word))
            }
            Some(count) if count <= limit as u64 => Ok(count as usize),
            Some(_) => Err(Cause::LargeHeader { count: excerpt(&word), what, limit }),
        }
    };
    let variables = count(b"#variable=", "variables", Var::MAX_DIMACS as usize)?;
    let constraints = count(b"#constraint=", "constraints", super::MAX_CLAUSES)?;
    scanner.skip_line()?;
    Ok(Some((variables, constraints)))
}

/// The next word outside the comments. A relation and a semicolon are words of their own.
fn next_word(scanner: &mut Scanner<'_>) -> Result<Option<Token>, Cause> {
    let is_relation = |byte: u8| b"<=>".contains(&byte);
    loop {
        let word = match scanner.skip_space()? {
            None => return Ok(None),
            Some(END_OF_TEXT) => {
                scanner.take_byte();
                continue;
            }
            Some(b'*') => {
                scanner.skip_line()?;
                continue;
            }
            Some(b';') => scanner.token_before(|_| true),
            Some(first) => {
                scanner.token_before(|byte| byte == b';' || is_relation(byte) != is_relation(first))
            }
        };
        return word.map(Some);
    }
}

/// The constraint that begins with `word`, as one bound or for an equation two. Raises `used` to its variables.
fn read_constraint(
    mut word: Token,
    scanner: &mut Scanner<'_>,
    used: &mut usize,
) -> Result<Vec<Linear>, Cause> {
    let mut next = |expected: &'static str| {
        next_word(scanner)?.ok_or_else(|| Cause::unexpected(expected, b""))
    };
    let mut terms = Vec::new();
    while !matches!(&*word, b">=" | b"<=" | b"=") {
        match *word {
            [b'm', b'i', b'n', b':', ..] | [b'm', b'a', b'x', b':', ..] => return Err(OBJECTIVE),
            [b's', b'o', b'f', b't', b':', ..] | [b'[', ..] => return Err(SOFT),
            [b'x' | b'~', ..] if !terms.is_empty() => {
                return Err(Cause::unexpected(
                    "a coefficient, since products of variables are not supported",
                    &word,
                ));
            }
            _ => {}
        }
        let weight = integer(&word, "a coefficient, or '>=', '<=' or '='")?;
        let lit = variable(&next("a variable such as 'x1'")?)?;
        *used = (lit.var().index() + 1).max(*used);
        terms.push((weight, lit));
        word = next("the rest of the constraint")?;
    }
    let at_least = Linear::at_least(integer(&next("a bound")?, "a bound")?, terms);
    let end = next("a ';' to end the constraint")?;
    match (&*word, &*end) {
        (b">=", b";") => Ok(vec![at_least]),
        (b"<=", b";") => Ok(vec![at_least.negated()]),
        (_, b";") => Ok(vec![at_least.clone(), at_least.negated()]),
        _ => Err(Cause::unexpected("a ';' to end the constraint", &end)),
    }
}

fn variable(word: &[u8]) -> Result<Lit, Cause> {
    let digits = word.strip_prefix(b"~").unwrap_or(word).strip_prefix(b"x");
    let number = digits.filter(|digits| magnitude(digits).is_some_and(|number| number > 0));
    let lit = number.map(literal).transpose()?.flatten();
    Ok(lit.ok_or_else(|| Cause::unexpected("a variable such as 'x1' or '~x1'", word))?
        ^ (word[0] == b'~'))
}
