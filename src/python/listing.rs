//! A list of models as a Python iterator, behind `satsolve.itersolve`.

use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyList;
use self_cell::{MutBorrow, self_cell};

use super::convert::{self, exception, lock};
use super::signals::Signals;
use crate::formula::Var;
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
    variables: usize,
}

impl Listing {
    /// Lists the models over the first `variables` variables.
    pub(super) fn new(solver: Solver, signals: Signals, variables: usize) -> PyResult<Listing> {
        let projection: Vec<Var> = Var::first(variables).collect();
        let running = Running::try_new(MutBorrow::new(solver), |solver| {
            solver.borrow_mut().models(&projection, &[])
        });
        Ok(Listing { running: Mutex::new(running.map_err(exception)?), signals, variables })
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
        next.map(|model| convert::model(py, &model.map_err(exception)?, self.variables)).transpose()
    }
}
