//! Variables by exponentially decaying score (VSIDS as in Eén and Sörensson, "An Extensible
//! SAT-solver"), which decides in stable mode.
//!
//! An entry packs the leading bits of the score above the variable, so sifting compares plain
//! integers, reads no other array, and breaks ties towards later variables. Four children a node
//! share half a cache line.

use crate::formula::Var;
use crate::kernel::UncheckedVarMap;

const ABSENT: u32 = u32::MAX;
const ARITY: usize = 4;
const MAX_SCORE: f64 = 1e150;

/// The scores, and a max-heap that holds at least the free variables.
#[derive(Clone, Debug)]
pub(super) struct Heap {
    scores: UncheckedVarMap<f64>,
    places: UncheckedVarMap<u32>,
    entries: Vec<u64>,
    increment: f64,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap {
            scores: UncheckedVarMap::default(),
            places: UncheckedVarMap::default(),
            entries: Vec::new(),
            increment: 1.0,
        }
    }
}

fn var_of(entry: u64) -> Var {
    Var::new(entry as u32 as usize)
}

impl Heap {
    /// Adds the variables up to `variables`. They enter the heap when offered.
    pub(super) fn resize(&mut self, variables: usize, score: f64) {
        self.scores.resize(variables, score);
        self.places.resize(variables, ABSENT);
    }

    /// Follows a renumbering. The heap is empty until the next `refill`.
    pub(super) fn renumber(&mut self, kept: &[Var]) {
        self.scores.renumber(kept);
        self.places = UncheckedVarMap::new(kept.len(), ABSENT);
        self.entries = Vec::new();
    }

    /// Makes the heap hold exactly `vars`.
    pub(super) fn refill(&mut self, vars: impl Iterator<Item = Var>) {
        self.places.entries_mut().fill(ABSENT);
        self.entries.clear();
        self.entries.extend(vars.map(|var| var.index() as u64));
        self.restore();
    }

    #[inline]
    pub(super) fn score(&self, var: Var) -> f64 {
        self.scores[var]
    }

    /// What the heap orders by.
    #[inline]
    pub(super) fn priority(&self, var: Var) -> u64 {
        // The bits of a non-negative float are ordered as the float is.
        (self.scores[var].to_bits() >> 31) << 32 | var.index() as u64
    }

    /// Notes that `var` has become free.
    #[inline(always)]
    pub(super) fn offer(&mut self, var: Var) {
        if self.places[var] == ABSENT {
            self.entries.push(0);
            self.sift_up(self.entries.len() - 1, self.priority(var));
        }
    }

    /// Adds `amount`, which is not negative, to the score of `var`.
    #[inline]
    pub(super) fn raise(&mut self, var: Var, amount: f64) {
        self.scores[var] += amount;
        if self.places[var] != ABSENT {
            self.sift_up(self.places[var] as usize, self.priority(var));
        }
    }

    /// Raises the scores of `vars`, then lets all scores decay by the factor `decay`.
    pub(super) fn bump(&mut self, vars: &[Var], decay: f64) {
        vars.iter().for_each(|&var| self.raise(var, self.increment));
        self.increment /= decay;
        if self.increment > MAX_SCORE {
            self.normalize();
        }
    }

    /// Scales the scores and the increment to at most 1.
    pub(super) fn normalize(&mut self) {
        let largest = self.scores.entries().iter().fold(self.increment, |max, &s| max.max(s));
        self.increment /= largest;
        // The floor keeps clear of subnormal numbers, on which arithmetic is slow.
        self.rescore(|_, score| if score < largest * 1e-300 { 0.0 } else { score / largest });
    }

    /// Replaces every score by a function of the variable and its old score.
    pub(super) fn rescore(&mut self, new: impl Fn(Var, f64) -> f64) {
        for (index, score) in self.scores.entries_mut().iter_mut().enumerate() {
            *score = new(Var::new(index), *score);
        }
        self.restore();
    }

    /// The best variable that `is_open` accepts. Those it refuses must be offered again.
    #[inline]
    pub(super) fn peek(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        loop {
            let best = var_of(*self.entries.first()?);
            if is_open(best) {
                return Some(best);
            }
            self.places[best] = ABSENT;
            let last = self.entries.pop()?;
            if !self.entries.is_empty() {
                self.sift_down(0, last);
            }
        }
    }

    /// Brings keys, order and places up to date with the scores.
    fn restore(&mut self) {
        for place in (0..self.entries.len()).rev() {
            self.sift_down(place, self.priority(var_of(self.entries[place])));
        }
    }

    #[inline(always)]
    fn put(&mut self, place: usize, entry: u64) {
        self.entries[place] = entry;
        self.places[var_of(entry)] = place as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut place: usize, entry: u64) {
        while place > 0 && self.entries[(place - 1) / ARITY] < entry {
            let parent = (place - 1) / ARITY;
            self.put(place, self.entries[parent]);
            place = parent;
        }
        self.put(place, entry);
    }

    #[inline]
    fn sift_down(&mut self, mut place: usize, entry: u64) {
        loop {
            let first = ARITY * place + 1;
            let children = self.entries.get(first..).unwrap_or_default();
            let (offset, child) = match *children {
                // Written as a tournament, which compiles to conditional moves.
                [a, b, c, d, ..] => {
                    let (left, right) = (usize::from(b > a), 2 + usize::from(d > c));
                    let (ab, cd) = (a.max(b), c.max(d));
                    (std::hint::select_unpredictable(cd > ab, right, left), ab.max(cd))
                }
                _ => children
                    .iter()
                    .copied()
                    .enumerate()
                    .max_by_key(|child| child.1)
                    .unwrap_or((0, 0)),
            };
            if child <= entry {
                return self.put(place, entry);
            }
            self.put(place, child);
            place = first + offset;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recent_bumps_outweigh_old_ones_across_rescaling() {
        let mut heap = Heap::default();
        heap.resize(50, 0.0);
        heap.refill(Var::first(50));
        for step in 0..20_000 {
            heap.bump(&[Var::new(step * 7 % 50)], 0.9);
        }
        let mut taken = Vec::new();
        while let Some(var) = heap.peek(|var| !taken.contains(&var.index())) {
            taken.push(var.index());
        }
        assert_eq!(taken, (19_950..20_000).rev().map(|step| step * 7 % 50).collect::<Vec<_>>());
    }
}
