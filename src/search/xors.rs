//! Turns what Gauss-Jordan elimination finds into learned clauses.

use std::cmp::Reverse;

use super::Search;
use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Origin, Trail};
use crate::structure::Gauss;

impl Search {
    /// Lets `gauss` propagate from now on, for as long as that pays. It takes the place of any that is not
    /// required.
    pub(crate) fn attach_xors(&mut self, kernel: &mut Kernel, mut gauss: Gauss) {
        self.catch_up(kernel);
        gauss.fix(|var| root_value(&kernel.trail, var));
        gauss.vars().for_each(|var| kernel.variables.freeze(var));
        self.detach_xors(kernel);
        self.gauss.insert(0, gauss);
    }

    fn detach_xors(&mut self, kernel: &mut Kernel) {
        if self.gauss.first().is_some_and(|gauss| !gauss.is_required()) {
            let gauss = self.gauss.remove(0);
            gauss.vars().for_each(|var| kernel.variables.melt(var));
            gauss.retire(&mut kernel.proof);
            self.refill(kernel);
        }
    }

    /// The propagator of the XOR lines that have no clauses.
    pub(crate) fn xor_lines(&self) -> Option<&Gauss> {
        self.gauss.last().filter(|gauss| gauss.is_required())
    }

    /// Must come before the kernel drops fixed variables.
    pub(super) fn fix_xor_variables(&mut self, kernel: &Kernel) {
        self.gauss.iter_mut().for_each(|gauss| gauss.fix(|var| root_value(&kernel.trail, var)));
    }

    /// Assigns one literal or resolves one conflict, and tells whether there was any.
    #[inline(never)]
    pub(super) fn propagate_xors(&mut self, kernel: &mut Kernel) -> bool {
        if self.gauss.first().is_some_and(|gauss| !gauss.pays()) {
            kernel.stats.structure.gauss_shutdowns += 1;
            self.detach_xors(kernel);
        }
        let clause = self.gauss.iter_mut().find_map(|gauss| {
            let (clause, ticks) =
                gauss.propagate(kernel.trail.lits(), kernel.budget.spent(), &mut kernel.proof);
            kernel.budget.spend(ticks);
            clause
        });
        let Some(clause) = clause else { return false };
        kernel.stats.structure.gauss_clauses += 1;
        self.learn_from_xors(kernel, clause);
        true
    }

    /// Takes in a clause of the proof that is false but for at most one open literal.
    fn learn_from_xors(&mut self, kernel: &mut Kernel, mut lits: Vec<Lit>) {
        let trail = &kernel.trail;
        let level = |&lit: &Lit| if trail.is_false(lit) { trail.level_of(lit) } else { u32::MAX };
        lits.sort_unstable_by_key(|lit| Reverse(level(lit)));
        let second_level = lits.get(1).map_or(0, level);
        if second_level == 0 {
            self.backtrack(kernel, 0);
            return match lits.first() {
                Some(&unit) => kernel.derive_unit(unit),
                None => kernel.refute(),
            };
        }
        let glue = lits.chunk_by(|a, b| level(a) == level(b)).count() - 1;
        let glue = u8::try_from(glue.max(1)).unwrap_or(u8::MAX);
        let clause = kernel.insert(&lits, Origin::Learned { glue, usage: 0 });
        if kernel.trail.is_false(lits[0]) {
            self.handle_conflict(kernel, clause);
        } else {
            kernel.trail.imply(lits[0], second_level, clause.as_reason_of(lits[0]));
        }
    }
}

fn root_value(trail: &Trail, var: Var) -> Option<bool> {
    (!trail.is_free(var) && trail.level_of(var.positive()) == 0)
        .then(|| trail.is_true(var.positive()))
}
