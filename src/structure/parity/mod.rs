//! Parity reasoning: XOR constraints are recovered from clauses and eliminated over GF(2).
//!
//! Resolution needs exponentially many steps for some sums of XORs (Urquhart, "Hard Examples for
//! Resolution"), which elimination finds at once. A consistent system gives units, equivalences
//! and candidate models.

mod chain;
mod checks;
mod code;
mod components;
mod decode;
mod enumerate;
mod gauss;
mod matrix;
mod recover;
mod system;

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

pub(super) use self::checks::Checks;
pub(crate) use self::checks::Unsolved;
use self::code::Code;
use self::components::{Component, outside_occurrences};
use self::decode::Ball;
pub(crate) use self::gauss::Gauss;
use self::recover::LinearPart;
use self::system::{Origin, System};
use super::weighing::tree_lines;
use super::{Conclusion, Context, Flow, Oracle};
use crate::budget::Budget;
use crate::formula::{Classes, Cnf, Lit, Model, Var};
use crate::scope::Scope;

/// How many times more work the XORs get that few other clauses touch.
const LINEAR_FACTOR: u64 = 400;
/// What setting up the elimination of one component counts for.
const COMPONENT_TICKS: u64 = 100;

/// The constraint that an odd number of `vars` is true if `parity` is, else an even number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Xor {
    /// Sorted and distinct.
    vars: Vec<Var>,
    parity: bool,
}

impl Xor {
    /// Repeated variables cancel in pairs.
    fn new(vars: impl IntoIterator<Item = Var>, parity: bool) -> Xor {
        let mut vars: Vec<Var> = vars.into_iter().collect();
        // The stable sort merges sorted runs in linear time.
        vars.sort();
        let odd = vars.chunk_by(Var::eq).filter(|run| run.len() % 2 == 1);
        Xor { vars: odd.map(|run| run[0]).collect(), parity }
    }

    fn sum<'a>(xors: impl Iterator<Item = &'a Xor> + Clone) -> Xor {
        let parity = xors.clone().fold(false, |sum, xor| sum ^ xor.parity);
        Xor::new(xors.flat_map(|xor| &xor.vars).copied(), parity)
    }

    fn plus(&self, other: &Xor) -> Xor {
        Xor::new(self.vars.iter().chain(&other.vars).copied(), self.parity ^ other.parity)
    }
}

/// Eliminates the formula's XORs. With an `oracle`, also searches among their solutions for a model. If
/// that leaves the answer open, may give the checks for search that the caller `wants_checks` for.
pub(super) fn reason(
    cnf: &Cnf,
    context: &mut Context,
    oracle: Option<Oracle>,
    wants_checks: bool,
    ticks: u64,
) -> Flow<Option<Checks>> {
    let mut budget = context.budget(ticks);
    let part = LinearPart::recover(cnf, &mut budget);
    context.close("parity", &budget);
    if part.xors.is_empty() {
        return Continue(None);
    }
    context.stats.xors += part.xors.len() as u64;
    context.stats.xor_products += part.products.len() as u64;
    let outside = outside_occurrences(cnf, &part);
    let (mut components, mut gates) = Component::select(&part, &outside);
    let is_whole = gates.is_empty();
    context.detail(format!(
        "parity: {} XORs, {} systems to solve",
        part.xors.len(),
        components.len()
    ));

    let solutions = solve(&part, &components, context, ticks)?;
    if is_whole && let Some(model) = satisfying_sample(cnf, &components, &solutions, context) {
        context.stats.parity_models += 1;
        if context.scope.contains(Scope::FINAL) {
            return Break(Conclusion::Satisfied(model));
        }
        context.model = Some(model);
    } else if let Some(oracle) = oracle.filter(|_| is_whole) {
        search_code(cnf, &part, context, oracle, ticks)?;
    }
    let mut autarky: Vec<Lit> = Vec::new();
    let (mut budget, mut solutions) = (context.budget(ticks), solutions.into_iter());
    components.retain(|component| {
        let Some(solution) = solutions.next().flatten() else { return true };
        if component.is_closed() {
            autarky.extend(
                component
                    .vars
                    .iter()
                    .zip(&solution.samples)
                    .map(|(var, values)| var.lit(values & 1 == 1)),
            );
        }
        let is_settled = component.is_closed() && context.may_settle();
        if !is_settled {
            add_facts(&part, component, &solution, &outside, context, &mut budget);
        }
        !is_settled
    });
    context.close("parity", &budget);
    if !autarky.is_empty() {
        context.settle(&autarky);
    }
    gates.extend(components.into_iter().filter(|component| is_whole || !component.is_gates()));
    Continue(
        (wants_checks && context.options.gauss)
            .then(|| checks(part, gates, &outside, context, ticks))
            .flatten(),
    )
}

