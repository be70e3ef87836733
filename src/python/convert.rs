//! Literals, models, options and errors, from Python and back.

use std::sync::{Mutex, MutexGuard, TryLockError};

use pyo3::exceptions::{PyOSError, PyOverflowError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyList};

use crate::formula::{Lit, Model, Var};
use crate::options::{OptionError, Options, Preset};
use crate::solver::SolveError;

/// The literals that `numbers` yields, which may be any objects with `__index__`.
pub(super) fn lits(numbers: &Bound<'_, PyAny>) -> PyResult<Vec<Lit>> {
    if let Ok(list) = numbers.cast_exact::<PyList>() {
        let mut lits = Vec::with_capacity(list.len());
        for number in list {
            lits.push(lit(&number)?);
        }
        return Ok(lits);
    }
    if numbers.is_instance_of::<PyBytes>() || numbers.is_instance_of::<PyByteArray>() {
        return Err(PyTypeError::new_err("expected a list of literals, not bytes"));
    }
    numbers.try_iter()?.map(|number| lit(&number?)).collect()
}

#[inline]
pub(super) fn lit(object: &Bound<'_, PyAny>) -> PyResult<Lit> {
    let number = object.extract::<i32>();
    let lit = number.as_ref().ok().and_then(|&number| Lit::from_dimacs(number));
    lit.filter(|_| !object.is_instance_of::<PyBool>()).ok_or_else(|| refusal(object, number))
}

#[cold]
fn refusal(object: &Bound<'_, PyAny>, number: PyResult<i32>) -> PyErr {
    let py = object.py();
    let no_integer = || {
        let kind = object.get_type().name().map_or("this".to_owned(), |name| name.to_string());
        PyTypeError::new_err(format!("a literal is an integer, not {kind}"))
    };
    match number {
        _ if object.is_instance_of::<PyBool>() => no_integer(),
        Ok(0) => PyValueError::new_err(
            "0 is no literal: variables start at 1, and a clause needs no closing 0",
        ),
        Err(error) if error.is_instance_of::<PyTypeError>(py) => no_integer(),
        Err(error) if !error.is_instance_of::<PyOverflowError>(py) => error,
        _ => PyValueError::new_err(format!(
            "a literal is beyond the limit of {} variables",
            Var::MAX_DIMACS
        )),
    }
}

pub(super) fn numbers<'py>(py: Python<'py>, lits: &[Lit]) -> PyResult<Bound<'py, PyList>> {
    PyList::new(py, lits.iter().map(|lit| lit.to_dimacs()))
}

/// The true literals of the first `variables` variables.
pub(super) fn model<'py>(
    py: Python<'py>,
    model: &Model,
    variables: usize,
) -> PyResult<Bound<'py, PyList>> {
    PyList::new(py, Var::first(variables).map(|var| var.lit(model.value(var)).to_dimacs()))
}

/// `options` with the `settings` applied in order. The name `preset` stands for a bundle.
pub(super) fn options(mut options: Options, settings: &[(String, String)]) -> PyResult<Options> {
    for (name, value) in settings {
        if name == "preset" {
            options.apply(Preset::named(value).map_err(PyValueError::new_err)?);
            continue;
        }
        options.set_as_peer(name, value).map_err(|error| match error {
            OptionError::Unknown(_) => PyTypeError::new_err(error.to_string()),
            OptionError::Invalid { .. } => PyValueError::new_err(error.to_string()),
        })?;
    }
    Ok(options)
}

pub(super) fn exception(error: SolveError) -> PyErr {
    match error {
        SolveError::Proof(_) | SolveError::Thread(_) => PyOSError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Never waits, since the holder may be a call that this thread's signal handler has interrupted.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Ok(guard),
        // The solver itself refuses to go on after a panic.
        Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err(
            "the solver is busy; only interrupt() may be called while it solves",
        )),
    }
}
