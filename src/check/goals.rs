//! What a proof is to show: that the formula has no model, or none under certain assumptions.

use rustc_hash::FxHashSet;

use super::Cause;
use crate::formula::{Lit, Var};

/// The clauses that a proof must derive.
#[derive(Clone, Debug)]
pub struct Goals {
    /// Each is sorted, and none is a tautology.
    clauses: Vec<Vec<Lit>>,
    /// A step that changes the value of one of these could lose every model under some assumptions.
    variables: FxHashSet<Var>,
}

impl Default for Goals {
    /// The empty clause.
    fn default() -> Goals {
        Goals::against([&[][..]])
    }
}

impl Goals {
    /// That no model makes all literals of any of the `cubes` true.
    pub fn against<'a>(cubes: impl IntoIterator<Item = &'a [Lit]>) -> Goals {
        let negated = |cube: &[Lit]| {
            let mut clause: Vec<Lit> = cube.iter().map(|&lit| !lit).collect();
            clause.sort_unstable();
            clause.dedup();
            clause.windows(2).all(|pair| pair[0] != !pair[1]).then_some(clause)
        };
        let clauses: Vec<Vec<Lit>> = cubes.into_iter().filter_map(negated).collect();
        Goals { variables: clauses.iter().flatten().map(|lit| lit.var()).collect(), clauses }
    }

    pub(super) fn clauses(&self) -> &[Vec<Lit>] {
        &self.clauses
    }

    pub(super) fn mention(&self, var: Var) -> bool {
        self.variables.contains(&var)
    }

    /// Why a proof that ends without `clause` fails.
    pub(super) fn missed(clause: &[Lit]) -> Cause {
        match clause {
            [] => Cause::NoRefutation,
            _ => Cause::NotRefutedUnder(clause.iter().map(|&lit| !lit).collect()),
        }
    }
}
