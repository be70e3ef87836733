//! Checks every lemma of a DRAT proof in order. It is slower than checking backwards, but
//! finds the first wrong step, even one that no refutation needs.

use std::io::Read;

use super::candidates::{Candidates, resolvent};
use super::database::Database;
use super::propagator::Value;
use super::store::Slot;
use crate::check::{Cause, CheckError, Monitor, Progress, ProofReader, StepKind, Summary};
use crate::formula::{Cnf, Lit};

/// How closely a DRAT proof must keep to the format's definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// As DRAT-trim judges: a literal stays fixed when its reason is deleted, deleting an absent
    /// clause does nothing, any literal may be the pivot, and a conflict ends the proof.
    Lenient,
    /// To the letter, as VeriPB judges too: every deletion takes effect and must find its
    /// clause, the pivot comes first, and only the empty clause ends the proof.
    Strict,
}

pub(in crate::check) fn check_forward(
    cnf: &Cnf,
    proof: &mut ProofReader<impl Read>,
    strictness: Strictness,
    monitor: &mut Monitor<'_>,
) -> Result<Summary, CheckError> {
    let mut checker = Forward {
        database: Database::new(cnf),
        candidates: Candidates::new(|_| true),
        strict: strictness == Strictness::Strict,
        conflict: None,
        stale: false,
        summary: Summary::default(),
    };
    for (index, clause) in cnf.clauses().enumerate() {
        monitor.poll(Progress::Loading(index as u64))?;
        checker.database.take(clause);
        checker.add()?;
    }
    while !checker.summary.refuted {
        monitor.poll(Progress::Reading(proof.offset()))?;
        let Some(step) = proof.next_step()? else { break };
        checker.database.take(&step.lits);
        match step.kind {
            StepKind::Add if checker.follows(monitor)? => {
                checker.summary.refuted = step.lits.is_empty();
                checker.add()?;
            }
            StepKind::Add => {
                return Err(Cause::NotRedundant(step.lits.clone()).at(proof.position()));
            }
            StepKind::Delete if checker.delete() => checker.summary.deletions += 1,
            StepKind::Delete if !checker.strict => checker.summary.missing += 1,
            StepKind::Delete => {
                return Err(Cause::NotPresent(step.lits.clone()).at(proof.position()));
            }
        }
    }
    Ok(checker.summary)
}

struct Forward {
    database: Database,
    candidates: Candidates,
    strict: bool,
    /// A clause that the fixed literals falsify.
    conflict: Option<Slot>,
    /// Whether the fixed literals or the conflict rest on a deleted clause.
    stale: bool,
    summary: Summary,
}

impl Forward {
    fn add(&mut self) -> Result<(), CheckError> {
        let slot = self.database.add()?;
        let propagator = &mut self.database.propagator;
        self.candidates.insert(&propagator.store, slot);
        self.conflict = self.conflict.or_else(|| propagator.activate(slot));
        self.summary.refuted |= !self.strict && self.conflict.is_some();
        // Solvers add a unit so that they can delete its reason, which then costs nothing.
        if let [unit] = self.database.clause[..]
            && propagator.trail.value(unit) == Value::True
        {
            propagator.trail.set_reason(unit.var(), slot);
        }
        Ok(())
    }

    /// Deletes the clause in hand, and says whether it was there.
    fn delete(&mut self) -> bool {
        let Some(slot) = self.database.delete() else { return false };
        let trail = &self.database.propagator.trail;
        let is_forced =
            |&lit: &Lit| trail.value(lit) == Value::True && trail.origin(lit.var()).reason == slot;
        self.stale |= self.strict
            && (self.conflict == Some(slot) || self.database.clause.iter().any(is_forced));
        true
    }

    /// Finds the fixed literals anew.
    fn refresh(&mut self) {
        let propagator = &mut self.database.propagator;
        propagator.backtrack(0);
        let store = &propagator.store;
        let units: Vec<Slot> = store.slots().filter(|&slot| store.lits(slot).len() < 2).collect();
        self.conflict = units.iter().find_map(|&slot| propagator.activate(slot));
        for slot in units {
            if let [unit] = *propagator.store.lits(slot)
                && propagator.trail.value(unit) == Value::True
            {
                propagator.trail.set_reason(unit.var(), slot);
            }
        }
    }

    /// Whether the clause in hand is redundant.
    fn follows(&mut self, monitor: &Monitor<'_>) -> Result<bool, CheckError> {
        if std::mem::take(&mut self.stale) {
            self.refresh();
        }
        self.summary.lemmas += 1;
        self.summary.checked += 1;
        let lemma = self.database.clause.clone();
        if self.conflict.is_some() || self.is_implied(&lemma) {
            return Ok(true);
        }
        self.summary.rat += 1;
        for &pivot in lemma.iter().take(if self.strict { 1 } else { lemma.len() }) {
            if self.is_rat(&lemma, pivot, monitor)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_rat(
        &mut self,
        lemma: &[Lit],
        pivot: Lit,
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        let Some(slots) = self.candidates.for_pivot(pivot, &self.database.propagator) else {
            return Ok(false);
        };
        for slot in slots {
            monitor.poll_stop()?;
            if !self.is_implied(&resolvent(lemma, pivot, self.database.propagator.store.lits(slot)))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_implied(&mut self, clause: &[Lit]) -> bool {
        let propagator = &mut self.database.propagator;
        let fixed = propagator.trail.lits().len();
        let conflict = propagator.refute(clause, None);
        propagator.backtrack(fixed);
        conflict.is_some()
    }
}
