//! Pairs of variables that may be negated together, as where each variable of a formula was replaced by
//! an XOR. They come by the hundred and are independent, so one pass finds them all, without a graph.

use rustc_hash::FxHashSet;

use super::permutation::Permutation;
use crate::budget::Budget;
use crate::formula::{Cnf, Lists, Lit, Var};

/// Flips, each with a literal that no other one moves.
pub(super) fn find(cnf: &Cnf, budget: &mut Budget) -> Vec<(Lit, Permutation)> {
    let twins = twins(cnf, budget);
    if twins.is_empty() {
        return Vec::new();
    }
    budget.spend(cnf.literals().len() as u64);
    let occurrences = Lists::new(cnf.variables(), |emit| {
        for (at, clause) in cnf.clauses().enumerate() {
            clause.iter().for_each(|lit| emit(lit.var().index(), at as u32));
        }
    });
    let mut flips = Vec::new();
    for class in &twins {
        let (first, list) = (class[0], &occurrences[class[0].index()]);
        // Hashes collide among many variables, and sorting the clauses for nothing would go unpaid.
        let mut seconds =
            class[1..].iter().filter(|var| occurrences[var.index()] == *list).peekable();
        if seconds.peek().is_none() {
            continue;
        }
        let sorted = |&at: &u32| {
            let mut clause = cnf.clause(at as usize).to_vec();
            clause.sort_unstable();
            clause
        };
        let clauses: FxHashSet<Vec<Lit>> = list.iter().map(sorted).collect();
        let cost = clauses.iter().map(|clause| 4 + clause.len() as u64 / 2).sum();
        for &second in seconds {
            budget.spend(cost);
            if budget.exhausted() {
                return flips;
            }
            // Literals sort by their variables, so a flipped clause is sorted too.
            let flip = |&lit: &Lit| lit ^ (lit.var() == first || lit.var() == second);
            if clauses
                .iter()
                .all(|clause| clauses.contains(&clause.iter().map(flip).collect::<Vec<Lit>>()))
            {
                let flip = [first, second].map(|var| (var.positive(), var.negative()));
                flips.push((second.negative(), flip.into_iter().collect()));
            }
        }
    }
    flips
}

/// Classes of variables that seem to be in the same clauses, as often with either sign.
fn twins(cnf: &Cnf, budget: &mut Budget) -> Vec<Vec<Var>> {
    budget.spend(cnf.literals().len() as u64 / 2);
    let mut marks = vec![(0u32, 0i32); cnf.variables()];
    let mut rng = fastrand::Rng::with_seed(0);
    for clause in cnf.clauses() {
        let name = rng.u32(..);
        for lit in clause {
            let (hash, surplus) = &mut marks[lit.var().index()];
            (*hash, *surplus) =
                (hash.wrapping_add(name), *surplus + if lit.is_positive() { 1 } else { -1 });
        }
    }
    let is_balanced = |(var, (hash, surplus)): (Var, (u32, i32))| {
        (hash != 0 && surplus == 0).then_some((hash, var))
    };
    let mut balanced: Vec<(u32, Var)> =
        Var::first(cnf.variables()).zip(marks).filter_map(is_balanced).collect();
    balanced.sort_unstable();
    let classes = balanced.chunk_by(|a, b| a.0 == b.0).filter(|class| class.len() > 1);
    classes.map(|class| class.iter().map(|member| member.1).collect()).collect()
}
