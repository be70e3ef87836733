//! What search does with a conflict: analyse, bump, backtrack, and assert the learned clause.

use super::analyze::{Analysis, SEEN};
use super::{Order, Search};
use crate::formula::Lit;
use crate::kernel::{Clause, Kernel, Origin};

/// How many of the newest learned clauses a new one is checked to subsume.
const EAGER_WINDOW: usize = 4;

impl Search {
    /// Learns from `conflict`, or refutes the formula.
    pub(super) fn handle_conflict(&mut self, kernel: &mut Kernel, conflict: Clause) {
        kernel.stats.search.conflicts += 1;
        let (level, on_level) = highest_level(kernel, conflict);
        if level == 0 {
            return kernel.refute();
        }
        if let Clause::Long(clause) = conflict {
            kernel.watch_highest(clause);
        }
        if on_level == 1 {
            // An implication that chronological backtracking hid: the clause is a reason already.
            return self.assert_existing(kernel, conflict, level);
        }
        self.backtrack(kernel, level);
        let strengthen = self.options.on_the_fly;
        match self.analyzer.derive(
            kernel,
            (&mut self.tiers, &mut self.propagators),
            conflict,
            strengthen,
        ) {
            Analysis::New => self.learn(kernel, conflict, level),
            Analysis::Strengthened(clause) => {
                self.bump(kernel, conflict);
                self.assert_existing(kernel, clause, level);
            }
            Analysis::Abandoned => {
                self.analyzer.reset();
                self.backtrack(kernel, 0);
            }
        }
        if !self.propagators.units.is_empty() {
            self.assert_explained_units(kernel);
        }
    }

    fn learn(&mut self, kernel: &mut Kernel, conflict: Clause, level: u32) {
        let glue = self.analyzer.minimize(kernel, &self.options);
        kernel.stats.search.learned_literals += self.analyzer.clause.len() as u64;
        self.restarts.note_learned(self.mode.current(), glue, kernel.stats.search.decisions);
        self.analyzer.cite(kernel, true);
        self.bump_reason_side(kernel);
        self.bump(kernel, conflict);
        let glue = u8::try_from(glue).unwrap_or(u8::MAX);
        let asserted = self.analyzer.clause[0];
        let Some(&second) = self.analyzer.clause.get(1) else {
            self.backjump(kernel, level, 0);
            kernel.derive_unit(asserted);
            return kernel.export_learned(&[asserted], glue);
        };
        let asserting_level = kernel.trail.level_of(second);
        self.backjump(kernel, level, asserting_level);
        let origin = Origin::Learned { glue, usage: self.tiers.initial_usage() };
        let clause = kernel.derive(&self.analyzer.clause, origin);
        kernel.export_learned(&self.analyzer.clause, glue);
        kernel.trail.imply(asserted, asserting_level, clause.as_reason_of(asserted));
        self.remember_learned(kernel, clause);
    }

    /// Asserts the one literal of `level` in a falsified clause that watches its highest two.
    fn assert_existing(&mut self, kernel: &mut Kernel, clause: Clause, level: u32) {
        let lits = clause.lits(&kernel.arena);
        let first_is_highest = kernel.trail.level_of(lits[0]) == level;
        let (asserted, second) =
            if first_is_highest { (lits[0], lits[1]) } else { (lits[1], lits[0]) };
        let asserting_level = kernel.trail.level_of(second);
        self.backjump(kernel, level, asserting_level);
        kernel.trail.imply(asserted, asserting_level, clause.as_reason_of(asserted));
    }

    /// Leaves the conflict's `level` for `target`, or only for the level before if that is far.
    fn backjump(&mut self, kernel: &mut Kernel, level: u32, target: u32) {
        if self.mode.is_stable() || self.options.target == 2 {
            self.phases.record(&kernel.trail, level - 1);
        }
        let skipped = u64::from(level - 1 - target);
        let is_far = self.options.chrono && target > 0 && skipped > self.options.chrono_levels;
        kernel.stats.search.chronological += u64::from(is_far);
        if let Some(classic) = &mut self.classic {
            classic.note_backjump(kernel, level);
        }
        self.backtrack(kernel, if is_far { level - 1 } else { target });
    }

