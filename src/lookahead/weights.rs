//! How much making a literal true constrains the formula.
//!
//! A literal weighs more the more clauses it shortens, the shorter they are, and the heavier
//! the literals that remain in them. The recursion is cut off by starting from the weights of
//! the parent node (Mijnders, de Wilde and Heule, "Symbiosis of Search and Heuristics for Random
//! 3-SAT").

use crate::dpll::{Residual, with_constant};
use crate::formula::{Lit, LitMap, Var};

/// How much more a binary clause counts than a ternary one.
const BINARY_FACTOR: f32 = 6.0;

/// How much more a longer clause counts than one with another literal.
const LENGTH_FACTOR: f32 = 4.5;

/// The weight of a literal that shortens nothing, before scaling.
const BASE_WEIGHT: f32 = 0.1;

/// Keeps a few literals from drowning out the rest, and products of eight weights above zero.
const WEIGHT_RANGE: (f32, f32) = (0.01, 20.0);

/// Keeps the product over a very long clause finite, and above zero so that only a literal
/// that shortens nothing has no gain.
const PRODUCT_RANGE: (f32, f32) = (1e-20, 1e20);

pub(super) struct Weights {
    /// By literal, with a mean of one.
    weights: LitMap<f32>,
    /// By literal: the weight of the binary clauses that it makes units.
    implied: LitMap<f32>,
    /// By literal: the weight of the longer clauses that it shortens.
    gains: LitMap<f32>,
}

impl Weights {
    pub(super) fn new(variables: usize) -> Weights {
        let zeros = LitMap::new(variables, 0.0);
        Weights { weights: LitMap::new(variables, 1.0), implied: zeros.clone(), gains: zeros }
    }

    /// The weight of the clauses that `lit` shortens without making them units.
    pub(super) fn gain(&self, lit: Lit) -> f32 {
        self.gains[lit]
    }

    /// Whether no clause holds the negation of `lit`.
    pub(super) fn is_pure(&self, lit: Lit) -> bool {
        self.gains[lit] + self.implied[lit] == 0.0
    }

    /// How good a branch on `var` promises to be, before any look-ahead.
    pub(super) fn promise(&self, var: Var) -> f32 {
        self.weights[var.positive()] * self.weights[var.negative()]
    }

    pub(super) fn save(&self, saved: &mut Vec<f32>) {
        self.weights.entries().clone_into(saved);
    }

    /// The inverse of [`Weights::save`]. Says whether anything was saved.
    pub(super) fn restore(&mut self, saved: &[f32]) -> bool {
        self.weights.entries_mut()[..saved.len()].copy_from_slice(saved);
        !saved.is_empty()
    }

    /// One more step of the recursion.
    pub(super) fn refine(&mut self, residual: &Residual) {
        let Weights { weights, implied, gains } = self;
        residual.free_lits().for_each(|lit| (implied[lit], gains[lit]) = (0.0, 0.0));

        for (length, lits) in residual.by_length() {
            let sums = if length == 2 { &mut *implied } else { &mut *gains };
            let scale = if length == 2 {
                BINARY_FACTOR
            } else {
                LENGTH_FACTOR.powi(3 - length.min(20) as i32)
            };
            with_constant!(length, add_products(lits, length, scale, weights, sums));
        }

        let mut total = 0.0;
        for var in residual.free() {
            // Each product still holds the factor of the literal that becomes false.
            let [positive, negative] = var.lits();
            let own = [(positive, weights[negative]), (negative, weights[positive])];
            for (lit, factor) in own {
                gains[lit] /= factor;
                weights[lit] = BASE_WEIGHT + gains[lit] + implied[lit] / factor;
                total += weights[lit];
            }
        }
        let scale = 2.0 * residual.free().len() as f32 / total;
        residual.free_lits().for_each(|lit| {
            weights[lit] = (weights[lit] * scale).clamp(WEIGHT_RANGE.0, WEIGHT_RANGE.1)
        });
    }
}

/// Credits the product of each clause's weights to the negations of its literals.
#[inline(always)]
fn add_products(
    lits: &[Lit],
    length: usize,
    scale: f32,
    weights: &LitMap<f32>,
    sums: &mut LitMap<f32>,
) {
    for clause in lits.chunks_exact(length) {
        let mut product = clause.iter().fold(scale, |product, &lit| product * weights[lit]);
        if length > 8 {
            product = product.clamp(PRODUCT_RANGE.0, PRODUCT_RANGE.1);
        }
        clause.iter().for_each(|&lit| sums[!lit] += product);
    }
}
