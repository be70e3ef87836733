//! How to undo each step of a proof, and what the solver said of each lemma.

use super::stack::ListStack;
use super::store::{Slot, Store, Tier};
use super::witness::Witness;
use crate::check::{CheckError, Position};
use crate::formula::{Lit, Var};

/// How a lemma is said to follow. But for the witness, this only saves time.
#[derive(Default)]
pub(super) struct Advice {
    /// The clauses that probably show it.
    pub(super) clauses: Vec<Slot>,
    /// The variables that probably do.
    pub(super) cone: Vec<Var>,
    /// Whether it is RAT on its first literal.
    pub(super) is_definition: bool,
    pub(super) witness: Witness,
}

impl Advice {
    fn clear(&mut self) {
        self.clauses.clear();
        self.cone.clear();
        (self.is_definition, self.witness) = Default::default();
    }
}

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
    /// On the lemma in hand.
    pub(super) advice: Advice,
}

impl History {
    /// A history whose temporary file is there from the start, so that a bad folder fails early.
    pub(super) fn with_file() -> Result<History, CheckError> {
        Ok(History { stack: ListStack::with_file()?, ..History::default() })
    }

    pub(super) fn push_lemma(&mut self, lemma: &Lemma) -> Result<(), CheckError> {
        let (kind, place) = match lemma.position {
            Position::Line(line) => (TEXT_LEMMA, [line, 0]),
            Position::Step { number, offset } => (BINARY_LEMMA, [number, offset]),
        };
        let Advice { clauses, cone, is_definition, witness } = &self.advice;
        self.stack.push(witness.pack().into_iter());
        self.stack.push(cone.iter().map(|var| var.index() as u64));
        self.stack.push(clauses.iter().map(|slot| slot.0.into()));
        self.stack
            .push([place[0], place[1], lemma.fixed as u64, (*is_definition).into()].into_iter());
        self.stack.push([kind, lemma.slot.0.into(), lemma.pivot.code().into()].into_iter());
        self.advice.clear();
        self.stack.spill()
    }

    pub(super) fn push_deletion(&mut self, store: &Store, slot: Slot) -> Result<(), CheckError> {
        self.stack.push(store.lits(slot).iter().map(|lit| lit.code().into()));
        self.stack.push([DELETION, slot.0.into(), store.id(slot).into()].into_iter());
        self.stack.spill()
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
        let [number, offset, fixed, is_definition] = self.stack.pop_array()?;
        let position = if kind == TEXT_LEMMA {
            Position::Line(number)
        } else {
            Position::Step { number, offset }
        };
        let pivot = Lit::from_code(id_or_pivot as u32);
        self.advice.clear();
        let (clauses, cone) = (&mut self.advice.clauses, &mut self.advice.cone);
        // The advice on a lemma that is not needed is passed over. A unit may yet turn out to be.
        let most = if store.tier(slot) == Some(Tier::Core) || fixed > 0 { usize::MAX } else { 0 };
        clauses.extend(self.stack.pop()?.take(most).map(|slot| Slot(slot as u32)));
        cone.extend(self.stack.pop()?.map(|index| Var::new(index as usize)));
        self.advice.witness = Witness::unpack(self.stack.pop()?);
        self.advice.is_definition = is_definition == 1;
        Ok(Some(Event::Added(Lemma { slot, pivot, fixed: fixed as usize, position })))
    }
}
