//! The branching rules that count occurrences: Böhm's, Eisele's and the greedy one.

use super::residual::Residual;
use crate::formula::{Lit, LitMap, Var};

/// Böhm's weights of a variable's more and less frequent literal.
const ALPHA: u64 = 1;
const BETA: u64 = 2;

/// How many other occurrences one in a binary clause is worth to Eisele. The report says only
/// that it counts more.
const BINARY_WEIGHT: u64 = 8;

/// How often each literal occurs in a residual formula.
pub(super) struct Counts {
    all: LitMap<u32>,
    binary: LitMap<u32>,
}

impl Counts {
    pub(super) fn new(residual: &Residual, variables: usize) -> Counts {
        let binary = tally(residual.of_length(2), LitMap::new(variables, 0));
        let longer = residual.by_length().filter(|&(length, _)| length > 2);
        Counts { all: longer.fold(binary.clone(), |all, (_, lits)| tally(lits, all)), binary }
    }

    pub(super) fn all(&self, lit: Lit) -> u64 {
        self.all[lit].into()
    }

    pub(super) fn binary(&self, lit: Lit) -> u64 {
        self.binary[lit].into()
    }
}

fn tally(lits: &[Lit], mut counts: LitMap<u32>) -> LitMap<u32> {
    lits.iter().for_each(|&lit| counts[lit] += 1);
    counts
}

/// The first of the items with the largest key.
pub(super) fn first_best<T>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> u64) -> T {
    let best = items.into_iter().min_by_key(|item| std::cmp::Reverse(key(item)));
    best.expect("an open node has a free variable")
}

/// The variable that occurs most in the shortest clauses, with ties going to the next length,
/// and its more frequent literal.
pub(super) fn bohm(residual: &Residual, counts: &Counts) -> Lit {
    let mut tied = residual.free().to_vec();
    for (_, lits) in residual.by_length() {
        let here = tally(lits, LitMap::new(counts.all.entries().len() / 2, 0));
        let score = |var: &Var| {
            let [positive, negative] = var.lits().map(|lit| u64::from(here[lit]));
            ALPHA * positive.max(negative) + BETA * positive.min(negative)
        };
        let best = tied.iter().map(score).max();
        tied.retain(|var| Some(score(var)) == best);
        if tied.len() == 1 {
            break;
        }
    }
    first_best(tied[0].lits(), |&lit| counts.all(lit))
}

/// The variable with the most weighted occurrences, and its literal that satisfies more.
pub(super) fn eisele(free: &[Var], counts: &Counts) -> Lit {
    let weight = |&lit: &Lit| counts.all(lit) + (BINARY_WEIGHT - 1) * counts.binary(lit);
    first_best(first_best(free, |var| var.lits().iter().map(weight).sum()).lits(), weight)
}

/// The literal that satisfies the most clauses.
pub(super) fn greedy(free: &[Var], counts: &Counts) -> Lit {
    first_best(free.iter().flat_map(|var| var.lits()), |&lit| counts.all(lit))
}
