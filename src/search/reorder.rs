//! Now and then pulls the variable order back towards the formula's structure: variables in many
//! short clauses of both polarities come first (weights after Jeroslow and Wang, "Solving
//! Propositional Satisfiability Problems").

use super::{Order, Search};
use crate::formula::Var;
use crate::kernel::{Kernel, UncheckedLitMap};

impl Search {
    pub(super) fn reorder(&mut self, kernel: &mut Kernel) {
        let timer = kernel.stats.profile.start();
        let weights = literal_weights(kernel);
        let weight = |var: Var| {
            let [positive, negative] = var.lits().map(|lit| weights[lit]);
            positive.max(negative) + 2.0 * positive.min(negative)
        };
        match self.order {
            Order::Queue => {
                // The bits of a non-negative float are ordered as the float is.
                let mut order: Vec<(u32, Var)> =
                    self.queue.iter().map(|v| (weight(v).to_bits(), v)).collect();
                order.sort_by_key(|&(weight, _)| weight);
                self.queue.set_order(order.into_iter().map(|(_, var)| var).collect());
            }
            Order::Heap => {
                self.heap.normalize();
                self.heap.rescore(|var, score| score + f64::from(weight(var)));
            }
            Order::Classic => {}
        }
        let stats = &mut kernel.stats.search;
        stats.reordered += 1;
        self.next_reorder = stats.conflicts + stats.reordered * self.options.reorder_interval;
        kernel.stats.profile.record("reorder", timer, 0);
    }
}

/// A binary clause gives each of its literals 1, and each further literal halves that.
fn literal_weights(kernel: &Kernel) -> UncheckedLitMap<f32> {
    let mut weights = UncheckedLitMap::new(kernel.variables.len(), 0.0);
    for lit in kernel.variables.iter_active().flat_map(Var::lits) {
        let others = kernel.watches.binaries(lit).iter();
        weights[lit] = others.filter(|other| kernel.trail.is_free(other.var())).count() as f32;
    }
    for clause in kernel.arena.irredundant() {
        let lits = kernel.arena.lits(clause);
        if !lits.iter().any(|&lit| kernel.trail.is_true(lit)) {
            let free = lits.iter().filter(|lit| kernel.trail.is_free(lit.var()));
            let weight = 0.5f32.powi(free.clone().count().min(100) as i32 - 2);
            free.for_each(|&lit| weights[lit] += weight);
        }
    }
    weights
}
