//! The search for symmetries that move given literals, by individualisation and refinement.
//!
//! One path of individualisations is followed from the literals to a discrete partition. Another
//! one, from their would-be images, is kept in step with it, and the two leaves give a permutation.
//! The search is bounded and may miss symmetries, but each one it reports has been checked
//! against the clauses.

use rustc_hash::FxHashMap;

use super::orbit::Orbit;
use super::partition::Partition;
use super::permutation::Permutation;
use crate::budget::Budget;
use crate::formula::{Lit, Var};

/// How many vertices one step of the second path tries.
const MAX_CHOICES: usize = 24;
/// How many tries of one second path may fail.
const MAX_MISMATCHES: usize = 200;
/// How many would-be images may fail before an orbit is taken as complete.
const MAX_FAILURES: usize = 3;

/// One individualisation of the first path.
struct Individualisation {
    vertex: u32,
    cell: u32,
    trace: u64,
}

/// The images to try first for some vertices.
struct Wishes {
    images: FxHashMap<u32, u32>,
    /// Whether no others may be tried for those.
    are_binding: bool,
}

/// A first path, from which symmetries are searched.
pub(super) struct Path<'a> {
    partition: &'a mut Partition,
    steps: Vec<Individualisation>,
    leaf: Vec<u32>,
}

