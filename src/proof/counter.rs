//! A sequential counter in a proof (Sinz, "Towards an Optimal CNF Encoding of Boolean Cardinality
//! Constraints"), kept as a stack.

use std::collections::VecDeque;

use super::extended::{Extender, FALSE, Layer, TRUE};
use crate::formula::Image;

/// A number in unary: whether it is at least one, at least two, and so on. Unit propagation leads from
/// each wire to the one before.
pub(super) type Unary = Vec<Image>;

/// A stack of numbers, with the sum up to each. A cell says that such a sum reaches some count. It is
/// defined when it is first asked for.
#[derive(Default)]
pub(super) struct Counter {
    levels: Vec<Level>,
}

struct Level {
    summand: Unary,
    /// The most that the sum can be.
    size: i64,
    /// The cells for the counts from `lowest` on.
    cells: VecDeque<Image>,
    lowest: i64,
    layer: Layer,
}

/// Whether `number` is at least `count`.
pub(super) fn at_least(number: &[Image], count: i64) -> Image {
    usize::try_from(count - 1).map_or(TRUE, |at| number.get(at).copied().unwrap_or(FALSE))
}

impl Counter {
    /// The most that the whole sum can be.
    pub(super) fn size(&self) -> i64 {
        self.levels.last().map_or(0, |level| level.size)
    }

    pub(super) fn push(&mut self, summand: Unary) {
        let size = self.size() + summand.len() as i64;
        // The first number is its own sum.
        let cells =
            if self.size() == 0 { summand.iter().copied().collect() } else { VecDeque::new() };
        self.levels.push(Level { summand, size, cells, lowest: 1, layer: Layer::default() });
    }

    /// Takes the last number off, with the definitions of its cells.
    pub(super) fn pop(&mut self) -> (Unary, Layer) {
        self.levels.pop().map(|level| (level.summand, level.layer)).unwrap_or_default()
    }

    pub(super) fn into_layers(self) -> impl Iterator<Item = Layer> {
        self.levels.into_iter().map(|level| level.layer)
    }

    /// Whether the whole sum is at least `count`, which `define` must have covered.
    pub(super) fn at(&self, count: i64) -> Image {
        cell(self.levels.last(), count)
    }

    /// Defines the cells of the whole sum from `low` to `high`, and those that they rest on.
    pub(super) fn define(&mut self, mut low: i64, mut high: i64, out: &mut Extender<'_>) {
        let mut ranges = Vec::new();
        for level in self.levels.iter_mut().rev() {
            (low, high) = (low.max(1), high.min(level.size));
            if level.cells.is_empty() {
                level.lowest = low;
            }
            if low > high || level.lowest <= low && high < level.end() {
                break;
            }
            (low, high) = (low.min(level.lowest), high.max(level.end() - 1));
            ranges.push((low, high));
            low -= level.summand.len() as i64;
        }
        for (depth, &(low, high)) in ranges.iter().enumerate().rev() {
            let split = self.levels.len() - 1 - depth;
            let (below, level) = self.levels.split_at_mut(split);
            level[0].extend(below.last(), low, high, out);
        }
    }
}

fn cell(level: Option<&Level>, count: i64) -> Image {
    match level {
        _ if count <= 0 => TRUE,
        Some(level) if count <= level.size => level.cells[(count - level.lowest) as usize],
        _ => FALSE,
    }
}

impl Level {
    fn end(&self) -> i64 {
        self.lowest + self.cells.len() as i64
    }

    fn extend(&mut self, below: Option<&Level>, low: i64, high: i64, out: &mut Extender<'_>) {
        while self.end() <= high {
            let new = self.new_cell(below, self.end(), out);
            self.order(self.cells.back().copied().unwrap_or(TRUE), new, out);
            self.cells.push_back(new);
        }
        while self.lowest > low {
            self.lowest -= 1;
            let new = self.new_cell(below, self.lowest, out);
            self.order(new, self.cells[0], out);
            self.cells.push_front(new);
        }
    }

    fn new_cell(&mut self, below: Option<&Level>, count: i64, out: &mut Extender<'_>) -> Image {
        let new = Image::Lit(out.variable(&mut self.layer));
        let least = (count - 1 - below.map_or(0, |level| level.size)).max(0);
        let shares = least..=count.min(self.summand.len() as i64);
        for own in shares.clone() {
            out.define(
                &mut self.layer,
                &[new, !at_least(&self.summand, own), !cell(below, count - own)],
            );
        }
        for own in shares {
            out.define(
                &mut self.layer,
                &[!new, at_least(&self.summand, own + 1), cell(below, count - own)],
            );
        }
        new
    }

    /// With a single wire as summand, the definitions lead from `higher` to `lower` by themselves.
    fn order(&mut self, lower: Image, higher: Image, out: &mut Extender<'_>) {
        if self.summand.len() != 1 {
            out.lemma(&mut self.layer, &[!higher, lower]);
        }
    }
}
