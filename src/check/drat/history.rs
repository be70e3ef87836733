//! The first pass of a backward check: runs the proof unchecked up to its conflict, and records
//! how to undo each step.

use std::io::Read;

use super::database::Database;
use super::propagator::Propagator;
use super::stack::ListStack;
use super::store::{Slot, Store};
use crate::check::numbering::Numbering;
use crate::check::{
    Cause, CheckError, Monitor, Position, Progress, ProofReader, StepKind, Summary,
};
use crate::formula::{Cnf, Lit, Var};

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

/// What the last list of a step starts with.
const DELETION: u64 = 0;
const TEXT_LEMMA: u64 = 1;
const BINARY_LEMMA: u64 = 2;

/// The steps so far.
#[derive(Default)]
pub(super) struct History {
    stack: ListStack,
    lits: Vec<Lit>,
    /// The cone of the lemma in hand.
    pub(super) cone: Vec<Var>,
}

impl History {
    fn push_lemma(&mut self, lemma: &Lemma) {
        let (kind, place) = match lemma.position {
            Position::Line(line) => (TEXT_LEMMA, [line, 0]),
            Position::Step { number, offset } => (BINARY_LEMMA, [number, offset]),
        };
        self.stack.push(self.cone.iter().map(|var| var.index() as u64));
        self.stack.push([place[0], place[1], lemma.fixed as u64].into_iter());
        self.stack.push([kind, lemma.slot.0.into(), lemma.pivot.code().into()].into_iter());
    }

    fn push_deletion(&mut self, store: &Store, slot: Slot) {
        self.stack.push(store.lits(slot).iter().map(|lit| lit.code().into()));
        self.stack.push([DELETION, slot.0.into(), store.id(slot).into()].into_iter());
    }

    /// The last step not yet undone.
    pub(super) fn pop(&mut self, store: &mut Store) -> Result<Option<Event>, CheckError> {
        if self.stack.is_empty() {
            return Ok(None);
        }
        let [kind, slot, id_or_pivot] = self.stack.pop_array()?;
        let slot = Slot(slot as u32);
        if kind == DELETION {
            self.lits.clear();
            self.lits.extend(self.stack.pop()?.map(|code| Lit::from_code(code as u32)));
            store.restore(slot, id_or_pivot as u32, &self.lits);
            return Ok(Some(Event::Deleted(slot)));
        }
        let [number, offset, fixed] = self.stack.pop_array()?;
        let position = if kind == TEXT_LEMMA {
            Position::Line(number)
        } else {
            Position::Step { number, offset }
        };
        let pivot = Lit::from_code(id_or_pivot as u32);
        self.cone.clear();
        self.cone.extend(self.stack.pop()?.map(|index| Var::new(index as usize)));
        Ok(Some(Event::Added(Lemma { slot, pivot, fixed: fixed as usize, position })))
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
        history.cone.clear();
        history.cone.extend(step.cone.iter().map(|&lit| database.numbering.dense(lit).var()));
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
