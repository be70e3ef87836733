//! Parity reasoning: XOR constraints are recovered from clauses and eliminated over GF(2).
//!
//! Resolution needs exponentially many steps for some sums of XORs (Urquhart, "Hard Examples for
//! Resolution"), which elimination finds at once. A consistent system gives units, equivalences
//! and candidate models.

mod chain;
mod code;
mod decode;
mod enumerate;
mod gauss;
mod matrix;
mod recover;
mod system;

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

pub(super) use self::code::Code;
use self::decode::Ball;
pub(crate) use self::gauss::Gauss;
use self::recover::LinearPart;
use self::system::{Origin, System};
use super::lists::Classes;
use super::{Conclusion, Context, Flow, Oracle};
use crate::budget::Budget;
use crate::formula::{Cnf, Model, Var};

/// How many times more work a formula gets if nearly all its clauses are linear.
const LINEAR_FACTOR: u64 = 400;
/// With more XORs than this among many other clauses, only their core is eliminated.
const MANY_XORS: usize = 2000;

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

    fn plus(&self, other: &Xor) -> Xor {
        Xor::new(self.vars.iter().chain(&other.vars).copied(), self.parity ^ other.parity)
    }
}

/// Eliminates the formula's XORs. With an `oracle`, also searches among their solutions, and
/// gives their code if that leaves the answer open.
pub(super) fn reason(
    cnf: &Cnf,
    context: &mut Context,
    oracle: Option<Oracle>,
    ticks: u64,
) -> Flow<Option<Code>> {
    let mut budget = context.budget(ticks);
    let mut part = LinearPart::recover(cnf, &mut budget);
    context.charge(&budget);
    if part.xors.is_empty() {
        return Continue(None);
    }
    context.stats.xors += part.xors.len() as u64;
    context.stats.xor_products += part.products.len() as u64;

    let linear = part.is_linear.iter().filter(|&&is_linear| is_linear).count();
    let boost = if 10 * linear >= 9 * cnf.len() { LINEAR_FACTOR } else { 1 };
    context.detail(format!("parity: {} XORs", part.xors.len()));
    let is_cut = part.xors.len() > MANY_XORS && 3 * linear < 2 * cnf.len();
    if is_cut {
        part.keep_core();
    }
    let mut budget = context.budget(ticks.saturating_mul(boost));
    let flow = eliminate(cnf, &part, context, &mut budget);
    context.charge(&budget);
    flow?;
    let Some(oracle) = oracle.filter(|_| !is_cut) else { return Continue(None) };
    let Some(mut code) = Code::project(cnf, part, context, ticks) else { return Continue(None) };
    let (checks, length) = (code.dependent.len(), code.vars.len());
    context.detail(format!("parity: {checks} long checks on {length} variables"));
    let (decode, enumerate) = (context.options.parity_decode, context.options.parity_enumerate);
    if (decode || enumerate)
        && let Some(ball) = Ball::estimate(&code, context, oracle)
    {
        context.detail(format!("parity: the other clauses allow about {} errors", ball.radius));
        if decode {
            decode::search(&code, &ball, context, oracle)?;
        }
        if enumerate {
            enumerate::search(cnf, &mut code, &ball, context)?;
        }
    }
    Continue(Some(code))
}

fn eliminate(cnf: &Cnf, part: &LinearPart, context: &mut Context, budget: &mut Budget) -> Flow {
    let traced = context.proof.is_active();
    let mut system = System::new(part.xors.iter().cloned(), part.columns(), traced);
    let complete = system.eliminate(|_| true, budget);
    let bound = if complete { "" } else { "at least " };
    context.detail(format!("parity: rank {bound}{}", system.rank()));
    if let Some(origin) = system.contradiction()
        && prove(part, &system, &[origin], context, budget).is_some()
    {
        context.stats.parity_refutations += 1;
        return Break(Conclusion::Refuted);
    }
    if !complete {
        return Continue(());
    }
    let samples = system.sample(&mut context.rng);
    if let Some(model) = satisfying_sample(cnf, &samples) {
        context.stats.parity_models += 1;
        return Break(Conclusion::Satisfied(model));
    }
    for fact in suggested_facts(part, &samples) {
        let Some(terms) = system.express(&fact, budget) else { continue };
        let Some(chain) = prove(part, &system, &terms, context, budget) else { break };
        chain::for_each_clause(&fact.vars, fact.parity, |clause| context.add_implied(clause));
        chain.retire(context.proof);
        match fact.vars.len() {
            1 => context.stats.parity_units += 1,
            _ => context.stats.parity_equivalences += 1,
        }
    }
    Continue(())
}

/// Proves the sum of rows of a system that was built from all XORs of `part`.
fn prove(
    part: &LinearPart,
    system: &System,
    terms: &[Origin],
    context: &mut Context,
    budget: &mut Budget,
) -> Option<chain::Chain> {
    if !context.proof.is_active() {
        return Some(chain::Chain::default());
    }
    let terms = system.trace(terms);
    budget.spend(1000 * terms.len() as u64);
    chain::prove_sum(part, &terms, context.proof, context.budget)
}

/// One of the sampled solutions that satisfies all clauses. In a linear formula each does.
fn satisfying_sample(cnf: &Cnf, samples: &[u128]) -> Option<Model> {
    let satisfying = cnf.clauses().try_fold(u128::MAX, |so_far, clause| {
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
fn suggested_facts(part: &LinearPart, samples: &[u128]) -> Vec<Xor> {
    let mut known = Classes::new(part.columns());
    let mut occurs = vec![false; part.columns()];
    for xor in &part.xors {
        xor.vars.iter().for_each(|var| occurs[var.index()] = true);
        if let [a, b] = xor.vars[..] {
            known.join(a.index(), b.index());
        }
    }
    let first_value = |var: Var| samples[var.index()] & 1 == 1;
    let mut by_pattern = FxHashMap::default();
    let mut facts = Vec::new();
    for var in Var::first(part.variables).filter(|var| occurs[var.index()]) {
        let pattern = if first_value(var) { !samples[var.index()] } else { samples[var.index()] };
        let first = *by_pattern.entry(pattern).or_insert(var);
        if known.join(first.index(), var.index()) || first == var {
            if pattern == 0 {
                facts.push(Xor::new([var], first_value(var)));
            } else if first != var {
                facts.push(Xor::new([first, var], first_value(first) ^ first_value(var)));
            }
        }
    }
    facts
}
