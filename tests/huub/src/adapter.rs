//! satsolve behind Pindakaas's traits, through which Huub reaches a SAT solver.

use std::cell::RefCell;
use std::num::NonZeroI32;
use std::rc::Rc;

use pindakaas::solver::propagation::{
    self as theirs, ClausePersistence, ExternalPropagation, PropagatorDefinition, SearchDecision,
    SolvingActions,
};
use pindakaas::solver::{Assumptions, FailedAssumptions, LearnCallback, SolveResult};
use pindakaas::{ClauseDatabase, Unsatisfiable, Valuation, VarRange};
use satsolve::{Answer, Lit, Propagator, Requests, Solver};

fn ours(lit: impl Into<pindakaas::Lit>) -> Lit {
    Lit::from_dimacs(i32::from(lit.into()).into()).expect("a literal")
}

fn their(lit: Lit) -> pindakaas::Lit {
    pindakaas::Lit::from_raw(NonZeroI32::new(lit.to_dimacs() as i32).expect("a literal"))
}

fn nth_variable(number: usize) -> pindakaas::Var {
    pindakaas::Lit::from_raw(NonZeroI32::new(number as i32).expect("counted from 1")).var()
}

#[derive(Default)]
pub struct Satsolve {
    solver: Solver,
    variables: usize,
    guest: Option<Guest>,
}

/// Their propagator, and what they may ask about it.
struct Guest {
    propagator: Rc<RefCell<dyn theirs::Propagator>>,
    is_lazy: bool,
    forgets_reasons: bool,
    decisions: Vec<Option<Lit>>,
    batch: Vec<pindakaas::Lit>,
}

/// One call's propagator.
struct Bridge<'a> {
    guest: &'a mut Guest,
    variables: &'a mut usize,
}

struct Actions<'a> {
    requests: &'a mut Requests,
    variables: &'a mut usize,
    decisions: &'a [Option<Lit>],
}

impl SolvingActions for Actions<'_> {
    fn is_decision(&mut self, lit: pindakaas::Lit) -> bool {
        self.decisions.iter().flatten().any(|decision| decision.var() == ours(lit).var())
    }

    fn new_observed_var(&mut self) -> pindakaas::Var {
        *self.variables += 1;
        let var = nth_variable(*self.variables);
        self.requests.observe(ours(var).var());
        var
    }

    fn phase(&mut self, lit: pindakaas::Lit) {
        self.requests.force_phase(ours(lit).var(), Some(!lit.is_negated()));
    }

    fn unphase(&mut self, lit: pindakaas::Lit) {
        self.requests.force_phase(ours(lit).var(), None);
    }
}

impl Bridge<'_> {
    fn ask<T>(
        &mut self,
        requests: &mut Requests,
        question: impl FnOnce(&mut dyn theirs::Propagator, &mut Actions<'_>) -> T,
    ) -> T {
        let Guest { propagator, decisions, .. } = &*self.guest;
        let mut actions = Actions { requests, variables: self.variables, decisions };
        question(&mut *propagator.borrow_mut(), &mut actions)
    }

    /// Passes on one clause, if there is any. The next may depend on what this one does.
    fn fetch_clause(&mut self, requests: &mut Requests) {
        if let Some((clause, kind)) = self.ask(requests, |it, actions| it.add_external_clause(actions)) {
            let clause: Vec<Lit> = clause.into_iter().map(ours).collect();
            match kind {
                ClausePersistence::Forgettable => requests.add_forgettable_clause(&clause),
                ClausePersistence::Irreduntant => requests.add_clause(&clause),
            }
        }
    }
}

impl Propagator for Bridge<'_> {
    fn check_model(&mut self, model: &[Lit], requests: &mut Requests) -> bool {
        let is_true = |lit: pindakaas::Lit| model.contains(&ours(lit));
        let is_accepted = self.ask(requests, |it, actions| it.check_solution(actions, &is_true));
        if !is_accepted {
            self.fetch_clause(requests);
        }
        is_accepted
    }

    fn assign(&mut self, lits: &[Lit]) {
        let Guest { propagator, batch, .. } = self.guest;
        batch.clear();
        batch.extend(lits.iter().copied().map(their));
        propagator.borrow_mut().notify_assignments(batch);
    }

    fn new_level(&mut self, decision: Option<Lit>) {
        self.guest.decisions.push(decision);
        self.guest.propagator.borrow_mut().notify_new_decision_level();
    }

    fn backtrack(&mut self, level: usize, is_restart: bool) {
        self.guest.decisions.truncate(level);
        self.guest.propagator.borrow_mut().notify_backtrack(level, is_restart);
    }

    fn propagate(&mut self, requests: &mut Requests) -> Option<Lit> {
        let lit = self.ask(requests, |it, actions| it.propagate(actions));
        if lit.is_none() {
            self.fetch_clause(requests);
        }
        lit.map(ours)
    }

    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        let reason = self.guest.propagator.borrow_mut().add_reason_clause(their(lit));
        clause.extend(reason.into_iter().map(ours));
    }

    fn decide(&mut self, requests: &mut Requests) -> Option<Lit> {
        match self.ask(requests, |it, actions| it.decide(actions)) {
            SearchDecision::Assign(lit) => return Some(ours(lit)),
            SearchDecision::Backtrack(level) => requests.backtrack(level),
            SearchDecision::Free => {}
        }
        None
    }

    fn is_lazy(&self) -> bool {
        self.guest.is_lazy
    }

    fn are_reasons_forgettable(&self) -> bool {
        self.guest.forgets_reasons
    }
}

