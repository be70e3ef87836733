//! Picks the next decision, and on a restart keeps the decisions that would be picked again (van
//! der Tak, Ramos and Heule, "Reusing the Assignment Trail in CDCL Solvers").

use super::{Order, Search};
use crate::budget::log_growth;
use crate::formula::{Lit, Var};
use crate::kernel::Kernel;

/// Short stretches of random decisions, which shake focused mode out of a rut.
#[derive(Clone, Debug, Default)]
pub(super) struct Bursts {
    count: u64,
    /// In conflicts.
    ends_at: u64,
    next_at: u64,
}

impl Bursts {
    pub(super) fn first_at(conflicts: u64) -> Bursts {
        Bursts { next_at: conflicts, ..Bursts::default() }
    }

    pub(super) fn start(&mut self, conflicts: u64, interval: u64) {
        self.count += 1;
        self.ends_at = conflicts + (10.0 * log_growth(self.count)) as u64;
        self.next_at = conflicts + (interval as f64 * log_growth(self.count)) as u64;
    }
}

/// The values that the user has set for decisions on single variables.
#[derive(Clone, Debug, Default)]
pub(super) struct ForcedPhases {
    /// Ends at the last variable that has had one.
    values: Vec<Option<bool>>,
}

impl ForcedPhases {
    #[inline]
    fn get(&self, var: Var) -> Option<bool> {
        *self.values.get(var.index())?
    }

    pub(super) fn renumber(&mut self, kept: &[Var]) {
        self.values = kept.iter().map_while(|var| self.values.get(var.index()).copied()).collect();
    }
}

/// Literals to decide before any other, for some conflicts.
#[derive(Clone, Debug, Default)]
pub(super) struct Suggestion {
    lits: Vec<Lit>,
    /// Those before this index have a value.
    pub(super) next: usize,
    ends_at: u64,
}

impl Suggestion {
    /// The conflicts for which a suggestion lasts.
    const CONFLICTS: u64 = 2000;

    #[cold]
    fn pick(&mut self, kernel: &Kernel) -> Option<Lit> {
        if kernel.stats.search.conflicts >= self.ends_at {
            self.lits = Vec::new();
        }
        self.next += self
            .lits
            .get(self.next..)?
            .iter()
            .take_while(|lit| !is_open(kernel, lit.var()))
            .count();
        self.lits.get(self.next).copied()
    }

    pub(super) fn renumber(&mut self, kept: &[Var]) {
        let rename =
            |lit: &Lit| Some(Var::new(kept.binary_search(&lit.var()).ok()?).lit(lit.is_positive()));
        (self.lits, self.next) = (self.lits.iter().filter_map(rename).collect(), 0);
    }
}

#[inline(always)]
pub(super) fn is_open(kernel: &Kernel, var: Var) -> bool {
    kernel.trail.is_free(var) && kernel.variables.is_active(var)
}

impl Search {
    /// The next decision, or nothing if every active variable is assigned.
    #[inline]
    pub(super) fn pick(&mut self, kernel: &mut Kernel) -> Option<Lit> {
        let lit = self.pick_freely(kernel)?;
        Some(match self.forced.get(lit.var()) {
            Some(value) => lit.var().lit(value),
            None if self.options.forcephase => self.phases.wanted(lit.var()),
            None => lit,
        })
    }

    /// Has every decision on `var` give it `value`, or with `None` whatever search prefers.
    pub(crate) fn force_phase(&mut self, var: Var, value: Option<bool>) {
        let values = &mut self.forced.values;
        values.resize(values.len().max(var.index() + 1), None);
        values[var.index()] = value;
    }

    /// Has search decide `lits` first, since they are likely part of a model.
    pub(crate) fn suggest(&mut self, kernel: &Kernel, lits: Vec<Lit>) {
        self.suggestion = Suggestion {
            lits,
            next: 0,
            ends_at: kernel.stats.search.conflicts + Suggestion::CONFLICTS,
        };
    }