/// An eliminated component.
struct Solution {
    system: System,
    /// Random solutions, one in each bit position, by the positions of the component's variables.
    samples: Vec<u128>,
}

/// The budgets of the components among other clauses and of the linear ones.
fn budgets(components: &[Component], context: &Context, ticks: u64) -> [Budget; 2] {
    let linear = components
        .iter()
        .filter(|component| component.is_linear())
        .map(|component| component.inside)
        .sum();
    [ticks, context.ticks_for(linear).saturating_mul(LINEAR_FACTOR)]
        .map(|ticks| context.budget(ticks))
}

/// Eliminates each component that the budget reaches for.
fn solve(
    part: &LinearPart,
    components: &[Component],
    context: &mut Context,
    ticks: u64,
) -> Flow<Vec<Option<Solution>>> {
    let (mut budgets, mut solutions) = (budgets(components, context, ticks), Vec::new());
    let flow = components.iter().try_for_each(|component| {
        let budget = &mut budgets[usize::from(component.is_linear())];
        budget.spend(COMPONENT_TICKS);
        solutions.push(if budget.exhausted() {
            None
        } else {
            eliminate(part, component, context, budget)?
        });
        Continue(())
    });
    budgets.iter().for_each(|budget| context.close("parity", budget));
    flow.map_continue(|()| solutions)
}

fn eliminate(
    part: &LinearPart,
    component: &Component,
    context: &mut Context,
    budget: &mut Budget,
) -> Flow<Option<Solution>> {
    let xors = component.xors.iter().map(|&at| component.localise(&part.xors[at]));
    let mut system = System::new(xors, component.vars.len(), context.proof.is_active());
    let complete = system.eliminate(|_| true, budget);
    if let Some(origin) = system.contradiction()
        && prove(part, component, &system, &[origin], context, budget).is_some()
    {
        context.stats.parity_refutations += 1;
        context
            .detail(format!("parity: a system of {} XORs is contradictory", component.xors.len()));
        return Break(Conclusion::Refuted);
    }
    Continue(complete.then(|| Solution { samples: system.sample(&mut context.rng), system }))
}

/// Looks for a model or a refutation near the codewords of the formula's code, if it has one.
fn search_code(
    cnf: &Cnf,
    part: &LinearPart,
    context: &mut Context,
    oracle: Oracle,
    ticks: u64,
) -> Flow {
    let (decode, enumerate) = (context.options.parity_decode, context.options.parity_enumerate);
    let code = (decode || enumerate).then(|| Code::project(cnf, part, context, ticks));
    let Some(mut code) = code.flatten() else { return Continue(()) };
    let (checks, length) = (code.dependent.len(), code.vars.len());
    context.detail(format!("parity: {checks} long checks on {length} variables"));
    let Some(ball) = Ball::estimate(&code, context, oracle) else { return Continue(()) };
    context.detail(format!("parity: the other clauses allow about {} errors", ball.radius));
    if decode {
        decode::search(&code, &ball, context, oracle)?;
    }
    if enumerate {
        enumerate::search(cnf, &mut code, &ball, context)?;
    }
    Continue(())
}

/// The checks of `components` that search should eliminate.
fn checks(
    part: LinearPart,
    components: Vec<Component>,
    outside: &[u32],
    context: &mut Context,
    ticks: u64,
) -> Option<Checks> {
    let (mut checks, mut budgets) = (Checks::default(), budgets(&components, context, ticks));
    let is_hidden = |var: Var| outside[var.index()] == 0 && !context.variables.is_frozen(var);
    for component in &components {
        checks.add(&part, component, is_hidden, &mut budgets[usize::from(component.is_linear())]);
    }
    budgets.iter().for_each(|budget| context.close("parity", budget));
    (!checks.checks.is_empty()).then_some(Checks { part, ..checks })
}

