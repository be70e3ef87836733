//! Symmetries as sparse permutations of the literals.

use rustc_hash::FxHashMap;

use crate::formula::{Image, Lit, Var};

/// A permutation of the literals that commutes with negation.
#[derive(Clone, Default)]
pub(super) struct Permutation {
    /// The images of the positive literals that move.
    images: FxHashMap<Var, Lit>,
}

/// From pairs of a literal and its image.
impl FromIterator<(Lit, Lit)> for Permutation {
    fn from_iter<I: IntoIterator<Item = (Lit, Lit)>>(pairs: I) -> Permutation {
        let moved = pairs.into_iter().filter(|(lit, image)| lit != image);
        Permutation {
            images: moved.map(|(lit, image)| (lit.var(), image ^ lit.is_negative())).collect(),
        }
    }
}

impl Permutation {
    pub(super) fn apply(&self, lit: Lit) -> Lit {
        self.images.get(&lit.var()).map_or(lit, |&image| image ^ lit.is_negative())
    }

    pub(super) fn moves(&self, lit: Lit) -> bool {
        self.images.contains_key(&lit.var())
    }

    pub(super) fn moved(&self) -> impl ExactSizeIterator<Item = (Var, Lit)> {
        self.images.iter().map(|(&var, &image)| (var, image))
    }

    /// This permutation as the witness of a proof step, on the variables that are still open.
    pub(super) fn witness(&self, is_open: impl Fn(Var) -> bool) -> Vec<(Var, Image)> {
        let open = self.moved().filter(|&(var, _)| is_open(var));
        open.map(|(var, image)| (var, Image::Lit(image))).collect()
    }

    /// This permutation followed by `second`.
    pub(super) fn then(&self, second: &Permutation) -> Permutation {
        let support = self.images.keys().chain(second.images.keys()).map(|var| var.positive());
        support.map(|lit| (lit, second.apply(self.apply(lit)))).collect()
    }

    /// What this permutation does once `renaming` has renamed the literals. It moves as many.
    pub(super) fn conjugate(&self, renaming: &Permutation) -> Permutation {
        self.moved()
            .map(|(var, image)| (renaming.apply(var.positive()), renaming.apply(image)))
            .collect()
    }
}
