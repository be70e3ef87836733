//! A user's propagator in C: a table of functions, of which any but `check_model` may be null.

use std::ffi::{c_int, c_void};

use super::extras::slice;
use super::handle::Handle;
use crate::formula::Lit;
use crate::solver::{Propagator, Requests};

/// `satsolve_propagator`.
#[repr(C)]
struct Table {
    check_model: Option<extern "C" fn(*mut c_void, *const i32, usize, &mut Desk<'_>) -> c_int>,
    assign: Option<extern "C" fn(*mut c_void, *const i32, usize)>,
    new_level: Option<extern "C" fn(*mut c_void, i32)>,
    backtrack: Option<extern "C" fn(*mut c_void, usize, c_int)>,
    propagate: Option<extern "C" fn(*mut c_void, &mut Desk<'_>) -> i32>,
    explain: Option<extern "C" fn(*mut c_void, i32, &mut usize) -> *const i32>,
    decide: Option<extern "C" fn(*mut c_void, &mut Desk<'_>) -> i32>,
    is_lazy: c_int,
    are_reasons_forgettable: c_int,
}

/// `satsolve_requests`.
struct Desk<'a> {
    requests: &'a mut Requests,
}

impl Desk<'_> {
    fn lit(&mut self, number: i32) -> Option<Lit> {
        let lit = Lit::from_dimacs(number);
        if lit.is_none() {
            self.requests.fail(format!("it gave {number}, which is no literal"));
        }
        lit
    }
}

struct Foreign<'a> {
    table: &'a Table,
    data: *mut c_void,
    numbers: Vec<i32>,
}

impl Foreign<'_> {
    fn spell(&mut self, lits: &[Lit]) -> *const i32 {
        self.numbers.clear();
        self.numbers.extend(lits.iter().map(|lit| lit.to_dimacs()));
        self.numbers.as_ptr()
    }

    fn ask(
        &self,
        question: Option<extern "C" fn(*mut c_void, &mut Desk<'_>) -> i32>,
        requests: &mut Requests,
    ) -> Option<Lit> {
        let mut desk = Desk { requests };
        let number = Some(question?(self.data, &mut desk)).filter(|&number| number != 0)?;
        desk.lit(number)
    }
}

impl Propagator for Foreign<'_> {
    fn check_model(&mut self, model: &[Lit], requests: &mut Requests) -> bool {
        let numbers = self.spell(model);
        let check = self.table.check_model;
        check.is_some_and(|check| {
            check(self.data, numbers, model.len(), &mut Desk { requests }) != 0
        })
    }

    fn assign(&mut self, lits: &[Lit]) {
        if let Some(assign) = self.table.assign {
            let numbers = self.spell(lits);
            assign(self.data, numbers, lits.len());
        }
    }

    fn new_level(&mut self, decision: Option<Lit>) {
        let number = decision.map_or(0, Lit::to_dimacs);
        self.table.new_level.iter().for_each(|tell| tell(self.data, number));
    }

    fn backtrack(&mut self, level: usize, is_restart: bool) {
        self.table.backtrack.iter().for_each(|tell| tell(self.data, level, is_restart.into()));
    }

    fn propagate(&mut self, requests: &mut Requests) -> Option<Lit> {
        self.ask(self.table.propagate, requests)
    }

    /// A number that is no literal leaves the clause empty, which is no reason.
    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        let (Some(explain), mut count) = (self.table.explain, 0) else { return };
        let first = explain(self.data, lit.to_dimacs(), &mut count);
        // SAFETY: the header asks for an array of this length.
        let numbers = unsafe { slice(first, count) };
        *clause = numbers
            .iter()
            .map(|&it| Lit::from_dimacs(it))
            .collect::<Option<_>>()
            .unwrap_or_default();
    }

    fn decide(&mut self, requests: &mut Requests) -> Option<Lit> {
        self.ask(self.table.decide, requests)
    }

    fn is_lazy(&self) -> bool {
        self.table.is_lazy != 0
    }

    fn are_reasons_forgettable(&self) -> bool {
        self.table.are_reasons_forgettable != 0
    }
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_solve_with(handle: &Handle, table: &Table, data: *mut c_void) -> c_int {
    let mut propagator = Foreign { table, data, numbers: Vec::new() };
    handle.solve(|solver, assumptions| solver.solve_with(assumptions, &mut propagator))
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_observe(handle: &Handle, number: i32, is_observed: c_int) {
    handle.with(|state| match state.lit(number) {
        Some(lit) if is_observed != 0 => state.solver.observe(lit.var()),
        Some(lit) => state.solver.unobserve(lit.var()),
        None => {}
    });
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_disconnect(handle: &Handle) {
    handle.with(|state| state.solver.disconnect());
}

#[unsafe(no_mangle)]
unsafe extern "C" fn satsolve_request_clause(
    desk: &mut Desk<'_>,
    lits: *const i32,
    count: usize,
    is_forgettable: c_int,
) {
    // SAFETY: the header asks for an array of this length.
    let numbers = unsafe { slice(lits, count) };
    match numbers.iter().map(|&number| desk.lit(number)).collect::<Option<Vec<Lit>>>() {
        Some(lits) if is_forgettable != 0 => desk.requests.add_forgettable_clause(&lits),
        Some(lits) => desk.requests.add_clause(&lits),
        None => {}
    }
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_request_observe(desk: &mut Desk<'_>, number: i32) {
    desk.lit(number).into_iter().for_each(|lit| desk.requests.observe(lit.var()));
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_request_phase(desk: &mut Desk<'_>, number: i32, is_forced: c_int) {
    if let Some(lit) = desk.lit(number) {
        desk.requests.force_phase(lit.var(), (is_forced != 0).then_some(lit.is_positive()));
    }
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_request_backtrack(desk: &mut Desk<'_>, level: usize) {
    desk.requests.backtrack(level);
}