/// Adds the units and equivalences that the component implies.
fn add_facts(
    part: &LinearPart,
    component: &Component,
    solution: &Solution,
    outside: &[u32],
    context: &mut Context,
    budget: &mut Budget,
) {
    for fact in suggested_facts(part, component, &solution.samples, outside) {
        let Some(terms) = solution.system.express(&component.localise(&fact), budget) else {
            continue;
        };
        let Some(chain) = prove(part, component, &solution.system, &terms, context, budget) else {
            break;
        };
        chain::for_each_clause(&fact.vars, fact.parity, |clause| context.add_implied(clause));
        chain.retire(context.proof);
        match fact.vars.len() {
            1 => context.stats.parity_units += 1,
            _ => context.stats.parity_equivalences += 1,
        }
    }
}

/// Proves the sum of rows of the system of `component`.
fn prove(
    part: &LinearPart,
    component: &Component,
    system: &System,
    terms: &[Origin],
    context: &mut Context,
    budget: &mut Budget,
) -> Option<chain::Chain> {
    if !context.proof.is_active() {
        return Some(chain::Chain::default());
    }
    let terms: Vec<usize> = system.trace(terms).into_iter().map(|at| component.xors[at]).collect();
    budget.spend(1000 * terms.len() as u64);
    let variables = terms.iter().map(|&at| part.xors[at].vars.len()).sum();
    context.affords_lines(tree_lines(terms.len(), variables, 2)).then_some(())?;
    chain::prove_sum(part, &terms, context.proof, context.budget)
}

/// One of the sampled solutions that satisfies all clauses and assumptions.
fn satisfying_sample(
    cnf: &Cnf,
    components: &[Component],
    solutions: &[Option<Solution>],
    context: &mut Context,
) -> Option<Model> {
    let required = context.required.as_ref()?;
    let mut samples: Vec<u128> = (0..cnf.variables()).map(|_| context.rng.u128(..)).collect();
    for (component, solution) in components.iter().zip(solutions) {
        let own = component.vars.iter().zip(&solution.as_ref()?.samples);
        own.take_while(|(var, _)| var.index() < cnf.variables())
            .for_each(|(var, &values)| samples[var.index()] = values);
    }
    let satisfying =
        required.chunks(1).chain(cnf.clauses()).try_fold(u128::MAX, |so_far, clause| {
            let values = clause.iter().map(|lit| match samples[lit.var().index()] {
                values if lit.is_positive() => values,
                values => !values,
            });
            Some(so_far & values.fold(0, |any, values| any | values)).filter(|&left| left != 0)
        })?;
    let lane = satisfying.trailing_zeros();
    Some(
        Var::first(cnf.variables())
            .map(|var| var.lit(samples[var.index()] >> lane & 1 == 1))
            .collect(),
    )
}

/// The units and equivalences that hold in all samples and that binary XORs do not already give.
/// Variables that only link two XORs are left to unit propagation.
fn suggested_facts(
    part: &LinearPart,
    component: &Component,
    samples: &[u128],
    outside: &[u32],
) -> Vec<Xor> {
    let mut known = Classes::new(component.vars.len());
    let mut occurrences = vec![0; component.vars.len()];
    for xor in component.xors.iter().map(|&at| component.localise(&part.xors[at])) {
        xor.vars.iter().for_each(|var| occurrences[var.index()] += 1);
        if let [a, b] = xor.vars[..] {
            known.join(a.index(), b.index());
        }
    }
    let matters = |&(at, var): &(usize, &Var)| {
        part.is_plain(*var) && (outside[var.index()] > 0 || occurrences[at] != 2)
    };
    let first_value = |at: usize| samples[at] & 1 == 1;
    let mut by_pattern = FxHashMap::default();
    let mut facts = Vec::new();
    for (at, &var) in component.vars.iter().enumerate().filter(matters) {
        let pattern = if first_value(at) { !samples[at] } else { samples[at] };
        let first = *by_pattern.entry(pattern).or_insert(at);
        if known.join(first, at) || first == at {
            if pattern == 0 {
                facts.push(Xor::new([var], first_value(at)));
            } else if first != at {
                facts.push(Xor::new(
                    [component.vars[first], var],
                    first_value(first) ^ first_value(at),
                ));
            }
        }
    }
    facts
}
