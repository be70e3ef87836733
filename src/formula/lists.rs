//! Many short lists in one array, such as the clauses of each literal.

use std::ops::Index;

/// A fixed list of values for each key, stored back to back.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    /// The list of a key runs from its entry to the next one.
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Collects the pairs of key and value that `pairs` emits. It is called twice, and must
    /// emit the same both times.
    #[inline]
    pub(crate) fn new(keys: usize, pairs: impl Fn(&mut dyn FnMut(usize, T))) -> Lists<T> {
        let mut starts = vec![0u32; keys + 2];
        pairs(&mut |key, _| starts[key + 2] += 1);
        for key in 1..starts.len() {
            starts[key] = starts[key].checked_add(starts[key - 1]).expect("under 2^32 values");
        }
        let mut values = vec![T::default(); starts[keys + 1] as usize];
        pairs(&mut |key, value| {
            values[starts[key + 1] as usize] = value;
            starts[key + 1] += 1;
        });
        Lists { starts, values }
    }
}

impl<T: Copy + Ord> Lists<T> {
    /// Sorts each list and drops its repeated values.
    pub(crate) fn make_sets(&mut self) {
        let mut kept = 0;
        for key in 0..self.starts.len() - 1 {
            let (start, first_kept) = (std::mem::replace(&mut self.starts[key], kept as u32), kept);
            let list = start as usize..self.starts[key + 1] as usize;
            self.values[list.clone()].sort_unstable();
            for at in list {
                if kept == first_kept || self.values[kept - 1] != self.values[at] {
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
        &self.values[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
