//! Puts a job's question to the solver. Every model is checked here before it goes anywhere.

use super::error::JobError;
use super::event::{Event, Observer};
use crate::budget::Stop;
use crate::formula::{Cnf, Lit, Model, Packed, Var};
use crate::input::{Constraint, Formula, Query};
use crate::proof::IdrupWriter;
use crate::solver::{Answer, SolveError, Solver};

/// What is asked of a formula.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Question {
    /// Whether it has a model. Of an incremental formula, each query in turn.
    #[default]
    Decide,
    /// Whether all its clauses have a model under any of its queries.
    Cubes,
    /// Its models, one for each way to assign `projection`, and at most `most` of them.
    Models {
        /// The variables in which the models differ.
        projection: Vec<Var>,
        /// The length at which the list ends.
        most: u64,
    },
    /// As `Models`, spread over all solutions; see [`Solver::samples`].
    Samples {
        /// The variables in which the models differ.
        projection: Vec<Var>,
        /// The length at which the list ends.
        most: u64,
    },
    /// The literals that hold in every model. The answer is a model once all have been found.
    Backbones {
        /// The variables to look at.
        projection: Vec<Var>,
    },
    /// What simplification makes of it, without search.
    Simplify {
        /// Variables that keep their meaning, so that clauses over them may be added afterwards.
        frozen: Vec<Var>,
    },
}

pub(super) struct Asker<'a> {
    pub(super) formula: &'a Formula,
    /// The formula's own clauses, if they have been taken out of it.
    pub(super) packed: Option<Packed>,
    pub(super) solver: &'a mut Solver,
    pub(super) assumptions: &'a [Lit],
    pub(super) stop: &'a Stop,
    pub(super) observer: &'a Observer,
    /// Whether a list of models has been found to hold them all.
    pub(super) is_exhausted: bool,
    /// The assumptions that failed, for each query so far that was refuted.
    pub(super) refuted: Vec<Vec<Lit>>,
    /// The proof, if it is to hold the queries and their answers.
    pub(super) session: Option<IdrupWriter>,
}

impl Asker<'_> {
    /// Asks about the loaded formula. Listed models go to the observer.
    pub(super) fn ask(&mut self, question: &Question) -> Result<Answer, JobError> {
        let Asker { formula, assumptions, .. } = *self;
        let answer = match question {
            Question::Cubes if !formula.queries.is_empty() => {
                return self.try_cubes(&formula.queries_assuming(assumptions));
            }
            Question::Decide | Question::Cubes => self.solver.solve_last_assuming(assumptions),
            Question::Models { projection, most } => {
                let mut models = self.solver.models(projection, assumptions)?;
                let listed = list(&mut models, *most, (formula, assumptions, self.observer))?;
                self.is_exhausted = models.is_exhausted();
                return Ok(listed.answer(self.is_exhausted));
            }
            Question::Samples { projection, most } => {
                let mut models = self.solver.samples(projection, assumptions)?;
                let listed = list(&mut models, *most, (formula, assumptions, self.observer))?;
                self.is_exhausted = models.is_exhausted();
                return Ok(listed.answer(self.is_exhausted));
            }
            Question::Backbones { projection } => {
                let observer = self.observer;
                self.solver
                    .backbones(projection, assumptions, |lit| observer.tell(Event::Backbone(lit)))
            }
            Question::Simplify { frozen } => self.solver.simplify(frozen),
        };
        self.checked(answer, formula.own_clauses, assumptions)
    }

    /// Adds the clauses as the queries need them. Returns the last answer, and earlier ones go to the observer.
    pub(super) fn ask_in_turn(&mut self) -> Result<Answer, JobError> {
        let (mut added, mut answer) = (0, None);
        for query in self.formula.queries_assuming(self.assumptions).iter() {
            match answer {
                Some(Answer::Unknown) if self.stop.requested() => break,
                Some(earlier) => self.observer.tell(Event::Answer(&earlier)),
                None => {}
            }
            for index in std::mem::replace(&mut added, query.clauses)..query.clauses {
                self.solver.add_clause(self.formula.cnf.clause(index));
                self.record("i ", Some(self.formula.cnf.clause(index)))?;
            }
            answer = Some(self.ask_query(query, query.clauses)?);
        }
        Ok(answer.unwrap_or(Answer::Unknown))
    }

    /// The first model under any cube. Without one, the answer is known only if all are refuted.
    fn try_cubes(&mut self, cubes: &[Query]) -> Result<Answer, JobError> {
        let mut answer = Answer::Unsatisfiable;
        for cube in cubes {
            match self.ask_query(cube, self.formula.own_clauses)? {
                Answer::Unsatisfiable => {}
                Answer::Unknown if !self.stop.requested() => answer = Answer::Unknown,
                decisive => return Ok(decisive),
            }
        }
        Ok(answer)
    }

    fn ask_query(&mut self, query: &Query, clauses: usize) -> Result<Answer, JobError> {
        self.record("q ", Some(&query.assumptions))?;
        let answer = self.solver.solve_assuming(&query.assumptions);
        let answer =
            self.checked(answer, clauses.min(self.formula.own_clauses), &query.assumptions)?;
        match &answer {
            Answer::Satisfiable(model) if self.session.is_some() => {
                let lits: Vec<Lit> = Var::first(self.formula.cnf.variables())
                    .map(|var| var.lit(model.value(var)))
                    .collect();
                self.record("s SATISFIABLE\nm ", Some(&lits))?;
            }
            Answer::Unsatisfiable => {
                self.record("s UNSATISFIABLE\nu ", Some(self.solver.failed_assumptions()))?
            }
            _ => self.record("s UNKNOWN\n", None)?,
        }
        Ok(answer)
    }

    fn record(&self, start: &str, lits: Option<&[Lit]>) -> Result<(), SolveError> {
        self.session
            .iter()
            .try_for_each(|session| session.line(start, lits))
            .map_err(SolveError::Proof)
    }

    /// Checks a model against the first `clauses` clauses, and names the assumptions that failed.
    fn checked(
        &mut self,
        answer: Result<Answer, SolveError>,
        clauses: usize,
        assumptions: &[Lit],
    ) -> Result<Answer, JobError> {
        let answer = answer?;
        if matches!(answer, Answer::Unsatisfiable) && self.solver.is_proving() {
            self.refuted.push(self.solver.failed_assumptions().to_vec());
        }
        match &answer {
            Answer::Satisfiable(model) => {
                if let Some(position) =
                    self.packed.as_ref().and_then(|it| it.first_falsified(model))
                {
                    return Err(broken("clause", position));
                }
                check_model(self.formula, clauses, assumptions, model)?;
            }
            Answer::Unsatisfiable if !assumptions.is_empty() => {
                self.observer.tell(Event::Failed(self.solver.failed_assumptions()));
            }
            Answer::Unsatisfiable | Answer::Unknown => {}
        }
        Ok(answer)
    }
}

