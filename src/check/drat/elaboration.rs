//! Collects the hints of a backward check, and writes them forwards as a trimmed LRAT proof.
//!
//! The proof suits the strictest checkers. Its ids have no gaps, every hint is unit or
//! falsified when its turn comes, a RAT step lists all candidates by ascending id, and each
//! clause but a unit is deleted right after its last use.

use std::io::Write;

use super::stack::NumberStack;
use super::store::ClauseId;
use crate::check::{CheckError, Encoding, Monitor, Progress};
use crate::formula::{Lit, Var};

/// Bytes are handed to the output in blocks of about this size.
const BLOCK: usize = 1 << 16;

/// Starts an entry that is no step. No hint packs to this.
const ALIAS: u64 = 3;

/// A clause that a step refers to, before the trimmed proof's ids are known.
#[derive(Clone, Copy, Debug)]
pub(super) enum Hint {
    Clause(ClauseId),
    /// The unit lemma that fixes a variable.
    Unit(Var),
    /// The clause that a RAT lemma is resolved with for the hints that follow.
    Candidate(ClauseId),
}

impl Hint {
    fn pack(self) -> u64 {
        match self {
            Hint::Clause(id) => u64::from(id) << 2,
            Hint::Unit(var) => (var.index() as u64) << 2 | 1,
            Hint::Candidate(id) => u64::from(id) << 2 | 2,
        }
    }

    fn unpack(packed: u64) -> Hint {
        let number = (packed >> 2) as u32;
        match packed & 3 {
            0 => Hint::Clause(number),
            1 => Hint::Unit(Var::new(number as usize)),
            _ => Hint::Candidate(number),
        }
    }
}

/// The needed steps of a DRAT proof with their hints, ready to be written as LRAT.
#[derive(Debug)]
pub struct Elaboration {
    /// The steps, the first on top. Each is its name, then three lists that start with their
    /// lengths: literals, hints, and the clauses to delete after it.
    steps: NumberStack,
    /// The hints of the step in hand, last first.
    hints: Vec<Hint>,
    last_uses: Vec<ClauseId>,
    /// Whether each clause of the formula is needed.
    in_core: Vec<bool>,
}

impl Elaboration {
    pub(super) fn new() -> Elaboration {
        let steps = NumberStack::default();
        Elaboration { steps, hints: Vec::new(), last_uses: Vec::new(), in_core: Vec::new() }
    }

    pub(super) fn with_core(self, in_core: Vec<bool>) -> Elaboration {
        Elaboration { in_core, ..self }
    }

    /// Puts a hint before those that the step in hand has.
    #[inline]
    pub(super) fn hint(&mut self, hint: Hint) {
        self.hints.push(hint);
    }

    pub(super) fn forget_hints(&mut self) {
        self.hints.clear();
    }

    /// Notes that no step after the one in hand uses this clause.
    pub(super) fn last_use(&mut self, id: ClauseId) {
        self.last_uses.push(id);
    }

    /// Puts the step in hand before all others. Later steps call its clause `name`.
    pub(super) fn end_step(
        &mut self,
        name: Hint,
        lits: impl DoubleEndedIterator<Item = Lit> + ExactSizeIterator,
    ) -> Result<(), CheckError> {
        push_list(&mut self.steps, self.last_uses.drain(..).map(u64::from));
        push_list(&mut self.steps, self.hints.drain(..).map(Hint::pack));
        push_list(&mut self.steps, lits.rev().map(|lit| u64::from(lit.code())));
        self.steps.push(name.pack());
        self.steps.spill()
    }

    /// Ends the step in hand without a lemma: the unit clause `id` stands for `var` from here on.
    pub(super) fn alias(&mut self, var: Var, id: ClauseId) {
        self.hints.clear();
        self.last_uses.clear();
        [Hint::Unit(var).pack(), id.into(), ALIAS].into_iter().for_each(|n| self.steps.push(n));
    }

