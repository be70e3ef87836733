//! Finds literals that binary clauses alone force (Froleyks, Yu and Biere, "BIG Backbones").
//!
//! Probes are stacked, not undone. That is sound with binary clauses only: had a probe implied
//! the negation of an earlier one's consequence, it would be false already. So a conflict rests
//! on its own level, and one round visits each edge once.

use super::pass::{Context, Pass, renumber_lits};
use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Reason, Value};

#[derive(Default)]
pub(super) struct Backbone {
    /// What a run that was cut short has left for the next.
    candidates: Vec<Lit>,
}

impl Pass for Backbone {
    fn name(&self) -> &'static str {
        "backbone"
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        context.options.backbone.then(|| context.share(context.options.backbone_effort))
    }

    fn run(&mut self, kernel: &mut Kernel, _: &mut Context<'_>) {
        probe_backbone(kernel, &mut self.candidates);
    }

    fn renumber(&mut self, kept: &[Var]) {
        renumber_lits(&mut self.candidates, kept);
    }
}

/// Probes the literals left over from last time, or all, until the budget ends.
fn probe_backbone(kernel: &mut Kernel, candidates: &mut Vec<Lit>) {
    if candidates.is_empty() {
        let lits = kernel.variables.iter_active().flat_map(Var::lits);
        candidates.extend(lits.filter(|&lit| !kernel.watches.binaries(!lit).is_empty()));
    }
    let mut units = Vec::new();
    while !candidates.is_empty() && kernel.has_budget() {
        candidates.retain(|&probe| {
            kernel.budget.spend(1);
            match kernel.trail.value(probe) {
                _ if !kernel.variables.is_active(probe.var()) => false,
                // What a probe that holds implies cannot fail.
                Value::True => false,
                Value::False => true,
                Value::Free if !kernel.has_budget() => true,
                Value::Free => {
                    units.extend(probe_binaries(kernel, probe).map(|failed| !failed));
                    false
                }
            }
        });
        kernel.trail.backtrack(0);
        for unit in units.drain(..) {
            kernel.stats.simplify.backbone_units += u64::from(!kernel.trail.is_true(unit));
            kernel.derive_unit(unit);
        }
        kernel.propagate_root();
    }
}

/// Assigns `probe` and what it implies. On a conflict undoes that, and returns the literal
/// nearest to the conflict that fails.
fn probe_binaries(kernel: &mut Kernel, probe: Lit) -> Option<Lit> {
    let Kernel { trail, watches, budget, .. } = kernel;
    let mut next = trail.lits().len();
    trail.decide(probe);
    while let Some(&lit) = trail.lits().get(next) {
        next += 1;
        budget.spend(2 + watches.binaries(!lit).len() as u64 / 8);
        for &implied in watches.binaries(!lit) {
            match trail.value(implied) {
                Value::True => {}
                Value::Free => trail.imply(implied, trail.level(), Reason::Binary(!lit)),
                Value::False => {
                    let failed = common_ancestor(kernel, lit, !implied);
                    kernel.trail.backtrack(kernel.trail.level() - 1);
                    return Some(failed);
                }
            }
        }
    }
    None
}

/// The latest literal that implies both true literals of one level through binary reasons.
fn common_ancestor(kernel: &Kernel, mut first: Lit, mut second: Lit) -> Lit {
    let assignment = |lit: Lit| kernel.trail.assignment(lit.var());
    while first != second {
        if assignment(first).position < assignment(second).position {
            std::mem::swap(&mut first, &mut second);
        }
        let Reason::Binary(other) = assignment(first).reason() else {
            unreachable!("only the probe has no reason, and it is the earliest")
        };
        first = !other;
    }
    first
}