    /// Unassigns the levels above `level`, saving phases and offering the variables again.
    pub(super) fn backtrack(&mut self, kernel: &mut Kernel, level: u32) {
        if level >= kernel.trail.level() {
            return;
        }
        self.backtracks += 1;
        self.assumptions.note_backtrack(level);
        self.phases.note_backtrack(kernel.trail.len_at(level));
        self.repair.note_backtrack(kernel.trail.len_at(level));
        if !self.propagators.is_empty() {
            self.propagators.each().for_each(|it| it.backtrack(kernel.trail.len_at(level)));
        }
        self.suggestion.next = 0;
        let Search { phases, queue, heap, classic, .. } = self;
        match (self.order, classic) {
            (Order::Classic, Some(classic)) => classic.backtrack(&mut kernel.trail, level),
            (Order::Queue, _) => kernel.trail.backtrack_with(level, |lit| {
                phases.save(lit);
                queue.offer(lit.var());
            }),
            _ => kernel.trail.backtrack_with(level, |lit| {
                phases.save(lit);
                heap.offer(lit.var());
            }),
        }
    }

    fn bump_reason_side(&mut self, kernel: &mut Kernel) {
        let is_wanted = self.options.bump_reasons
            && self.order != Order::Classic
            && self.restarts.decision_rate(self.mode.current()) < 10.0;
        if is_wanted && self.reason_side.is_turn() {
            let limit = 10 * self.analyzer.seen.len();
            let fitted = self.analyzer.see_reason_side(kernel, limit);
            kernel.stats.search.reason_side_bumps += u64::from(fitted);
            self.reason_side.note(fitted);
        }
    }

    /// Rewards the variables of the analysis, and ends it.
    fn bump(&mut self, kernel: &Kernel, conflict: Clause) {
        match (self.order, &mut self.classic) {
            (Order::Classic, Some(classic)) => classic.bump(kernel, conflict, &self.analyzer),
            (Order::Queue, _) => self.queue.bump(&self.analyzer.seen),
            _ => self.heap.bump(&self.analyzer.seen, 1.0 - self.options.decay as f64 / 1000.0),
        }
        self.analyzer.reset();
    }

    /// Deletes the newest learned clauses that `clause` subsumes, and makes it the newest.
    fn remember_learned(&mut self, kernel: &mut Kernel, clause: Clause) {
        if self.options.eager_subsume {
            self.subsume_recent(kernel, clause);
        }
        if self.classic.is_none() && kernel.recent.len() >= 16 * EAGER_WINDOW {
            kernel.recent.drain(..kernel.recent.len() - EAGER_WINDOW);
        }
        kernel.recent.push(clause);
    }

    fn subsume_recent(&mut self, kernel: &mut Kernel, clause: Clause) {
        let (lits, marks) = (&self.analyzer.clause, &mut self.analyzer.marks);
        let mark_of = |lit: Lit| SEEN << u8::from(lit.is_positive());
        lits.iter().for_each(|&lit| marks[lit.var()] = mark_of(lit));
        for index in kernel.recent.len().saturating_sub(EAGER_WINDOW)..kernel.recent.len() {
            let Clause::Long(old) = kernel.recent[index] else { continue };
            let (header, old_lits) = (kernel.arena.header(old), kernel.arena.lits(old));
            let is_candidate = old_lits.len() > lits.len() && !header.is_garbage();
            let shared =
                || old_lits.iter().filter(|&&lit| marks[lit.var()] == mark_of(lit)).count();
            // The old clause has the literal just asserted, so it is the reason of none.
            if is_candidate && shared() == lits.len() {
                kernel.delete_subsumed(old, clause);
                kernel.stats.search.eagerly_subsumed += 1;
            }
        }
        lits.iter().for_each(|&lit| marks[lit.var()] = 0);
    }
}

/// The highest level in a falsified clause, and how many of its literals have it.
fn highest_level(kernel: &Kernel, clause: Clause) -> (u32, usize) {
    let (mut highest, mut count) = (0, 0);
    for &lit in clause.lits(&kernel.arena) {
        let level = kernel.trail.level_of(lit);
        if level > highest {
            (highest, count) = (level, 0);
        }
        count += usize::from(level == highest);
        if count == 2 && highest == kernel.trail.level() {
            break;
        }
    }
    (highest, count)
}
