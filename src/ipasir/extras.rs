//! The functions of `satsolve.h`, but for propagators. That header says what each does, and what its pointers
//! must be.

use std::borrow::Cow;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::{self, Write};
use std::time::Duration;

use super::handle::{Data, Handle, State};
use crate::formula::{Lit, Var};
use crate::options::{Options, Preset, whole_number};
use crate::proof::DratWriter;
use crate::solver::Solver;

/// # Safety
/// `text` must be null, or end in a zero byte.
unsafe fn string<'a>(text: *const c_char) -> Cow<'a, str> {
    // SAFETY: the caller's promise.
    if text.is_null() { "".into() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy() }
}

/// # Safety
/// `first` must point to `count` values, unless there are none.
pub(super) unsafe fn slice<'a, T>(first: *const T, count: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}

impl State {
    /// 1 for success, and otherwise 0, with the error noted.
    fn outcome(&mut self, result: Result<(), impl ToString>) -> c_int {
        result.map_err(|error| self.fail(error.to_string())).is_ok().into()
    }

    fn set_option(&mut self, name: &str, value: &str) -> Result<(), String> {
        let mut options = self.solver.options().clone();
        match name {
            "preset" => options.apply(Preset::named(value)?),
            _ => options.set_as_peer(name, value).map_err(|error| error.to_string())?,
        }
        if options == *self.solver.options() {
            return Ok(());
        }
        self.solver.reconfigure(options).map_err(|error| error.to_string())
    }
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_error(handle: &Handle) -> *const c_char {
    handle.with(|state| state.error.as_ref().map(|error| error.as_ptr())).unwrap_or_default()
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_copy(handle: &Handle) -> Option<Box<Handle>> {
    handle.with(|state| {
        let copy = Handle::new(state.solver.try_clone().ok()?);
        copy.with(|own| {
            (own.clause, own.freezes) = (state.clause.clone(), state.freezes.clone());
            (own.variables, own.is_misused) = (state.variables, state.is_misused);
        });
        Some(copy)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn satsolve_set_option(
    handle: &Handle,
    name: *const c_char,
    value: *const c_char,
) -> c_int {
    // SAFETY: the header asks for strings.
    let (name, value) = unsafe { (string(name), string(value)) };
    handle.with(|state| {
        let result = state.set_option(&name, &value);
        state.outcome(result)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn satsolve_get_option(handle: &Handle, name: *const c_char) -> i64 {
    // SAFETY: the header asks for a string.
    let name = unsafe { string(name) };
    let value = handle.with(|state| Options::get_as_peer(state.solver.options(), &name));
    value.and_then(|text| whole_number(&text)).map_or(0, |number| number as i64)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn satsolve_limit(handle: &Handle, name: *const c_char, amount: i64) -> c_int {
    // SAFETY: the header asks for a string.
    let (name, amount) = (unsafe { string(name) }, u64::try_from(amount).ok());
    handle.with(|state| {
        match &*name {
            "conflicts" => state.limits.conflicts = amount,
            "decisions" => state.limits.decisions = amount,
            "propagations" => state.limits.propagations = amount,
            "milliseconds" => state.limits.time = amount.map(Duration::from_millis),
            _ => return state.outcome(Err(format!("there is no limit '{name}'"))),
        }
        1
    })
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_interrupt(handle: &Handle) {
    handle.stop.request();
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_solve_last(handle: &Handle) -> c_int {
    handle.solve(Solver::solve_last_assuming)
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_constrain(handle: &Handle, lit_or_zero: i32) {
    handle.with(|state| {
        if std::mem::replace(&mut state.temporary.is_whole, lit_or_zero == 0) {
            state.temporary.lits.clear();
        }
        let lit = (lit_or_zero != 0).then(|| state.lit(lit_or_zero)).flatten();
        state.temporary.lits.extend(lit);
    });
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_constraint_failed(handle: &Handle) -> c_int {
    handle.with(|state| state.temporary.has_failed.into())
}

/// Null `weights` are all 1.
#[unsafe(no_mangle)]
unsafe extern "C" fn satsolve_add_at_most(
    handle: &Handle,
    lits: *const i32,
    weights: *const i64,
    count: usize,
    most: i64,
) -> c_int {
    // SAFETY: the header asks for arrays of this length.
    let (numbers, weights) = unsafe { (slice(lits, count), slice(weights, count)) };
    handle.with(|state| {
        let weights = weights.iter().copied().chain(std::iter::repeat(1));
        let term = |(weight, &number): (i64, &i32)| Some((weight, state.lit(number)?));
        let Some(terms) = weights.zip(numbers).map(term).collect::<Option<Vec<(i64, Lit)>>>()
        else {
            return 0;
        };
        let result = state.solver.add_weighted_at_most(&terms, most);
        result.map_err(|error| state.misuse(error)).is_ok().into()
    })
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_freeze(handle: &Handle, number: i32, change: c_int) -> c_int {
    handle.with(|state| {
        let Some(var) = state.lit(number).map(Lit::var) else { return 0 };
        let count = state.freezes.entry(var).or_default();
        let before = std::mem::replace(count, count.saturating_add_signed(change));
        let is_frozen = *count > 0;
        if is_frozen != (before > 0) {
            state.solver.set_frozen(var, is_frozen);
        }
        is_frozen.into()
    })
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_force_phase(handle: &Handle, number: i32, is_forced: c_int) {
    handle.with(|state| {
        if let Some(lit) = state.lit(number) {
            state.solver.force_phase(lit.var(), (is_forced != 0).then_some(lit.is_positive()));
        }
    });
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_fixed(handle: &Handle, number: i32) -> c_int {
    let sign = |state: &mut State| {
        let lit = Lit::from_dimacs(number)?;
        Some(if state.solver.fixed_value(lit.var())? == lit.is_positive() { 1 } else { -1 })
    };
    handle.with(sign).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_declare(handle: &Handle, more: i32) -> i32 {
    handle.with(|state| {
        state.variables += usize::try_from(more).unwrap_or(0);
        if state.variables > Var::MAX_DIMACS as usize {
            state.variables = Var::MAX_DIMACS as usize;
            state.misuse("there are too many variables");
        }
        state.variables as i32
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn satsolve_counter(handle: &Handle, name: *const c_char) -> i64 {
    // SAFETY: the header asks for a string.
    let name = unsafe { string(name) };
    let count = |state: &mut State| {
        let sizes =
            ["variables", "clauses"].into_iter().zip(state.solver.size().map(|it| it as u64));
        sizes.chain(state.solver.counters()).find(|counter| counter.0 == name)
    };
    handle.with(count).map_or(-1, |counter| counter.1 as i64)
}

type WriteBytes = extern "C" fn(*mut c_void, *const u8, usize) -> c_int;

struct Output(Data, WriteBytes);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.1(self.0.get(), bytes.as_ptr(), bytes.len()) {
            0 => Err(io::Error::other("the callback has failed")),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_begin_proof(
    handle: &Handle,
    data: *mut c_void,
    write: Option<WriteBytes>,
    is_binary: c_int,
) -> c_int {
    handle.with(|state| {
        let writer = write.map(|write| DratWriter::new(Output(Data(data), write), is_binary != 0));
        let has_begun = writer.is_some_and(|writer| state.solver.begin_proof(Box::new(writer)));
        state.outcome(
            has_begun
                .then_some(())
                .ok_or("a proof needs a callback, and a solver without calls or bounds"),
        )
    })
}

#[unsafe(no_mangle)]
extern "C" fn satsolve_flush_proof(handle: &Handle, is_the_end: c_int) -> c_int {
    handle.with(|state| {
        let result =
            if is_the_end == 0 { state.solver.flush_proof() } else { state.solver.finish_proof() };
        state.outcome(result)
    })
}
