//! Gauss-Jordan elimination as a propagator, which hands over each of its findings as a clause.

use super::Search;
use super::propagator::{Deduction, Propagator};
use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Trail};
use crate::structure::Gauss;

impl Propagator for Gauss {
    fn assign_root(&mut self, trail: &Trail) {
        let is_fixed = |var: Var| !trail.is_free(var) && trail.level_of(var.positive()) == 0;
        self.fix(|var| is_fixed(var).then(|| trail.is_true(var.positive())));
    }

    fn backtrack(&mut self, len: usize) {
        self.note_backtrack(len);
    }

    fn propagate(&mut self, kernel: &mut Kernel) -> Option<Deduction> {
        let (clause, ticks) =
            self.deduce(kernel.trail.lits(), kernel.budget.spent(), &mut kernel.proof);
        kernel.budget.spend(ticks);
        kernel.stats.structure.gauss_clauses += u64::from(clause.is_some());
        clause.map(Deduction::Clause)
    }

    /// It assigns nothing lazily.
    fn explain(&mut self, _: Lit, _: &mut Kernel) -> Option<Vec<Lit>> {
        None
    }

    fn accepts(&self, trail: &Trail) -> bool {
        self.has_read(trail.lits().len())
    }

    fn renumber(&mut self, kept: &[Var]) {
        self.rename(kept);
    }
}

impl Search {
    /// Lets `gauss` propagate from now on, for as long as that pays. It takes the place of any that is not
    /// required.
    pub(crate) fn attach_xors(&mut self, kernel: &mut Kernel, mut gauss: Gauss) {
        self.catch_up(kernel);
        gauss.assign_root(&kernel.trail);
        gauss.vars().for_each(|var| kernel.variables.freeze(var));
        self.detach_xors(kernel);
        self.propagators.gauss.insert(0, gauss);
    }

    fn detach_xors(&mut self, kernel: &mut Kernel) {
        if self.propagators.gauss.first().is_some_and(|gauss| !gauss.is_required()) {
            let gauss = self.propagators.gauss.remove(0);
            gauss.vars().for_each(|var| kernel.variables.melt(var));
            gauss.retire(&mut kernel.proof);
            self.refill(kernel);
        }
    }

    pub(super) fn retire_idle_xors(&mut self, kernel: &mut Kernel) {
        if self.propagators.gauss.first().is_some_and(|gauss| !gauss.pays()) {
            kernel.stats.structure.gauss_shutdowns += 1;
            self.detach_xors(kernel);
        }
    }

    /// The propagator of the XOR lines that have no clauses.
    pub(crate) fn xor_lines(&self) -> Option<&Gauss> {
        self.propagators.gauss.last().filter(|gauss| gauss.is_required())
    }
}
