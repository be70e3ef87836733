//! The one way by which answers leave the solver. Debug builds check every model here, against all
//! that the user has given.

use super::Solver;
use super::answer::{Answer, Found};
use crate::formula::{Cnf, Linear, Lit, Model};
use crate::kernel::introduced_index;

/// The user's constraints as they were given. It stays empty in release builds, where a job checks the
/// model against its formula instead.
#[derive(Clone, Default)]
pub(super) struct Given {
    clauses: Cnf,
    xor_lines: Cnf,
    bounds: Vec<Linear>,
    assumptions: Vec<Lit>,
}

impl Given {
    /// A clause with a hidden variable is left out, since no model shows that.
    pub(super) fn note_clauses(&mut self, cnf: &Cnf) {
        if cfg!(debug_assertions) {
            let is_shown = |lit: &Lit| introduced_index(lit.var()).is_none();
            let shown = cnf.clauses().filter(|clause| clause.iter().all(is_shown));
            shown.for_each(|clause| self.clauses.add_clause(clause));
        }
    }

    pub(super) fn note_xor_lines(&mut self, lines: &Cnf) {
        if cfg!(debug_assertions) {
            lines.clauses().for_each(|line| self.xor_lines.add_clause(line));
        }
    }

    pub(super) fn note_bound(&mut self, bound: &Linear) {
        if cfg!(debug_assertions) {
            self.bounds.push(bound.clone());
        }
    }

    pub(super) fn note_assumptions(&mut self, assumptions: &[Lit]) {
        if cfg!(debug_assertions) {
            assumptions.clone_into(&mut self.assumptions);
            self.assumptions.retain(|lit| introduced_index(lit.var()).is_none());
        }
    }

    fn check(&self, model: &Model) {
        let false_clause = model.first_falsified(&self.clauses).map(|at| self.clauses.clause(at));
        assert_eq!(false_clause, None, "the model breaks a clause");
        let count = |line: &[Lit]| line.iter().filter(|&&lit| model.satisfies(lit)).count();
        let false_line = self.xor_lines.clauses().find(|line| count(line) % 2 == 0);
        assert_eq!(false_line, None, "the model breaks an XOR line");
        let false_bound = self.bounds.iter().find(|bound| !bound.holds(|lit| model.satisfies(lit)));
        assert_eq!(false_bound, None, "the model breaks a bound");
        let false_assumption = self.assumptions.iter().find(|&&lit| !model.satisfies(lit));
        assert_eq!(false_assumption, None, "the model breaks an assumption");
    }
}

impl Solver {
    /// The answer that the user gets for what was `found`.
    pub(super) fn deliver(&self, found: Found) -> Answer {
        match found {
            Found::Model(model) => {
                self.given.check(&model);
                Answer::Satisfiable(model)
            }
            Found::Contradiction => Answer::Unsatisfiable,
            Found::Nothing => Answer::Unknown,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "the model breaks a clause")]
    fn a_wrong_model_does_not_get_out() {
        let mut solver = Solver::default();
        solver.add_formula(&Cnf::from_dimacs([[1, 2]]));
        solver.deliver(Found::Model(Model::default()));
    }
}
