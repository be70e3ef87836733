//! Keeps a user's propagator informed, and holds it to its contract.
//!
//! News is worked out when the propagator is next asked something, from how much of the trail it has heard.
//! So whatever assigns and unassigns in between, such as a pass of simplification, costs it nothing. A literal
//! that chronological backtracking keeps is simply told again.

use std::collections::BTreeSet;
use std::ptr::NonNull;

use super::propagator::{Deduction, Propagator as Internal};
use super::user::{Propagator, Requests};
use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Trail};

/// The propagator that is lent for one call.
#[derive(Clone, Copy)]
struct Loan(NonNull<dyn Propagator>);

// SAFETY: a loan exists only while `Solver::solve_with` runs, which keeps the solver on its caller's thread.
unsafe impl Send for Loan {}

/// A literal of the propagator's, as the kernel knows it.
#[derive(Clone, Copy)]
pub(super) enum Known {
    Fixed(bool),
    Open(Lit),
}

/// The observed variables, and what the propagator has heard of them.
#[derive(Clone, Default)]
pub(super) struct Guest {
    loan: Option<Loan>,
    pub(super) observed: BTreeSet<Var>,
    /// The user's name of each internal variable that is observed.
    names: Vec<Option<Var>>,
    /// Whether the propagator has assigned each of them lazily, when it last had a value.
    is_own: Vec<bool>,
    /// It has heard the trail up to here, and the levels that start at these positions.
    heard: usize,
    starts: Vec<usize>,
    /// It has yet to hear that levels are gone, and whether for a restart.
    has_receded: bool,
    pub(super) is_restart: bool,
    /// Fixed literals that it has yet to hear of.
    unheard_root: Vec<Lit>,
    batch: Vec<Lit>,
    pub(super) forgets_reasons: bool,
    /// How it has broken its contract in this call.
    pub(super) breach: Option<String>,
}

impl Guest {
    /// # Safety
    /// [`Guest::end_loan`] must come before `propagator` is used or dropped.
    pub(super) unsafe fn borrow(&mut self, propagator: &mut dyn Propagator) {
        self.forgets_reasons = propagator.are_reasons_forgettable();
        // SAFETY: only the lifetime changes, and by the caller's promise the pointer does not outlast it.
        let lent = unsafe {
            std::mem::transmute::<NonNull<dyn Propagator + '_>, NonNull<dyn Propagator + 'static>>(
                NonNull::from(propagator),
            )
        };
        self.loan = Some(Loan(lent));
    }

    pub(super) fn end_loan(&mut self) {
        self.loan = None;
    }

    #[inline]
    pub(super) fn is_present(&self) -> bool {
        self.loan.is_some()
    }

    pub(super) fn propagator(&mut self) -> &mut dyn Propagator {
        // SAFETY: the loan is exclusive and current, and `self` is borrowed for as long as the result.
        unsafe { self.loan.as_mut().expect("a propagator is lent").0.as_mut() }
    }

    /// Ends the call, for the first `breach` of the contract.
    pub(super) fn fail(&mut self, kernel: &Kernel, breach: String) {
        self.breach.get_or_insert(breach);
        kernel.budget.alarm.request();
    }

    /// Observes `name`, whose internal `var` is free or of the root.
    pub(super) fn observe(&mut self, name: Var, var: Var, kernel: &mut Kernel) {
        self.names.resize(kernel.variables.len(), None);
        self.is_own.resize(kernel.variables.len(), false);
        self.observed.insert(name);
        self.names[var.index()] = Some(name);
        kernel.variables.freeze(var);
        if !kernel.trail.is_free(var)
            && (kernel.trail.assignment(var).position as usize) < self.heard
        {
            self.unheard_root.push(name.lit(kernel.trail.is_true(var.positive())));
        }
    }

    pub(super) fn unobserve(&mut self, name: Var, kernel: &mut Kernel) {
        self.unheard_root.retain(|lit| lit.var() != name);
        if self.observed.remove(&name)
            && let Some(lit) = kernel.internal(name.positive())
            && self.names.get_mut(lit.var().index()).and_then(Option::take).is_some()
        {
            kernel.variables.melt(lit.var());
        }
    }

    #[inline]
    fn name(&self, lit: Lit) -> Option<Lit> {
        Some((*self.names.get(lit.var().index())?)?.lit(lit.is_positive()))
    }

    /// What the kernel knows of the propagator's `lit`. If that is not observed, the call fails.
    #[inline]
    pub(super) fn known(&mut self, lit: Lit, kernel: &Kernel) -> Option<Known> {
        let internal = kernel.internal(lit).filter(|&internal| self.name(internal).is_some());
        if internal.is_none() && !self.observed.contains(&lit.var()) {
            self.fail(kernel, format!("it gave {lit}, whose variable is not observed"));
            return None;
        }
        let fixed =
            || kernel.root_value(lit.var()).map(|value| Known::Fixed(value == lit.is_positive()));
        fixed().or(internal.map(Known::Open))
    }

