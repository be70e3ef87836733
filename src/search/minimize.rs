//! Shortens the learned clause. Minimization drops literals that the others imply (Sörensson and
//! Biere, "Minimizing Learned Clauses"); shrinking replaces all literals of a level by one that
//! implies them (Fleury and Biere, "Efficient All-UIP Learned Clause Minimization").

use super::analyze::{Analyzer, IMPLIED, POISONED, REACHED, SEEN, UNUSED_LEVEL};
use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Reason};
use crate::options::SearchOptions;

/// Bounds the recursion, whatever the formula.
const MAX_DEPTH: u32 = 1_000;

/// One shortening of one clause.
struct Minimizer<'a> {
    analyzer: &'a mut Analyzer,
    kernel: &'a Kernel,
    ticks: u64,
}

fn level_of(key: u64) -> u32 {
    (key >> 32) as u32
}

fn position_of(key: u64) -> usize {
    key as u32 as usize
}

impl Analyzer {
    /// Shortens the clause, leaves a literal of the second highest level second, and returns the
    /// glue.
    pub(super) fn minimize(&mut self, kernel: &mut Kernel, options: &SearchOptions) -> usize {
        let mut keys = std::mem::take(&mut self.keys);
        keys.clear();
        for lit in self.clause.drain(1..) {
            let assignment = kernel.trail.assignment(lit.var());
            keys.push(u64::from(assignment.level) << 32 | u64::from(assignment.position));
            self.marks[lit.var()] = SEEN | IMPLIED;
        }
        keys.sort_unstable();
        let mut minimizer = Minimizer { analyzer: self, kernel, ticks: 0 };
        let (mut shrunk, mut minimized) = (0, 0);
        // Lowest level first: a level's reasons lead only to levels that are already final.
        for block in keys.chunk_by(|&a, &b| level_of(a) == level_of(b)) {
            minimizer.open_level(block[0]);
            if block.len() > 1 && options.shrink > 0 && minimizer.shrink(block) {
                shrunk += block.len() as u64 - 1;
            } else {
                minimized += minimizer.keep_needed(block, options.minimize);
            }
        }
        let ticks = minimizer.ticks;
        kernel.budget.spend(ticks);
        let stats = &mut kernel.stats.search;
        stats.shrunk += shrunk;
        stats.minimized += minimized;
        self.keys = keys;
        self.clause[1..].reverse();
        self.used_levels.len()
    }
}

impl Minimizer<'_> {
    fn open_level(&mut self, earliest: u64) {
        self.analyzer.levels[level_of(earliest) as usize].earliest = position_of(earliest) as u32;
        self.analyzer.used_levels.push(level_of(earliest));
    }

    /// Puts the literals of one level into the clause, but for those that the others imply.
    /// Returns how many it left out.
    #[inline]
    fn keep_needed(&mut self, block: &[u64], minimize: bool) -> u64 {
        let mut dropped = 0;
        for (index, &key) in block.iter().enumerate() {
            let lit = self.kernel.trail.lits()[position_of(key)];
            // A reason has a literal of its own level, so the earliest of a level must stay.
            if index > 0 && minimize && self.reason_is_implied(lit.var(), 0) {
                dropped += 1;
            } else {
                self.analyzer.clause.push(!lit);
            }
        }
        dropped
    }

    /// Whether the clause's literals imply the value of `var`.
    #[inline(always)]
    fn is_implied(&mut self, var: Var, depth: u32) -> bool {
        let mark = self.analyzer.marks[var];
        if mark & (IMPLIED | POISONED) != 0 {
            return mark & IMPLIED != 0;
        }
        let assignment = self.kernel.trail.assignment(var);
        if assignment.position <= self.analyzer.levels[assignment.level as usize].earliest {
            return assignment.level == 0;
        }
        depth < MAX_DEPTH && self.explore(var, depth)
    }

    fn explore(&mut self, var: Var, depth: u32) -> bool {
        let implied = self.reason_is_implied(var, depth + 1);
        self.analyzer.marks[var] |= if implied { IMPLIED } else { POISONED };
        self.analyzer.touched.push(var);
        implied
    }

    #[inline(always)]
    fn reason_is_implied(&mut self, var: Var, depth: u32) -> bool {
        match self.kernel.trail.assignment(var).reason() {
            Reason::None => false,
            Reason::Binary(other) => self.is_implied(other.var(), depth),
            Reason::Long(clause) => {
                self.ticks += 1;
                let lits = self.kernel.arena.lits(clause);
                lits.iter().all(|lit| lit.var() == var || self.is_implied(lit.var(), depth))
            }
        }
    }

    /// Looks for one literal that implies all of `block` without bringing in other levels, and
    /// puts it into the clause in their place.
    fn shrink(&mut self, block: &[u64]) -> bool {
        let trail = self.kernel.trail.lits();
        let first_touched = self.analyzer.touched.len();
        block.iter().for_each(|&key| self.analyzer.marks[trail[position_of(key)].var()] |= REACHED);
        let level = level_of(block[0]);
        let found = self.find_dominator(level, position_of(block[block.len() - 1]), block.len());
        let Analyzer { marks, touched, seen, clause, levels, .. } = &mut *self.analyzer;
        block.iter().for_each(|&key| marks[trail[position_of(key)].var()] &= !REACHED);
        for &var in &touched[first_touched..] {
            if marks[var] & REACHED != 0 {
                marks[var] = marks[var] & !REACHED | if found.is_some() { IMPLIED } else { 0 };
            }
        }
        let Some(position) = found else { return false };
        let dominator = trail[position];
        if marks[dominator.var()] & SEEN == 0 {
            marks[dominator.var()] |= SEEN;
            seen.push(dominator.var());
        }
        debug_assert_ne!(levels[level as usize].earliest, UNUSED_LEVEL);
        levels[level as usize].earliest = position as u32;
        clause.push(!dominator);
        true
    }

    /// Resolves the `open` reached literals of `level`, from `last` down, until one is left.
    #[inline]
    fn find_dominator(&mut self, level: u32, last: usize, mut open: usize) -> Option<usize> {
        let Kernel { trail, arena, .. } = self.kernel;
        let mut rest = &trail.lits()[..=last];
        loop {
            let is_reached = |lit: &Lit| self.analyzer.marks[lit.var()] & REACHED != 0;
            let position = rest.iter().rposition(is_reached)?;
            let var = rest[position].var();
            rest = &rest[..position];
            open -= 1;
            if open == 0 {
                return Some(position);
            }
            match trail.assignment(var).reason() {
                Reason::None => return None,
                Reason::Binary(other) => open += self.reach(other.var(), level)?,
                Reason::Long(clause) => {
                    self.ticks += 1;
                    for lit in arena.lits(clause) {
                        open += self.reach(lit.var(), level)?;
                    }
                }
            }
        }
    }

    /// How many open literals `var` adds, or nothing if it would bring in a lower level's literal.
    #[inline(always)]
    fn reach(&mut self, var: Var, level: u32) -> Option<usize> {
        if self.analyzer.marks[var] & (REACHED | IMPLIED) != 0 {
            Some(0)
        } else if self.kernel.trail.assignment(var).level == level {
            self.analyzer.marks[var] |= REACHED;
            self.analyzer.touched.push(var);
            Some(1)
        } else {
            self.is_implied(var, 1).then_some(0)
        }
    }
}
