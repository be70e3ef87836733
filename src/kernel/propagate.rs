//! Unit propagation with two watched literals (Moskewicz and others, "Chaff: Engineering an
//! Efficient SAT Solver"). Most of the solver's time is spent here.
//!
//! Invariant: a long clause is listed under its first two literals. If one of them is false and
//! propagated, the clause has a true literal that backtracking cannot take away without the
//! false one being unassigned or propagated again.

use super::{Clause, ClauseRef, Header, Kernel, Reason, Trail, Value, Watch};
use crate::formula::Lit;

impl Kernel {
    /// Propagates to a fixpoint, or to the first clause with all literals false.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Option<Clause> {
        if self.trail.ordered_from <= self.trail.propagated {
            self.propagate_all::<true, false>(ClauseRef::START)
        } else {
            let conflict = self.propagate_all::<false, false>(ClauseRef::START);
            self.trail.ordered_from = self.trail.lits().len();
            conflict
        }
    }

    /// Propagates as if `ignored` were not there.
    pub(crate) fn propagate_without(&mut self, ignored: ClauseRef) -> Option<Clause> {
        debug_assert!(self.trail.ordered_from <= self.trail.propagated);
        self.propagate_all::<true, true>(ignored)
    }

    /// `ORDERED` promises that every literal still to be propagated has the current level.
    #[inline(never)]
    fn propagate_all<const ORDERED: bool, const IGNORING: bool>(
        &mut self,
        ignored: ClauseRef,
    ) -> Option<Clause> {
        let first = self.trail.propagated;
        let assigned_before = self.trail.lits().len();
        let current = self.trail.level();
        let (mut next, mut ticks, mut conflict) = (first, 0, None);
        while let Some(&lit) = self.trail.lits().get(next) {
            next += 1;
            let level = if ORDERED { current } else { self.trail.level_of(lit) };
            conflict = self.propagate_binaries(!lit, level).or_else(|| {
                self.propagate_long::<ORDERED, IGNORING>(!lit, level, ignored, &mut ticks)
            });
            if conflict.is_some() {
                break;
            }
        }
        self.trail.propagated = next;
        let stats = &mut self.stats.search;
        stats.propagations += (next - first) as u64;
        stats.ticks += ticks + (self.trail.lits().len() - assigned_before) as u64;
        conflict
    }

    #[inline(always)]
    fn propagate_binaries(&mut self, falsified: Lit, level: u32) -> Option<Clause> {
        for &other in self.watches.binaries(falsified) {
            if self.trail.is_true(other) {
                continue;
            }
            if self.trail.is_false(other) {
                return Some(Clause::Binary([falsified, other]));
            }
            self.trail.push(other, level, Reason::Binary(falsified));
            self.watches.prefetch(!other);
        }
        None
    }

    #[inline(always)]
    fn propagate_long<const ORDERED: bool, const IGNORING: bool>(
        &mut self,
        falsified: Lit,
        level: u32,
        ignored: ClauseRef,
        ticks: &mut u64,
    ) -> Option<Clause> {
        let Kernel { trail, watches, arena, .. } = self;
        let slots = watches.slots(falsified);
        *ticks += 2 + (2 * slots.len() + watches.binaries(falsified).len()) as u64 / 32;
        let (mut read, mut write) = (slots.start, slots.start);
        let mut conflict = None;
        while read < slots.end {
            let watch = *watches.slot(read);
            *watches.slot(write) = watch;
            read += 1;
            write += 1;
            if trail.is_true(watch.blocker) {
                continue;
            }
            *ticks += 1;
            let clause = watch.clause;
            let (header, lits) = arena.parts_mut(clause);
            let other = Lit::from_code(lits[0].code() ^ lits[1].code() ^ falsified.code());
            let other_value = trail.value(other);
            if other_value == Value::True {
                watches.slot(write - 1).blocker = other;
            } else if header.is_garbage() {
                write -= 1;
            } else if let Some(found) = find_replacement(trail, header, lits) {
                let replacement = std::mem::replace(found, falsified);
                (lits[0], lits[1]) = (other, replacement);
                watches.push(replacement, Watch { blocker: other, clause });
                write -= 1;
                *ticks += 1;
            } else if IGNORING && clause == ignored {
                continue;
            } else if other_value == Value::Free {
                let level = if ORDERED { level } else { highest_level(trail, lits, other) };
                trail.push(other, level, Reason::Long(clause));
                watches.prefetch(!other);
            } else {
                conflict = Some(Clause::Long(clause));
                break;
            }
        }
        for rest in read..slots.end {
            *watches.slot(write) = *watches.slot(rest);
            write += 1;
        }
        watches.truncate(falsified, write);
        conflict
    }
}

/// An unwatched literal that is not false, searched for in a circle from where the last one was.
#[inline(always)]
fn find_replacement<'a>(
    trail: &Trail,
    header: &mut Header,
    lits: &'a mut [Lit],
) -> Option<&'a mut Lit> {
    if lits.len() > usize::from(u16::MAX) {
        return find_replacement_in_giant(trail, header, lits);
    }
    let resume = usize::from(header.resume).min(lits.len());
    let is_open = |lit: &Lit| !trail.is_false(*lit);
    let index = match lits[resume..].iter().position(is_open) {
        Some(offset) => resume + offset,
        None => 2 + lits.get(2..resume)?.iter().position(is_open)?,
    };
    header.resume = index as u16;
    lits.get_mut(index)
}

/// As `find_replacement`, where the position must be scaled down to fit the header.
#[cold]
#[inline(never)]
fn find_replacement_in_giant<'a>(
    trail: &Trail,
    header: &mut Header,
    lits: &'a mut [Lit],
) -> Option<&'a mut Lit> {
    let unit = lits.len().div_ceil(usize::from(u16::MAX));
    let resume = (usize::from(header.resume) * unit).max(2);
    let index = (resume..lits.len()).chain(2..resume).find(|&i| !trail.is_false(lits[i]))?;
    header.resume = (index / unit) as u16;
    lits.get_mut(index)
}

/// The highest level among the literals other than `implied`, which are all false.
fn highest_level(trail: &Trail, lits: &[Lit], implied: Lit) -> u32 {
    let others = lits.iter().filter(|&&lit| lit != implied);
    others.map(|&lit| trail.level_of(lit)).max().unwrap_or(0)
}