    /// Writes the proof and flushes `out`, which needs no buffer.
    pub fn write_lrat(
        mut self,
        out: impl Write,
        encoding: Encoding,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), CheckError> {
        let mut writer = LratWriter { out, encoding, bytes: Vec::new() };
        let mut ids = Ids::new(self.in_core.len());
        let unused = (1..).zip(&self.in_core).filter(|(_, needed)| !**needed);
        let mut deleted: Vec<i64> = unused.map(|(id, _)| id).collect();
        while !self.steps.is_empty() {
            monitor.poll(Progress::Writing((ids.last - ids.inputs as i64).unsigned_abs()))?;
            let name = match self.steps.pop()? {
                ALIAS => {
                    let id = ids.get(Hint::Clause(self.steps.pop_word()?));
                    ids.set(Hint::unpack(self.steps.pop()?), id);
                    continue;
                }
                name => Hint::unpack(name),
            };
            writer.delete(ids.last, &deleted);
            writer.start_lemma(ids.last + 1);
            for _ in 0..self.steps.pop()? {
                writer.number(Lit::from_code(self.steps.pop_word()?).to_dimacs().into());
            }
            writer.number(0);
            for _ in 0..self.steps.pop()? {
                writer.number(ids.get(Hint::unpack(self.steps.pop()?)));
            }
            writer.end_step();
            deleted.clear();
            for _ in 0..self.steps.pop()? {
                deleted.push(ids.get(Hint::Clause(self.steps.pop_word()?)));
            }
            ids.last += 1;
            ids.set(name, ids.last);
            writer.drain_above(BLOCK)?;
        }
        writer.drain_above(0)?;
        writer.out.flush().map_err(CheckError::Write)
    }
}

fn push_list(stack: &mut NumberStack, reversed: impl ExactSizeIterator<Item = u64>) {
    let len = reversed.len() as u64;
    reversed.for_each(|number| stack.push(number));
    stack.push(len);
}

/// The ids of the trimmed proof.
struct Ids {
    inputs: usize,
    last: i64,
    lemmas: Vec<i64>,
    units: Vec<i64>,
}

impl Ids {
    fn new(inputs: usize) -> Ids {
        Ids { inputs, last: inputs as i64, lemmas: Vec::new(), units: Vec::new() }
    }

    #[inline]
    fn get(&self, hint: Hint) -> i64 {
        match hint {
            Hint::Clause(id) => match (id as usize).checked_sub(self.inputs) {
                Some(lemma) => self.lemmas[lemma],
                None => i64::from(id) + 1,
            },
            Hint::Unit(var) => self.units[var.index()],
            Hint::Candidate(id) => -self.get(Hint::Clause(id)),
        }
    }

    fn set(&mut self, name: Hint, id: i64) {
        let (table, index) = match name {
            Hint::Unit(var) => (&mut self.units, var.index()),
            Hint::Clause(id) | Hint::Candidate(id) => {
                (&mut self.lemmas, (id as usize).saturating_sub(self.inputs))
            }
        };
        if table.len() <= index {
            table.resize(index + 1, 0);
        }
        table[index] = id;
    }
}

struct LratWriter<W> {
    out: W,
    encoding: Encoding,
    bytes: Vec<u8>,
}

impl<W: Write> LratWriter<W> {
    #[inline]
    fn number(&mut self, number: i64) {
        if self.encoding == Encoding::Text {
            self.bytes.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
            self.bytes.push(b' ');
            return;
        }
        let mut code = 2 * number.unsigned_abs() + u64::from(number < 0);
        while code >= 0x80 {
            self.bytes.push(code as u8 | 0x80);
            code >>= 7;
        }
        self.bytes.push(code as u8);
    }

    fn start_lemma(&mut self, id: i64) {
        if self.encoding == Encoding::Binary {
            self.bytes.push(b'a');
        }
        self.number(id);
    }

    fn end_step(&mut self) {
        self.bytes.extend_from_slice(if self.encoding == Encoding::Text { b"0\n" } else { b"\0" });
    }

    /// A deletion in text repeats the `last` id.
    fn delete(&mut self, last: i64, ids: &[i64]) {
        if ids.is_empty() {
            return;
        }
        if self.encoding == Encoding::Text {
            self.number(last);
            self.bytes.extend_from_slice(b"d ");
        } else {
            self.bytes.push(b'd');
        }
        ids.iter().for_each(|&id| self.number(id));
        self.end_step();
    }

    fn drain_above(&mut self, len: usize) -> Result<(), CheckError> {
        if self.bytes.len() > len {
            self.out.write_all(&self.bytes).map_err(CheckError::Write)?;
            self.bytes.clear();
        }
        Ok(())
    }
}
