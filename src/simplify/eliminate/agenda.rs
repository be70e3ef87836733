//! The order in which variables are tried: fewest possible resolvents first.
//!
//! Costs are small numbers that change all the time, so they index buckets. That takes constant
//! time, and visits variables of equal cost in the order in which they lie in memory.

use std::collections::VecDeque;

use crate::formula::{Lit, LitMap, Var, VarMap};
use crate::kernel::{Kernel, Revisit};

/// Costs below this have a bucket each. Above, each doubling has `STEPS`.
const EXACT: usize = 64;
const STEPS: usize = 8;
const BUCKETS: usize = EXACT + 20 * STEPS;
const UNQUEUED: u8 = u8::MAX;

/// The variables to try, and the occurrence counts that order them.
pub(super) struct Agenda {
    /// May include clauses that root literals satisfy.
    occurrences: LitMap<u32>,
    buckets: Vec<VecDeque<Var>>,
    /// The bucket whose mention of the variable counts.
    queued_in: VarMap<u8>,
    /// No bucket before this one has a variable.
    lowest: usize,
}

fn bucket_of(positive: u32, negative: u32) -> usize {
    // The growth `p * n - p - n`, plus 2, where pure variables come first.
    let cost = match (u64::from(positive).checked_sub(1), u64::from(negative).checked_sub(1)) {
        (Some(positive), Some(negative)) => positive * negative + 1,
        _ => 0,
    };
    if cost < EXACT as u64 {
        return cost as usize;
    }
    let step = (cost >> (cost.ilog2() - STEPS.ilog2())) as usize - STEPS;
    (EXACT + (cost.ilog2() - EXACT.ilog2()) as usize * STEPS + step).min(BUCKETS - 1)
}

impl Agenda {
    /// The agenda of the variables that are due, from lists of occurrences.
    pub(super) fn new(kernel: &Kernel) -> Agenda {
        let variables = Var::first(kernel.variables.len());
        let mut agenda = Agenda {
            occurrences: variables
                .clone()
                .flat_map(Var::lits)
                .map(|lit| kernel.watches.len(lit) as u32)
                .collect(),
            buckets: vec![VecDeque::new(); BUCKETS],
            queued_in: VarMap::new(variables.len(), UNQUEUED),
            lowest: 0,
        };
        variables
            .filter(|&var| kernel.variables.is_due(var, Revisit::Eliminate))
            .for_each(|var| agenda.push(var));
        agenda
    }

    pub(super) fn occurrences(&self, lit: Lit) -> usize {
        self.occurrences[lit] as usize
    }

    pub(super) fn note_added(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|&lit| self.occurrences[lit] += 1);
    }

    /// Notes a deleted clause, which gives its variables a new chance.
    pub(super) fn note_removed(&mut self, lits: &[Lit]) {
        for &lit in lits {
            self.occurrences[lit] = self.occurrences[lit].saturating_sub(1);
            self.push(lit.var());
        }
    }

    fn bucket(&self, var: Var) -> usize {
        bucket_of(self.occurrences[var.positive()], self.occurrences[var.negative()])
    }

    /// Queues `var`, unless it will come up as early already.
    fn push(&mut self, var: Var) {
        let bucket = self.bucket(var);
        if bucket < usize::from(self.queued_in[var]) {
            self.queued_in[var] = bucket as u8;
            self.buckets[bucket].push_back(var);
            self.lowest = self.lowest.min(bucket);
        }
    }

    /// The cheapest variable.
    pub(super) fn pop(&mut self) -> Option<Var> {
        loop {
            let Some(var) = self.buckets.get_mut(self.lowest)?.pop_front() else {
                self.lowest += 1;
                continue;
            };
            if usize::from(self.queued_in[var]) == self.lowest {
                self.queued_in[var] = UNQUEUED;
                if self.bucket(var) <= self.lowest {
                    return Some(var);
                }
                self.push(var);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_rise_with_the_number_of_resolvents() {
        assert_eq!(
            [(0, 900), (1, 900), (2, 2), (2, 3), (3, 3)].map(|(p, n)| bucket_of(p, n)),
            [0, 1, 2, 3, 5]
        );
        let buckets: Vec<_> = (1..20_000).map(|count| bucket_of(count, count)).collect();
        assert!(buckets.is_sorted());
        assert_eq!(bucket_of(u32::MAX, u32::MAX), BUCKETS - 1);
        assert!(BUCKETS <= usize::from(UNQUEUED));
    }
}
