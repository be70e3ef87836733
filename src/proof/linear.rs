//! Pseudo-Boolean proof steps: linear constraints over literals, and the ways to derive
//! one (Gocht and Nordström, "Certifying Parity Reasoning Efficiently Using Pseudo-Boolean
//! Proofs").

use crate::formula::{Cnf, Lit, Var};

/// The name of a derived constraint, good until that constraint is deleted. Without a proof
/// writer every id is the default one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ConstraintId(pub(super) u64);

/// The constraint that the coefficients of the true literals sum to at least `degree`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraint {
    /// Coefficients, of either sign, with their literals.
    pub terms: Vec<(i128, Lit)>,
    /// The right-hand side.
    pub degree: i128,
}

impl Constraint {
    /// At least `degree` of `lits` are true.
    pub fn at_least(degree: i128, lits: impl IntoIterator<Item = Lit>) -> Constraint {
        Constraint { terms: lits.into_iter().map(|lit| (1, lit)).collect(), degree }
    }

    /// A clause, whose literals must be distinct.
    pub fn clause(lits: &[Lit]) -> Constraint {
        Constraint::at_least(1, lits.iter().copied())
    }
}

/// One operation of a cutting-planes derivation in reverse Polish notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// Pushes a derived constraint.
    Id(ConstraintId),
    /// Pushes the axiom that the literal is at least zero.
    Axiom(Lit),
    /// Replaces the top two constraints by their sum.
    Add,
    /// Multiplies the top constraint by a positive factor.
    Multiply(u64),
    /// Divides the top constraint, in normal form, by a positive divisor and rounds up.
    Divide(u64),
    /// Lowers the top constraint's coefficients to its degree.
    Saturate,
    /// Drops a variable from the top constraint by adding literal axioms.
    Weaken(Var),
}

/// A new constraint with its reason.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Derivation<'a> {
    /// Unit propagation refutes the constraint's negation.
    Implied(&'a Constraint),
    /// Unit propagation refutes the constraint's negation, once it has shown these clauses from that.
    ByLemmas(&'a Constraint, &'a Cnf),
    /// The formula has the constraint.
    Given(&'a Constraint),
    /// The constraint is what the operations leave on the stack.
    Cuts(&'a [Cut]),
}

/// Literals of which every `width` form a clause that unit propagation implies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cardinality {
    /// Sorted, and of distinct variables.
    pub(crate) lits: Vec<Lit>,
    pub(crate) width: usize,
}

/// A constraint of a sum, with its positive multiplier.
pub(crate) type Term<'a> = (u64, &'a Cardinality);

impl Cardinality {
    pub(crate) fn new(mut lits: Vec<Lit>, width: usize) -> Cardinality {
        lits.sort_unstable();
        Cardinality { lits, width }
    }

    /// How many of the literals are true at least.
    pub(crate) fn degree(&self) -> usize {
        self.lits.len() + 1 - self.width
    }

    pub(crate) fn implies(&self, clause: &[Lit]) -> bool {
        clause.len() >= self.width && clause.iter().all(|lit| self.lits.binary_search(lit).is_ok())
    }
}
