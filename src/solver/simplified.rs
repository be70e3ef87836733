//! Simplification as a job of its own: the smaller formula, and the way back from its models.

use std::ops::ControlFlow::{Break, Continue};

use super::answer::{Answer, SolveError};
use super::call::Call;
use super::{Solver, simplification};
use crate::formula::{Cnf, ExtensionMap, Lit, Var};
use crate::kernel::introduced_index;
use crate::scope::Scope;

impl Solver {
    /// As the last call, runs the passes until they stop paying, and keeps the `frozen` variables.
    /// There is an answer only if the passes leave no clause, or the empty one.
    pub(crate) fn simplify(&mut self, frozen: &[Var]) -> Result<Answer, SolveError> {
        self.guarded(|solver| {
            solver.begin_call(Call {
                projection: Some(frozen),
                is_last: true,
                ..Call::default()
            })?;
            // Other tools get fewer variables, and a proof that theirs can follow.
            solver.kernel.scope -= Scope::ADD_VARIABLES;
            let answer = match simplification::exhaust(solver, u64::MAX) {
                Break(answer) => answer,
                Continue(()) if solver.kernel.snapshot().is_empty() => {
                    Answer::Satisfiable(solver.kernel.extend_model(|_| false))
                }
                Continue(()) => Answer::Unknown,
            };
            solver.end_call();
            solver.check_proof().map(|()| answer)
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
        for clause in self.kernel.snapshot().clauses() {
            cnf.add_clause(&clause.iter().map(rename).collect::<Vec<Lit>>());
        }
        cnf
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