impl<'a> Path<'a> {
    /// Follows a path through `first`, and then through all other literals.
    ///
    /// Those that have nothing to do with the last two of `first` go early. A symmetry that exchanges
    /// these two then leaves them in place, and so moves few literals.
    pub(super) fn new(
        partition: &'a mut Partition,
        first: &[Lit],
        budget: &mut Budget,
    ) -> Option<Path<'a>> {
        let mark = partition.mark();
        let mut path = Path { partition, steps: Vec::new(), leaf: Vec::new() };
        let complete = path.descend(first, budget);
        path.leaf = path.partition.order().to_vec();
        path.partition.undo(mark);
        complete.map(|()| path)
    }

    fn descend(&mut self, first: &[Lit], budget: &mut Budget) -> Option<()> {
        let (early, pair) = first.split_at(first.len().saturating_sub(2));
        let all = Var::first(self.partition.variables()).map(Var::positive);
        budget.spend(2 * self.partition.variables() as u64);
        early.iter().try_for_each(|&lit| self.step(lit, budget))?;
        let sizes: Vec<usize> =
            all.clone().map(|lit| self.partition.cell_size(lit.code())).collect();
        pair.iter().try_for_each(|&lit| self.step(lit, budget))?;
        let is_apart = |lit: &Lit| self.partition.cell_size(lit.code()) == sizes[lit.var().index()];
        let (apart, others): (Vec<Lit>, Vec<Lit>) = all.partition(is_apart);
        apart.into_iter().chain(others).try_for_each(|lit| self.step(lit, budget))
    }

    fn step(&mut self, lit: Lit, budget: &mut Budget) -> Option<()> {
        let vertex = lit.code();
        if !self.partition.is_alone(vertex) && !self.partition.is_unused(vertex) {
            let cell = self.partition.cell_of(vertex);
            let trace = self.partition.individualise(vertex, budget)?;
            self.steps.push(Individualisation { vertex, cell, trace });
        }
        Some(())
    }

    /// The literals that refinement cannot tell from the first.
    pub(super) fn cell(&self) -> Vec<Lit> {
        self.partition.lits_like(Lit::from_code(self.steps[0].vertex)).collect()
    }

    /// A symmetry that maps `lits`, with which the path starts, to `images`.
    pub(super) fn mapping(
        &mut self,
        lits: &[Lit],
        images: &[Lit],
        budget: &mut Budget,
    ) -> Option<Permutation> {
        let pairs = || lits.iter().zip(images);
        let images = pairs().map(|(lit, image)| (lit.code(), image.code())).collect();
        let found = self.find(&Wishes { images, are_binding: true }, budget)?;
        pairs().all(|(&lit, &image)| found.apply(lit) == image).then_some(found)
    }

    /// Adds to `generators` until all of `targets` are in the orbit of the first, with which the path starts.
    pub(super) fn reach(
        &mut self,
        targets: &[Lit],
        generators: &mut Vec<Permutation>,
        budget: &mut Budget,
    ) {
        let (mut failures, mut offset) = (0, 0);
        while failures < MAX_FAILURES && !budget.exhausted() {
            let orbit = Orbit::new(targets[0], generators, budget);
            let Some(next) = (offset + 1..targets.len()).find(|&at| !orbit.contains(targets[at]))
            else {
                return;
            };
            offset = next;
            // Rotating the targets, where they are interchangeable, reaches all of them at once.
            let rotated = targets.iter().cycle().skip(offset).map(|lit| lit.code());
            let images = targets.iter().map(|lit| lit.code()).zip(rotated).collect();
            budget.spend(targets.len() as u64);
            match self.find(&Wishes { images, are_binding: false }, budget) {
                Some(generator) => generators.push(generator),
                None => failures += 1,
            }
        }
    }

    fn find(&mut self, wishes: &Wishes, budget: &mut Budget) -> Option<Permutation> {
        let mark = self.partition.mark();
        let found = self.second_path(wishes, budget).and_then(|()| self.symmetry(budget));
        self.partition.undo(mark);
        found
    }

    /// Matches each step of the first path, backtracking over a bounded number of mismatches.
    fn second_path(&mut self, wishes: &Wishes, budget: &mut Budget) -> Option<()> {
        let first = *wishes.images.get(&self.steps.first()?.vertex)?;
        if self.partition.cell_of(first) != self.steps[0].cell {
            return None;
        }
        // For each step so far, the partition before it and the vertices left to try.
        let mut stack = vec![(self.partition.mark(), vec![first])];
        let mut mismatches = 0;
        while mismatches < MAX_MISMATCHES {
            let depth = stack.len().checked_sub(1)?;
            let (mark, choices) = &mut stack[depth];
            self.partition.undo(*mark);
            let Some(vertex) = choices.pop() else {
                stack.pop();
                continue;
            };
            if self.partition.individualise(vertex, budget)? != self.steps[depth].trace {
                mismatches += 1;
            } else if let Some(next) = self.steps.get(depth + 1) {
                stack.push((self.partition.mark(), self.choices(next, wishes)));
            } else {
                return Some(());
            }
        }
        None
    }

    /// The images to try for a step's vertex, from the last: its wish, itself, and some others.
    fn choices(&self, step: &Individualisation, wishes: &Wishes) -> Vec<u32> {
        let partition = &*self.partition;
        let fits =
            |&vertex: &u32| partition.cell_of(vertex) == step.cell && !partition.is_alone(vertex);
        // After a collision of hashes the cell may not exist on this path.
        if !fits(&partition.order()[step.cell as usize]) {
            return Vec::new();
        }
        let wish = wishes.images.get(&step.vertex).copied();
        if wishes.are_binding && wish.is_some() {
            return wish.into_iter().filter(fits).collect();
        }
        let wish = wish.filter(|&wish| wish != step.vertex);
        let liked = [step.vertex].into_iter().chain(wish).filter(fits);
        let others = partition.members(step.cell).iter().copied().take(MAX_CHOICES);
        others
            .filter(|&vertex| vertex != step.vertex && Some(vertex) != wish)
            .chain(liked)
            .collect()
    }

    /// The permutation between the two leaves, if it maps the clauses to themselves.
    fn symmetry(&self, budget: &mut Budget) -> Option<Permutation> {
        let partition = &*self.partition;
        let mut images: Vec<u32> = (0..self.leaf.len() as u32).collect();
        budget.spend(images.len() as u64);
        for (&from, &to) in self.leaf.iter().zip(partition.order()).filter(|(from, to)| from != to)
        {
            match (partition.is_unused(from), partition.is_unused(to)) {
                (false, false) => images[from as usize] = to,
                (true, true) => {}
                _ => return None,
            }
        }
        let image = |lit: Lit| Lit::from_code(images[lit.index()]);
        let lits = Var::first(partition.variables()).map(Var::positive);
        let respects_negation = lits.clone().all(|lit| image(!lit) == !image(lit));
        (respects_negation && partition.keeps_edges(&images, budget))
            .then(|| lits.map(|lit| (lit, image(lit))).collect())
    }
}
