//! The prover's clauses: those of the gates that have been awake lately, and its lemmas.

use std::num::NonZeroU32;

use super::{Prover, Value};
use crate::formula::{Lit, LitMap, Var, VarMap};

/// Clauses are collected when this many gates or lemmas have come since the last time.
const NEW_GATES: usize = 4000;
const NEW_LEMMAS: usize = 2000;

/// Where a clause's literals begin. Their number stands before them.
#[derive(Clone, Copy, Debug)]
pub(super) struct ClauseRef(NonZeroU32);

#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    pub(super) blocker: Lit,
    pub(super) clause: ClauseRef,
}

/// The clauses of a gate lie side by side.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug)]
struct Attached {
    gate: Var,
    /// Whether merges had changed its clauses, so that the proof got copies.
    is_rewritten: bool,
}

pub(super) struct Store {
    arena: Vec<Lit>,
    pub(super) watches: LitMap<Vec<Watch>>,
    spans: VarMap<Span>,
    attached: Vec<Attached>,
    /// Each with its glue.
    lemmas: Vec<(u32, ClauseRef)>,
    max_attached: usize,
    max_lemmas: usize,
    lits: Vec<Lit>,
}

fn lits_at(arena: &[Lit], clause: ClauseRef) -> &[Lit] {
    let start = clause.0.get() as usize;
    &arena[start..start + arena[start - 1].index()]
}

fn clauses_in(arena: &[Lit], Span { mut start, end }: Span) -> impl Iterator<Item = ClauseRef> {
    std::iter::from_fn(move || {
        let clause = NonZeroU32::new(start + 1).filter(|_| start < end)?;
        start += 1 + arena[start as usize].code();
        Some(ClauseRef(clause))
    })
}

impl Store {
    pub(super) fn new(nodes: usize) -> Store {
        Store {
            arena: Vec::new(),
            watches: LitMap::new(nodes, Vec::new()),
            spans: VarMap::new(nodes, Span::default()),
            attached: Vec::new(),
            lemmas: Vec::new(),
            max_attached: NEW_GATES,
            max_lemmas: NEW_LEMMAS,
            lits: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        lits_at(&self.arena, clause)
    }

    #[inline]
    pub(super) fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let (start, len) = (clause.0.get() as usize, self.lits(clause).len());
        &mut self.arena[start..start + len]
    }

    #[inline]
    pub(super) fn clauses_of(&self, gate: Var) -> impl Iterator<Item = ClauseRef> {
        clauses_in(&self.arena, self.spans[gate])
    }

    /// Adds a clause, and watches its first two literals if it has two.
    fn push(&mut self, lits: &[Lit]) -> ClauseRef {
        self.arena.push(Lit::from_code(lits.len() as u32));
        let start = u32::try_from(self.arena.len()).ok().and_then(NonZeroU32::new);
        let clause = ClauseRef(start.expect("the clauses are fewer than the kernel's"));
        self.arena.extend_from_slice(lits);
        if let [first, second, ..] = *lits {
            self.watches[first].push(Watch { blocker: second, clause });
            self.watches[second].push(Watch { blocker: first, clause });
        }
        clause
    }

    /// Drops all watches, and hands over the clauses.
    fn take_arena(&mut self) -> Vec<Lit> {
        let arena = std::mem::take(&mut self.arena);
        for clause in clauses_in(&arena, Span { start: 0, end: arena.len() as u32 }) {
            lits_at(&arena, clause).iter().take(2).for_each(|&lit| self.watches[lit] = Vec::new());
        }
        arena
    }
}

impl Prover<'_> {
    /// Stores the clauses of `gate` as the merges leave them, unless they are there.
    pub(super) fn attach(&mut self, gate: Var) {
        if self.store.spans[gate].end > 0 {
            return;
        }
        let is_rewritten =
            self.netlist.fanins(gate).iter().any(|lit| self.merges.is_merged(lit.var()));
        let (start, mut lits) =
            (self.store.arena.len() as u32, std::mem::take(&mut self.store.lits));
        for clause in self.netlist.clauses(gate) {
            self.budget.spend(2 + clause.len() as u64 / 2);
            if self.merges.rewrite(clause, &mut lits) {
                if let Some(at) = (1..lits.len()).find(|&at| self.values[lits[at]] != Value::False)
                {
                    lits.swap(1, at);
                }
                if is_rewritten {
                    self.log.add(&lits);
                }
                self.store.push(&lits);
            }
        }
        self.store.spans[gate] = Span { start, end: self.store.arena.len() as u32 };
        self.store.attached.push(Attached { gate, is_rewritten });
        self.store.lits = lits;
    }

    /// Adds `self.lemma`. If that is a unit, the trail must be empty, and no clause is stored.
    pub(super) fn add_lemma(&mut self, glue: u32) -> Option<ClauseRef> {
        self.log.add(&self.lemma);
        if let [unit] = self.lemma[..] {
            self.fix(unit);
            return None;
        }
        let clause = self.store.push(&self.lemma);
        self.store.lemmas.push((glue, clause));
        Some(clause)
    }

    /// At the root: drops the gates that sleep and the worse half of the lemmas, if many have come.
    pub(super) fn collect_if_due(&mut self) {
        let Store { attached, lemmas, max_attached, max_lemmas, .. } = &self.store;
        if attached.len() > *max_attached || lemmas.len() > *max_lemmas {
            self.collect(lemmas.len() / 2);
        }
    }

    /// Between questions: drops every clause. Needed before a gate is merged that others have read.
    pub(in crate::circuit) fn forget_all(&mut self) {
        self.collect(0);
    }

    fn collect(&mut self, kept_lemmas: usize) {
        let old = self.store.take_arena();
        self.budget.spend(old.len() as u64 / 2);
        for attached in std::mem::take(&mut self.store.attached) {
            let Attached { gate, is_rewritten } = attached;
            let clauses = clauses_in(&old, std::mem::take(&mut self.store.spans[gate]));
            if self.values[gate.positive()] == Value::Free {
                let start = self.store.arena.len() as u32;
                clauses.for_each(|clause| _ = self.store.push(lits_at(&old, clause)));
                self.store.spans[gate] = Span { start, end: self.store.arena.len() as u32 };
                self.store.attached.push(attached);
            } else if is_rewritten {
                clauses.for_each(|clause| self.log.delete(lits_at(&old, clause)));
            }
        }
        let mut lemmas = std::mem::take(&mut self.store.lemmas);
        let is_spent =
            |lit: &Lit| self.merges.is_merged(lit.var()) && self.values[*lit] != Value::False;
        lemmas.sort_by_cached_key(|&(glue, clause)| {
            let lits = lits_at(&old, clause);
            let sleeps = lits.iter().any(|&lit| self.values[lit] == Value::Asleep);
            (lits.iter().any(is_spent), sleeps, glue, !clause.0.get())
        });
        for (rank, (glue, clause)) in lemmas.into_iter().enumerate() {
            let lits = lits_at(&old, clause);
            if rank < kept_lemmas && !lits.iter().any(is_spent) {
                let clause = self.store.push(lits);
                self.store.lemmas.push((glue, clause));
            } else {
                self.log.delete(lits);
            }
        }
        self.store.max_attached = 2 * self.store.attached.len() + NEW_GATES;
        self.store.max_lemmas = self.store.lemmas.len() + NEW_LEMMAS;
    }
}
