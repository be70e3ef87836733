//! The IPASIR interface for C (Balyo, Biere, Iser and Sinz, "SAT Race 2015"), declared in
//! `ipasir.h` beside this file.
//!
//! IPASIR has no way to report misuse. A literal beyond the solver's limit makes every later
//! `ipasir_solve` return 0, and a query in the wrong state returns 0.

use std::ffi::{CStr, c_char, c_int, c_void};

use rustc_hash::FxHashSet;

use crate::formula::Lit;
use crate::solver::{Answer, Solver};

const SIGNATURE: &CStr = match CStr::from_bytes_with_nul(
    concat!("satsolve-", env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
) {
    Ok(signature) => signature,
    Err(_) => c"satsolve",
};

/// What C holds a pointer to.
struct Handle {
    solver: Solver,
    clause: Vec<Lit>,
    assumptions: Vec<Lit>,
    answer: Answer,
    failed: FxHashSet<Lit>,
    is_misused: bool,
}

impl Handle {
    fn lit(&mut self, number: i32) -> Option<Lit> {
        let lit = Lit::from_dimacs(number);
        self.is_misused |= lit.is_none();
        lit
    }
}

/// The caller's pointer for a callback.
struct Data(*mut c_void);

// SAFETY: it is only handed back to the caller's callback, on the thread that calls
// `ipasir_solve`, as IPASIR promises.
unsafe impl Send for Data {}

impl Data {
    fn get(&self) -> *mut c_void {
        self.0
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_signature() -> *const c_char {
    SIGNATURE.as_ptr()
}

// C sees the box as a pointer that is not null, and IPASIR requires that it passes just such a
// pointer to the functions below, from one thread at a time. That is what `&mut Handle` needs.
#[unsafe(no_mangle)]
extern "C" fn ipasir_init() -> Box<Handle> {
    Box::new(Handle {
        solver: Solver::default(),
        clause: Vec::new(),
        assumptions: Vec::new(),
        answer: Answer::Unknown,
        failed: FxHashSet::default(),
        is_misused: false,
    })
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_release(handle: Option<Box<Handle>>) {
    drop(handle);
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_add(handle: &mut Handle, lit_or_zero: i32) {
    if lit_or_zero == 0 {
        handle.solver.add_clause(&handle.clause);
        handle.clause.clear();
    } else if let Some(lit) = handle.lit(lit_or_zero) {
        handle.clause.push(lit);
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_assume(handle: &mut Handle, number: i32) {
    let lit = handle.lit(number);
    handle.assumptions.extend(lit);
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_solve(handle: &mut Handle) -> c_int {
    handle.answer = Answer::Unknown;
    if !handle.is_misused {
        handle.answer =
            handle.solver.solve_assuming(&handle.assumptions).unwrap_or(Answer::Unknown);
    }
    handle.assumptions.clear();
    handle.failed = handle.solver.failed_assumptions().iter().copied().collect();
    match handle.answer {
        Answer::Satisfiable(_) => 10,
        Answer::Unsatisfiable => 20,
        Answer::Unknown => 0,
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_val(handle: &Handle, number: i32) -> i32 {
    match (&handle.answer, Lit::from_dimacs(number)) {
        (Answer::Satisfiable(model), Some(lit)) if model.satisfies(lit) => number,
        (Answer::Satisfiable(_), Some(_)) => -number,
        _ => 0,
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_failed(handle: &Handle, number: i32) -> c_int {
    Lit::from_dimacs(number).is_some_and(|lit| handle.failed.contains(&lit)).into()
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_terminate(
    handle: &mut Handle,
    data: *mut c_void,
    terminate: Option<extern "C" fn(*mut c_void) -> c_int>,
) {
    let data = Data(data);
    handle.solver.set_terminator(
        terminate.map(|terminate| Box::new(move || terminate(data.get()) != 0) as _),
    );
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_learn(
    handle: &mut Handle,
    data: *mut c_void,
    max_length: c_int,
    learn: Option<extern "C" fn(*mut c_void, *mut i32)>,
) {
    let data = Data(data);
    let learner = learn.map(|learn| {
        Box::new(move |clause: &[Lit]| {
            let mut numbers: Vec<i32> =
                clause.iter().map(|lit| lit.to_dimacs()).chain([0]).collect();
            learn(data.get(), numbers.as_mut_ptr());
        }) as _
    });
    handle.solver.replace_learner(usize::try_from(max_length).unwrap_or(0), learner);
}
