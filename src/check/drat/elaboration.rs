//! Collects the hints of a backward check, and writes them forwards as a trimmed LRAT proof.
//!
//! The proof suits the strictest checkers. Its ids have no gaps, every hint is unit or
//! falsified when its turn comes, a RAT step lists all candidates by ascending id, and each
//! clause but a unit is deleted right after its last use.

use std::io::Write;

use rustc_hash::FxHashMap;

use super::fresh_names::FreshNames;
use super::lrat_writer::LratWriter;
use super::stack::ListStack;
use super::store::ClauseId;
use crate::check::{CheckError, Encoding, Monitor, Progress};
use crate::formula::{Cnf, Lit, Var};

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

    #[inline]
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
    /// The steps, the first on top. Each is four lists: its name, literals, hints, and the clauses
    /// to delete after it. An alias is one: the name and what it stands for.
    steps: ListStack,
    /// The hints of the step in hand, packed and last first.
    hints: Vec<u64>,
    last_uses: Vec<ClauseId>,
    /// Whether each clause of the formula is needed.
    in_core: Vec<bool>,
    /// The needed clauses that repeat a literal, each without the repeats.
    clean_copies: Vec<(ClauseId, Vec<Lit>)>,
    /// The number of the formula's variables.
    variables: usize,
}

impl Elaboration {
    pub(super) fn new() -> Elaboration {
        let steps = ListStack::default();
        Elaboration {
            steps,
            hints: Vec::new(),
            last_uses: Vec::new(),
            in_core: Vec::new(),
            clean_copies: Vec::new(),
            variables: 0,
        }
    }

    pub(super) fn with_core(self, cnf: &Cnf, in_core: Vec<bool>) -> Elaboration {
        let (mut clean_copies, mut lits) = (Vec::new(), Vec::new());
        for (id, clause) in (0..).zip(cnf.clauses()).filter(|&(id, _)| in_core[id as usize]) {
            clause.clone_into(&mut lits);
            lits.sort_unstable();
            lits.dedup();
            clean_copies.extend((lits.len() < clause.len()).then(|| (id, lits.clone())));
        }
        Elaboration { in_core, clean_copies, variables: cnf.variables(), ..self }
    }

    /// Puts a hint before those that the step in hand has.
    #[inline]
    pub(super) fn hint(&mut self, hint: Hint) {
        self.hints.push(hint.pack());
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
        lits: impl ExactSizeIterator<Item = Lit> + Clone,
    ) -> Result<(), CheckError> {
        self.steps.push(self.last_uses.iter().rev().map(|&id| id.into()));
        self.steps.push(self.hints.iter().rev().copied());
        self.steps.push(lits.map(|lit| lit.code().into()));
        self.push_head(&[name.pack()]);
        self.steps.spill()
    }

    /// Ends the step in hand without a lemma: the unit clause `id` stands for `var` from here on.
    pub(super) fn alias(&mut self, var: Var, id: ClauseId) {
        self.push_head(&[Hint::Unit(var).pack(), Hint::Clause(id).pack()]);
    }

    fn push_head(&mut self, head: &[u64]) {
        self.steps.push(head.iter().copied());
        self.hints.clear();
        self.last_uses.clear();
    }

    /// Writes the proof and flushes `out`, which needs no buffer.
    pub fn write_lrat(
        mut self,
        out: impl Write,
        encoding: Encoding,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), CheckError> {
        let mut writer = LratWriter::new(out, encoding);
        let mut ids = Ids::new(self.in_core.len());
        let unused = (1..).zip(&self.in_core).filter(|(_, needed)| !**needed);
        let mut deleted: Vec<i64> = unused.map(|(id, _)| id).collect();
        // Strict checkers do not see that a clause is unit if its last literal stands in it twice.
        for (original, lits) in &self.clean_copies {
            ids.last += 1;
            ids.copies.insert(*original, ids.last);
            writer.start_lemma(ids.last);
            writer.numbers(lits.iter().map(|lit| lit.to_dimacs().into()));
            writer.numbers([0, i64::from(*original) + 1].into_iter());
            writer.end_step();
            deleted.push(i64::from(*original) + 1);
        }
        let (mut hints, mut names) = (Vec::new(), FreshNames::new(self.variables));
        while !self.steps.is_empty() {
            monitor.poll(Progress::Writing((ids.last - ids.inputs as i64).unsigned_abs()))?;
            let (name, alias) = {
                let mut head = self.steps.pop()?.map(Hint::unpack);
                (head.next().expect("a name"), head.next())
            };
            if let Some(clause) = alias {
                ids.set(name, ids.get(clause));
                continue;
            }
            writer.delete(ids.last, &deleted);
            deleted.iter().for_each(|&id| names.note_deleted(id));
            writer.start_lemma(ids.last + 1);
            let lits = self.steps.pop()?.map(|code| Lit::from_code(code as u32));
            writer.numbers(lits.map(|lit| names.number(lit, ids.last + 1)));
            writer.number(0);
            hints.clear();
            hints.extend(self.steps.pop()?.map(|hint| ids.get(Hint::unpack(hint))));
            if !ids.copies.is_empty() {
                sort_groups(&mut hints);
            }
            writer.numbers(hints.iter().copied());
            writer.end_step();
            deleted.clear();
            deleted.extend(self.steps.pop()?.map(|id| ids.get(Hint::Clause(id as ClauseId))));
            ids.last += 1;
            ids.set(name, ids.last);
            writer.drain_if_full()?;
        }
        writer.finish()
    }
}

/// Puts the groups of a RAT step in the order of their candidates' ids, which copies have changed.
fn sort_groups(hints: &mut Vec<i64>) {
    let mut groups: Vec<&[i64]> = hints.chunk_by(|_, &next| next > 0).collect();
    groups.sort_by_key(|group| -group[0].min(0));
    *hints = groups.concat();
}

/// The ids of the trimmed proof.
struct Ids {
    inputs: usize,
    last: i64,
    lemmas: Vec<i64>,
    units: Vec<i64>,
    /// The lemma that stands in for a clause of the formula.
    copies: FxHashMap<ClauseId, i64>,
}

impl Ids {
    fn new(inputs: usize) -> Ids {
        Ids {
            inputs,
            last: inputs as i64,
            lemmas: Vec::new(),
            units: Vec::new(),
            copies: FxHashMap::default(),
        }
    }

    #[inline]
    fn get(&self, hint: Hint) -> i64 {
        match hint {
            Hint::Clause(id) => match (id as usize).checked_sub(self.inputs) {
                Some(lemma) => self.lemmas[lemma],
                None => self.copies.get(&id).copied().unwrap_or(i64::from(id) + 1),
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
