//! Matrices over GF(2) with bit-packed rows.

use std::ops::Range;

/// A dense matrix of bits.
#[derive(Clone)]
pub(super) struct Matrix {
    /// Words a row.
    stride: usize,
    words: Vec<u64>,
}

impl Matrix {
    pub(super) fn zero(rows: usize, columns: usize) -> Matrix {
        let stride = columns.div_ceil(64).max(1);
        Matrix { stride, words: vec![0; rows * stride] }
    }

    pub(super) fn rows(&self) -> usize {
        self.words.len() / self.stride
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride..][..self.stride]
    }

    #[inline]
    pub(super) fn get(&self, row: usize, column: usize) -> bool {
        bit(self.row(row), column)
    }

    pub(super) fn flip(&mut self, row: usize, column: usize) {
        self.words[row * self.stride + column / 64] ^= 1 << (column % 64);
    }

    pub(super) fn add_to_row(&mut self, row: usize, term: &[u64]) {
        add(&mut self.words[row * self.stride..][..self.stride], term);
    }

    pub(super) fn truncate(&mut self, rows: usize) {
        self.words.truncate(rows * self.stride);
    }

    pub(super) fn swap_rows(&mut self, a: usize, b: usize) {
        (0..self.stride).for_each(|at| self.words.swap(a * self.stride + at, b * self.stride + at));
    }

    /// Adds row `pivot` to each other one of `rows` that has `column` set. Gives the ticks.
    pub(super) fn clear_column(&mut self, pivot: usize, column: usize, rows: Range<usize>) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just reported the one feature that the function needs.
            return unsafe { self.clear_column_avx2(pivot, column, rows) };
        }
        self.clear_column_portably(pivot, column, rows)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn clear_column_avx2(&mut self, pivot: usize, column: usize, rows: Range<usize>) -> u64 {
        self.clear_column_portably(pivot, column, rows)
    }

    /// Inlined so that the compiler vectorises it for the features of each caller.
    #[inline(always)]
    fn clear_column_portably(&mut self, pivot: usize, column: usize, rows: Range<usize>) -> u64 {
        let stride = self.stride;
        let (above, rest) = self.words.split_at_mut(pivot * stride);
        let (source, below) = rest.split_at_mut(stride);
        let above = &mut above[rows.start.min(pivot) * stride..rows.end.min(pivot) * stride];
        let offset = |row: usize| row.saturating_sub(pivot + 1) * stride;
        let mut ticks = rows.len();
        for block in [above, &mut below[offset(rows.start)..offset(rows.end)]] {
            for row in block.chunks_exact_mut(stride).filter(|row| bit(row, column)) {
                add(row, source);
                ticks += stride.div_ceil(8);
            }
        }
        ticks as u64
    }
}

#[inline]
pub(super) fn bit(words: &[u64], column: usize) -> bool {
    words[column / 64] >> (column % 64) & 1 == 1
}

#[inline(always)]
pub(super) fn add(sum: &mut [u64], term: &[u64]) {
    sum.iter_mut().zip(term).for_each(|(word, term)| *word ^= term);
}

/// The positions of the set bits, in ascending order.
pub(super) fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(at, word)| {
        let nonzero = |word: u64| (word != 0).then_some(word);
        std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1)))
            .map(move |word| 64 * at + word.trailing_zeros() as usize)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clearing_a_column_matches_the_definition_on_both_paths() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let (rows, columns) = (rng.usize(1..9), rng.usize(1..700));
            let mut before = Matrix::zero(rows, columns);
            before.words.fill_with(|| rng.u64(..));
            let (pivot, column) = (rng.usize(..rows), rng.usize(..columns));
            let start = rng.usize(..=rows);
            let range = start..rng.usize(start..=rows);
            let (mut picked, mut portable) = (before.clone(), before.clone());
            picked.clear_column(pivot, column, range.clone());
            portable.clear_column_portably(pivot, column, range.clone());
            assert_eq!(picked.words, portable.words);
            for row in 0..rows {
                let added = row != pivot && range.contains(&row) && before.get(row, column);
                let expected = |at| before.get(row, at) ^ (added && before.get(pivot, at));
                assert!((0..columns).all(|at| picked.get(row, at) == expected(at)));
            }
        }
    }
}
