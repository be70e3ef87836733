//! Unit propagation with two watched literals, one tier of clauses before the next.
//!
//! Preferring clauses that the refutation already needs keeps the others from being needed, and
//! so from being checked (Heule, Hunt and Wetzler, "Trimming while Checking Clausal Proofs").
//!
//! The solver may name the variables that it derived a lemma through, its cone. Propagation then
//! passes over every clause with an open literal outside. A wrong cone can hide a conflict, but
//! never make one.
//!
//! The solver's own proofs state every unit, and name the clauses behind most lemmas. For those the
//! propagator is lazy: it fixes only the stated units, and watches a clause only once some lemma
//! needs a search for its clauses.
//!
//! A clause's first two literals are watched. Once propagation ends without a conflict, a
//! clause with a false watch has a true literal that backtracking undoes no sooner, unless it
//! removes the clause as well.

use std::ops::Range;

use super::store::{Slot, Store, Tier};
use super::watches::{Watch, Watches};
use crate::formula::{Lit, Var};

const TIERS: usize = Tier::ALL.len();

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    False,
    /// Open, and within the cone of the check under way.
    InCone,
    Open,
    True,
}

/// Why and when a variable got its value.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// The clause that forced it. Meaningless for an assumption.
    pub(super) reason: Slot,
    /// Its place on the trail.
    pub(super) position: u32,
}

#[derive(Default)]
pub(super) struct Trail {
    values: Vec<Value>,
    origins: Vec<Origin>,
    lits: Vec<Lit>,
}

impl Trail {
    #[inline]
    pub(super) fn value(&self, lit: Lit) -> Value {
        self.values[lit.index()]
    }

    #[inline]
    pub(super) fn origin(&self, var: Var) -> Origin {
        self.origins[var.index()]
    }

    /// The true literals, oldest first.
    pub(super) fn lits(&self) -> &[Lit] {
        &self.lits
    }

    pub(super) fn set_reason(&mut self, var: Var, reason: Slot) {
        self.origins[var.index()].reason = reason;
    }

    /// Gives those of `vars` that have the one kind of open value the other.
    fn relabel(&mut self, vars: &[Var], old: Value, new: Value) {
        let (pairs, _) = self.values.as_chunks_mut::<2>();
        for var in vars {
            let pair = &mut pairs[var.index()];
            *pair = if pair[0] == old { [new; 2] } else { *pair };
        }
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Slot) {
        debug_assert!(matches!(self.value(lit), Value::InCone | Value::Open));
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        self.origins[lit.var().index()] = Origin { reason, position: self.lits.len() as u32 };
        self.lits.push(lit);
    }
}

/// Why the negation of a clause cannot hold.
#[derive(Clone, Copy)]
pub(super) enum Conflict {
    /// This clause is falsified.
    Clause(Slot),
    /// The clause has this literal, which was true already, and no earlier such.
    Satisfied(Lit),
    /// The clause has a literal and its negation.
    Tautology,
}

/// How far one tier is propagated.
#[derive(Clone, Copy, Default)]
struct Cursor {
    /// The trail position whose watches are next.
    lit: usize,
    /// The next of those watches.
    watch: usize,
}

#[derive(Default)]
pub(super) struct Propagator {
    pub(super) store: Store,
    pub(super) trail: Trail,
    watches: Watches,
    cursors: [Cursor; TIERS],
    /// If the propagator is lazy, the clauses that are not watched yet.
    backlog: Option<Backlog>,
}

enum Backlog {
    All,
    /// Some of these may have gone since.
    Only(Vec<Slot>),
}

