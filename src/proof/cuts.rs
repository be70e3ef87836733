//! Sums of cardinality constraints by cutting planes, for formats that have those.

use super::linear::{Cardinality, Constraint, ConstraintId, Cut, Term};
use super::sink::Proof;
use crate::formula::Lit;

pub(super) fn derive_cardinality(constraint: &Cardinality, proof: &mut Proof) -> ConstraintId {
    let mut builder = Builder { proof, cuts: Vec::new(), clauses: Vec::new(), others: Vec::new() };
    builder.push(&constraint.lits, constraint.width);
    let Builder { cuts, clauses, .. } = builder;
    let id = proof.derive_by_cuts(&cuts);
    proof.delete_constraints(&clauses);
    id
}

/// Derives the sum from the `ids` of its `terms`.
pub(super) fn derive_sum(
    terms: &[Term<'_>],
    ids: &[ConstraintId],
    proof: &mut Proof,
) -> ConstraintId {
    let mut cuts = Vec::new();
    for position in 0..ids.len() {
        let add = (!cuts.is_empty()).then_some(Cut::Add);
        cuts.extend([Cut::Id(ids[position]), Cut::Multiply(terms[position].0)]);
        cuts.extend(add);
    }
    proof.derive_by_cuts(&cuts)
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
