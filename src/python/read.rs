//! The command line's reader, behind `satsolve.read`.

use std::path::PathBuf;

use pyo3::exceptions::{PyFileNotFoundError, PyIsADirectoryError, PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::convert::numbers;
use crate::budget::Stop;
use crate::formula::Cnf;
use crate::input::{self, Cause, InputError, Strictness};

#[pyfunction]
pub(super) fn read(
    py: Python<'_>,
    path: PathBuf,
    strict: bool,
    relaxed: bool,
) -> PyResult<Bound<'_, PyDict>> {
    let strictness = match (strict, relaxed) {
        (true, true) => {
            return Err(PyValueError::new_err("reading cannot be both strict and relaxed"));
        }
        (true, false) => Strictness::Strict,
        (false, true) => Strictness::Relaxed,
        (false, false) => Strictness::Tolerant,
    };
    let formula = py
        .detach(|| input::read(input::open(&path)?, strictness, &Stop::default()))
        .map_err(exception)?;
    let projection = (!formula.projection.is_empty())
        .then(|| formula.projection.variables(formula.variables, &path.to_string_lossy()))
        .transpose()
        .map_err(exception)?;
    let queries =
        formula.queries.iter().map(|query| Ok((query.clauses, numbers(py, &query.assumptions)?)));

    let fields = PyDict::new(py);
    fields.set_item("clauses", lists(py, &formula.cnf)?)?;
    fields.set_item("nv", formula.cnf.variables().max(formula.variables))?;
    fields.set_item("own_clauses", formula.own_clauses)?;
    fields.set_item("own_variables", formula.variables)?;
    fields.set_item("xors", lists(py, &formula.xors)?)?;
    fields.set_item("queries", queries.collect::<PyResult<Vec<_>>>()?)?;
    fields.set_item(
        "projection",
        projection.map(|vars| vars.iter().map(|var| var.to_dimacs()).collect::<Vec<_>>()),
    )?;
    fields.set_item(
        "warnings",
        formula.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
    )?;
    Ok(fields)
}

fn lists<'py>(py: Python<'py>, cnf: &Cnf) -> PyResult<Bound<'py, PyList>> {
    let lists = PyList::empty(py);
    for clause in cnf.clauses() {
        py.check_signals()?;
        lists.append(numbers(py, clause)?)?;
    }
    Ok(lists)
}

fn exception(error: InputError) -> PyErr {
    let message = error.to_string();
    match error.cause {
        Cause::Missing => PyFileNotFoundError::new_err(message),
        Cause::Directory => PyIsADirectoryError::new_err(message),
        Cause::Unreadable(_) => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
