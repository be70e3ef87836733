//! The first pass of a backward check: takes a proof's steps unchecked, up to its conflict, and
//! records how to undo each. They come from a file, or straight from the solver.

use std::io::Read;

use super::database::Database;
use super::history::{History, Lemma};
use super::judge::{Doubt, Judge};
use super::propagator::Propagator;
use super::store::Slot;
use crate::check::{
    Cause, CheckError, Goals, Monitor, Position, Progress, ProofReader, StepKind, Summary,
};
use crate::formula::{Cnf, Image, Lit, Var};

/// A proof that waits for its check.
pub struct Recording {
    pub(super) database: Database,
    pub(super) history: History,
    /// A clause that the fixed literals falsify.
    pub(super) conflict: Option<Slot>,
    pub(super) summary: Summary,
}

impl Recording {
    /// An empty recording of the solver's own proof for `cnf`.
    pub(crate) fn new(cnf: &Cnf, monitor: &mut Monitor<'_>) -> Result<Recording, CheckError> {
        Recording::load(cnf, Propagator::lazy(), History::with_file()?, monitor)
    }

    /// Reads `proof` to its conflict or its end.
    pub(in crate::check) fn read(
        cnf: &Cnf,
        mut proof: ProofReader<impl Read>,
        goals: &Goals,
        doubt: Doubt,
        monitor: &mut Monitor<'_>,
    ) -> Result<Recording, CheckError> {
        let mut recording =
            Recording::load(cnf, Propagator::default(), History::default(), monitor)?;
        let mut judge = Judge::new(goals, usize::MAX, doubt);
        while recording.conflict.is_none() && proof.next_step()?.is_some() {
            monitor.poll(Progress::Reading(proof.offset()))?;
            let step = proof.step();
            if step.kind == StepKind::Delete {
                recording.delete(&step.lits)?;
            } else if step.lits.is_empty() {
                // Had the empty clause been implied, the conflict would have come before it.
                return Err(Cause::NotRedundant(Vec::new()).at(proof.position()));
            } else {
                recording.advise_cone(&step.cone);
                recording.history.advice.witness =
                    judge.take_lemma(&mut recording.database, &step.lits, monitor)?;
                let slot = recording.add_taken(proof.position())?;
                judge.note(&recording.database, slot);
            }
        }
        Ok(recording)
    }

    /// Adds the formula's clauses, up to the first conflict.
    fn load(
        cnf: &Cnf,
        propagator: Propagator,
        history: History,
        monitor: &mut Monitor<'_>,
    ) -> Result<Recording, CheckError> {
        let (mut database, mut conflict) = (Database::new(cnf, propagator), None);
        for (index, clause) in cnf.clauses().enumerate() {
            monitor.poll(Progress::Loading(index as u64))?;
            database.take(clause);
            let (slot, _) = database.add()?;
            conflict = database.propagator.activate(slot);
            if conflict.is_some() {
                break;
            }
        }
        Ok(Recording { database, history, conflict, summary: Summary::default() })
    }

    /// Names variables, by a literal each, that probably show the next lemma.
    pub(crate) fn advise_cone(&mut self, lits: &[Lit]) {
        self.history
            .advice
            .cone
            .extend(lits.iter().map(|&lit| self.database.numbering.dense(lit).var()));
    }

    /// Names clauses, by their hashes, that probably show the next lemma.
    pub(crate) fn advise_clauses(&mut self, hashes: &[u32]) {
        self.history
            .advice
            .clauses
            .extend(hashes.iter().filter_map(|&hash| self.database.find(hash)));
    }

    /// Says that the next lemma is RAT on its first literal.
    pub(crate) fn advise_definition(&mut self) {
        self.history.advice.is_definition = true;
    }

    /// Gives the next lemma a witness.
    pub(crate) fn advise_witness(&mut self, witness: &[(Var, Image)]) {
        self.history.advice.witness = self.database.import(&witness.iter().copied().collect());
    }

    /// Adds a lemma. The empty clause is left to the check, whose goal it is.
    pub(crate) fn add(&mut self, lits: &[Lit]) -> Result<(), CheckError> {
        if self.conflict.is_some() || lits.is_empty() {
            return Ok(());
        }
        self.database.take(lits);
        let number = self.summary.lemmas + self.summary.deletions + 1;
        self.add_taken(Position::Step { number, offset: 0 }).map(drop)
    }

    fn add_taken(&mut self, position: Position) -> Result<Slot, CheckError> {
        let (pivot, (slot, copy)) = (self.database.clause[0], self.database.add()?);
        let propagator = &mut self.database.propagator;
        self.history.advice.clauses.extend(copy.filter(|_| propagator.is_lazy()));
        let before = propagator.trail.lits().len();
        self.conflict = propagator.activate(slot);
        let fixed = propagator.trail.lits().len() - before;
        self.summary.lemmas += 1;
        self.summary.witnessed += u64::from(!self.history.advice.witness.is_empty());
        self.history.push_lemma(&Lemma { slot, pivot, fixed, position }).map(|()| slot)
    }

    /// Deletes one copy of a clause.
    pub(crate) fn delete(&mut self, lits: &[Lit]) -> Result<(), CheckError> {
        if self.conflict.is_some() {
            return Ok(());
        }
        self.database.take(lits);
        let Some(slot) = self.database.delete() else {
            self.summary.missing += 1;
            return Ok(());
        };
        self.summary.deletions += 1;
        self.history.push_deletion(&self.database.propagator.store, slot)
    }
}