/// The clauses that a check may use.
#[derive(Clone, Copy)]
pub(super) enum Reach<'a> {
    /// These, mostly in the order in which they propagate.
    Clauses(&'a [Slot]),
    /// Those whose open literals are all of these variables.
    Cone(&'a [Var]),
    All,
    /// All, from the first fixed literal on, in case a lazy propagator has missed a unit.
    AllFromRoot,
}

impl Propagator {
    pub(super) fn lazy() -> Propagator {
        Propagator { backlog: Some(Backlog::All), ..Propagator::default() }
    }

    pub(super) fn is_lazy(&self) -> bool {
        self.backlog.is_some()
    }

    pub(super) fn variables(&self) -> usize {
        self.trail.origins.len()
    }

    pub(super) fn grow_to(&mut self, variables: usize) {
        if variables > self.variables() {
            self.trail.values.resize(2 * variables, Value::Open);
            self.trail.origins.resize(variables, Origin::default());
            self.watches.grow_to(variables);
        }
    }

    /// Has a stored clause take part in propagation.
    #[inline]
    pub(super) fn attach(&mut self, slot: Slot) {
        match &mut self.backlog {
            None => self.watch(slot),
            Some(Backlog::Only(slots)) if slots.len() < self.store.len() / 4 => slots.push(slot),
            Some(backlog) => *backlog = Backlog::All,
        }
    }

    fn clear_backlog(&mut self) {
        let slots = match &mut self.backlog {
            None => return,
            Some(Backlog::Only(slots)) => std::mem::take(slots),
            Some(Backlog::All) => self.store.slots().collect(),
        };
        for slot in slots {
            if self.store.tier(slot).is_some() && !self.store.is_watched(slot) {
                self.watch(slot);
            }
        }
        self.backlog = Some(Backlog::Only(Vec::new()));
    }

    /// Watches a stored clause by literals that are not false, or else became so last.
    fn watch(&mut self, slot: Slot) {
        self.store.set_watched(slot, true);
        let tier = self.store.tier(slot).expect("a stored clause");
        let lits = self.store.clause_mut(slot).lits;
        if lits.len() < 2 {
            return;
        }
        for watched in 0..2 {
            let rest = watched..lits.len();
            let open = rest.clone().find(|&index| self.trail.value(lits[index]) != Value::False);
            let latest = || rest.max_by_key(|&index| self.trail.origin(lits[index].var()).position);
            let best = open.or_else(latest).expect("two literals");
            lits.swap(watched, best);
        }
        for (watched, blocker) in [(lits[0], lits[1]), (lits[1], lits[0])] {
            self.watches.push(watched, tier, Watch::new(blocker, slot, lits.len() == 2));
        }
    }

    pub(super) fn detach(&mut self, slot: Slot) {
        if !self.store.is_watched(slot) {
            return;
        }
        self.store.set_watched(slot, false);
        let tier = self.store.tier(slot).expect("a stored clause");
        for &watched in self.store.lits(slot).first_chunk::<2>().into_iter().flatten() {
            self.watches.remove(watched, tier, slot);
        }
    }

    pub(super) fn move_to(&mut self, slot: Slot, tier: Tier) {
        let was_watched = self.store.is_watched(slot);
        self.detach(slot);
        self.store.set_tier(slot, tier);
        if was_watched {
            self.attach(slot);
        }
    }

    /// Propagates a clause that is unit or was just attached, and gives any falsified clause.
    pub(super) fn activate(&mut self, slot: Slot) -> Option<Slot> {
        let lits = self.store.lits(slot);
        if self.is_lazy() && lits.len() > 1 {
            return None;
        }
        let value = |index| lits.get(index).map_or(Value::False, |&lit| self.trail.value(lit));
        match (value(0), value(1)) {
            (Value::False, _) => Some(slot),
            (Value::Open, Value::False) => {
                self.trail.assign(lits[0], slot);
                if self.is_lazy() {
                    self.backtrack(self.trail.lits.len());
                    return None;
                }
                self.propagate(Value::True)
            }
            _ => None,
        }
    }

    /// Assumes that every literal of `clause` is false and propagates. The caller backtracks.
    pub(super) fn refute(&mut self, clause: &[Lit], reach: Reach<'_>) -> Option<Conflict> {
        let satisfying = clause.iter().filter(|&&lit| self.trail.value(lit) == Value::True);
        if let Some(&lit) = satisfying.min_by_key(|lit| self.trail.origin(lit.var()).position) {
            return Some(Conflict::Satisfied(lit));
        }
        for &lit in clause {
            match self.trail.value(lit) {
                Value::InCone | Value::Open => self.trail.assign(!lit, Slot::default()),
                Value::True => return Some(Conflict::Tautology),
                Value::False => {}
            }
        }
        let conflict = match reach {
            Reach::Clauses(slots) => self.follow(slots),
            Reach::Cone(cone) => {
                self.clear_backlog();
                self.trail.relabel(cone, Value::Open, Value::InCone);
                let conflict = self.propagate(Value::Open);
                self.trail.relabel(cone, Value::InCone, Value::Open);
                conflict
            }
            Reach::All | Reach::AllFromRoot => {
                self.clear_backlog();
                if matches!(reach, Reach::AllFromRoot) {
                    self.cursors = Default::default();
                }
                self.propagate(Value::True)
            }
        };
        conflict.map(Conflict::Clause)
    }

    /// Propagates on `slots` alone, going through them a few times at most.
    fn follow(&mut self, slots: &[Slot]) -> Option<Slot> {
        const PASSES: usize = 3;
        let Propagator { store, trail, .. } = self;
        for &slot in (0..PASSES).flat_map(|_| slots).filter(|&&slot| store.tier(slot).is_some()) {
            // Without an early exit, no branch depends on a value.
            let (mut open, mut codes) = (0, 0);
            for &lit in store.lits(slot) {
                let is_open = u32::from(trail.value(lit) != Value::False);
                (open, codes) = (open + is_open, codes ^ (is_open * lit.code()));
            }
            match open {
                0 => return Some(slot),
                1 if trail.value(Lit::from_code(codes)) == Value::Open => {
                    trail.assign(Lit::from_code(codes), slot)
                }
                _ => {}
            }
        }
        None
    }

    /// Undoes all but the first `len` assignments, which must be fully propagated.
    pub(super) fn backtrack(&mut self, len: usize) {
        for lit in self.trail.lits.drain(len..) {
            self.trail.values[lit.index()] = Value::Open;
            self.trail.values[(!lit).index()] = Value::Open;
        }
        self.cursors = [Cursor { lit: len, watch: 0 }; TIERS];
    }

    /// Propagates to a fixed point, or to a falsified clause. It passes over the clauses that have a
    /// literal of value `blocking` or above.
    fn propagate(&mut self, blocking: Value) -> Option<Slot> {
        while self.cursors.iter().any(|cursor| cursor.lit < self.trail.lits.len()) {
            if let Some(conflict) =
                self.visit(Tier::Core, blocking).or_else(|| self.visit(Tier::Unused, blocking))
            {
                return Some(conflict);
            }
        }
        None
    }

    /// Advances a tier's cursor to the trail's end. Unused clauses give way to the core again
    /// after one assignment.
    #[inline(always)]
    fn visit(&mut self, tier: Tier, blocking: Value) -> Option<Slot> {
        let Propagator { store, trail, watches, cursors, .. } = self;
        let cursor = &mut cursors[tier as usize];
        while let Some(&assigned) = trail.lits.get(cursor.lit) {
            let falsified = !assigned;
            let Range { start, mut end } = watches.range(falsified, tier);
            let mut next = start + std::mem::take(&mut cursor.watch);
            while next < end {
                let watch = watches.pool[next];
                next += 1;
                if trail.value(watch.blocker) >= blocking {
                    continue;
                }
                let mut forced = watch.blocker;
                if !watch.is_binary() {
                    let mut clause = store.clause_mut(watch.slot());
                    let watched = clause.lits[0].code() ^ clause.lits[1].code();
                    forced = Lit::from_code(watched ^ falsified.code());
                    if trail.value(forced) >= blocking {
                        watches.pool[next - 1].blocker = forced;
                        continue;
                    }
                    if let Some(at) = clause.find_unwatched(|lit| trail.value(lit) != Value::False)
                    {
                        let replacement = std::mem::replace(&mut clause.lits[at], falsified);
                        clause.lits[..2].copy_from_slice(&[forced, replacement]);
                        watches.push(replacement, tier, Watch::new(forced, watch.slot(), false));
                        (next, end) = (next - 1, end - 1);
                        watches.pool[next] = watches.pool[end];
                        continue;
                    }
                }
                let is_conflict = trail.value(forced) == Value::False;
                if !is_conflict {
                    trail.assign(forced, watch.slot());
                }
                if is_conflict || tier == Tier::Unused {
                    cursor.watch = next - start;
                    watches.truncate(falsified, tier, end);
                    return is_conflict.then_some(watch.slot());
                }
            }
            watches.truncate(falsified, tier, end);
            cursor.lit += 1;
        }
        None
    }
}
