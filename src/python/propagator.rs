//! Lets a Python object take part in search. `_propagator.py` has turned PySAT's methods into the few here.

use pyo3::intern;
use pyo3::prelude::*;

use super::convert::{lit, lits, numbers};
use crate::formula::Lit;
use crate::solver::{Propagator, Requests};

/// The object, and the first exception that it has raised. After that it is not called again.
pub(super) struct Adapter<'py> {
    object: Bound<'py, PyAny>,
    pub(super) raised: Option<PyErr>,
}

impl<'py> Adapter<'py> {
    pub(super) fn new(object: Bound<'py, PyAny>) -> Adapter<'py> {
        Adapter { object, raised: None }
    }

    fn call<T: Default>(
        &mut self,
        call: impl FnOnce(&Bound<'py, PyAny>, Python<'py>) -> PyResult<T>,
    ) -> T {
        if self.raised.is_some() {
            return T::default();
        }
        call(&self.object, self.object.py())
            .map_err(|error| self.raised = Some(error))
            .unwrap_or_default()
    }

    /// As `call`, for a question. The variables and clauses that the object has gathered become requests.
    fn ask<T: Default>(
        &mut self,
        requests: &mut Requests,
        call: impl FnOnce(&Bound<'py, PyAny>, Python<'py>) -> PyResult<T>,
    ) -> T {
        let answer = self.call(|object, py| {
            let answer = call(object, py)?;
            if object.getattr(intern!(py, "has_requests"))?.is_truthy()? {
                let taken = object.call_method0(intern!(py, "take_requests"))?;
                let (variables, clauses): (Bound<'py, PyAny>, Vec<Bound<'py, PyAny>>) =
                    taken.extract()?;
                lits(&variables)?.iter().for_each(|lit| requests.observe(lit.var()));
                for clause in clauses {
                    requests.add_clause(&lits(&clause)?);
                }
            }
            Ok(answer)
        });
        if self.raised.is_some() {
            requests.fail("it raised an exception".to_owned());
        }
        answer
    }
}

fn lit_or_none(object: &Bound<'_, PyAny>) -> PyResult<Option<Lit>> {
    object.is_truthy()?.then(|| lit(object)).transpose()
}

impl Propagator for Adapter<'_> {
    fn check_model(&mut self, model: &[Lit], requests: &mut Requests) -> bool {
        self.ask(requests, |it, py| {
            it.call_method1(intern!(py, "check_model"), (numbers(py, model)?,))?.is_truthy()
        })
    }

    fn assign(&mut self, lits: &[Lit]) {
        self.call(|it, py| it.call_method1(intern!(py, "assign"), (numbers(py, lits)?,)).map(drop));
    }

    fn new_level(&mut self, decision: Option<Lit>) {
        let number = decision.map_or(0, Lit::to_dimacs);
        self.call(|it, py| it.call_method1(intern!(py, "new_level"), (number,)).map(drop));
    }

    fn backtrack(&mut self, level: usize, _: bool) {
        self.call(|it, py| it.call_method1(intern!(py, "backtrack"), (level,)).map(drop));
    }

    fn propagate(&mut self, requests: &mut Requests) -> Option<Lit> {
        self.ask(requests, |it, py| lit_or_none(&it.call_method0(intern!(py, "propagate"))?))
    }

    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        *clause =
            self.call(|it, py| lits(&it.call_method1(intern!(py, "explain"), (lit.to_dimacs(),))?));
    }

    fn decide(&mut self, requests: &mut Requests) -> Option<Lit> {
        self.ask(requests, |it, py| lit_or_none(&it.call_method0(intern!(py, "decide"))?))
    }

    fn is_lazy(&self) -> bool {
        let is_active = self.object.getattr(intern!(self.object.py(), "is_active"));
        !is_active.and_then(|it| it.is_truthy()).unwrap_or(true)
    }
}
