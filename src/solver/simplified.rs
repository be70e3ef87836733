//! Simplification as a job of its own: the smaller formula, and the way back from its models.

use std::io;
use std::ops::ControlFlow::{Break, Continue};

use super::answer::{Answer, Found, SolveError};
use super::call::Call;
use super::{Solver, simplification};
use crate::formula::{Cnf, ExtensionMap, Lit, Var};
use crate::kernel::introduced_index;
use crate::proof::Handover;

impl Solver {
    /// As the last call, runs the passes until they stop paying, and keeps the `frozen` variables.
    /// There is an answer only if the passes leave no clause, or the empty one.
    pub(crate) fn simplify(&mut self, frozen: &[Var]) -> Result<Answer, SolveError> {
        self.guarded(|solver| {
            solver.begin_call(Call {
                projection: Some(frozen),
                is_last: true,
                hands_over: true,
                ..Call::default()
            })?;
            let found = match simplification::exhaust(solver, u64::MAX) {
                Break(found) => found,
                Continue(()) if solver.kernel.copy_clauses().is_empty() => {
                    Found::Model(solver.kernel.extend_model(|_| false))
                }
                Continue(()) => Found::Nothing,
            };
            solver.conclude(found)
        })
    }

    /// The formula as simplified so far, which has a model exactly if the original has. The user's
    /// variables keep their numbers, and introduced ones follow them. Meaningful only if
    /// [`Solver::is_loaded`].
    #[doc(hidden)]
    pub fn simplified(&self) -> Cnf {
        let mut cnf = Cnf::new(self.user_variables);
        if self.kernel.is_refuted() {
            cnf.add_clause(&[]);
            return cnf;
        }
        let rename = |&lit: &Lit| self.written(self.kernel.numbering.external(lit));
        for clause in self.kernel.copy_clauses().clauses() {
            cnf.add_clause(&clause.iter().map(rename).collect::<Vec<Lit>>());
        }
        cnf
    }

    /// After the last call, ends the proof with just the clauses of [`Solver::simplified`].
    pub(crate) fn hand_over(&mut self, handover: &Handover) -> io::Result<()> {
        if self.kernel.is_refuted() || !self.is_loaded() {
            return Ok(());
        }
        self.leadership.dissolve_proof();
        self.declare_variables(handover.begin());
        self.kernel.copy_clauses().clauses().for_each(|clause| self.kernel.proof.add(clause));
        handover.end(&self.simplified())
    }

    /// Adds to `map` what turns a model of [`Solver::simplified`] into one of the original.
    pub(crate) fn add_repairs(&self, map: &mut ExtensionMap) {
        for clause in self.kernel.repairs().clauses() {
            let clause: Vec<Lit> = clause.iter().map(|&lit| self.written(lit)).collect();
            map.push(&clause, &clause[..1]);
        }
    }

    /// An external literal as files have it.
    fn written(&self, lit: Lit) -> Lit {
        let own = introduced_index(lit.var()).map(|index| Var::new(self.user_variables + index));
        own.map_or(lit, |var| var.lit(lit.is_positive()))
    }
}