/// Whole XOR lines shut out the methods that answer a plain question about clauses, so that question
/// gets the lines as clauses too. Bounds are taken whole wherever they can be.
pub(super) fn load(
    solver: &mut Solver,
    formula: &Formula,
    question: &Question,
    assumptions: &[Lit],
) {
    let Formula { cnf, xors, own_clauses, variables, bounds, is_opb, .. } = formula;
    let needs_only_search = match question {
        Question::Models { .. } | Question::Samples { .. } | Question::Backbones { .. } => true,
        Question::Decide | Question::Cubes => !assumptions.is_empty() || *own_clauses == 0,
        Question::Simplify { .. } => false,
    };
    let has_bounds =
        !bounds.is_empty() && xors.is_empty() && !matches!(question, Question::Simplify { .. });
    let takes_bounds = has_bounds && solver.takes_bounds(*is_opb);
    let takes_xors = bounds.is_empty() && needs_only_search && solver.prefers_whole(xors);
    if !takes_bounds && !takes_xors {
        return solver.add_formula(cnf);
    }
    let mut own = Cnf::new(*variables);
    cnf.clauses().take(*own_clauses).for_each(|clause| own.add_clause(clause));
    solver.add_formula(&own);
    if takes_bounds {
        bounds.iter().for_each(|bound| solver.add_bound(bound.clone()));
    } else {
        solver.add_xor_lines(xors);
    }
}

/// How a list of models has ended.
struct Listed {
    last: Answer,
    is_full: bool,
}

impl Listed {
    /// The last model, if the list is as long as it should be.
    fn answer(self, is_exhausted: bool) -> Answer {
        if is_exhausted || self.is_full { self.last } else { Answer::Unknown }
    }
}

/// Checks up to `most` of the `models`, and passes them on.
fn list(
    models: &mut impl Iterator<Item = Result<Model, SolveError>>,
    most: u64,
    (formula, assumptions, observer): (&Formula, &[Lit], &Observer),
) -> Result<Listed, JobError> {
    let (mut last, mut count) = (Answer::Unsatisfiable, 0);
    while count < most
        && let Some(model) = models.next()
    {
        let model = model?;
        check_model(formula, formula.own_clauses, assumptions, &model)?;
        observer.tell(Event::Model(&model));
        (last, count) = (Answer::Satisfiable(model), count + 1);
    }
    Ok(Listed { last, is_full: count == most.max(1) })
}

fn check_model(
    formula: &Formula,
    clauses: usize,
    assumptions: &[Lit],
    model: &Model,
) -> Result<(), JobError> {
    let assumption = assumptions.iter().position(|&lit| !model.satisfies(lit));
    let (kind, position) = match (formula.first_falsified_within(clauses, model), assumption) {
        (None, None) => return Ok(()),
        (Some(Constraint::Clause(position)), _) => ("clause", position),
        (Some(Constraint::Xor(position)), _) => ("XOR line", position),
        (None, Some(position)) => ("assumption", position),
    };
    Err(broken(kind, position))
}

fn broken(kind: &str, position: usize) -> JobError {
    JobError::Internal(format!("the model found breaks {kind} {}", position + 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{Strictness, read_bytes};

    #[test]
    fn only_a_model_of_every_clause_xor_line_and_assumption_passes() {
        let formula = read_bytes(b"p cnf 3 2\n1 0\nx1 2 0\n", Strictness::Tolerant).unwrap();
        let passes = |values: [bool; 3]| {
            let model = Var::first(3).map(|var| var.lit(values[var.index()])).collect();
            check_model(&formula, 1, &[Var::new(2).positive()], &model).is_ok()
        };
        let models =
            [[true, false, true], [true, true, true], [false, true, true], [true, false, false]];
        assert_eq!(models.map(passes), [true, false, false, false]);
    }
}
