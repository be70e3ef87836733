//! Symmetry breaking by units and binary clauses (Anders, Brenner and Rattan, "satsuma:
//! Structure-based Symmetry Breaking in SAT"; Anders, Codel and Heule, "Orbitopal Fixing in SAT" and
//! "Simplify, Order, Break, Repeat").
//!
//! Each round finds some symmetries and breaks them. The formula is then simplified and searched
//! afresh, which shows symmetries that it did not have before, and keeps every witness a symmetry of
//! all that the proof holds.

mod breaker;
mod flips;
mod line;
mod orbit;
mod partition;
mod path;
mod permutation;
mod plan;

use std::ops::ControlFlow::{Break, Continue};

use self::breaker::{Breaker, Halt};
use self::partition::Partition;
use self::plan::Plan;
use super::{Conclusion, Context, Flow};
use crate::budget::Budget;
use crate::formula::Cnf;

/// Rounds that remove many models are free, up to this many times the budget.
const REFUNDS: u64 = 10;
/// A first look at the graph of a formula takes about this many ticks for each literal.
const LOOK_TICKS: u64 = 6;

/// The rounds on one formula.
pub(super) struct Rounds {
    credit: u64,
    refunds: u64,
    is_first: bool,
}

impl Rounds {
    pub(super) fn new(ticks: u64) -> Rounds {
        Rounds { credit: ticks, refunds: ticks.saturating_mul(REFUNDS), is_first: true }
    }

    /// Breaks some symmetries of `cnf`, which has no units, and gives what is left of it. Gives nothing
    /// if there is no point in another round.
    pub(super) fn next(&mut self, cnf: &Cnf, context: &mut Context) -> Flow<Option<Cnf>> {
        let start = context.stats.structure_ticks;
        let Some(plan) = self.plan(cnf, context) else { return Continue(None) };
        context.stats.symmetries += plan.generators() as u64;
        let mut budget = context.budget(self.ticks_to_execute());
        let flow = execute(&plan, cnf, context, &mut budget);
        context.close("symmetry", &budget);
        let cost = context.stats.structure_ticks - start;
        if plan.is_strong() && cost <= self.refunds {
            self.refunds -= cost;
        } else {
            self.credit = self.credit.saturating_sub(cost);
        }
        flow
    }

    fn ticks_to_execute(&self) -> u64 {
        self.credit.max(self.refunds)
    }

    fn plan(&mut self, cnf: &Cnf, context: &mut Context) -> Option<Plan> {
        if cnf.is_empty() {
            return None;
        } else if self.credit < LOOK_TICKS * cnf.literals().len() as u64 {
            context.run_out("symmetry");
            return None;
        }
        if std::mem::take(&mut self.is_first) && context.options.symmetry_flips {
            let flips = context.with_budget(self.credit, |budget| flips::find(cnf, budget));
            if !flips.is_empty() {
                return Some(Plan::Flips(flips));
            }
        }
        let mut budget = context.budget(self.credit);
        let plan = Partition::new(cnf, &mut budget).and_then(|mut partition| {
            // A long clause whose literals still look alike is seldom a false trail.
            let is_alike = |clause: &[_]| clause.len() > 2 && partition.are_alike(clause);
            if cnf.clauses().any(is_alike) {
                budget.set_limit(self.credit + self.credit.min(self.refunds));
            }
            // The first cut of a line takes the square of its length, so a longer one would be found in vain.
            let longest = self.ticks_to_execute().isqrt() as usize;
            Plan::find(cnf, &mut partition, context.options.symmetry_lines, longest, &mut budget)
        });
        context.close("symmetry", &budget);
        plan
    }
}

fn execute(
    plan: &Plan,
    cnf: &Cnf,
    context: &mut Context,
    budget: &mut Budget,
) -> Flow<Option<Cnf>> {
    let known = context.added.len();
    let mut breaker = Breaker::new(cnf, context, budget);
    let step = match plan {
        Plan::Flips(flips) => breaker.fix_flips(flips),
        Plan::Columns(line) => breaker.fix_columns(line),
        Plan::Sort(line) => breaker.sort(line),
        Plan::Cut { leader, followers, generators, .. } => {
            breaker.cut_once(*leader, followers, generators)
        }
    };
    match step {
        Break(Halt::Refuted) => Break(Conclusion::Refuted),
        Break(Halt::Spent) => Continue(None),
        Continue(()) => {
            let rest = breaker.residue();
            Continue((context.added.len() > known).then_some(rest))
        }
    }
}
