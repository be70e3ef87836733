//! Exact sums of cardinality constraints, and their cutting-planes proofs.

use rustc_hash::FxHashMap;

use super::Cardinality;
use crate::budget::Budget;
use crate::formula::{Lit, Var};
use crate::proof::{Constraint, ConstraintId, Cut, Proof};

/// A sum of constraints with positive whole multipliers.
pub(super) struct Sum<'a> {
    terms: Vec<(u64, &'a Cardinality)>,
    /// The most that any assignment makes of the left side, less the degree.
    slack: i128,
    /// The coefficients of each variable's negative and positive literal.
    coefficients: FxHashMap<Var, [i128; 2]>,
}

impl<'a> Sum<'a> {
    pub(super) fn new(terms: impl Iterator<Item = (u64, &'a Cardinality)>) -> Sum<'a> {
        let terms: Vec<_> = terms.filter(|&(multiplier, _)| multiplier > 0).collect();
        let mut coefficients: FxHashMap<Var, [i128; 2]> = FxHashMap::default();
        let mut degree = 0;
        for &(multiplier, constraint) in &terms {
            let multiplier = i128::from(multiplier);
            degree += multiplier * constraint.degree() as i128;
            for lit in &constraint.lits {
                coefficients.entry(lit.var()).or_default()[usize::from(lit.is_positive())] +=
                    multiplier;
            }
        }
        let most: i128 = coefficients.values().map(|&[down, up]| down.max(up)).sum();
        Sum { terms, slack: most - degree, coefficients }
    }

    pub(super) fn is_contradictory(&self) -> bool {
        self.slack < 0
    }

    /// Whether `modulus` divides every coefficient but not the degree, once opposite literals have
    /// cancelled.
    pub(super) fn leaves_residue(&self, modulus: u8) -> bool {
        let divides = |number: i128| number % i128::from(modulus) == 0;
        self.coefficients.values().all(|&[down, up]| divides(up - down)) && !divides(self.slack)
    }

    /// The terms, with their positions, that cannot have a true literal to spare.
    pub(super) fn tight_terms(&self) -> impl Iterator<Item = (usize, &'a Cardinality)> {
        let tight =
            self.terms.iter().enumerate().filter(|(_, term)| i128::from(term.0) > self.slack);
        tight.map(|(position, term)| (position, term.1))
    }

    /// Derives the constraint of each term, unless a stop request comes between.
    pub(super) fn prove_terms(
        &self,
        proof: &mut Proof,
        budget: &Budget,
    ) -> Option<Vec<ConstraintId>> {
        let prove = |&(_, constraint): &(u64, &Cardinality)| {
            if !proof.is_active() {
                return Some(ConstraintId::default());
            }
            let mut builder =
                Builder { proof, cuts: Vec::new(), clauses: Vec::new(), others: Vec::new() };
            builder.push(&constraint.lits, constraint.width);
            let Builder { cuts, clauses, .. } = builder;
            let id = proof.derive_by_cuts(&cuts);
            proof.delete_constraints(&clauses);
            (!budget.is_halted()).then_some(id)
        };
        self.terms.iter().map(prove).collect()
    }

    /// Derives the sum from the `ids` of its terms, less the term at `without`.
    pub(super) fn prove(
        &self,
        ids: &[ConstraintId],
        without: Option<usize>,
        proof: &mut Proof,
    ) -> ConstraintId {
        let mut cuts = Vec::new();
        for position in (0..ids.len()).filter(|&position| Some(position) != without) {
            let add = (!cuts.is_empty()).then_some(Cut::Add);
            cuts.extend([Cut::Id(ids[position]), Cut::Multiply(self.terms[position].0)]);
            cuts.extend(add);
        }
        proof.derive_by_cuts(&cuts)
    }
}

/// Derives a cardinality constraint from its clauses.
struct Builder<'a> {
    proof: &'a mut Proof,
    cuts: Vec<Cut>,
    clauses: Vec<ConstraintId>,
    /// Literals that every clause at this depth of the recursion has besides.
    others: Vec<Lit>,
}

impl Builder<'_> {
    /// Pushes `d * others + lits >= d`, where `d` is `lits.len() - width + 1`.
    ///
    /// By induction on the literals: with the constraint of degree `d` for those before `lit`,
    /// and the one of degree `d + 1` that holds if `lit` is false, `d` times the first plus the
    /// second, divided by `d + 1`, is the constraint with `lit`.
    fn push(&mut self, lits: &[Lit], width: usize) {
        self.push_clause(&lits[..width]);
        for (at, &lit) in lits.iter().enumerate().skip(width) {
            if width == 1 {
                self.push_clause(&[lit]);
                self.cuts.push(Cut::Add);
                continue;
            }
            let degree = (at + 1 - width) as u64;
            self.cuts.push(Cut::Multiply(degree));
            self.others.push(lit);
            self.push(&lits[..at], width - 1);
            self.others.pop();
            self.cuts.extend([Cut::Add, Cut::Divide(degree + 1)]);
        }
    }

    fn push_clause(&mut self, lits: &[Lit]) {
        let clause = Constraint::at_least(1, lits.iter().chain(&self.others).copied());
        let id = self.proof.derive_implied(&clause);
        self.clauses.push(id);
        self.cuts.push(Cut::Id(id));
    }
}
