//! Unit propagation with two watched literals (Moskewicz and others, "Chaff: Engineering an
//! Efficient SAT Solver"). Most of the solver's time is spent here.
//!
//! A list is worked in two passes. The first sifts out the watches whose blocker is not true, with
//! no branch to mispredict, and has their clauses fetched side by side. The second visits those.
//!
//! Invariant: a long clause is listed under its first two literals. If one of them is false and
//! propagated, the clause has a true literal that backtracking cannot take away without the
//! false one being unassigned or propagated again.

use std::hint::{cold_path, select_unpredictable};

use super::{Arena, Clause, ClauseRef, Header, Kernel, Reason, Trail, Value, Watch, Watches};
use crate::formula::Lit;

/// A visit to a longer clause costs more than a tick.
const GIANT: usize = 512;

impl Kernel {
    /// Propagates to a fixpoint, or to the first clause with all literals false.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Option<Clause> {
        if self.trail.ordered_from <= self.trail.propagated {
            self.propagate_counted::<true, false>(ClauseRef::START)
        } else {
            let conflict = self.propagate_counted::<false, false>(ClauseRef::START);
            self.trail.ordered_from = self.trail.lits().len();
            conflict
        }
    }

    /// Propagates as if `ignored` were not there.
    pub(crate) fn propagate_without(&mut self, ignored: ClauseRef) -> Option<Clause> {
        debug_assert!(self.trail.ordered_from <= self.trail.propagated);
        self.propagate_counted::<true, true>(ignored)
    }

    #[inline(always)]
    fn propagate_counted<const ORDERED: bool, const IGNORING: bool>(
        &mut self,
        ignored: ClauseRef,
    ) -> Option<Clause> {
        let Kernel { trail, watches, arena, sifted, stats, budget, .. } = self;
        let (first, assigned_before) = (trail.propagated, trail.lits().len());
        let (conflict, ticks) =
            propagate_all::<ORDERED, IGNORING>(trail, watches, arena, sifted, ignored);
        stats.search.propagations += (trail.propagated - first) as u64;
        budget.spend(ticks + (trail.lits().len() - assigned_before) as u64);
        conflict
    }
}

/// Returns the conflict and the ticks. `ORDERED` promises that every literal still to be propagated
/// has the current level.
///
/// The parts come as separate arguments, so that the compiler knows that they do not overlap.
#[inline(never)]
fn propagate_all<const ORDERED: bool, const IGNORING: bool>(
    trail: &mut Trail,
    watches: &mut Watches,
    arena: &mut Arena,
    sifted: &mut Vec<Watch>,
    ignored: ClauseRef,
) -> (Option<Clause>, u64) {
    let (current, mut next) = (trail.level(), trail.propagated);
    let mut run = Propagation::<ORDERED, IGNORING> { trail, watches, arena, ignored, ticks: 0 };
    let conflict = loop {
        let Some(&lit) = run.trail.lits().get(next) else { break None };
        next += 1;
        let level = if ORDERED { current } else { run.trail.level_of(lit) };
        if let Some(other) = run.binaries(!lit, level) {
            break Some(Clause::Binary([!lit, other]));
        }
        if let Some(&following) = run.trail.lits().get(next) {
            run.watches.prefetch_long(!following);
        }
        if let Some(clause) = run.long(!lit, level, sifted) {
            break Some(Clause::Long(clause));
        }
    };
    run.trail.propagated = next;
    (conflict, run.ticks)
}

struct Propagation<'a, const ORDERED: bool, const IGNORING: bool> {
    trail: &'a mut Trail,
    watches: &'a mut Watches,
    arena: &'a mut Arena,
    ignored: ClauseRef,
    ticks: u64,
}

impl<const ORDERED: bool, const IGNORING: bool> Propagation<'_, ORDERED, IGNORING> {
    /// Returns the other literal of a binary clause that is false.
    #[inline(always)]
    fn binaries(&mut self, falsified: Lit, level: u32) -> Option<Lit> {
        for &other in self.watches.binaries(falsified) {
            if self.trail.is_true(other) {
                continue;
            }
            if self.trail.is_false(other) {
                return Some(other);
            }
            self.trail.push(other, level, Reason::Binary(falsified));
            self.watches.prefetch(!other);
        }
        None
    }

    /// Returns a long clause that is false.
    #[inline(always)]
    fn long(&mut self, falsified: Lit, level: u32, sifted: &mut Vec<Watch>) -> Option<ClauseRef> {
        let Propagation { trail, watches, arena, ignored, ticks } = self;
        *ticks += 2 + watches.words(falsified) as u64 / 32;
        let (mut keeper, unblocked) = watches.sift(falsified, sifted, |watch| {
            let is_blocked = trail.is_true(watch.blocker);
            arena.prefetch(select_unpredictable(is_blocked, ClauseRef::START, watch.clause));
            is_blocked
        });
        let mut unblocked = unblocked.iter();
        while let Some(&Watch { clause, .. }) = unblocked.next() {
            *ticks += 1;
            let (header, lits) = arena.parts_mut(clause);
            let other = Lit::from_code(lits[0].code() ^ lits[1].code() ^ falsified.code());
            let (other_value, watch) = (trail.value(other), Watch { blocker: other, clause });
            if other_value == Value::True {
                keeper.keep(watch);
            } else if header.is_garbage() {
                cold_path();
            } else if let Some(found) = find_replacement(trail, header, lits, ticks) {
                let replacement = std::mem::replace(found, falsified);
                (lits[0], lits[1]) = (other, replacement);
                keeper.hand_over(replacement, watch);
                *ticks += 1;
            } else {
                keeper.keep(watch);
                if IGNORING && clause == *ignored {
                    continue;
                }
                if other_value == Value::False {
                    unblocked.for_each(|&watch| keeper.keep(watch));
                    return Some(clause);
                }
                let level = if ORDERED { level } else { highest_level(trail, lits, other) };
                trail.push(other, level, Reason::Long(clause));
                keeper.prefetch(!other);
            }
        }
        None
    }
}

/// An unwatched literal that is not false, searched for in a circle from where the last one was.
#[inline(always)]
fn find_replacement<'a>(
    trail: &Trail,
    header: &mut Header,
    lits: &'a mut [Lit],
    ticks: &mut u64,
) -> Option<&'a mut Lit> {
    if lits.len() > GIANT {
        cold_path();
        return find_replacement_in_giant(trail, header, lits, ticks);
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

/// As `find_replacement`, where the search is paid for, and the position may have to be scaled
/// down to fit the header.
#[inline(always)]
fn find_replacement_in_giant<'a>(
    trail: &Trail,
    header: &mut Header,
    lits: &'a mut [Lit],
    ticks: &mut u64,
) -> Option<&'a mut Lit> {
    let unit = lits.len().div_ceil(usize::from(u16::MAX));
    let resume = (usize::from(header.resume) * unit).max(2);
    let passed =
        (resume..lits.len()).chain(2..resume).take_while(|&i| trail.is_false(lits[i])).count();
    *ticks += passed as u64 / 8;
    let index = (resume..lits.len()).chain(2..resume).nth(passed)?;
    header.resume = (index / unit) as u16;
    lits.get_mut(index)
}

/// The highest level among the literals other than `implied`, which are all false.
#[inline(always)]
fn highest_level(trail: &Trail, lits: &[Lit], implied: Lit) -> u32 {
    let others = lits.iter().filter(|&&lit| lit != implied);
    others.map(|&lit| trail.level_of(lit)).max().unwrap_or(0)
}
