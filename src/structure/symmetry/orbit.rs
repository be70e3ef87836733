//! The orbit of a literal under some symmetries, with a symmetry that leads to each member.

use rustc_hash::FxHashMap;

use super::permutation::Permutation;
use crate::budget::Budget;
use crate::formula::Lit;

/// The literals that products of the generators map one literal, the leader, to.
pub(super) struct Orbit<'a> {
    /// The leader comes first.
    pub(super) lits: Vec<Lit>,
    /// For each later one, an earlier one and the generator that leads from there.
    parents: FxHashMap<Lit, (Lit, &'a Permutation)>,
    witnesses: FxHashMap<Lit, Permutation>,
}

impl<'a> Orbit<'a> {
    pub(super) fn new(
        leader: Lit,
        generators: &'a [Permutation],
        budget: &mut Budget,
    ) -> Orbit<'a> {
        let witnesses = [(leader, Permutation::default())].into_iter().collect();
        let mut orbit = Orbit { lits: vec![leader], parents: FxHashMap::default(), witnesses };
        let mut next = 0;
        while let Some(&lit) = orbit.lits.get(next) {
            next += 1;
            budget.spend(generators.len() as u64);
            for generator in generators {
                let image = generator.apply(lit);
                if !orbit.contains(image) {
                    orbit.parents.insert(image, (lit, generator));
                    orbit.lits.push(image);
                }
            }
        }
        orbit
    }

    pub(super) fn leader(&self) -> Lit {
        self.lits[0]
    }

    pub(super) fn contains(&self, lit: Lit) -> bool {
        lit == self.leader() || self.parents.contains_key(&lit)
    }

    /// A symmetry that maps the leader to `lit`. Along a line it swaps just those two rows, which keeps
    /// proofs short.
    pub(super) fn witness(&mut self, lit: Lit) -> &Permutation {
        let ancestors =
            std::iter::successors(Some(lit), |lit| self.parents.get(lit).map(|parent| parent.0));
        let missing: Vec<Lit> =
            ancestors.take_while(|lit| !self.witnesses.contains_key(lit)).collect();
        for lit in missing.into_iter().rev() {
            let (parent, generator) = self.parents[&lit];
            let before = &self.witnesses[&parent];
            let witness = if generator.moves(self.leader()) {
                before.then(generator)
            } else {
                before.conjugate(generator)
            };
            self.witnesses.insert(lit, witness);
        }
        &self.witnesses[&lit]
    }
}
