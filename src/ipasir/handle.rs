//! What C holds a pointer to: a solver, what has been said for its next call, and its last answer.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_int, c_void};
use std::fmt::Display;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Limits, Stop};
use crate::formula::{Lit, Var};
use crate::solver::{Answer, SolveError, Solver};

pub(super) struct Handle {
    /// A callback that calls the solver finds this taken.
    state: RefCell<State>,
    was_reentered: Cell<bool>,
    /// The only part that another thread may touch.
    pub(super) stop: Stop,
}

pub(super) struct State {
    pub(super) solver: Solver,
    pub(super) clause: Vec<Lit>,
    /// These three hold for the next call only.
    pub(super) assumptions: Vec<Lit>,
    pub(super) temporary: Temporary,
    pub(super) limits: Limits,
    pub(super) answer: Answer,
    pub(super) failed: FxHashSet<Lit>,
    pub(super) freezes: FxHashMap<Var, u32>,
    /// The highest variable that has been mentioned or declared.
    pub(super) variables: usize,
    /// Whether a constraint has been lost, so that no answer would be about the caller's formula.
    pub(super) is_misused: bool,
    pub(super) error: Option<CString>,
}

/// A clause for one call.
#[derive(Clone, Default)]
pub(super) struct Temporary {
    pub(super) lits: Vec<Lit>,
    pub(super) is_whole: bool,
    /// Whether that of the last call was among the reasons for its refutation.
    pub(super) has_failed: bool,
}

/// The caller's pointer for a callback.
#[derive(Clone, Copy)]
pub(super) struct Data(pub(super) *mut c_void);

// SAFETY: it is only handed back to the caller's callback, and the headers say on which threads.
unsafe impl Send for Data {}

impl Data {
    pub(super) fn get(&self) -> *mut c_void {
        self.0
    }
}

impl Handle {
    pub(super) fn new(mut solver: Solver) -> Box<Handle> {
        let stop = Stop::default();
        solver.set_stop(stop.clone());
        let state = RefCell::new(State {
            solver,
            clause: Vec::new(),
            assumptions: Vec::new(),
            temporary: Temporary::default(),
            limits: Limits::default(),
            answer: Answer::Unknown,
            failed: FxHashSet::default(),
            freezes: FxHashMap::default(),
            variables: 0,
            is_misused: false,
            error: None,
        });
        Box::new(Handle { state, was_reentered: Cell::new(false), stop })
    }

    /// Runs `work`, unless the solver is in a call. Then that call and all later ones give no answer.
    #[inline]
    pub(super) fn with<T: Default>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        let Ok(mut state) = self.state.try_borrow_mut() else {
            self.was_reentered.set(true);
            self.stop.request();
            return T::default();
        };
        work(&mut state)
    }

    /// Makes a call through `solve`, and gives IPASIR's number for its answer.
    pub(super) fn solve(
        &self,
        solve: impl FnOnce(&mut Solver, &[Lit]) -> Result<Answer, SolveError>,
    ) -> c_int {
        self.with(|state| {
            state.answer = Answer::Unknown;
            if !state.is_misused {
                state.error = None;
                state.solve(solve);
            }
            if self.was_reentered.get() {
                state.misuse("a callback has called its solver");
                state.answer = Answer::Unknown;
            }
            self.stop.reset();
            state.assumptions.clear();
            state.failed = state.solver.failed_assumptions().iter().copied().collect();
            match state.answer {
                Answer::Satisfiable(_) => 10,
                Answer::Unsatisfiable => 20,
                Answer::Unknown => 0,
            }
        })
    }
}

impl State {
    #[inline]
    pub(super) fn lit(&mut self, number: i32) -> Option<Lit> {
        let lit = Lit::from_dimacs(number);
        match lit {
            Some(lit) => self.variables = self.variables.max(lit.var().index() + 1),
            None => self.misuse(format_args!("{number} is no literal")),
        }
        lit
    }

    pub(super) fn fail(&mut self, error: impl Display) {
        self.error = CString::new(error.to_string()).ok();
    }

    #[cold]
    pub(super) fn misuse(&mut self, error: impl Display) {
        self.is_misused = true;
        self.fail(error);
    }

    fn solve(&mut self, solve: impl FnOnce(&mut Solver, &[Lit]) -> Result<Answer, SolveError>) {
        let temporary = std::mem::take(&mut self.temporary);
        self.solver.set_limits(std::mem::take(&mut self.limits));
        let result = match temporary.is_whole {
            true if self.solver.is_proving() => {
                return self.fail("a proof has no place for a temporary clause");
            }
            true => self.solver.with_temporary_clause((&temporary.lits, &self.assumptions), solve),
            false if temporary.lits.is_empty() => {
                solve(&mut self.solver, &self.assumptions).map(|answer| (answer, false))
            }
            false => return self.fail("the temporary clause lacks its closing 0"),
        };
        match result {
            Ok(end) => (self.answer, self.temporary.has_failed) = end,
            Err(error) => self.fail(error),
        }
    }
}
