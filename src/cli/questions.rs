//! Puts the user's questions to the solver: one, with or without assumptions; those of an iCNF
//! file; or the request for all models. Every model is checked here before it goes anywhere.

use std::path::{Path, PathBuf};

use satsolve::input::{self, Constraint, Formula, Query};
use satsolve::{Answer, Lit, Model, SolveError, Solver, Var};

use super::args::SolveArgs;
use super::ending::{Outcome, Run};
use super::solve::proof_error;
use super::{Error, console, report};

/// A certificate refutes a formula as a whole, so it goes with none of these questions.
const CERTIFICATES: [&str; 3] = ["proof", "verify", "core"];

#[derive(clap::Args)]
#[group(id = "questions")]
pub(super) struct Args {
    /// Solve with these literals true, as in "1 -2", and name those that fail
    #[arg(long, value_name = "LITERALS", value_parser = literals, allow_hyphen_values = true, conflicts_with_all = CERTIFICATES)]
    assume: Option<Literals>,
    /// Try these literals, or this earlier output, first
    #[arg(long, value_name = "FILE")]
    pub(super) hints: Option<PathBuf>,
    /// List all models, projected onto `c ind` or `c p show` variables if there are any
    #[arg(long, conflicts_with_all = CERTIFICATES, conflicts_with_all = ["result", "json"])]
    all: bool,
    /// List at most this many models
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with_all = CERTIFICATES, conflicts_with_all = ["result", "json"])]
    models: Option<u64>,
}

#[derive(Clone)]
struct Literals(Vec<Lit>);

fn literals(text: &str) -> Result<Literals, String> {
    let mut words: Vec<&str> =
        text.split([' ', ',', '\t', '\n']).filter(|word| !word.is_empty()).collect();
    words.pop_if(|last| *last == "0");
    let lit = |word: &&str| {
        word.parse()
            .ok()
            .and_then(Lit::from_dimacs)
            .ok_or_else(|| format!("'{word}' is no literal"))
    };
    words.iter().map(lit).collect::<Result<_, String>>().map(Literals)
}

impl Args {
    pub(super) fn lists_models(&self) -> bool {
        self.all || self.models.is_some()
    }
}

struct Asker<'a> {
    run: &'static Run,
    args: &'a SolveArgs,
    formula: &'a Formula,
    solver: &'a mut Solver,
    assumptions: &'a [Lit],
}

/// Returns the last answer. Earlier ones, and listed models, are printed as they come.
pub(super) fn ask(
    run: &'static Run,
    args: &SolveArgs,
    formula: &Formula,
    name: &str,
    solver: &mut Solver,
) -> Result<Answer, Error> {
    let questions = &args.questions;
    let assumptions = questions.assume.as_ref().map_or(&[][..], |Literals(lits)| lits);
    if let Some(lit) = assumptions.iter().find(|lit| lit.var().index() >= formula.variables) {
        return Err(Error::new(format_args!(
            "cannot assume {lit}: {name} has {} variables",
            formula.variables
        )));
    }
    if let Some(path) = &questions.hints {
        solver.set_phases(&read_hints(run, path, formula)?);
    }
    let mut asker = Asker { run, args, formula, solver, assumptions };
    if let Some((last, earlier)) = formula.queries.split_last() {
        if questions.lists_models() || args.proof.is_some() || args.certify.needs_refutation() {
            return Err(Error::new(format_args!(
                "{name} is incremental, so it can have no proof, core or list of models"
            )));
        }
        return asker.ask_in_turn(earlier, last);
    }
    asker.solver.add_formula(&formula.cnf);
    if questions.lists_models() {
        asker.list(
            &formula.projection.variables(formula.variables, name)?,
            questions.models.unwrap_or(u64::MAX),
        )
    } else {
        let answer = if assumptions.is_empty() {
            asker.solver.solve_last()
        } else {
            asker.solver.solve_assuming(assumptions)
        };
        let answer = asker.checked(answer, formula.own_clauses, assumptions)?;
        asker.keep_failed();
        Ok(answer)
    }
}

fn read_hints(run: &'static Run, path: &Path, formula: &Formula) -> Result<Vec<Lit>, Error> {
    let mut hints = match input::open(path).and_then(|stream| input::read_hints(stream, &run.stop))
    {
        Err(_) if run.stop.requested() => run.claim().give_up(run.stop_reason()),
        hints => hints?,
    };
    let given = hints.len();
    hints.retain(|lit| lit.var().index() < formula.variables);
    if hints.len() < given {
        console::warning(format_args!(
            "{} hints are beyond the formula's variables",
            given - hints.len()
        ));
    }
    Ok(hints)
}

