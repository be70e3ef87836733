//! Now and then resets the phases, to look for a model somewhere else: to the best assignment
//! seen, to what a short local search makes of them, or to a constant (Cai, Zhang, Fleury and
//! Biere, "Better Decision Heuristics in CDCL through Local Search and Target Phases").

use fastrand::Rng;

use super::{Order, Search};
use crate::budget::log_growth;
use crate::formula::Var;
use crate::kernel::Kernel;
use crate::local::{ProbSat, Terrain};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rephasing {
    Best,
    Walk,
    Inverted,
    Original,
}

const CYCLE: [Rephasing; 6] = [
    Rephasing::Best,
    Rephasing::Walk,
    Rephasing::Inverted,
    Rephasing::Best,
    Rephasing::Walk,
    Rephasing::Original,
];

fn gap_after(rephasings: u64, interval: u64) -> u64 {
    (interval as f64 * rephasings as f64 * log_growth(rephasings).powi(3)) as u64
}

impl Search {
    pub(super) fn rephase(&mut self, kernel: &mut Kernel) {
        self.backtrack(kernel, 0);
        kernel.settle_root();

        match CYCLE[kernel.stats.search.rephased as usize % CYCLE.len()] {
            Rephasing::Best => self.phases.reset_to_best(),
            Rephasing::Walk => self.walk(kernel),
            Rephasing::Inverted => self.phases.reset_to_wanted(true),
            Rephasing::Original => self.phases.reset_to_wanted(false),
        }
        let stats = &mut kernel.stats.search;
        stats.rephased += 1;
        self.next_rephase =
            stats.conflicts + gap_after(stats.rephased, self.options.rephase_interval);
    }

    fn walk(&mut self, kernel: &mut Kernel) {
        let earned = (self.ticks(kernel) - self.walked_at) * self.options.walk_effort / 1000;
        self.phases.reset_to_target();
        // Copying the formula costs several ticks a clause, so a shorter walk is not worth it.
        if self.options.walk && earned > 4 * kernel.irredundant_clauses() as u64 {
            self.walked_at = self.ticks(kernel);
            if self.options.warmup && self.order != Order::Classic {
                self.warm_up(kernel);
            }
            self.improve_phases(kernel, earned);
        }
    }

    /// Makes the phases agree with what they imply, by deciding all variables and ignoring conflicts. A
    /// walk would need a flip for each step along a chain of implications.
    fn warm_up(&mut self, kernel: &mut Kernel) {
        while !kernel.must_stop()
            && let Some(var) = self.best_variable(kernel)
        {
            kernel.trail.decide(var.lit(self.phases.pick(var, true)));
            while kernel.propagate().is_some() {}
        }
        self.backtrack(kernel, 0);
        self.phases.forget_target();
        kernel.stats.search.warmups += 1;
    }

    /// Walks from the phases for `ticks`, at the root, and says whether they now form a model.
    pub(crate) fn improve_phases(&mut self, kernel: &mut Kernel, ticks: u64) -> bool {
        if !kernel.grants_copy() {
            return false;
        }
        let start: Vec<bool> =
            Var::first(kernel.variables.len()).map(|v| self.phases.pick(v, true)).collect();
        let (cnf, before) = (kernel.copy_clauses(), kernel.budget.spent());
        let is_model = kernel.metered("walk", ticks, |kernel| {
            let mut walker =
                ProbSat::with_rng(Terrain::new(cnf), &start, Rng::with_seed(self.rng.u64(..)));
            let is_model = walker.run(&mut kernel.budget);
            self.phases.reset(|var| walker.best_values()[var.index()]);
            is_model
        });
        // A walk is not search, and earns the passes nothing.
        self.counted_at += kernel.budget.spent() - before;
        kernel.stats.search.walks += 1;
        is_model
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_grow_faster_than_linearly() {
        assert_eq!([1, 91].map(|n| gap_after(n, 1000)), [1000, 728_000]);
    }
}
