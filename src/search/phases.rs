//! The value that a decision gives its variable: the last it had (Pipatsrisawat and Darwiche, "A
//! Lightweight Component Caching Scheme for Satisfiability Solvers"), or the one it had in the
//! largest assignment without conflict (Cai, Zhang, Fleury and Biere, "Better Decision Heuristics
//! in CDCL through Local Search and Target Phases").

use crate::formula::{Lit, Var};
use crate::kernel::{Trail, UncheckedVarMap};

/// The largest conflict-free assignment since some moment.
#[derive(Clone, Debug, Default)]
struct Record {
    values: UncheckedVarMap<Option<bool>>,
    size: usize,
    /// The trail up to here is in `values` already, which spares copying it again.
    copied: usize,
}

impl Record {
    fn update(&mut self, above_root: &[Lit], root: usize) {
        if above_root.len() > self.size {
            let new = above_root.get(self.copied.saturating_sub(root)..).unwrap_or_default();
            new.iter().for_each(|lit| self.values[lit.var()] = Some(lit.is_positive()));
            (self.size, self.copied) = (above_root.len(), root + above_root.len());
        }
    }

    fn clear(&mut self) {
        (self.size, self.copied) = (0, 0);
    }
}

/// The saved, target and best phases.
#[derive(Clone, Debug, Default)]
pub(super) struct Phases {
    saved: UncheckedVarMap<bool>,
    /// What the user asked for, by a hint or for all variables.
    wanted: UncheckedVarMap<bool>,
    /// Since the last rephasing.
    target: Record,
    /// Since the last rephasing to it.
    best: Record,
}

impl Phases {
    pub(super) fn resize(&mut self, variables: usize, initial: bool) {
        self.saved.resize(variables, initial);
        self.wanted.resize(variables, initial);
        self.target.values.resize(variables, None);
        self.best.values.resize(variables, None);
    }

    pub(super) fn renumber(&mut self, kept: &[Var]) {
        self.saved.renumber(kept);
        self.wanted.renumber(kept);
        for record in [&mut self.target, &mut self.best] {
            record.values.renumber(kept);
            record.copied = 0;
        }
    }

    /// Lowers the records by the number of variables that have left the search, or they could
    /// never be broken again.
    pub(super) fn note_removed(&mut self, variables: usize) {
        self.target.size = self.target.size.saturating_sub(variables);
        self.best.size = self.best.size.saturating_sub(variables);
    }

    #[inline(always)]
    pub(super) fn save(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
    }

    #[inline]
    pub(super) fn wanted(&self, var: Var) -> Lit {
        var.lit(self.wanted[var])
    }

    /// Makes `lit` the wanted, the saved and the target phase.
    pub(super) fn set(&mut self, lit: Lit) {
        self.wanted[lit.var()] = lit.is_positive();
        self.save(lit);
        self.target.values[lit.var()] = Some(lit.is_positive());
    }

    #[inline]
    pub(super) fn pick(&self, var: Var, use_target: bool) -> bool {
        self.target.values[var].filter(|_| use_target).unwrap_or(self.saved[var])
    }

    /// Offers the trail up to `level`, which is free of conflicts, as a record.
    pub(super) fn record(&mut self, trail: &Trail, level: u32) {
        let root = trail.len_at(0);
        let above_root = &trail.lits()[root..trail.len_at(level)];
        self.target.update(above_root, root);
        self.best.update(above_root, root);
    }

    #[inline]
    pub(super) fn note_backtrack(&mut self, trail_len: usize) {
        self.target.copied = self.target.copied.min(trail_len);
        self.best.copied = self.best.copied.min(trail_len);
    }

    /// Leaves decisions to the saved phases.
    pub(super) fn forget_target(&mut self) {
        self.target.values.entries_mut().fill(None);
        self.target.clear();
    }

    /// Makes `phase` both the saved and the target phase.
    pub(super) fn reset(&mut self, phase: impl Fn(Var) -> bool) {
        for var in Var::first(self.saved.entries().len()) {
            self.saved[var] = phase(var);
            self.target.values[var] = Some(self.saved[var]);
        }
        self.target.clear();
    }

    /// Goes back to the wanted phases, or to their opposites.
    pub(super) fn reset_to_wanted(&mut self, inverted: bool) {
        let wanted = self.wanted.clone();
        self.reset(|var| wanted[var] ^ inverted);
    }

    pub(super) fn reset_to_target(&mut self) {
        let (saved, target) = (self.saved.clone(), self.target.values.clone());
        self.reset(|var| target[var].unwrap_or(saved[var]));
    }

    pub(super) fn reset_to_best(&mut self) {
        let (saved, best) = (self.saved.clone(), self.best.values.clone());
        self.reset(|var| best[var].unwrap_or(saved[var]));
        self.best.clear();
    }
}
