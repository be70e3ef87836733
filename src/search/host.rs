//! The turns of a user's propagator, and what search does about its requests.

use super::Search;
use super::guest::{Guest, Known};
use super::user::{Propagator, Request, Requests};
use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Reason};

/// What a question to the propagator counts for.
const QUESTION_TICKS: u64 = 4;

/// What the propagator makes of the chance to decide.
pub(super) enum Advice {
    Decide(Lit),
    /// It has asked for something, so the trail must be propagated again.
    Wait,
    None,
}

impl Search {
    fn guest(&mut self) -> &mut Guest {
        self.propagators.guest.get_or_insert_default()
    }

    #[inline]
    pub(crate) fn has_guest(&self) -> bool {
        self.propagators.guest.as_ref().is_some_and(|guest| guest.is_present())
    }

    /// # Safety
    /// [`Search::dismiss`] must come before `propagator` is used or dropped.
    pub(crate) unsafe fn admit(&mut self, propagator: &mut dyn Propagator) {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.guest().borrow(propagator) }
    }

    /// Whether the propagator has broken its contract in this call.
    pub(crate) fn is_let_down(&self) -> bool {
        self.propagators.guest.as_ref().is_some_and(|guest| guest.breach.is_some())
    }

    /// The highest observed variable, counted from 1.
    pub(crate) fn observed_variables(&mut self) -> usize {
        self.guest().observed.last().map_or(0, |var| var.index() + 1)
    }

    /// Gives the propagator back, and says how it has broken its contract, if it has.
    pub(crate) fn dismiss(&mut self) -> Option<String> {
        self.guest().end_loan();
        self.guest().breach.take()
    }

    /// Has the propagator hear of the user's variable `name`, at any level.
    pub(crate) fn observe(&mut self, kernel: &mut Kernel, name: Var) {
        if self.guest().observed.contains(&name) {
            return;
        }
        // It is to hear of a value at that value's level, and only at the root do variables come back.
        match kernel.internal(name.positive()).filter(|lit| !kernel.is_removed(lit.var())) {
            Some(lit) if kernel.trail.is_free(lit.var()) => {}
            Some(lit) => self.backtrack(kernel, kernel.trail.level_of(lit).saturating_sub(1)),
            None if kernel.is_unknown(name) => {}
            None => self.backtrack(kernel, 0),
        }
        let var = kernel.internalize(&[name.positive()])[0].var();
        self.catch_up(kernel);
        self.guest().observe(name, var, kernel);
    }

    /// Must be called at the root.
    pub(crate) fn unobserve(&mut self, kernel: &mut Kernel, name: Var) {
        self.guest().unobserve(name, kernel);
    }

    /// Forgets the observed variables, and what the propagator has heard. Must be called at the root.
    pub(crate) fn forget_guest(&mut self, kernel: &mut Kernel) {
        if let Some(mut guest) = self.propagators.guest.take() {
            guest.observed.clone().into_iter().for_each(|name| guest.unobserve(name, kernel));
        }
    }

    /// Asks for a consequence, and tells whether there was anything to do.
    pub(super) fn consult_guest(&mut self, kernel: &mut Kernel) -> bool {
        let (guest, mut requests) = (self.guest(), Requests::default());
        if guest.propagator().is_lazy() {
            return false;
        }
        guest.inform(&kernel.trail);
        kernel.budget.spend(QUESTION_TICKS);
        let Some(name) = guest.propagator().propagate(&mut requests) else {
            return self.grant(kernel, requests);
        };
        kernel.stats.search.user_propagations += 1;
        // New variables come first, for the literal may be of one. All else waits, for it may undo its reason.
        let is_new = |request: &mut Request| matches!(request, Request::Observe(var) if kernel.is_unknown(*var));
        let news = Requests(requests.0.extract_if(.., is_new).collect());
        self.grant(kernel, news);
        match self.guest().known(name, kernel) {
            Some(Known::Open(lit))
                if kernel.trail.is_free(lit.var()) && kernel.trail.level() > 0 =>
            {
                self.guest().claim(lit);
                kernel.trail.imply(lit, kernel.trail.level(), Reason::None);
            }
            Some(Known::Open(lit)) if kernel.trail.is_true(lit) => {}
            Some(Known::Fixed(true)) | None => {}
            Some(_) => {
                let is_forgettable = self.guest().forgets_reasons;
                if let Some(lits) = self.guest().reason(name, usize::MAX, kernel) {
                    kernel.proof.add(&lits);
                    self.take_clause(kernel, lits, is_forgettable);
                }
            }
        }
        self.grant(kernel, requests);
        true
    }

    pub(super) fn ask_for_decision(&mut self, kernel: &mut Kernel) -> Advice {
        let (guest, mut requests) = (self.guest(), Requests::default());
        if guest.propagator().is_lazy() {
            return Advice::None;
        }
        guest.inform(&kernel.trail);
        let wanted = guest.propagator().decide(&mut requests);
        if self.changes_trail(kernel, requests) {
            return Advice::Wait;
        }
        match wanted.map(|name| self.guest().known(name, kernel)) {
            Some(Some(Known::Open(lit))) if kernel.trail.is_free(lit.var()) => Advice::Decide(lit),
            Some(None) => Advice::Wait,
            _ => Advice::None,
        }
    }

    /// Whether the propagator takes the full assignment for a model.
    pub(super) fn guest_accepts(&mut self, kernel: &mut Kernel) -> bool {
        let (guest, mut requests) = (self.guest(), Requests::default());
        if !guest.propagator().is_lazy() {
            guest.inform(&kernel.trail);
        }
        let is_accepted = guest.accepts_model(kernel, &mut requests);
        let has_news = requests.0.iter().any(|it| matches!(it, Request::Observe(_)));
        let is_changed = self.changes_trail(kernel, requests) || !kernel.is_fully_assigned();
        if !is_accepted && !is_changed && !has_news {
            let breach = "it refused a model, but gave no clause against it, no new variable and no step back";
            self.guest().fail(kernel, breach.to_owned());
        }
        is_accepted && !is_changed
    }

    /// Grants `requests`, and says whether that has assigned or unassigned anything, or ended the call.
    fn changes_trail(&mut self, kernel: &mut Kernel, requests: Requests) -> bool {
        let state =
            |kernel: &Kernel, search: &Search| (kernel.trail.lits().len(), search.backtracks);
        let before = state(kernel, self);
        self.grant(kernel, requests) && (state(kernel, self) != before || kernel.must_stop())
    }

    /// Says whether there were any `requests`.
    fn grant(&mut self, kernel: &mut Kernel, requests: Requests) -> bool {
        let has_any = !requests.0.is_empty();
        for request in requests.0 {
            match request {
                _ if kernel.is_refuted() => {}
                Request::Clause { lits, is_forgettable } => {
                    kernel.stats.search.user_clauses += 1;
                    kernel.budget.spend(QUESTION_TICKS + lits.len() as u64);
                    if let Some(lits) = self.guest().translate(&lits, kernel) {
                        // The checker has the clause as input, and this copy is ours to delete.
                        kernel.proof.add(&lits);
                        self.take_clause(kernel, lits, is_forgettable);
                    }
                }
                Request::Observe(name) => self.observe(kernel, name),
                Request::Fail(breach) => self.guest().fail(kernel, breach),
                Request::Phase(name, value) => {
                    if let Some(Known::Open(lit)) = self.guest().known(name.positive(), kernel) {
                        self.force_phase(lit.var(), value);
                    }
                }
                Request::Backtrack(level) => {
                    self.backtrack(kernel, level.try_into().unwrap_or(u32::MAX))
                }
            }
        }
        has_any
    }
}
