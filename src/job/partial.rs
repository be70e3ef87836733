//! The part of a model that matters.

use crate::formula::{Lit, Model, Var};
use crate::input::Formula;

/// The literals of `model`, in order, that satisfy the formula and the `assumptions` whatever the
/// other variables are. They are chosen greedily, so fewer might do.
pub fn essential_literals(formula: &Formula, assumptions: &[Lit], model: &Model) -> Vec<Lit> {
    let mut kept = Model::default();
    let queried = formula.queries.iter().flat_map(|query| &query.assumptions);
    for lit in formula.xors.literals().iter().chain(assumptions).chain(queried) {
        kept.set(lit.var().positive());
    }
    formula.bounds.iter().flat_map(|bound| bound.vars()).for_each(|var| kept.set(var.positive()));
    // First the literals that are a clause's only true one, since those may cover other clauses.
    for takes_any in [false, true] {
        for clause in formula.cnf.clauses().take(formula.own_clauses) {
            let mut true_vars =
                clause.iter().filter(|&&lit| model.satisfies(lit)).map(|lit| lit.var());
            if !true_vars.clone().any(|var| kept.value(var))
                && let Some(first) = true_vars.next()
                && (takes_any || true_vars.all(|var| var == first))
            {
                kept.set(first.positive());
            }
        }
    }
    Var::first(formula.variables)
        .filter(|&var| kept.value(var))
        .map(|var| var.lit(model.value(var)))
        .collect()
}
