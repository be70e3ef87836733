//! Counting: cardinality constraints are recovered from clauses and summed.
//!
//! Recovery follows Biere, Le Berre, Lonca and Manthey, "Detecting Cardinality Constraints in
//! CNF". The multipliers of the sum come from the linear relaxation, which covers pigeonhole,
//! matching and flow arguments alike. Floating point only suggests them: a sum counts once it has
//! been checked in integers.

mod cliques;
mod crowds;
mod relaxation;
mod residues;
mod subsets;
mod sum;

use std::collections::BTreeMap;
use std::ops::ControlFlow::{Break, Continue};

use self::cliques::PairGraph;
use self::relaxation::{Relaxation, Solution};
use self::sum::Sum;
use super::propagator::Propagator;
use super::{Conclusion, Context, Effort, Flow};
use crate::budget::Budget;
use crate::formula::{Classes, Cnf, Lit};
use crate::proof::Cardinality;
use crate::scope::Scope;

/// How many times more work a regular formula gets, and the most ticks that it gains.
const REGULAR_FACTOR: u64 = 20;
const MAX_BONUS: u64 = 25_000_000;
/// How many times more the relaxation gets if a third of the clauses are cardinality constraints.
const CENTRAL_FACTOR: u64 = 4;
/// Shorter constraints, scattered over a large formula, are not worth a relaxation.
const MIN_LENGTH: usize = 8;
/// How often violated cliques are added and the relaxation is solved again.
const ROUNDS: usize = 6;

/// The constraints recovered so far.
struct Store {
    constraints: Vec<Cardinality>,
    /// The constraints with a literal. Most literals are in none, and share the first list.
    members: Vec<Vec<u32>>,
    list_of: Vec<u32>,
}

impl Store {
    fn new(literals: usize) -> Store {
        Store { constraints: Vec::new(), members: vec![Vec::new()], list_of: vec![0; literals] }
    }

    fn containing(&self, lit: Lit) -> impl Iterator<Item = &Cardinality> {
        self.members[self.list_of[lit.index()] as usize]
            .iter()
            .map(|&at| &self.constraints[at as usize])
    }

    fn implies(&self, clause: &[Lit]) -> bool {
        self.containing(clause[0]).any(|constraint| constraint.implies(clause))
    }

    /// Keeps a constraint that is new and stronger than a clause.
    fn insert(&mut self, constraint: Cardinality) {
        if constraint.degree() > 1
            && !self.containing(constraint.lits[0]).any(|old| *old == constraint)
        {
            let at = self.constraints.len() as u32;
            for lit in &constraint.lits {
                let list = &mut self.list_of[lit.index()];
                if *list == 0 {
                    *list = self.members.len() as u32;
                    self.members.push(Vec::new());
                }
                self.members[*list as usize].push(at);
            }
            self.constraints.push(constraint);
        }
    }

    fn mentions(&self, lit: Lit) -> bool {
        lit.var().lits().iter().any(|lit| self.list_of[lit.index()] != 0)
    }
}

/// Refutes the formula if it has a crowd among `clauses`, which are some of its own.
pub(super) fn refute_crowd(
    cnf: &Cnf,
    clauses: Vec<&[Lit]>,
    context: &mut Context,
    ticks: u64,
) -> Flow {
    let mut budget = context.budget(ticks);
    let crowd = crowds::find(cnf, clauses, &mut budget);
    context.close("counting", &budget);
    let Some(crowd) = crowd else { return Continue(()) };
    context.stats.crowds += 1;
    let members = crowd.clauses().filter(|clause| clause.len() > 2).count();
    context.detail(format!("counting: {members} clauses compete for fewer places"));
    reason(
        &crowd,
        context,
        Effort {
            ticks: context.ticks_for(CENTRAL_FACTOR as usize * crowd.literals().len()),
            is_regular: true,
        },
    )
}

