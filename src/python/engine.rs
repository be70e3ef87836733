//! One solver with its last answer, behind `satsolve.Solver`.
//!
//! Arguments are converted in full before the solver is touched, so a bad literal adds nothing, and
//! Python code that runs meanwhile may use the solver.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use pyo3::exceptions::{PyFileExistsError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PySet, PyTuple};
use rustc_hash::FxHashSet;

use super::convert::{self, exception, lits, lock};
use super::listing::Listing;
use super::propagator::Adapter;
use super::signals::Signals;
use crate::budget::{Limits, Stop};
use crate::formula::{Lit, Model, Var, encode};
use crate::input::{Content, precious_content};
use crate::options::Options;
use crate::solver::{Answer, ProofFormat, SolveError, Solver};

/// The clauses added between two looks for a signal.
const CLAUSES_A_LOOK: usize = 4096;

/// The conflicts, decisions, propagations and seconds of a call.
type Budgets = (Option<u64>, Option<u64>, Option<u64>, Option<f64>);

fn limits((conflicts, decisions, propagations, seconds): Budgets) -> Limits {
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Limits { conflicts, decisions, propagations, time }
}

/// What the last call found.
enum Finding {
    Nothing,
    Model { model: Model, variables: usize },
    Core { assumptions: Vec<Lit>, failed: Vec<Lit> },
}

struct State {
    solver: Solver,
    signals: Signals,
    finding: Finding,
    /// The flag of calls that cannot be interrupted.
    no_stop: Stop,
    variables: usize,
    constraints: u64,
}

impl State {
    fn mention(&mut self, lits: &[Lit]) {
        self.variables =
            lits.iter().fold(self.variables, |most, lit| most.max(lit.var().index() + 1));
    }

    fn count(&mut self, constraint: &[Lit]) {
        self.mention(constraint);
        self.constraints += 1;
    }

    fn refuse_under_proof(&self, kind: &str) -> PyResult<()> {
        if self.solver.is_proving() {
            return Err(PyValueError::new_err(format!(
                "a proof is about clauses alone, so a solver that writes one takes no {kind} constraint; encode it as clauses"
            )));
        }
        Ok(())
    }

    fn flush_proof(&mut self) -> PyResult<()> {
        self.solver.flush_proof().map_err(|error| exception(SolveError::Proof(error)))
    }
}

#[pyclass(frozen, module = "satsolve._native")]
pub(super) struct Engine {
    /// `None` once it is closed. The box gives it an alignment that Python's allocator does not.
    state: Mutex<Option<Box<State>>>,
    interrupt: Stop,
}

impl Engine {
    fn with<T>(&self, work: impl FnOnce(&mut State) -> PyResult<T>) -> PyResult<T> {
        work(lock(&self.state)?.as_mut().ok_or_else(deleted)?)
    }
}

fn deleted() -> PyErr {
    PyRuntimeError::new_err("the solver has been deleted")
}

impl Drop for Engine {
    fn drop(&mut self) {
        if let Ok(Some(state)) = self.state.get_mut() {
            // Nobody is left to hear of an error, and each refutation was flushed when it was found.
            _ = state.solver.finish_proof();
        }
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(
        settings: Vec<(String, String)>,
        proof: Option<PathBuf>,
        is_binary: bool,
    ) -> PyResult<Engine> {
        let options = convert::options(Options::default(), &settings)?;
        let format = if is_binary { ProofFormat::BinaryDrat } else { ProofFormat::TextDrat };
        let mut solver = match proof {
            Some(path) => Solver::with_proof(options, format, create(&path)?),
            None => Solver::new(options),
        };
        let state = State {
            signals: Signals::watch(&mut solver),
            solver,
            finding: Finding::Nothing,
            no_stop: Stop::default(),
            variables: 0,
            constraints: 0,
        };
        Ok(Engine { state: Mutex::new(Some(Box::new(state))), interrupt: Stop::default() })
    }

    fn close(&self) -> PyResult<()> {
        let Some(mut state) = lock(&self.state)?.take() else { return Ok(()) };
        if !state.solver.is_proving() {
            return Ok(());
        }
        state.solver.finish_proof().map_err(|error| exception(SolveError::Proof(error)))
    }

    fn check_open(&self) -> PyResult<()> {
        // A busy solver is open.
        if lock(&self.state).is_ok_and(|state| state.is_none()) { Err(deleted()) } else { Ok(()) }
    }

    fn configure(&self, settings: Vec<(String, String)>) -> PyResult<()> {
        self.with(|state| {
            let options = convert::options(state.solver.options().clone(), &settings)?;
            state.solver.reconfigure(options).map_err(exception)
        })
    }

    fn declare(&self, variables: usize) -> PyResult<()> {
        if variables > Var::MAX_DIMACS as usize {
            return Err(PyValueError::new_err(format!(
                "the limit is {} variables",
                Var::MAX_DIMACS
            )));
        }
        self.with(|state| {
            state.variables = state.variables.max(variables);
            Ok(())
        })
    }

    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        let clause = lits(clause)?;
        self.with(|state| {
            state.count(&clause);
            state.solver.add_clause(&clause);
            Ok(())
        })
    }

