//! Counting modulo a small prime, which refutes what the linear relaxation cannot: that an odd
//! number of vertices has a perfect matching, or that ten things fall into groups of three.
//!
//! A constraint and its reverse make an equation. Gaussian elimination looks for a sum of equations
//! whose coefficients the prime divides, and whose right side it does not (Caprara and Fischetti, "{0, 1/2}-Chvátal-Gomory
//! Cuts").

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use super::Store;
use super::cliques::PairGraph;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};
use crate::proof::{Cardinality, Congruence, Grounds};
use crate::structure::modular::System;
use crate::structure::order::neighbours_together;
use crate::structure::{Conclusion, Context, Flow};

const PRIMES: [u8; 4] = [2, 3, 5, 7];

/// A constraint whose reverse holds too, so that exactly its degree of literals are true.
type Equation = Cardinality;

/// Refutes the formula if a sum of its equations fails modulo one of the primes.
pub(super) fn refute(
    cnf: &Cnf,
    store: &Store,
    graph: &PairGraph,
    context: &mut Context,
    ticks: u64,
) -> Flow {
    let found = context.with_budget(ticks, |budget| {
        let mut equations = equations(cnf, store, graph, budget);
        let columns = peel(&mut equations, budget);
        let solve = |prime: u8| Some((prime, multipliers(&equations, &columns, prime, budget)?));
        let (prime, multipliers) = PRIMES.into_iter().find_map(solve)?;
        Some((equations, prime, multipliers))
    });
    let Some((equations, prime, multipliers)) = found else { return Continue(()) };
    let terms: Vec<(u8, &Equation)> =
        multipliers.into_iter().zip(&equations).filter(|term| term.0 > 0).collect();
    let order = neighbours_together(terms.len(), |at| terms[at].1.lits.iter().map(|lit| lit.var()));
    let grounds: Vec<Grounds> = terms
        .iter()
        .map(|(_, equation)| Grounds::Exactly(equation.lits.clone(), equation.degree()))
        .collect();
    let congruence = |at: usize| {
        let (factor, equation) = terms[at];
        let residue = (equation.degree() * usize::from(factor) % usize::from(prime)) as u8;
        (
            Congruence::new(equation.lits.iter().map(|&lit| (lit, factor)), residue, prime),
            &grounds[at],
        )
    };
    let congruences: Vec<(Congruence, &Grounds)> = order.into_iter().map(congruence).collect();
    if !context.prove_residues(&congruences, prime) {
        return Continue(());
    }
    context.stats.residue_refutations += 1;
    context.detail(format!("counting: a sum of {} equations fails modulo {prime}", terms.len()));
    Break(Conclusion::Refuted)
}

/// The clauses whose literals exclude each other, and the longer constraints stored both ways.
fn equations(cnf: &Cnf, store: &Store, graph: &PairGraph, budget: &mut Budget) -> Vec<Equation> {
    let negated = |lits: &[Lit]| lits.iter().map(|&lit| !lit).collect::<Vec<Lit>>();
    let mut equations = Vec::new();
    for clause in cnf.clauses().filter(|clause| clause.len() > 1) {
        let mut excludes = |a: Lit, b: Lit| {
            budget.spend(1);
            !budget.exhausted() && graph.has_edge(!a, !b)
        };
        if (1..clause.len()).all(|at| clause[..at].iter().all(|&lit| excludes(lit, clause[at]))) {
            let at_least = Cardinality::new(clause.to_vec(), clause.len());
            // Both clauses of an equivalence come here.
            if clause.len() > 2 || at_least.lits[0].is_positive() {
                equations.push(at_least);
            }
        }
    }
    for at_least in store.constraints.iter().filter(|c| c.width > 2 && c.lits[0].is_positive()) {
        let at_most = Cardinality::new(negated(&at_least.lits), at_least.degree() + 1);
        if store.containing(at_most.lits[0]).any(|stored| *stored == at_most) {
            equations.push(at_least.clone());
        }
    }
    equations
}

/// Drops the equations with a variable that no other could cancel, and numbers the variables of
/// the rest.
fn peel(equations: &mut Vec<Equation>, budget: &mut Budget) -> FxHashMap<Var, usize> {
    loop {
        let mut counts: FxHashMap<Var, usize> = FxHashMap::default();
        for lit in equations.iter().flat_map(|equation| &equation.lits) {
            *counts.entry(lit.var()).or_default() += 1;
            budget.spend(2);
        }
        let before = equations.len();
        equations.retain(|equation| equation.lits.iter().all(|lit| counts[&lit.var()] > 1));
        if equations.len() == before || budget.exhausted() {
            return counts.into_keys().zip(0..).collect();
        }
    }
}

/// A multiplier for each equation, such that modulo `prime` their sum is zero on the left only.
fn multipliers(
    equations: &[Equation],
    columns: &FxHashMap<Var, usize>,
    prime: u8,
    budget: &mut Budget,
) -> Option<Vec<u8>> {
    let term = |lit: &Lit| (Var::new(columns[&lit.var()]).lit(lit.is_positive()), 1);
    let row = |equation: &Equation| {
        let residue = (equation.degree() % usize::from(prime)) as u8;
        Congruence::new(equation.lits.iter().map(term), residue, prime)
    };
    System::new(equations.iter().map(row).collect(), columns.len(), prime, budget)?.contradiction()
}
