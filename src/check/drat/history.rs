//! The first pass of a backward check: runs the proof unchecked up to its conflict, and records
//! how to undo each step.

use std::io::Read;

use super::database::Database;
use super::propagator::Propagator;
use super::stack::NumberStack;
use super::store::{Slot, Store};
use crate::check::numbering::Numbering;
use crate::check::{
    Cause, CheckError, Monitor, Position, Progress, ProofReader, StepKind, Summary,
};
use crate::formula::{Cnf, Lit};

/// A lemma as it was added.
pub(super) struct Lemma {
    pub(super) slot: Slot,
    /// The literal that was written first.
    pub(super) pivot: Lit,
    /// How many literals it fixed, by propagation too.
    pub(super) fixed: usize,
    pub(super) position: Position,
}

/// A step to undo.
pub(super) enum Event {
    Added(Lemma),
    /// The clause is back in this slot, but not yet watched.
    Deleted(Slot),
}

/// The steps so far. Each ends in a tag: 0 for a lemma of a text, 1 for a lemma of a binary
/// proof, and 2 plus its length for a deleted clause.
#[derive(Default)]
pub(super) struct History {
    stack: NumberStack,
    lits: Vec<Lit>,
}

impl History {
    fn push_lemma(&mut self, lemma: &Lemma) {
        self.stack.push(lemma.fixed as u64);
        self.stack.push(lemma.pivot.code());
        self.stack.push(lemma.slot.0);
        let position_and_tag: &[u64] = match lemma.position {
            Position::Line(line) => &[line, 0],
            Position::Step { number, offset } => &[offset, number, 1],
        };
        position_and_tag.iter().for_each(|&number| self.stack.push(number));
    }

    fn push_deletion(&mut self, store: &Store, slot: Slot) {
        let lits = store.lits(slot);
        lits.iter().rev().for_each(|lit| self.stack.push(lit.code()));
        self.stack.push(store.id(slot));
        self.stack.push(slot.0);
        self.stack.push(2 + lits.len() as u64);
    }

    /// The last step not yet undone.
    pub(super) fn pop(&mut self, store: &mut Store) -> Result<Option<Event>, CheckError> {
        let stack = &mut self.stack;
        if stack.is_empty() {
            return Ok(None);
        }
        let position = match stack.pop()? {
            0 => Position::Line(stack.pop()?),
            1 => Position::Step { number: stack.pop()?, offset: stack.pop()? },
            tag => {
                let (slot, id) = (Slot(stack.pop_word()?), stack.pop_word()?);
                self.lits.clear();
                for _ in 2..tag {
                    self.lits.push(Lit::from_code(stack.pop_word()?));
                }
                store.restore(slot, id, &self.lits);
                return Ok(Some(Event::Deleted(slot)));
            }
        };
        let (slot, pivot) = (Slot(stack.pop_word()?), Lit::from_code(stack.pop_word()?));
        Ok(Some(Event::Added(Lemma { slot, pivot, fixed: stack.pop()? as usize, position })))
    }
}

/// The state of a proof at its conflict.
pub(super) struct Run {
    pub(super) propagator: Propagator,
    pub(super) numbering: Numbering,
    pub(super) history: History,
    /// A clause that the fixed literals falsify.
    pub(super) conflict: Slot,
    pub(super) summary: Summary,
}

pub(super) fn run_to_conflict(
    cnf: &Cnf,
    mut proof: ProofReader<impl Read>,
    monitor: &mut Monitor<'_>,
) -> Result<Run, CheckError> {
    let mut database = Database::new(cnf);
    let mut history = History::default();
    let mut summary = Summary::default();
    let mut conflict = load(cnf, &mut database, monitor)?;
    loop {
        if let Some(conflict) = conflict {
            let Database { propagator, numbering, .. } = database;
            return Ok(Run { propagator, numbering, history, conflict, summary });
        }
        monitor.poll(Progress::Reading(proof.offset()))?;
        let step = proof.next_step()?.ok_or(Cause::NoRefutation)?;
        database.take(&step.lits);
        if step.kind == StepKind::Add {
            let position = proof.position();
            // Had the empty clause been implied, the conflict would have come before it.
            let Some(&pivot) = database.clause.first() else {
                return Err(Cause::NotRedundant(Vec::new()).at(position));
            };
            let slot = database.add()?;
            let before = database.propagator.trail.lits().len();
            conflict = database.propagator.activate(slot);
            let fixed = database.propagator.trail.lits().len() - before;
            history.push_lemma(&Lemma { slot, pivot, fixed, position });
            summary.lemmas += 1;
        } else if let Some(slot) = database.delete() {
            history.push_deletion(&database.propagator.store, slot);
            summary.deletions += 1;
        } else {
            summary.missing += 1;
        }
        history.stack.spill()?;
    }
}

/// Adds the formula's clauses, up to the first conflict.
fn load(
    cnf: &Cnf,
    database: &mut Database,
    monitor: &mut Monitor<'_>,
) -> Result<Option<Slot>, CheckError> {
    for (index, clause) in cnf.clauses().enumerate() {
        monitor.poll(Progress::Loading(index as u64))?;
        database.take(clause);
        let slot = database.add()?;
        if let Some(conflict) = database.propagator.activate(slot) {
            return Ok(Some(conflict));
        }
    }
    Ok(None)
}