impl Asker<'_> {
    fn ask_in_turn(&mut self, earlier: &[Query], last: &Query) -> Result<Answer, Error> {
        let mut added = 0;
        for query in earlier {
            let answer = self.ask_query(query, &mut added)?;
            let outcome = match &answer {
                Answer::Satisfiable(model) => Outcome::Satisfiable(model, self.formula.variables),
                Answer::Unsatisfiable => Outcome::Unsatisfiable,
                Answer::Unknown if self.run.stop.requested() => return Ok(answer),
                Answer::Unknown => Outcome::Unknown(self.run.stop_reason()),
            };
            self.run.print(|| {
                let mut lines = Vec::new();
                self.run.append_answer(outcome, &mut lines).and_then(|()| console::print(lines))
            });
        }
        let answer = self.ask_query(last, &mut added)?;
        self.keep_failed();
        Ok(answer)
    }

    /// `added` counts the clauses that the solver has been given.
    fn ask_query(&mut self, query: &Query, added: &mut usize) -> Result<Answer, Error> {
        for index in std::mem::replace(added, query.clauses)..query.clauses {
            self.solver.add_clause(self.formula.cnf.clause(index));
        }
        let assumptions = [self.assumptions, &query.assumptions].concat();
        let answer = self.solver.solve_assuming(&assumptions);
        self.checked(answer, query.clauses, &assumptions)
    }

    /// Checks a model against the first `clauses` clauses, and names the assumptions that failed.
    fn checked(
        &self,
        answer: Result<Answer, SolveError>,
        clauses: usize,
        assumptions: &[Lit],
    ) -> Result<Answer, Error> {
        let answer = answer.map_err(|error| solve_error(self.args, &error))?;
        match &answer {
            Answer::Satisfiable(model) => check_model(self.formula, clauses, assumptions, model)?,
            Answer::Unsatisfiable if !assumptions.is_empty() => self.run.comment(|| {
                let failed = self.solver.failed_assumptions().iter().map(|lit| format!("{lit} "));
                format!("failed assumptions: {}0", failed.collect::<String>())
            }),
            Answer::Unsatisfiable | Answer::Unknown => {}
        }
        Ok(answer)
    }

    fn keep_failed(&self) {
        let failed = self.solver.failed_assumptions();
        if !failed.is_empty() {
            self.run
                .outputs
                .failed
                .get_or_init(|| failed.iter().map(|lit| lit.to_dimacs()).collect());
        }
    }

    /// Returns the last model if the list is as long as it should be.
    fn list(&mut self, projection: &[Var], most: u64) -> Result<Answer, Error> {
        let Asker { run, args, formula, assumptions, .. } = *self;
        let mut models = self
            .solver
            .models(projection, assumptions)
            .map_err(|error| solve_error(args, &error))?;
        let (mut last, mut lines) = (Answer::Unsatisfiable, Vec::new());
        while run.listing.count() < most
            && let Some(model) = models.next()
        {
            let model = model.map_err(|error| solve_error(args, &error))?;
            check_model(formula, formula.own_clauses, assumptions, &model)?;
            lines.clear();
            if run.witness {
                let literals = projection.iter().map(|&var| var.lit(model.value(var)).to_dimacs());
                let mut whole = Vec::new();
                report::append_model(literals, &mut lines, |full| {
                    whole.extend_from_slice(full);
                    Ok::<(), Error>(())
                })?;
                lines.splice(..0, whole);
            }
            run.print(|| run.listing.push(&lines));
            last = Answer::Satisfiable(model);
        }
        if models.is_exhausted() {
            run.listing.set_exhausted();
        }
        Ok(if models.is_exhausted() || run.listing.count() == most {
            last
        } else {
            Answer::Unknown
        })
    }
}

fn solve_error(args: &SolveArgs, error: &SolveError) -> Error {
    if matches!(error, SolveError::Proof(_)) { proof_error(args, error) } else { Error::new(error) }
}

fn check_model(
    formula: &Formula,
    clauses: usize,
    assumptions: &[Lit],
    model: &Model,
) -> Result<(), Error> {
    let assumption = assumptions.iter().position(|&lit| !model.satisfies(lit));
    let (kind, position) = match (formula.first_falsified_within(clauses, model), assumption) {
        (None, None) => return Ok(()),
        (Some(Constraint::Clause(position)), _) => ("clause", position),
        (Some(Constraint::Xor(position)), _) => ("XOR line", position),
        (None, Some(position)) => ("assumption", position),
    };
    Err(Error::internal(format_args!("the model found breaks {kind} {}", position + 1)))
}

#[cfg(test)]
mod tests {
    use satsolve::input::{Strictness, read_bytes};

    use super::*;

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
