//! The step "a sum of congruences modulo a small prime", in extended resolution (after Bryant, Biere
//! and Heule, "Clausal Proofs for Pseudo-Boolean Reasoning").
//!
//! A congruence is held as a chain: for each prefix of its variables, a wire for each residue. Two
//! chains are added in one merging pass, and many in a balanced tree.

use super::extended::{Extender, Layer, for_each_subset};
use super::sink::Proof;
use crate::budget::Budget;
use crate::formula::{Image, Lit, Var};

/// That the coefficients of the true variables sum to `residue`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Congruence {
    /// By variable, with coefficients above zero and below the prime.
    pub(crate) terms: Vec<(Var, u8)>,
    pub(crate) residue: u8,
}

/// Why a congruence holds.
#[derive(Clone, Debug)]
pub(crate) enum Grounds {
    /// So many of these literals are true. Unit propagation implies each clause against one more, and
    /// against one fewer.
    Exactly(Vec<Lit>, usize),
    /// Each group is a clause, whose literals exclude each other by unit propagation. A choice of one
    /// from each group satisfies the congruence, or leads to a conflict.
    Choices(Vec<Vec<Lit>>),
}

impl Congruence {
    /// The congruence that the weights of the true literals sum to `residue`.
    pub(crate) fn new(
        weights: impl IntoIterator<Item = (Lit, u8)>,
        residue: u8,
        prime: u8,
    ) -> Congruence {
        let (mut terms, mut residue) = (Vec::new(), residue % prime);
        for (lit, weight) in weights {
            terms.push((lit.var(), if lit.is_positive() { weight } else { prime - weight }));
            residue = (residue + if lit.is_positive() { 0 } else { prime - weight }) % prime;
        }
        terms.sort_by_key(|term| term.0);
        let sum =
            |run: &[(Var, u8)]| (run[0].0, run.iter().fold(0, |sum, term| (sum + term.1) % prime));
        Congruence {
            terms: terms.chunk_by(|a, b| a.0 == b.0).map(sum).filter(|term| term.1 > 0).collect(),
            residue,
        }
    }

    /// This congruence plus `factor` times `other`.
    pub(crate) fn plus(&self, other: &Congruence, factor: u8, prime: u8) -> Congruence {
        let scaled = other.terms.iter().map(|&(var, weight)| (var, weight * factor % prime));
        let weights =
            self.terms.iter().copied().chain(scaled).map(|(var, weight)| (var.positive(), weight));
        Congruence::new(weights, self.residue + other.residue * factor, prime)
    }
}

/// A congruence that the proof holds.
struct Chain {
    congruence: Congruence,
    /// For each prefix, whether it has each residue.
    wires: Vec<Vec<Image>>,
    layer: Layer,
}

struct Prover<'a> {
    out: Extender<'a>,
    prime: u8,
    budget: &'a Budget,
}

/// Shows that `congruences`, whose sum says that zero is not zero, refute the formula. Neighbours in
/// the list should share variables. Gives `false` if the budget is halted first.
pub(crate) fn refute_by_residues(
    congruences: &[(Congruence, &Grounds)],
    prime: u8,
    proof: &mut Proof,
    knows_root: bool,
    budget: &Budget,
) -> bool {
    !proof.is_active()
        || Prover { out: Extender::new(proof, knows_root), prime, budget }
            .sum(congruences)
            .is_some()
}

impl Chain {
    fn holds(&self) -> Image {
        self.wires[self.congruence.terms.len()][usize::from(self.congruence.residue)]
    }

    fn is_contradictory(&self) -> bool {
        self.holds() == Image::Constant(false)
    }
}