    /// The count of conflicts up to which a suggestion is being tried, if one is.
    pub(crate) fn suggestion_ends_at(&self) -> Option<u64> {
        (!self.suggestion.lits.is_empty()).then_some(self.suggestion.ends_at)
    }

    #[inline]
    fn pick_freely(&mut self, kernel: &mut Kernel) -> Option<Lit> {
        if !self.suggestion.lits.is_empty()
            && let Some(lit) = self.suggestion.pick(kernel)
        {
            return Some(lit);
        }
        if let Some(classic) = &mut self.classic {
            return classic.pick(kernel, &mut self.rng);
        }
        let var = self.pick_at_random(kernel).or_else(|| self.best_variable(kernel))?;
        let use_target = self.options.target > u64::from(!self.mode.is_stable());
        let forced = self.mode.forced_phase().filter(|_| self.options.rephase);
        Some(var.lit(forced.unwrap_or_else(|| self.phases.pick(var, use_target))))
    }

    #[inline]
    pub(super) fn best_variable(&mut self, kernel: &Kernel) -> Option<Var> {
        if !self.propagators.gauss.is_empty() {
            return self.best_beside_xors(kernel);
        }
        match self.order {
            Order::Queue => self.queue.peek(|var| is_open(kernel, var)),
            Order::Heap | Order::Classic => self.heap.peek(|var| is_open(kernel, var)),
        }
    }

    /// The best variable to decide, with the links of long XORs after all others.
    #[inline(never)]
    fn best_beside_xors(&mut self, kernel: &Kernel) -> Option<Var> {
        let gauss = self.propagators.gauss.first()?;
        let is_wanted = |var: Var| is_open(kernel, var) && !gauss.is_link(var);
        let best = match self.order {
            Order::Queue => self.queue.peek(is_wanted),
            Order::Heap | Order::Classic => self.heap.peek(is_wanted),
        };
        best.or_else(|| Var::first(kernel.variables.len()).find(|&var| is_open(kernel, var)))
    }

    #[inline]
    fn pick_at_random(&mut self, kernel: &mut Kernel) -> Option<Var> {
        if self.mode.is_stable()
            || !self.options.random_decisions
            || !self.propagators.gauss.is_empty()
        {
            return None;
        }
        let conflicts = kernel.stats.search.conflicts;
        if conflicts >= self.bursts.next_at && kernel.trail.level() == self.assumptions.depth() {
            self.bursts.start(conflicts, self.options.random_interval);
        }
        if conflicts >= self.bursts.ends_at || kernel.variables.active() == 0 {
            return None;
        }
        let mut draws =
            (0..16).map(|_| Var::new(self.rng.u32(..kernel.variables.len() as u32) as usize));
        let var = draws.find(|&var| is_open(kernel, var))?;
        kernel.stats.search.random_decisions += 1;
        Some(var)
    }

    /// How much the current order favours `var`; only comparisons mean anything.
    pub(crate) fn priority(&self, var: Var) -> u64 {
        match self.order {
            Order::Queue => u64::from(self.queue.priority(var)),
            Order::Heap => self.heap.priority(var),
            Order::Classic => 0,
        }
    }

    pub(super) fn restart(&mut self, kernel: &mut Kernel) {
        let mut level = self.assumptions.depth();
        if self.options.reuse_trail && self.order != Order::Classic {
            let bar = self.best_variable(kernel).map_or(0, |var| self.priority(var));
            let is_above = |level: &u32| self.priority(kernel.trail.decision(*level).var()) > bar;
            level += (level + 1..=kernel.trail.level()).take_while(is_above).count() as u32;
        }
        if self.mode.is_stable() {
            self.phases.record(&kernel.trail, kernel.trail.level());
        }
        self.backtrack(kernel, level);
        self.propagators.guest.iter_mut().for_each(|guest| guest.is_restart = true);
        let stats = &mut kernel.stats.search;
        stats.restarts += 1;
        stats.reused_levels += u64::from(level);
        self.restarts.note_restart(stats.restarts);
    }
}
