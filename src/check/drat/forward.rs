//! Checks every lemma of a DRAT proof in order. It is slower than checking backwards, but
//! finds the first wrong step, even one that no refutation needs.

use std::io::Read;

use super::database::Database;
use super::judge::{Doubt, Judge};
use super::propagator::{Propagator, Value};
use super::store::Slot;
use super::witness::Witness;
use crate::check::{
    Cause, CheckError, Goals, Monitor, Position, Progress, ProofReader, ProofStep, StepKind,
    Summary,
};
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

/// Checks the steps of `proof`. [`Summary::refuted`] says whether they reach the `goals`.
pub(in crate::check) fn check_forward(
    cnf: &Cnf,
    proof: &mut ProofReader<impl Read>,
    goals: &Goals,
    (strictness, doubt): (Strictness, Doubt),
    monitor: &mut Monitor<'_>,
) -> Result<Summary, CheckError> {
    let mut checker = Forward::new(cnf, goals, strictness, doubt);
    for (index, clause) in cnf.clauses().enumerate() {
        monitor.poll(Progress::Loading(index as u64))?;
        checker.add_input(clause)?;
    }
    while !checker.summary.refuted && proof.next_step()?.is_some() {
        monitor.poll(Progress::Reading(proof.offset()))?;
        let ProofStep { kind, lits, .. } = proof.step();
        match kind {
            StepKind::Add => checker.add_lemma(lits, proof.position(), monitor)?,
            StepKind::Delete if checker.delete(lits) || !checker.strict => {}
            StepKind::Delete => return Err(Cause::NotPresent(lits.clone()).at(proof.position())),
        }
    }
    checker.summary.refuted |=
        goals.clauses().iter().all(|goal| !goal.is_empty() && checker.implies(goal));
    Ok(checker.summary)
}

pub(super) struct Forward<'a> {
    database: Database,
    judge: Judge<'a>,
    strict: bool,
    /// A clause that the fixed literals falsify.
    conflict: Option<Slot>,
    /// Whether the fixed literals or the conflict rest on a deleted clause.
    stale: bool,
    pub(super) summary: Summary,
}

impl<'a> Forward<'a> {
    /// A checker without clauses, numbered for `cnf`.
    pub(super) fn new(
        cnf: &Cnf,
        goals: &'a Goals,
        strictness: Strictness,
        doubt: Doubt,
    ) -> Forward<'a> {
        let strict = strictness == Strictness::Strict;
        Forward {
            database: Database::new(cnf, Propagator::default()),
            judge: Judge::new(goals, if strict { 1 } else { usize::MAX }, doubt),
            strict,
            conflict: None,
            stale: false,
            summary: Summary::default(),
        }
    }

    pub(super) fn add_input(&mut self, lits: &[Lit]) -> Result<(), CheckError> {
        self.database.take(lits);
        self.add()
    }

    /// Whether unit propagation implies `lits`, which become the clause in hand.
    pub(super) fn implies(&mut self, lits: &[Lit]) -> bool {
        self.refresh();
        self.database.take(lits);
        self.conflict.is_some() || self.database.implies(&self.database.clause.clone())
    }

    fn add_lemma(
        &mut self,
        lits: &[Lit],
        position: Position,
        monitor: &Monitor<'_>,
    ) -> Result<(), CheckError> {
        self.refresh();
        let witness = self.judge.take_lemma(&mut self.database, lits, monitor)?;
        let lemma = self.database.clause.clone();
        self.summary.lemmas += 1;
        self.summary.checked += 1;
        self.summary.witnessed += u64::from(!witness.is_empty());
        if self.conflict.is_none() && !self.follows(&lemma, &witness, monitor)? {
            let cause = if witness.is_empty() { Cause::NotRedundant } else { Cause::BadWitness };
            return Err(cause(
                lemma.iter().map(|&lit| self.database.numbering.named(lit)).collect(),
            )
            .at(position));
        }
        self.summary.refuted = lemma.is_empty();
        self.add()
    }

    fn add(&mut self) -> Result<(), CheckError> {
        let (slot, _) = self.database.add()?;
        self.judge.note(&self.database, slot);
        let propagator = &mut self.database.propagator;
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

    /// Deletes a clause, and says whether it was there.
    pub(super) fn delete(&mut self, lits: &[Lit]) -> bool {
        self.database.take(lits);
        let Some(slot) = self.database.delete() else {
            self.summary.missing += 1;
            return false;
        };
        self.summary.deletions += 1;
        let trail = &self.database.propagator.trail;
        let is_forced =
            |&lit: &Lit| trail.value(lit) == Value::True && trail.origin(lit.var()).reason == slot;
        self.stale |= self.strict
            && (self.conflict == Some(slot) || self.database.clause.iter().any(is_forced));
        true
    }

    /// Finds the fixed literals anew, if they rest on a deleted clause.
    fn refresh(&mut self) {
        if !std::mem::take(&mut self.stale) {
            return;
        }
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

    fn follows(
        &mut self,
        lemma: &[Lit],
        witness: &Witness,
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        if self.database.implies(lemma) {
            return Ok(true);
        }
        if !witness.is_empty() {
            return self.judge.is_witnessed(&mut self.database, lemma, witness, monitor);
        }
        self.summary.rat += 1;
        self.judge.is_rat(&mut self.database, lemma, monitor)
    }
}