/// Refutes the formula by a sum of its constraints.
pub(super) fn reason(cnf: &Cnf, context: &mut Context, effort: Effort) -> Flow {
    let Effort { ticks, is_regular } = effort;
    let recovery = if is_regular {
        (REGULAR_FACTOR * ticks).min(ticks + context.scaled(MAX_BONUS))
    } else {
        ticks
    };
    let mut propagator = context.with_budget(ticks, |budget| Propagator::new(cnf, budget));
    let demands = demands(cnf);
    let mut store = Store::new(demands.len());
    let mut graph = context
        .with_budget(recovery / 4, |budget| PairGraph::new(cnf, &mut propagator, &demands, budget));
    context.with_budget(recovery / 2, |budget| graph.cover(&demands, &mut store, budget));
    let cliques = store.constraints.len();
    context.with_budget(recovery, |budget| {
        subsets::recover(cnf, &mut propagator, &demands, &mut store, budget)
    });
    let others = store.constraints.len() - cliques;
    context.stats.at_most_ones += cliques as u64;
    context.stats.at_most_ks += others as u64;
    let mut flow = Continue(());
    if cliques + others > 0 {
        context
            .detail(format!("counting: {cliques} at-most-one and {others} at-most-k constraints"));
        // Constraints that stand for much of the formula are what it is about.
        let sample = cnf.clauses().step_by(cnf.len() / 256 + 1);
        let is_central =
            3 * sample.clone().filter(|clause| store.implies(clause)).count() > sample.len();
        let ticks = if is_central { CENTRAL_FACTOR * recovery } else { recovery / 4 };
        let mut budget = context.budget(ticks);
        flow = relax(cnf, &mut store, &mut graph, is_central, context, &mut budget);
        context.close("counting", &budget);
        if flow.is_continue()
            && context.options.counting_residues
            && context.scope.contains(Scope::DEFINITIONS)
        {
            flow = residues::refute(cnf, &store, &graph, context, ticks);
        }
    }
    flow
}

/// For each literal, the length of the longest clause with its negation. A count is only of use
/// if it bounds literals that other clauses ask for.
fn demands(cnf: &Cnf) -> Vec<u32> {
    let mut demands = vec![0; 2 * cnf.variables()];
    for clause in cnf.clauses().filter(|clause| clause.len() > 2) {
        for &lit in clause {
            demands[(!lit).index()] = demands[(!lit).index()].max(clause.len() as u32);
        }
    }
    demands
}

fn relax(
    cnf: &Cnf,
    store: &mut Store,
    graph: &mut PairGraph,
    is_central: bool,
    context: &mut Context,
    budget: &mut Budget,
) -> Flow {
    let longest = store.constraints.iter().map(|constraint| constraint.lits.len()).max();
    if !is_central && longest < Some(MIN_LENGTH) && budget.left() < 8 * cnf.literals().len() as u64
    {
        return Continue(());
    }
    let mut point = vec![0.5; cnf.variables()];
    for _ in 0..ROUNDS {
        for part in &connected_parts(cnf, store, is_central, budget) {
            match Relaxation::new(part, &point, budget).solve(budget) {
                Solution::Feasible(values) => {
                    values.into_iter().for_each(|(var, value)| point[var.index()] = value)
                }
                Solution::Infeasible(sum) => return refute(&sum, context),
                Solution::Unknown => return Continue(()),
            }
        }
        let known = store.constraints.len();
        graph.separate(&point, store, budget);
        if store.constraints.len() == known {
            break;
        }
    }
    Continue(())
}

fn refute(sum: &Sum, context: &mut Context) -> Flow {
    if !context.prove_sum(&sum.step()) {
        return Continue(());
    }
    context.stats.counting_refutations += 1;
    context.detail(format!("counting: a sum of {} constraints is contradictory", sum.terms.len()));
    Break(Conclusion::Refuted)
}

/// The recovered constraints and the clauses that bear on them, in independent parts, smallest
/// first. A clause with two variables outside all constraints rarely matters, as it holds with
/// those at one half, so it is left out unless the constraints are central.
fn connected_parts(
    cnf: &Cnf,
    store: &Store,
    is_central: bool,
    budget: &mut Budget,
) -> Vec<Vec<Cardinality>> {
    budget.spend(2 * cnf.literals().len() as u64);
    let bears = |clause: &&[Lit]| {
        is_central || clause.iter().filter(|&&lit| !store.mentions(lit)).nth(1).is_none()
    };
    let clauses = cnf.clauses().filter(bears).filter(|clause| !store.implies(clause));
    let mut all = store.constraints.clone();
    all.extend(clauses.map(|clause| Cardinality::new(clause.to_vec(), clause.len())));
    budget.spend(8 * all.len() as u64);
    let mut classes = Classes::new(cnf.variables());
    for pair in all.iter().flat_map(|constraint| constraint.lits.windows(2)) {
        classes.join(pair[0].var().index(), pair[1].var().index());
    }
    let mut by_class: BTreeMap<usize, Vec<Cardinality>> = BTreeMap::new();
    for constraint in all {
        let class = classes.representative(constraint.lits[0].var().index());
        by_class.entry(class).or_default().push(constraint);
    }
    let mut parts: Vec<_> = by_class.into_values().filter(|part| part.len() > 1).collect();
    parts.sort_by_key(Vec::len);
    parts
}