    /// The propagator's clause without false literals of the root, unless it always holds or the call fails.
    pub(super) fn translate(&mut self, clause: &[Lit], kernel: &Kernel) -> Option<Vec<Lit>> {
        let (mut lits, mut is_satisfied) = (Vec::with_capacity(clause.len()), false);
        for &lit in clause {
            match self.known(lit, kernel)? {
                Known::Fixed(value) => is_satisfied |= value,
                Known::Open(lit) => lits.push(lit),
            }
        }
        lits.sort_unstable();
        lits.dedup();
        (!is_satisfied && lits.windows(2).all(|pair| pair[0] != !pair[1])).then_some(lits)
    }

    /// The propagator's reason for `name`, with `lit` first unless the root has made that false. All others must
    /// be false before `position` on the trail.
    pub(super) fn reason(
        &mut self,
        name: Lit,
        position: usize,
        kernel: &mut Kernel,
    ) -> Option<Vec<Lit>> {
        let mut clause = Vec::new();
        self.propagator().explain(name, &mut clause);
        kernel.stats.search.user_reasons += 1;
        kernel.budget.spend(clause.len() as u64);
        let (trail, own) = (&kernel.trail, kernel.internal(name));
        let was_false = |&lit: &Lit| {
            trail.is_false(lit) && (trail.assignment(lit.var()).position as usize) < position
        };
        let is_reason = |lits: &Vec<Lit>| {
            clause.contains(&name) && lits.iter().all(|lit| Some(*lit) == own || was_false(lit))
        };
        let Some(mut lits) = self.translate(&clause, kernel).filter(is_reason) else {
            let listed: String = clause.iter().map(|lit| format!("{lit} ")).collect();
            let rule = "must have that literal, and others that were false before it";
            self.fail(kernel, format!("its reason for {name} is {listed}0, but {rule}"));
            return None;
        };
        lits.sort_by_key(|&lit| Some(lit) != own);
        Some(lits)
    }

    /// Notes that the propagator assigns `lit` without a reason.
    pub(super) fn claim(&mut self, lit: Lit) {
        self.is_own[lit.var().index()] = true;
    }

    /// Notes that another propagator has assigned `lits`.
    pub(super) fn disclaim(&mut self, lits: &[Lit]) {
        for lit in lits {
            self.is_own.get_mut(lit.var().index()).into_iter().for_each(|own| *own = false);
        }
    }

    /// Whether it has assigned `lit`, which is on the trail without a reason.
    pub(super) fn owns(&self, lit: Lit) -> bool {
        self.is_present() && self.is_own.get(lit.var().index()) == Some(&true)
    }

    /// Tells the propagator all that has happened since it last heard.
    pub(super) fn inform(&mut self, trail: &Trail) {
        if std::mem::take(&mut self.has_receded) {
            let (level, is_restart) = (self.starts.len(), self.is_restart);
            self.propagator().backtrack(level, is_restart);
        }
        self.is_restart = false;
        let mut batch = std::mem::take(&mut self.batch);
        batch.append(&mut self.unheard_root);
        loop {
            let level = self.starts.len() as u32;
            let end = trail.len_at(level);
            batch.extend(trail.lits()[self.heard..end].iter().filter_map(|&lit| self.name(lit)));
            self.heard = end;
            if !batch.is_empty() {
                self.propagator().assign(&batch);
                batch.clear();
            }
            if level == trail.level() {
                break;
            }
            self.starts.push(end);
            let decision = self.name(trail.decision(level + 1));
            self.propagator().new_level(decision);
        }
        self.batch = batch;
    }

    /// Shows the propagator the model on the trail.
    pub(super) fn accepts_model(&mut self, kernel: &mut Kernel, requests: &mut Requests) -> bool {
        let value = |&name: &Var| match kernel.internal(name.positive()) {
            Some(lit) => name.lit(kernel.trail.is_true(lit)),
            None => name.lit(kernel.root_value(name) == Some(true)),
        };
        let model: Vec<Lit> = self.observed.iter().map(value).collect();
        kernel.budget.spend(1 + model.len() as u64);
        self.propagator().check_model(&model, requests)
    }
}

/// Search gives the guest its turns itself, since a request may change any part of search.
impl Internal for Guest {
    fn assign_root(&mut self, trail: &Trail) {
        if trail.level() == 0 {
            let unheard = trail.lits()[self.heard..].iter().filter_map(|&lit| self.name(lit));
            self.unheard_root.extend(unheard.collect::<Vec<Lit>>());
            self.heard = trail.lits().len();
        }
    }

    fn backtrack(&mut self, len: usize) {
        let levels = self.starts.partition_point(|&start| start < len);
        self.has_receded |= levels < self.starts.len();
        self.starts.truncate(levels);
        self.heard = self.heard.min(len);
    }

    fn propagate(&mut self, _: &mut Kernel) -> Option<Deduction> {
        None
    }

    fn explain(&mut self, lit: Lit, kernel: &mut Kernel) -> Option<Vec<Lit>> {
        let position = kernel.trail.assignment(lit.var()).position as usize;
        self.reason(self.name(lit)?, position, kernel)
    }

    fn accepts(&self, _: &Trail) -> bool {
        true
    }

    fn renumber(&mut self, kept: &[Var]) {
        self.names =
            kept.iter().map(|var| self.names.get(var.index()).copied().flatten()).collect();
        (self.is_own, self.heard) = (vec![false; kept.len()], 0);
    }
}
