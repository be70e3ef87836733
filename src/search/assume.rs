//! Assumptions: literals that are decided before all others (Eén and Sörensson, "Temporal
//! Induction by Incremental SAT Solving"). What is learned under them holds without them.
//!
//! Their levels stay on the trail after a call, for the next to keep as far as it starts with the same
//! assumptions (Hickey and Bacchus, "Speeding Up Assumption-Based SAT").

use super::Search;
use super::consult::Explained;
use crate::formula::Lit;
use crate::kernel::Kernel;

/// The assumptions, and how far the trail has got with them.
#[derive(Clone, Debug, Default)]
pub(super) struct Assumptions {
    lits: Vec<Lit>,
    /// Those before this index are true.
    next: usize,
    /// For each of the lowest levels, the index of the assumption that opened it. One that was true
    /// already opens none.
    levels: Vec<usize>,
}

impl Assumptions {
    /// The first assumption that is not true.
    #[inline]
    pub(super) fn pending(&mut self, kernel: &Kernel) -> Option<Lit> {
        while kernel.trail.is_true(*self.lits.get(self.next)?) {
            self.next += 1;
        }
        Some(self.lits[self.next])
    }

    /// Decides the pending assumption.
    pub(super) fn decide(&mut self, kernel: &mut Kernel) {
        kernel.trail.decide(self.lits[self.next]);
        self.levels.push(self.next);
    }

    /// The number of levels that assumptions have opened.
    #[inline]
    pub(super) fn depth(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    pub(super) fn note_backtrack(&mut self, level: u32) {
        if let Some(&index) = self.levels.get(level as usize) {
            self.next = index;
            self.levels.truncate(level as usize);
        }
    }
}

impl Search {
    pub(crate) fn assumptions(&self) -> &[Lit] {
        &self.assumptions.lits
    }

    /// Keeps the first `count` assumptions, and the levels that they opened.
    pub(crate) fn truncate_assumptions(&mut self, kernel: &mut Kernel, count: usize) {
        let level = self.assumptions.levels.partition_point(|&index| index < count);
        self.backtrack(kernel, level as u32);
        self.assumptions.lits.truncate(count);
        self.assumptions.next = self.assumptions.next.min(count);
    }

    /// Adds an assumption. No ordinary decision may be on the trail.
    pub(crate) fn assume(&mut self, lit: Lit) {
        self.assumptions.lits.push(lit);
    }

    /// Takes back the decisions above the assumptions.
    pub(crate) fn return_to_assumptions(&mut self, kernel: &mut Kernel) {
        self.backtrack(kernel, self.assumptions.depth());
    }

    /// Decides the assumptions and propagates them, without learning. Returns the literals above the root, and
    /// whether they end in a conflict.
    pub(crate) fn propagate_assumptions(&mut self, kernel: &mut Kernel) -> (Vec<Lit>, bool) {
        self.catch_up(kernel);
        if kernel.trail.level() == 0 && !kernel.reattach() {
            return (Vec::new(), true);
        }
        let above_root = |kernel: &Kernel| kernel.trail.lits()[kernel.trail.len_at(0)..].to_vec();
        while !self.meets_conflict(kernel) {
            match self.assumptions.pending(kernel) {
                Some(lit) if !kernel.trail.is_false(lit) => self.assumptions.decide(kernel),
                pending => return (above_root(kernel), pending.is_some()),
            }
        }
        let lits = above_root(kernel);
        self.backtrack(kernel, kernel.trail.level().saturating_sub(1));
        (lits, true)
    }

    /// The decisions above the assumptions.
    pub(crate) fn free_decisions(&self, kernel: &Kernel) -> impl Iterator<Item = Lit> {
        (self.assumptions.depth() + 1..=kernel.trail.level())
            .map(|level| kernel.trail.decision(level))
    }

    /// Makes those decisions assumptions, where they stand.
    pub(crate) fn assume_decisions(&mut self, kernel: &Kernel) {
        for level in self.assumptions.depth() + 1..=kernel.trail.level() {
            self.assumptions.levels.push(self.assumptions.lits.len());
            self.assumptions.lits.push(kernel.trail.decision(level));
        }
        self.assumptions.next = self.assumptions.lits.len();
    }

    /// After [`super::Pause::Contradicted`]: the index of the assumption that is false.
    pub(crate) fn contradicted(&self) -> usize {
        self.assumptions.next
    }

    /// After [`super::Pause::Contradicted`]: that assumption, and those that imply its negation.
    pub(crate) fn failed_assumptions(&mut self, kernel: &mut Kernel) -> Vec<Lit> {
        let contradicted = self.assumptions.lits[self.assumptions.next];
        let marks = &mut self.analyzer.marks;
        let (mut failed, mut causes, mut next) = (vec![contradicted], vec![!contradicted], 0);
        marks[contradicted.var()] = 1;
        while let Some(&cause) = causes.get(next) {
            next += 1;
            let level = kernel.trail.level_of(cause);
            if level > 0
                && kernel.trail.reason_clause(cause).is_none()
                && kernel.trail.decision(level) != cause
                && self.propagators.give_reason(cause, kernel) != Explained::ByClause
            {
                continue;
            }
            match kernel.trail.reason_clause(cause) {
                _ if kernel.trail.level_of(cause) == 0 => {}
                None => failed.push(cause),
                Some(reason) => {
                    let lits = reason.lits(&kernel.arena).iter();
                    causes.extend(
                        lits.filter(|lit| std::mem::replace(&mut marks[lit.var()], 1) == 0)
                            .map(|&lit| !lit),
                    );
                }
            }
        }
        causes.iter().for_each(|cause| marks[cause.var()] = 0);
        self.assert_explained_units(kernel);
        failed
    }
}
