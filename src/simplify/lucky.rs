//! Tries a few assignments that need no search. Many encodings are satisfied by giving every
//! variable the same value, or by that plus unit propagation in the order of the input.

use fastrand::Rng;

use super::patterns;
use crate::formula::{Lit, Model, Var};
use crate::kernel::{Clause, Kernel};

/// The budget of random testing.
const TEST_TICKS: u64 = 300_000;
const TEST_TICKS_A_CLAUSE: u64 = 3;

/// A model, if a lucky assignment is one. The first that is tried gives all variables `phase`.
pub(crate) fn find_lucky_model(kernel: &mut Kernel, phase: bool) -> Option<Model> {
    let ticks = 1_000_000 + 5 * kernel.irredundant_clauses() as u64;
    let model = kernel.metered("lucky", ticks, |kernel| try_assignments(kernel, phase));
    kernel.stats.simplify.lucky += u64::from(model.is_some());
    model
}

/// A model, if random testing finds one.
pub(crate) fn try_patterns(kernel: &mut Kernel, seed: u64) -> Option<Model> {
    let ticks = TEST_TICKS + TEST_TICKS_A_CLAUSE * kernel.irredundant_clauses() as u64;
    let find = |kernel: &mut Kernel| patterns::find_model(kernel, &mut Rng::with_seed(seed));
    let model = kernel.metered("random-tests", ticks, find);
    kernel.stats.simplify.tested_models += u64::from(model.is_some());
    model
}

fn try_assignments(kernel: &mut Kernel, phase: bool) -> Option<Model> {
    for value in [phase, !phase] {
        if is_satisfied_by_constant(kernel, value) {
            return Some(kernel.extend_model(|_| value));
        }
    }
    let forward = Var::first(kernel.variables.len());
    let is_lucky =
        [false, true].into_iter().any(|value| assign_greedily(kernel, forward.clone(), value))
            || [false, true]
                .into_iter()
                .any(|value| assign_greedily(kernel, forward.clone().rev(), value));
    let model = is_lucky.then(|| kernel.extend_model(|var| kernel.trail.is_true(var.positive())));
    kernel.trail.backtrack(0);
    model
}

/// A model with the `assumptions`, if propagation completes them to one. Each of the `hints` holds
/// unless those before it rule it out, and the other variables take `phase` if they can.
pub(crate) fn follow_hints(
    kernel: &mut Kernel,
    assumptions: &[Lit],
    hints: &[Lit],
    phase: bool,
) -> Option<Model> {
    let ticks = 1_000_000
        + 50 * (kernel.irredundant_clauses() + kernel.variables.len()) as u64
        + 16 * kernel.arena.lines();
    let rest = Var::first(kernel.variables.len()).map(|var| var.lit(phase));
    let fits = kernel.metered("hints", ticks, |kernel| {
        assumptions.iter().all(|&lit| try_literal(kernel, lit))
            && assign_in_turn(kernel, hints.iter().copied().chain(rest))
    });
    let model = fits.then(|| kernel.extend_model(|var| kernel.trail.is_true(var.positive())));
    kernel.trail.backtrack(0);
    model
}

fn is_satisfied_by_constant(kernel: &Kernel, value: bool) -> bool {
    let holds = |&lit: &Lit| {
        kernel.trail.is_true(lit) || !kernel.trail.is_false(lit) && lit.is_positive() == value
    };
    let binaries = kernel.watches.all_binaries().map(Clause::Binary);
    let mut clauses = kernel.arena.irredundant().map(Clause::Long).chain(binaries);
    clauses.all(|clause| clause.lits(&kernel.arena).iter().any(holds))
}

fn assign_greedily(kernel: &mut Kernel, order: impl Iterator<Item = Var>, value: bool) -> bool {
    kernel.trail.backtrack(0);
    assign_in_turn(kernel, order.map(|var| var.lit(value)))
}

/// Makes each free literal in turn true, or false if that conflicts, and gives up if both do.
fn assign_in_turn(kernel: &mut Kernel, mut lits: impl Iterator<Item = Lit>) -> bool {
    let fits = lits.all(|lit| {
        let is_open = kernel.trail.is_free(lit.var()) && kernel.variables.is_active(lit.var());
        !is_open || kernel.has_budget() && (try_literal(kernel, lit) || try_literal(kernel, !lit))
    });
    fits && !kernel.is_refuted()
}

/// Makes `lit` true, if that does not conflict. A conflict on the first level gives a unit.
fn try_literal(kernel: &mut Kernel, lit: Lit) -> bool {
    if !kernel.trail.is_free(lit.var()) {
        return !kernel.is_refuted() && kernel.trail.is_true(lit);
    }
    let level = kernel.trail.level();
    kernel.trail.decide(lit);
    if kernel.propagate().is_none() {
        return true;
    }
    kernel.trail.backtrack(level);
    if level == 0 {
        kernel.derive_unit(!lit);
        kernel.propagate_root();
    }
    false
}
