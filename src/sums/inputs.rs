//! Tells the problem's own variables, the *inputs*, from those that its encodings have added.
//!
//! Without the inputs, a formula falls apart into its encodings. The clauses do not say which they are, so these
//! are three guesses. A wrong one only finds fewer bounds.

use std::collections::BinaryHeap;

use crate::budget::Budget;
use crate::formula::{Classes, Cnf, Lists, Var};

/// Longer clauses are no part of an encoding that has variables of its own.
pub(super) const MAX_ENCODING_LEN: usize = 5;

/// Encoders number their variables after the problem's. So the inputs end where the variables above are many
/// and fall into many parts.
pub(super) fn by_numbering(
    cnf: &Cnf,
    places: &dyn Fn(Var) -> usize,
    budget: &mut Budget,
) -> Vec<bool> {
    let short =
        || (0u32..).zip(cnf.clauses()).filter(|(_, clause)| clause.len() <= MAX_ENCODING_LEN);
    let clauses = Lists::new(cnf.variables(), |emit| {
        short().for_each(|(at, clause)| clause.iter().for_each(|lit| emit(lit.var().index(), at)))
    });
    let mut order: Vec<Var> = Var::first(cnf.variables()).collect();
    order.sort_by_cached_key(|&var| std::cmp::Reverse(places(var)));
    let is_in_long_clause = by_lengths(cnf);
    order.truncate(order.iter().take_while(|var| !is_in_long_clause[var.index()]).count());
    budget.spend(3 * cnf.literals().len() as u64);
    let (mut classes, mut is_inner) = (Classes::new(cnf.variables()), vec![false; cnf.variables()]);
    let (mut sizes, mut squares, mut history) = (vec![1u64; cnf.variables()], 0u64, Vec::new());
    // With `n` variables in `k` parts of like size, the score is `n * k`.
    for (count, &var) in (1u64..).zip(&order) {
        is_inner[var.index()] = true;
        squares += 1;
        for &at in &clauses[var.index()] {
            for other in cnf
                .clause(at as usize)
                .iter()
                .map(|lit| lit.var().index())
                .filter(|&other| is_inner[other])
            {
                let [first, second] =
                    [var.index(), other].map(|member| classes.representative(member));
                if classes.join(first, second) {
                    squares += 2 * sizes[first] * sizes[second];
                    sizes[first.min(second)] = sizes[first] + sizes[second];
                }
            }
        }
        history.push((count as f64).powi(3) / squares as f64);
    }
    let inner =
        history.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(at, _)| at + 1);
    let mut is_input = vec![true; cnf.variables()];
    order[..inner].iter().for_each(|var| is_input[var.index()] = false);
    is_input
}

/// Only inputs are in long clauses.
pub(super) fn by_lengths(cnf: &Cnf) -> Vec<bool> {
    let mut is_input = vec![false; cnf.variables()];
    for clause in cnf.clauses().filter(|clause| clause.len() > MAX_ENCODING_LEN) {
        clause.iter().for_each(|lit| is_input[lit.var().index()] = true);
    }
    is_input
}

/// Most encodings have clauses of one direction only, each with one positive variable of their own: its
/// *head*. So the inputs are a few variables that leave no clause two heads.
pub(super) fn by_signs(cnf: &Cnf, budget: &mut Budget) -> Vec<bool> {
    let mut negations = vec![0u32; cnf.variables()];
    cnf.literals()
        .iter()
        .for_each(|lit| negations[lit.var().index()] += u32::from(lit.is_negative()));
    let mut is_input = by_lengths(cnf);
    let mut rivals = Lists::new(cnf.variables(), |emit| {
        for clause in cnf.clauses().filter(|clause| clause.len() <= MAX_ENCODING_LEN) {
            let heads = || clause.iter().filter(|lit| lit.is_positive()).map(|lit| lit.var());
            heads().for_each(|head| {
                heads().filter(|&other| other != head).for_each(|other| emit(head.index(), other))
            });
        }
    });
    rivals.make_sets();
    budget.spend(4 * cnf.literals().len() as u64);
    // A head has few rivals. Taking it for one makes inputs of those.
    let open = |var: Var, is_input: &[bool]| {
        rivals[var.index()].iter().filter(|other| !is_input[other.index()]).count()
    };
    let key = |var: Var, is_input: &[bool]| {
        std::cmp::Reverse((open(var, is_input), negations[var.index()], var))
    };
    let mut queue: BinaryHeap<_> = Var::first(cnf.variables())
        .filter(|var| !rivals[var.index()].is_empty())
        .map(|var| key(var, &is_input))
        .collect();
    while let Some(std::cmp::Reverse((_, _, head))) = queue.pop().filter(|_| !budget.is_halted()) {
        for &input in
            rivals[head.index()].iter().filter(|_| !is_input[head.index()]).collect::<Vec<_>>()
        {
            if !std::mem::replace(&mut is_input[input.index()], true) {
                budget.spend(8 * rivals[input.index()].len() as u64);
                queue.extend(rivals[input.index()].iter().map(|&other| key(other, &is_input)));
            }
        }
    }
    is_input
}
