//! Checks the answers to an incremental file, query by query, from a proof in IDRUP (Fazekas,
//! Pollitt, Fleury and Biere, "Certifying Incremental SAT Solving").
//!
//! The proof repeats the file's clauses (`i`) and queries (`q`), so a lemma (`l`) can use only what
//! has come before it. Each query has a status (`s`), and then a model (`m`) or the assumptions that
//! failed (`u`). The status `UNKNOWN` claims nothing, and so needs neither.

use std::io::Read;

use super::forward::{Forward, Strictness};
use super::judge::Doubt;
use crate::check::{Cause, CheckError, Goals, Monitor, Progress, ProofReader, Summary};
use crate::formula::{Lit, Model};
use crate::input::{Formula, Query};

struct Session<'a> {
    formula: &'a Formula,
    checker: Forward<'a>,
    /// The clauses repeated so far.
    clauses: usize,
    queries: std::slice::Iter<'a, Query>,
    /// The query that awaits its answer.
    open: Option<&'a Query>,
    /// The letter of the line that must back the status just read.
    promised: Option<u8>,
    /// Whether the latest query was given up. A stop ends the proof there.
    has_given_up: bool,
}

/// Checks that `proof` answers all `queries` of `formula`.
pub(in crate::check) fn check_queries(
    formula: &Formula,
    queries: &[Query],
    proof: &mut ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<Summary, CheckError> {
    let goals = Goals::default();
    let checker = Forward::new(&formula.cnf, &goals, Strictness::Lenient, Doubt::AsClause);
    let mut session = Session {
        formula,
        checker,
        clauses: 0,
        queries: queries.iter(),
        open: None,
        promised: None,
        has_given_up: false,
    };
    let mut lits = Vec::new();
    while proof.next_word()?.is_some() {
        monitor.poll(Progress::Reading(proof.offset()))?;
        let fault = match proof.word()?[..] {
            [b'p'] => proof.word().map(|_| None)?,
            [b's'] => session.take_status(&proof.word()?),
            [letter] => {
                proof.literals(&mut lits)?;
                session.take(letter, &lits)?
            }
            _ => Some("a line must start with one letter"),
        };
        if let Some(fault) = fault {
            let number =
                queries.len() - session.queries.len() + usize::from(session.open.is_none());
            return Err(proof.malformed(format!("query {number}: {fault}")));
        }
    }
    match session.queries.len() + usize::from(session.open.is_some()) {
        0 => Ok(session.checker.summary),
        left if session.has_given_up && session.open.is_none() => {
            session.checker.summary.unanswered += left as u64;
            Ok(session.checker.summary)
        }
        left => {
            Err(Cause::Malformed(format!("query {} has no answer", queries.len() - left + 1))
                .into())
        }
    }
}

fn is_same_set(first: &[Lit], second: &[Lit]) -> bool {
    first == second || is_subset(first, second) && is_subset(second, first)
}

fn is_subset(part: &[Lit], whole: &[Lit]) -> bool {
    let mut whole = whole.to_vec();
    whole.sort_unstable();
    part.iter().all(|lit| whole.binary_search(lit).is_ok())
}

impl Session<'_> {
    fn take_status(&mut self, word: &[u8]) -> Option<&'static str> {
        self.promised = match word {
            b"SATISFIABLE" => Some(b'm'),
            b"UNSATISFIABLE" => Some(b'u'),
            b"UNKNOWN" if self.open.take().is_some() => None,
            _ => return Some("it has no answer"),
        };
        self.has_given_up = self.promised.is_none();
        self.checker.summary.unanswered += u64::from(self.has_given_up);
        None
    }

    /// Takes one line, and says what is wrong with it.
    fn take(&mut self, letter: u8, lits: &[Lit]) -> Result<Option<&'static str>, CheckError> {
        let is_promised = self.promised.take() == Some(letter);
        let fault = match (letter, self.open) {
            (b'i', None) => {
                let allowed = self
                    .queries
                    .as_slice()
                    .first()
                    .map_or(self.formula.cnf.len(), |next| next.clauses);
                let fits = self.clauses < allowed
                    && is_same_set(lits, self.formula.cnf.clause(self.clauses));
                self.clauses += 1;
                self.checker.add_input(lits)?;
                (!fits).then_some("this is not the formula's next clause")
            }
            (b'q', None) => {
                self.open = self.queries.next();
                let fits = self.open.is_some_and(|next| is_same_set(lits, &next.assumptions));
                (!fits).then_some("this is not the formula's next query")
            }
            (b'l', _) => {
                let is_implied = self.checker.implies(lits);
                self.checker.add_input(lits)?;
                self.checker.summary.lemmas += 1;
                self.checker.summary.checked += 1;
                (!is_implied).then_some("unit propagation does not imply this lemma")
            }
            (b'd', _) => {
                self.checker.delete(lits);
                None
            }
            // A clause that is set aside and restored may as well stay.
            (b'w' | b'r', _) => None,
            (b'm', Some(query)) if is_promised => {
                self.checker.summary.models += 1;
                self.answer(self.is_model(query, lits), "this is no model")
            }
            (b'u', Some(query)) if is_promised => {
                self.checker.summary.refutations += 1;
                let clause: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
                let holds = is_subset(lits, &query.assumptions) && self.checker.implies(&clause);
                self.answer(holds, "these assumptions are not shown to fail")
            }
            _ => Some("this line is out of place"),
        };
        Ok(fault)
    }

    fn answer(&mut self, holds: bool, fault: &'static str) -> Option<&'static str> {
        self.open = self.open.filter(|_| !holds);
        (!holds).then_some(fault)
    }

    fn is_model(&self, query: &Query, lits: &[Lit]) -> bool {
        let known = lits.iter().filter(|lit| lit.var().index() < self.formula.variables);
        let model: Model = known.copied().collect();
        query.assumptions.iter().all(|&lit| model.satisfies(lit))
            && self
                .formula
                .first_falsified_within(query.clauses.min(self.formula.own_clauses), &model)
                .is_none()
    }
}
