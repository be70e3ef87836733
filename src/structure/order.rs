//! The order in which a proof adds up equations.

use rustc_hash::FxHashMap;

use crate::formula::Var;

/// Orders `count` equations depth first along shared variables, so that these cancel low in a tree of sums.
pub(super) fn neighbours_together<I: Iterator<Item = Var>>(
    count: usize,
    vars: impl Fn(usize) -> I,
) -> Vec<usize> {
    let mut occurrences: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for at in 0..count {
        vars(at).for_each(|var| occurrences.entry(var).or_default().push(at));
    }
    let (mut seen, mut order) = (vec![false; count], Vec::new());
    let mut stack: Vec<usize> = (0..count).collect();
    while let Some(at) = stack.pop() {
        if !std::mem::replace(&mut seen[at], true) {
            order.push(at);
            stack.extend(vars(at).filter_map(|var| occurrences.remove(&var)).flatten());
        }
    }
    order
}
