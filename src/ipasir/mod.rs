//! The interfaces for C, which the headers in `include` declare: IPASIR (Balyo, Biere, Iser and Sinz, "SAT
//! Race 2015") here, and our own additions in `extras` and `table`.
//!
//! IPASIR has no way to report misuse. A literal beyond the solver's limit makes every later
//! `ipasir_solve` return 0, and a query in the wrong state returns 0. `satsolve_error` tells why.
//!
//! C sees a `Box<Handle>` as a pointer that is not null, and passes just such a pointer to every function. That
//! is what `&Handle` needs.

mod extras;
mod handle;
mod table;

use std::ffi::{CStr, c_char, c_int, c_void};

use handle::{Data, Handle, State};

use crate::formula::Lit;
use crate::solver::{Answer, Solver};

const SIGNATURE: &CStr = match CStr::from_bytes_with_nul(
    concat!("satsolve-", env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
) {
    Ok(signature) => signature,
    Err(_) => c"satsolve",
};

#[unsafe(no_mangle)]
extern "C" fn ipasir_signature() -> *const c_char {
    SIGNATURE.as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_init() -> Box<Handle> {
    Handle::new(Solver::default())
}

/// A solver that is in a call is not freed.
#[unsafe(no_mangle)]
unsafe extern "C" fn ipasir_release(handle: *mut Handle) {
    let close = |state: &mut State| Some(state.solver.finish_proof().is_ok());
    // SAFETY: the pointer is null or a live handle's.
    if unsafe { handle.as_ref() }.and_then(|handle| handle.with(close)).is_some() {
        // SAFETY: it came from a box, and no call is using it.
        drop(unsafe { Box::from_raw(handle) });
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_add(handle: &Handle, lit_or_zero: i32) {
    handle.with(|state| {
        if lit_or_zero == 0 {
            state.solver.add_clause(&state.clause);
            state.clause.clear();
        } else if let Some(lit) = state.lit(lit_or_zero) {
            state.clause.push(lit);
        }
    });
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_assume(handle: &Handle, number: i32) {
    handle.with(|state| {
        let lit = state.lit(number);
        state.assumptions.extend(lit);
    });
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_solve(handle: &Handle) -> c_int {
    handle.solve(Solver::solve_assuming)
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_val(handle: &Handle, number: i32) -> i32 {
    handle.with(|state| match (&state.answer, Lit::from_dimacs(number)) {
        (Answer::Satisfiable(model), Some(lit)) if model.satisfies(lit) => number,
        (Answer::Satisfiable(_), Some(_)) => -number,
        _ => 0,
    })
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_failed(handle: &Handle, number: i32) -> c_int {
    handle.with(|state| {
        Lit::from_dimacs(number).is_some_and(|lit| state.failed.contains(&lit)).into()
    })
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_terminate(
    handle: &Handle,
    data: *mut c_void,
    terminate: Option<extern "C" fn(*mut c_void) -> c_int>,
) {
    let data = Data(data);
    let terminator = terminate.map(|terminate| Box::new(move || terminate(data.get()) != 0) as _);
    handle.with(|state| state.solver.set_terminator(terminator));
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_learn(
    handle: &Handle,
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
    handle.with(|state| {
        state.solver.replace_learner(usize::try_from(max_length).unwrap_or(0), learner)
    });
}
