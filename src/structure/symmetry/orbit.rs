//! The search for symmetries that move one literal, by individualisation and refinement.
//!
//! One path of individualisations is followed from the literal to a discrete partition. Another
//! one, from a would-be image, is kept in step with it, and the two leaves give a permutation.
//! The search is bounded and may miss symmetries, but each one it reports has been checked
//! against the clauses.

use rustc_hash::FxHashMap;

use super::partition::Partition;
use crate::budget::Budget;
use crate::formula::{Lit, Var};

/// How many vertices one step of the second path tries.
const MAX_CHOICES: usize = 24;
/// How many tries of one second path may fail.
const MAX_MISMATCHES: usize = 200;
/// How many would-be images may fail before an orbit is taken as complete.
const MAX_FAILURES: usize = 3;

/// A permutation of the literals that commutes with negation.
#[derive(Clone, Default)]
pub(super) struct Permutation {
    /// The images of the positive literals that move.
    images: FxHashMap<Var, Lit>,
}

impl Permutation {
    fn apply(&self, lit: Lit) -> Lit {
        self.images.get(&lit.var()).map_or(lit, |&image| image ^ lit.is_negative())
    }

    /// This permutation followed by `second`.
    fn then(&self, second: &Permutation) -> Permutation {
        let support = self.images.keys().chain(second.images.keys());
        let images = support.map(|&var| (var, second.apply(self.apply(var.positive()))));
        Permutation { images: images.filter(|&(var, image)| image != var.positive()).collect() }
    }

    pub(super) fn moved(&self) -> impl Iterator<Item = (Var, Lit)> {
        self.images.iter().map(|(&var, &image)| (var, image))
    }
}

/// The literals that the symmetries found so far map one literal to.
pub(super) struct Orbit {
    /// The literal itself comes first.
    pub(super) lits: Vec<Lit>,
    /// For each later one, an earlier one and the generator that leads from there.
    parents: FxHashMap<Lit, (Lit, usize)>,
    pub(super) generators: Vec<Permutation>,
}

impl Orbit {
    pub(super) fn contains(&self, lit: Lit) -> bool {
        lit == self.lits[0] || self.parents.contains_key(&lit)
    }

    /// A symmetry that maps the first literal to `lit`. `known` keeps earlier results.
    pub(super) fn witness<'a>(
        &self,
        lit: Lit,
        known: &'a mut FxHashMap<Lit, Permutation>,
    ) -> &'a Permutation {
        known.entry(self.lits[0]).or_default();
        let ancestors =
            std::iter::successors(Some(lit), |lit| self.parents.get(lit).map(|parent| parent.0));
        let missing: Vec<Lit> = ancestors.take_while(|lit| !known.contains_key(lit)).collect();
        for lit in missing.into_iter().rev() {
            let (parent, generator) = self.parents[&lit];
            known.insert(lit, known[&parent].then(&self.generators[generator]));
        }
        &known[&lit]
    }

    fn extend(&mut self, generator: Permutation) {
        self.generators.push(generator);
        let mut next = 0;
        while let Some(&lit) = self.lits.get(next) {
            next += 1;
            for (at, generator) in self.generators.iter().enumerate() {
                let image = generator.apply(lit);
                if !self.contains(image) {
                    self.parents.insert(image, (lit, at));
                    self.lits.push(image);
                }
            }
        }
    }
}

/// One individualisation of the first path.
struct Individualisation {
    vertex: u32,
    cell: u32,
    trace: u64,
}

/// A search for the orbit of one literal.
pub(super) struct OrbitSearch<'a> {
    variables: usize,
    partition: &'a mut Partition,

    steps: Vec<Individualisation>,
    leaf: Vec<u32>,
    pub(super) orbit: Orbit,
}

impl<'a> OrbitSearch<'a> {
    /// Follows the first path, through `first`, which starts with the literal, and then through
    /// all others.
    pub(super) fn new(
        variables: usize,
        partition: &'a mut Partition,
        first: &[Lit],
        budget: &mut Budget,
    ) -> Option<OrbitSearch<'a>> {
        let mark = partition.mark();
        let mut steps = Vec::new();
        let lits = first.iter().copied().chain(Var::first(variables).map(Var::positive));
        let complete = lits.map(Lit::code).try_for_each(|vertex| {
            if !partition.is_alone(vertex) && !partition.is_unused(vertex) {
                let cell = partition.cell_of(vertex);
                steps.push(Individualisation {
                    vertex,
                    cell,
                    trace: partition.individualise(vertex, budget)?,
                });
            }
            Some(())
        });
        let leaf = partition.order().to_vec();
        partition.undo(mark);
        let orbit =
            Orbit { lits: vec![first[0]], parents: FxHashMap::default(), generators: Vec::new() };
        complete.map(|()| OrbitSearch { variables, partition, steps, leaf, orbit })
    }

    /// The literals that refinement cannot tell from the first.
    pub(super) fn cell(&self) -> Vec<Lit> {
        self.partition
            .members(self.steps[0].cell)
            .iter()
            .map(|&code| Lit::from_code(code))
            .collect()
    }

    /// Tries to bring all of `targets`, which start with the literal, into the orbit.
    pub(super) fn reach(&mut self, targets: &[Lit], budget: &mut Budget) {
        let mut failures = 0;
        for offset in 1..targets.len() {
            if failures == MAX_FAILURES || budget.exhausted() {
                return;
            } else if self.orbit.contains(targets[offset]) {
                continue;
            }
            // Rotating the targets, where they are interchangeable, reaches all of them at once.
            let rotated = targets.iter().cycle().skip(offset).map(|lit| lit.code());
            let wishes = targets.iter().map(|lit| lit.code()).zip(rotated).collect();
            let mark = self.partition.mark();
            let found = self.second_path(&wishes, budget).and_then(|()| self.symmetry(budget));
            self.partition.undo(mark);
            match found {
                Some(generator) => self.orbit.extend(generator),
                None => failures += 1,
            }
            budget.spend(
                (targets.len() + self.orbit.lits.len() * self.orbit.generators.len()) as u64,
            );
        }
    }

    /// Matches each step of the first path, backtracking over a bounded number of mismatches.
    fn second_path(&mut self, wishes: &FxHashMap<u32, u32>, budget: &mut Budget) -> Option<()> {
        let first = vec![wishes[&self.steps[0].vertex]];
        // For each step so far, the partition before it and the vertices left to try.
        let mut stack = vec![(self.partition.mark(), first)];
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
    fn choices(&self, step: &Individualisation, wishes: &FxHashMap<u32, u32>) -> Vec<u32> {
        let partition = &*self.partition;
        let fits =
            |&vertex: &u32| partition.cell_of(vertex) == step.cell && !partition.is_alone(vertex);
        // After a collision of hashes the cell may not exist on this path.
        if !fits(&partition.order()[step.cell as usize]) {
            return Vec::new();
        }
        let wish = wishes.get(&step.vertex).copied().filter(|&wish| wish != step.vertex);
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
        let vars = Var::first(self.variables);
        let respects_negation =
            vars.clone().all(|var| image(var.negative()) == !image(var.positive()));
        (respects_negation && partition.keeps_edges(&images, budget)).then(|| {
            let images = vars.map(|var| (var, image(var.positive())));
            Permutation { images: images.filter(|&(var, image)| image != var.positive()).collect() }
        })
    }
}
