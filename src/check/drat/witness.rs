//! Substitution redundancy (Buss and Thapen, "DRAT and Propagation Redundancy Proofs Without New
//! Variables"; Codel, Avigad and Heule, "Verified Substitution Redundancy Checking").
//!
//! A lemma may come with a witness, which maps variables to values or literals. The lemma follows if,
//! with it assumed false, unit propagation implies the image of the lemma and of every other clause.
//! The witness then turns a model that breaks the lemma into one that does not.

use rustc_hash::FxHashMap;

use crate::formula::{Image, Lit, Var};

/// The images of the variables that move. Empty for a lemma without a witness.
#[derive(Debug, Default)]
pub(super) struct Witness(FxHashMap<Var, Image>);

impl FromIterator<(Var, Image)> for Witness {
    fn from_iter<I: IntoIterator<Item = (Var, Image)>>(images: I) -> Witness {
        Witness(images.into_iter().collect())
    }
}

impl Witness {
    /// Reads a line `p clause [p values [p variable image ...]]` as its clause and its witness. A
    /// line with half a pair, or with both values for a variable, is none.
    pub(super) fn split_off(line: &[Lit]) -> Option<(&[Lit], Witness)> {
        let (&pivot, rest) = line.split_first()?;
        let (clause, rest) = line.split_at(1 + rest.iter().position(|&lit| lit == pivot)?);
        let end = rest[1..].iter().position(|&lit| lit == pivot).map_or(rest.len(), |at| at + 1);
        let (pairs, []) = rest.get(end + 1..).unwrap_or_default().as_chunks::<2>() else {
            return None;
        };
        let value = |lit: &Lit| (lit.var(), Image::Constant(lit.is_positive()));
        let mut witness: Witness = rest[..end].iter().map(value).collect();
        if rest[..end].iter().any(|&lit| witness.image(lit) != Image::Constant(true)) {
            return None;
        }
        let images =
            pairs.iter().map(|&[from, to]| (from.var(), Image::Lit(to) ^ from.is_negative()));
        witness.0.extend(images);
        Some((clause, witness))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn renamed(&self, mut rename: impl FnMut(Lit) -> Lit) -> Witness {
        let pair = |(var, &image): (&Var, &Image)| {
            let image = if let Image::Lit(lit) = image { rename(lit).into() } else { image };
            (rename(var.positive()).var(), image)
        };
        self.0.iter().map(pair).collect()
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.keys().copied()
    }

    /// The literals whose clauses the witness may change without satisfying them.
    pub(super) fn touched(&self) -> impl Iterator<Item = Lit> {
        self.variables().flat_map(Var::lits).filter(|&lit| self.image(lit) != Image::Constant(true))
    }

    fn image(&self, lit: Lit) -> Image {
        self.0.get(&lit.var()).map_or(lit.into(), |&image| image ^ lit.is_negative())
    }

    /// What must be implied for the sake of `clause`: the `lemma`, or the clause's image. Nothing if
    /// that image is true.
    pub(super) fn obligation(&self, lemma: &[Lit], clause: &[Lit]) -> Option<Vec<Lit>> {
        let mut lits = lemma.to_vec();
        for &lit in clause {
            match self.image(lit) {
                Image::Constant(true) => return None,
                Image::Constant(false) => {}
                Image::Lit(image) => lits.push(image),
            }
        }
        Some(lits)
    }

    /// The pairs as numbers, for [`Witness::unpack`].
    pub(super) fn pack(&self) -> Vec<u64> {
        let code = |image| match image {
            Image::Constant(value) => u64::from(value),
            Image::Lit(lit) => 2 + u64::from(lit.code()),
        };
        self.0.iter().flat_map(|(var, &image)| [var.index() as u64, code(image)]).collect()
    }

    pub(super) fn unpack(mut numbers: impl Iterator<Item = u64>) -> Witness {
        let image = |code: u64| {
            code.checked_sub(2)
                .map_or(Image::Constant(code == 1), |code| Lit::from_code(code as u32).into())
        };
        std::iter::from_fn(|| Some((Var::new(numbers.next()? as usize), image(numbers.next()?))))
            .collect()
    }
}