impl ClauseDatabase for Satsolve {
    fn add_clause_from_slice(&mut self, clause: &[pindakaas::Lit]) -> Result<(), Unsatisfiable> {
        self.solver.add_clause(&clause.iter().copied().map(ours).collect::<Vec<Lit>>());
        if clause.is_empty() { Err(Unsatisfiable) } else { Ok(()) }
    }

    fn new_var_range(&mut self, len: usize) -> VarRange {
        self.variables += len;
        match len {
            0 => VarRange::empty(),
            _ => VarRange::new(nth_variable(self.variables - len + 1), nth_variable(self.variables)),
        }
    }
}

struct Failed<'a>(&'a [Lit]);

impl FailedAssumptions for Failed<'_> {
    fn fail(&self, lit: pindakaas::Lit) -> bool {
        self.0.contains(&ours(lit))
    }
}

impl pindakaas::solver::Solver for Satsolve {
    fn solve(&mut self) -> SolveResult<impl Valuation + '_, impl Sized> {
        self.solve_assuming([])
    }
}

impl Assumptions for Satsolve {
    fn solve_assuming<I: IntoIterator<Item = pindakaas::Lit>>(
        &mut self,
        assumptions: I,
    ) -> SolveResult<impl Valuation + '_, impl FailedAssumptions + '_> {
        let Satsolve { solver, variables, guest } = self;
        let assumptions: Vec<Lit> = assumptions.into_iter().map(ours).collect();
        let answer = match guest {
            Some(guest) => solver.solve_with(&assumptions, &mut Bridge { guest, variables }),
            None => solver.solve_assuming(&assumptions),
        };
        match answer.expect("Huub keeps the contract") {
            Answer::Satisfiable(model) => SolveResult::Satisfied(move |lit: pindakaas::Lit| {
                model.value(ours(lit).var()) != lit.is_negated()
            }),
            Answer::Unsatisfiable => SolveResult::Unsatisfiable(Failed(solver.failed_assumptions())),
            _ => SolveResult::Unknown,
        }
    }
}

impl ExternalPropagation for Satsolve {
    fn add_observed_var(&mut self, var: pindakaas::Var) {
        self.solver.observe(ours(var).var());
    }

    fn connect_propagator<P: PropagatorDefinition + 'static>(&mut self, propagator: Rc<RefCell<P>>) {
        self.disconnect_propagator();
        self.guest = Some(Guest {
            propagator,
            is_lazy: P::CHECK_ONLY,
            forgets_reasons: P::REASON_PERSISTENCE == ClausePersistence::Forgettable,
            decisions: Vec::new(),
            batch: Vec::new(),
        });
    }

    fn disconnect_propagator(&mut self) {
        self.guest = None;
        self.solver.disconnect();
    }

    fn phase(&mut self, lit: pindakaas::Lit) {
        self.solver.force_phase(ours(lit).var(), Some(!lit.is_negated()));
    }

    fn unphase(&mut self, lit: pindakaas::Lit) {
        self.solver.force_phase(ours(lit).var(), None);
    }

    fn remove_observed_var(&mut self, var: pindakaas::Var) {
        self.solver.unobserve(ours(var).var());
    }

    fn reset_observed_vars(&mut self) {
        (1..=self.variables).for_each(|number| self.remove_observed_var(nth_variable(number)));
    }
}

/// Huub only logs learned clauses. Its callback is not `Send`, as ours must be, so it is left out.
impl LearnCallback for Satsolve {
    fn set_learn_callback<F: FnMut(&mut dyn Iterator<Item = pindakaas::Lit>) + 'static>(
        &mut self,
        _: Option<F>,
    ) {
    }
}