impl Prover<'_> {
    fn sum(&mut self, congruences: &[(Congruence, &Grounds)]) -> Option<Chain> {
        if self.budget.is_halted() {
            return None;
        }
        if let [(congruence, grounds)] = congruences {
            let mut chain = self.define(congruence.clone());
            self.justify(&mut chain, grounds);
            return Some(chain);
        }
        let (left, right) = congruences.split_at(congruences.len() / 2);
        let left = self.sum(left)?;
        if left.is_contradictory() {
            return Some(left);
        }
        let right = self.sum(right)?;
        Some(if right.is_contradictory() { right } else { self.add(left, right) })
    }

    fn define(&mut self, congruence: Congruence) -> Chain {
        let (prime, mut layer) = (usize::from(self.prime), Layer::default());
        let mut wires =
            vec![(0..prime).map(|residue| Image::Constant(residue == 0)).collect::<Vec<Image>>()];
        for &(var, weight) in &congruence.terms {
            let last = &wires[wires.len() - 1];
            let wire = |residue: usize| {
                let before = (residue + prime - usize::from(weight)) % prime;
                self.out.choose(&mut layer, var.positive(), last[before], last[residue])
            };
            wires.push((0..prime).map(wire).collect());
        }
        Chain { congruence, wires, layer }
    }

    fn justify(&mut self, chain: &mut Chain, grounds: &Grounds) {
        let (holds, mut scratch) = (chain.holds(), Layer::default());
        match grounds {
            Grounds::Exactly(lits, count) => {
                // The smaller side has fewer subsets.
                let flips = 2 * count > lits.len();
                let absent: Vec<Image> = lits.iter().map(|&lit| Image::Lit(lit ^ !flips)).collect();
                let count = if flips { lits.len() - count } else { *count };
                for_each_subset(&absent, count + 1, &mut Vec::new(), &mut |clause| {
                    self.out.lemma(&mut scratch, clause)
                });
                for size in (1..=count).rev() {
                    for_each_subset(&absent, size, &mut vec![holds], &mut |clause| {
                        self.out.lemma(&mut scratch, clause)
                    });
                }
            }
            Grounds::Choices(groups) => self.try_choices(groups, &mut vec![holds], &mut scratch),
        }
        self.out.lemma(&mut chain.layer, &[holds]);
        self.retire_unless(chain, [scratch]);
    }

    /// Adds `clause` extended by the negation of each literal of the first group.
    fn try_choices(&mut self, groups: &[Vec<Lit>], clause: &mut Vec<Image>, scratch: &mut Layer) {
        let Some((group, rest)) = groups.split_first() else { return };
        for &lit in group {
            clause.push(Image::Lit(!lit));
            self.try_choices(rest, clause, scratch);
            self.out.lemma(scratch, clause);
            clause.pop();
        }
    }

    /// The invariant: over the variables passed so far, the two residues make that of the sum.
    fn add(&mut self, left: Chain, right: Chain) -> Chain {
        let mut sum = self.define(left.congruence.plus(&right.congruence, 1, self.prime));
        let (prime, chains) = (usize::from(self.prime), [&left, &right, &sum]);
        let (mut passed, mut invariant) = ([0; 3], Layer::default());
        let next = |passed: [usize; 3], side: usize| {
            Some(chains[side].congruence.terms.get(passed[side])?.0)
        };
        while let Some(var) = (0..2).filter_map(|side| next(passed, side)).min() {
            passed =
                [0, 1, 2].map(|side| passed[side] + usize::from(next(passed, side) == Some(var)));
            let [first, second, total] = [0, 1, 2].map(|side| &chains[side].wires[passed[side]]);
            let previous = std::mem::take(&mut invariant);
            for (a, b) in (0..prime * prime).map(|pair| (pair / prime, pair % prime)) {
                self.out.lemma_by_cases(
                    &mut invariant,
                    &[!first[a], !second[b], total[(a + b) % prime]],
                    &[var.positive()],
                );
            }
            self.out.retire(previous);
        }
        let holds = sum.holds();
        self.out.lemma(&mut sum.layer, &[holds]);
        self.retire_unless(&sum, [invariant, left.layer, right.layer]);
        sum
    }

    /// After a contradiction nothing more is written.
    fn retire_unless<const N: usize>(&mut self, result: &Chain, layers: [Layer; N]) {
        layers
            .into_iter()
            .filter(|_| !result.is_contradictory())
            .for_each(|layer| self.out.retire(layer));
    }
}
