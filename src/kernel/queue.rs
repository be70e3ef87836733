//! Variables in move-to-front order (Biere and Fröhlich, "Evaluating CDCL Variable Scoring
//! Schemes"), which decides in focused mode and in the embedded solver.
//!
//! The queue is an array, not a linked list: a bumped variable leaves a hole and takes a new
//! place at the end. One bit a place says that its variable may be free, so finding the next
//! decision skips holes and assigned variables 64 at a time and chases no pointers.

use super::UncheckedVarMap;
use crate::formula::Var;

/// The queue. A later place means a higher priority.
#[derive(Clone, Debug, Default)]
pub(crate) struct Queue {
    order: Vec<Var>,
    /// Where each variable is in `order`. Other mentions there are holes.
    places: UncheckedVarMap<u32>,
    /// Set for the place of every free variable, and for no hole.
    candidates: Vec<u64>,
    /// No word of `candidates` after this one has a bit set.
    top: usize,
    /// Empty words passed since the holes were last closed.
    skipped: usize,
    sorted: Vec<u32>,
}

impl Queue {
    /// Adds the variables up to `variables`, each at the front or at the back.
    pub(crate) fn resize(&mut self, variables: usize, at_front: impl Fn(Var) -> bool) {
        let new = (self.places.entries().len()..variables).map(Var::new);
        if new.clone().all(&at_front) {
            self.places.resize(variables, 0);
            self.candidates.resize((self.order.len() + new.len()) / 64 + 1, 0);
            return new.for_each(|var| {
                self.places[var] = self.order.len() as u32;
                self.order.push(var);
                self.offer(var);
            });
        }
        let back = new.clone().filter(|&var| !at_front(var)).rev();
        self.set_order(back.chain(self.iter()).chain(new.filter(|&var| at_front(var))).collect());
    }

    pub(crate) fn renumber(&mut self, kept: &[Var]) {
        let mut renamed = vec![None; self.order.len()];
        for (new, &old) in kept.iter().enumerate() {
            renamed[self.places[old] as usize] = Some(Var::new(new));
        }
        self.set_order(renamed.into_iter().flatten().collect());
    }

    /// All variables, lowest priority first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Var> {
        let places = self.order.iter().enumerate();
        places.filter(|&(place, &var)| self.places[var] as usize == place).map(|(_, &var)| var)
    }

    /// Takes `order`, which lists each variable once, and makes all of them candidates.
    pub(crate) fn set_order(&mut self, order: Vec<Var>) {
        self.order = order;
        self.places.resize(self.order.len(), 0);
        self.candidates.clear();
        self.candidates.resize(self.order.len() / 64 + 1, 0);
        (self.top, self.skipped) = (0, 0);
        for place in 0..self.order.len() {
            self.places[self.order[place]] = place as u32;
            self.offer(self.order[place]);
        }
    }

    /// Makes every variable a candidate, and closes the holes.
    pub(crate) fn refill(&mut self) {
        self.set_order(self.iter().collect());
    }

    #[inline]
    pub(crate) fn priority(&self, var: Var) -> u32 {
        self.places[var]
    }

    /// Notes that `var` has become free.
    #[inline(always)]
    pub(crate) fn offer(&mut self, var: Var) {
        let place = self.places[var] as usize;
        self.candidates[place / 64] |= 1 << (place % 64);
        self.top = self.top.max(place / 64);
    }

    /// Moves the assigned variables `vars` to the front, keeping their order among themselves.
    pub(crate) fn bump(&mut self, vars: &[Var]) {
        let variables = self.places.entries().len();
        if self.order.len() > 2 * variables + (1 << 14) || self.skipped > 8 * variables {
            self.refill();
        }
        self.sorted.clear();
        self.sorted.extend(vars.iter().map(|&var| self.places[var]));
        self.sorted.sort_unstable();
        self.candidates.resize((self.order.len() + vars.len()) / 64 + 1, 0);
        for &place in &self.sorted {
            let var = self.order[place as usize];
            self.candidates[place as usize / 64] &= !(1 << (place % 64));
            self.places[var] = self.order.len() as u32;
            self.order.push(var);
        }
    }

    /// The frontmost variable that `is_open` accepts. Those it refuses must be offered again.
    #[inline]
    pub(crate) fn peek(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        loop {
            let word = self.candidates.get_mut(self.top)?;
            while let Some(bit) = word.checked_ilog2() {
                let var = self.order[64 * self.top + bit as usize];
                if is_open(var) {
                    return Some(var);
                }
                *word ^= 1 << bit;
            }
            self.top = self.top.checked_sub(1)?;
            self.skipped += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bumped_variables_come_first_in_their_old_order() {
        let mut queue = Queue::default();
        queue.resize(200, |_| true);
        let bumped = [7, 150, 3].map(Var::new);
        for _ in 0..10_000 {
            queue.bump(&bumped);
        }
        bumped.iter().for_each(|&var| queue.offer(var));
        queue.resize(201, |_| false);
        let mut taken = Vec::new();
        while let Some(var) = queue.peek(|var| !taken.contains(&var.index())) {
            taken.push(var.index());
        }
        assert_eq!(taken[..5], [150, 7, 3, 199, 198]);
        assert_eq!((taken.len(), taken[200]), (201, 200));
    }
}
