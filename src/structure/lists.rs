//! Lists, classes and orders that all three kinds of reasoning use.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::formula::Var;

/// A fixed list of values for each key, stored back to back.
pub(super) struct Lists<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Collects the pairs of key and value that `pairs` emits. It is called twice, and must
    /// emit the same both times.
    pub(super) fn new(keys: usize, pairs: impl Fn(&mut dyn FnMut(usize, T))) -> Lists<T> {
        let mut starts = vec![0; keys + 2];
        pairs(&mut |key, _| starts[key + 2] += 1);
        for key in 1..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut values = vec![T::default(); starts[keys + 1]];
        pairs(&mut |key, value| {
            values[starts[key + 1]] = value;
            starts[key + 1] += 1;
        });
        Lists { starts, values }
    }
}

impl<T: Copy + Ord> Lists<T> {
    /// Sorts each list and drops its repeated values.
    pub(super) fn make_sets(&mut self) {
        let mut kept = 0;
        for key in 0..self.starts.len() - 1 {
            let list = std::mem::replace(&mut self.starts[key], kept)..self.starts[key + 1];
            self.values[list.clone()].sort_unstable();
            for at in list {
                if kept == self.starts[key] || self.values[kept - 1] != self.values[at] {
                    self.values[kept] = self.values[at];
                    kept += 1;
                }
            }
        }
        self.starts.pop();
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.values[self.starts[key]..self.starts[key + 1]]
    }
}

/// Disjoint sets of numbers.
pub(super) struct Classes {
    parents: Vec<u32>,
}

impl Classes {
    pub(super) fn new(len: usize) -> Classes {
        Classes { parents: (0..len as u32).collect() }
    }

    pub(super) fn representative(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    /// Merges two classes, and tells whether they differed.
    pub(super) fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.representative(a), self.representative(b));
        self.parents[a.max(b)] = a.min(b) as u32;
        a != b
    }
}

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
