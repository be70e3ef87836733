//! The orbit of a literal under some symmetries, with a symmetry that leads to each member.

use rustc_hash::FxHashMap;

use super::permutation::Permutation;
use crate::budget::Budget;
use crate::formula::{Lit, Var};

/// Listing a moved variable takes about as long as trying so many generators.
const LISTING_COST: usize = 8;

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
        let movers = movers(generators);
        let all: Vec<&Permutation> = generators.iter().collect();
        let mut next = 0;
        while let Some(&lit) = orbit.lits.get(next) {
            next += 1;
            // All generators count, which ends the work on a line that is too long to be cut row by row.
            budget.spend(generators.len() as u64);
            let tried = movers.as_ref().map_or(Some(&all), |movers| movers.get(&lit.var()));
            for &generator in tried.into_iter().flatten() {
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

/// The generators that move each variable, if they are so many and so sparse that listing those is
/// quicker than trying each on each literal.
fn movers(generators: &[Permutation]) -> Option<FxHashMap<Var, Vec<&Permutation>>> {
    let moved: usize = generators.iter().map(|generator| generator.moved().len()).sum();
    (LISTING_COST * moved < generators.len().pow(2)).then(|| {
        let mut movers: FxHashMap<Var, Vec<&Permutation>> = FxHashMap::default();
        for generator in generators {
            generator.moved().for_each(|(var, _)| movers.entry(var).or_default().push(generator));
        }
        movers
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_and_a_long_line_are_reached_row_by_row() {
        for rows in [5, 500] {
            let lits: Vec<Lit> = Var::first(rows).map(Var::positive).collect();
            let swap =
                |pair: &[Lit]| [(pair[0], pair[1]), (pair[1], pair[0])].into_iter().collect();
            let swaps: Vec<Permutation> = lits.windows(2).map(swap).collect();
            assert_eq!(movers(&swaps).is_some(), rows == 500);
            let mut orbit = Orbit::new(lits[0], &swaps, &mut Budget::default());
            assert_eq!(orbit.lits, lits);
            assert_eq!(orbit.witness(lits[rows - 1]).apply(lits[0]), lits[rows - 1]);
        }
    }
}
