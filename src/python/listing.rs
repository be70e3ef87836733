//! A list of models as a Python iterator, behind `satsolve.itersolve`.

use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyList;
use self_cell::{MutBorrow, self_cell};

use super::convert::{self, exception, lock};
use super::signals::Signals;
use crate::formula::{Lit, Var};
use crate::solver::{Models, Solver};

self_cell!(
    /// A solver with the list that borrows it.
    struct Running {
        owner: MutBorrow<Solver>,
        #[not_covariant]
        dependent: Models,
    }
);

#[pyclass(frozen, module = "satsolve._native")]
pub(super) struct Listing {
    running: Mutex<Running>,
    signals: Signals,
    projection: Vec<Var>,
}

impl Listing {
    /// Lists the values that models give `projection`.
    pub(super) fn new(solver: Solver, signals: Signals, projection: Vec<Var>) -> PyResult<Listing> {
        let running = Running::try_new(MutBorrow::new(solver), |solver| {
            solver.borrow_mut().models(&projection, &[])
        });
        Ok(Listing { running: Mutex::new(running.map_err(exception)?), signals, projection })
    }
}

#[pymethods]
impl Listing {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        let running = &mut *lock(&self.running)?;
        let next =
            self.signals.around(py, || running.with_dependent_mut(|_, models| models.next()))?;
        let Some(model) = next.transpose().map_err(exception)? else { return Ok(None) };
        let values: Vec<Lit> =
            self.projection.iter().map(|&var| var.lit(model.value(var))).collect();
        convert::numbers(py, &values).map(Some)
    }
}