    fn add_clauses<'py>(
        &self,
        items: Bound<'py, PyIterator>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.check_open()?;
        let py = items.py();
        for (index, item) in items.enumerate() {
            let item = item?;
            if let Err(error) = self.add_clause(&item) {
                return if is_at_most(&item) { Ok(Some(item)) } else { Err(error) };
            }
            if index % CLAUSES_A_LOOK == 0 {
                py.check_signals()?;
            }
        }
        Ok(None)
    }

    fn add_xor(&self, xor: &Bound<'_, PyAny>, is_odd: bool) -> PyResult<()> {
        let xor = lits(xor)?;
        self.with(|state| {
            state.refuse_under_proof("XOR")?;
            state.count(&xor);
            encode::xor(&mut state.solver, &xor, is_odd);
            Ok(())
        })
    }

    fn add_at_most(&self, terms: &Bound<'_, PyAny>, bound: i64, weights: Vec<i64>) -> PyResult<()> {
        let terms = lits(terms)?;
        if !weights.is_empty() && weights.len() != terms.len() {
            return Err(PyValueError::new_err(format!(
                "{} weights for {} literals",
                weights.len(),
                terms.len()
            )));
        }
        self.with(|state| {
            state.refuse_under_proof("at-most")?;
            state.count(&terms);
            let weights = weights.into_iter().chain(std::iter::repeat(1));
            let weighted: Vec<(i64, Lit)> = weights.zip(terms).collect();
            state.solver.add_weighted_at_most(&weighted, bound).map_err(exception)
        })
    }

    fn is_consistent(&self) -> PyResult<bool> {
        self.with(|state| {
            let is_consistent = state.solver.is_consistent().map_err(exception)?;
            if !is_consistent {
                state.finding = Finding::Nothing;
            }
            Ok(is_consistent)
        })
    }

    fn force_phases(&self, phases: &Bound<'_, PyAny>) -> PyResult<()> {
        let phases = lits(phases)?;
        self.with(|state| {
            state.mention(&phases);
            phases
                .iter()
                .for_each(|lit| state.solver.force_phase(lit.var(), Some(lit.is_positive())));
            Ok(())
        })
    }

    fn solve(
        &self,
        assumptions: &Bound<'_, PyAny>,
        budgets: Option<Budgets>,
        is_last: bool,
        connection: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Option<bool>> {
        let (py, assumptions) = (assumptions.py(), lits(assumptions));
        self.with(|state| {
            state.finding = Finding::Nothing;
            let assumptions = assumptions?;
            state.mention(&assumptions);
            let State { solver, signals, no_stop, .. } = state;
            solver.set_limits(limits(budgets.unwrap_or_default()));
            solver.set_stop(if budgets.is_some() {
                self.interrupt.clone()
            } else {
                no_stop.clone()
            });
            let answer = match connection.map(Adapter::new) {
                Some(mut adapter) => {
                    let answer =
                        signals.attached(|| solver.solve_with(&assumptions, &mut adapter))?;
                    state.variables = state.variables.max(solver.user_variables());
                    adapter.raised.map_or(Ok(answer), Err)?
                }
                None if is_last => {
                    signals.around(py, || solver.solve_last_assuming(&assumptions))?
                }
                None => signals.around(py, || solver.solve_assuming(&assumptions))?,
            };
            Ok(match answer.map_err(exception)? {
                Answer::Satisfiable(model) => {
                    state.finding = Finding::Model { model, variables: state.variables };
                    Some(true)
                }
                Answer::Unsatisfiable => {
                    state.flush_proof()?;
                    let failed = state.solver.failed_assumptions().to_vec();
                    state.finding = Finding::Core { assumptions, failed };
                    Some(false)
                }
                Answer::Unknown => None,
            })
        })
    }

    fn copy(&self) -> PyResult<Engine> {
        self.with(|state| {
            let mut solver = state.solver.try_clone().map_err(exception)?;
            let copy = State {
                signals: Signals::watch(&mut solver),
                solver,
                finding: Finding::Nothing,
                no_stop: Stop::default(),
                ..*state
            };
            Ok(Engine { state: Mutex::new(Some(Box::new(copy))), interrupt: Stop::default() })
        })
    }

    fn observe(&self, variables: &Bound<'_, PyAny>, is_observed: bool) -> PyResult<()> {
        let variables = lits(variables)?;
        let change = if is_observed { Solver::observe } else { Solver::unobserve };
        self.with(|state| {
            state.mention(&variables);
            variables.iter().for_each(|lit| change(&mut state.solver, lit.var()));
            Ok(())
        })
    }

    fn disconnect(&self) -> PyResult<()> {
        self.with(|state| {
            state.solver.disconnect();
            Ok(())
        })
    }

    fn backbones<'py>(
        &self,
        variables: &Bound<'py, PyAny>,
        assumptions: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, PyList>>> {
        let (py, assumptions, mut found) = (variables.py(), lits(assumptions)?, Vec::new());
        let vars: Vec<Var> = lits(variables)?.into_iter().map(Lit::var).collect();
        let answer = self.with(|state| {
            state.mention(&assumptions);
            let State { solver, signals, no_stop, finding, .. } = state;
            *finding = Finding::Nothing;
            solver.set_limits(Limits::default());
            solver.set_stop(no_stop.clone());
            let find = || solver.backbones(&vars, &assumptions, |lit| found.push(lit));
            signals.around(py, find)?.map_err(exception)
        })?;
        found.sort_unstable();
        match answer {
            Answer::Satisfiable(_) => convert::numbers(py, &found).map(Some),
            Answer::Unsatisfiable => Ok(None),
            Answer::Unknown => Err(PyRuntimeError::new_err("the solver gave up")),
        }
    }

    fn propagate<'py>(
        &self,
        assumptions: &Bound<'py, PyAny>,
    ) -> PyResult<(bool, Bound<'py, PyList>)> {
        let (py, assumptions) = (assumptions.py(), lits(assumptions)?);
        let found = self.with(|state| {
            state.mention(&assumptions);
            let State { solver, signals, .. } = state;
            signals.around(py, || solver.propagate(&assumptions))?.map_err(exception)
        })?;
        Ok((!found.has_conflict, convert::numbers(py, &found.lits)?))
    }

    fn model<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        self.with(|state| match &state.finding {
            Finding::Model { model, variables } => convert::model(py, model, *variables).map(Some),
            _ => Ok(None),
        })
    }

    fn values<'py>(&self, wanted: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyList>>> {
        let (py, wanted) = (wanted.py(), lits(wanted)?);
        self.with(|state| {
            let Finding::Model { model, .. } = &state.finding else { return Ok(None) };
            let values: Vec<Lit> = wanted.iter().map(|&lit| lit ^ !model.satisfies(lit)).collect();
            convert::numbers(py, &values).map(Some)
        })
    }

    fn core<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        self.with(|state| {
            let Finding::Core { assumptions, failed } = &state.finding else { return Ok(None) };
            let mut failed: FxHashSet<Lit> = failed.iter().copied().collect();
            let core: Vec<Lit> =
                assumptions.iter().copied().filter(|lit| failed.remove(lit)).collect();
            convert::numbers(py, &core).map(Some)
        })
    }

    fn list_models(&self, projection: &Bound<'_, PyAny>, budgets: Budgets) -> PyResult<Listing> {
        let projection = lits(projection)?.into_iter().map(Lit::var).collect();
        let State { mut solver, signals, .. } = *lock(&self.state)?.take().ok_or_else(deleted)?;
        solver.set_limits(limits(budgets));
        Listing::new(solver, signals, projection)
    }

    fn set_interrupt(&self, is_set: bool) {
        if is_set { self.interrupt.request() } else { self.interrupt.reset() }
    }

    fn flush_proof(&self) -> PyResult<()> {
        self.with(State::flush_proof)
    }

    fn variables(&self) -> PyResult<usize> {
        self.with(|state| Ok(state.variables))
    }

    fn constraints(&self) -> PyResult<u64> {
        self.with(|state| Ok(state.constraints))
    }

    fn counters(&self) -> PyResult<Vec<(&'static str, u64)>> {
        self.with(|state| Ok(state.solver.counters().collect()))
    }
}

/// Whether `item` is PySAT's `[literals, bound]` or `[literals, bound, weights]`.
fn is_at_most(item: &Bound<'_, PyAny>) -> bool {
    let is_list =
        |it: &Bound<'_, PyAny>| it.is_instance_of::<PyList>() || it.is_instance_of::<PyTuple>();
    is_list(item)
        && matches!(item.len(), Ok(2 | 3))
        && item.get_item(0).is_ok_and(|first| is_list(&first) || first.is_instance_of::<PySet>())
}

/// One list of literals may be an earlier proof.
fn create(path: &Path) -> PyResult<File> {
    if let Some(content) = precious_content(path).filter(|&content| content != Content::Literals) {
        let (name, content) = (path.display(), content.name());
        return Err(PyFileExistsError::new_err(format!(
            "{name} holds {content}; refusing to overwrite it"
        )));
    }
    File::create(path).map_err(|error| {
        // From the number, Python picks the subclass, such as `PermissionError`.
        let message = format!("cannot write the proof: {}", error.kind());
        PyOSError::new_err((error.raw_os_error(), message, path.as_os_str().to_owned()))
    })
}
