//! Tools for arguments in extended resolution (Tseitin, "On the Complexity of Derivation in
//! Propositional Calculus"): definitions and lemmas over literals and constants.
//!
//! Some checkers go through every variable and clause at each definition. So an argument retires what
//! it is done with, and uses the names again. That is sound only for variables that no checker has
//! fixed, since checkers ignore the deletion of units. A unit is therefore held as two clauses, one with
//! each literal of a guard variable: together they propagate nothing, but conflict as the unit would.

use super::sink::Proof;
use crate::formula::{Cnf, Image, Lit, Var};

pub(super) const TRUE: Image = Image::Constant(true);
pub(super) const FALSE: Image = Image::Constant(false);

/// What a translation may count on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    /// The proof lines that are still to be had.
    pub(crate) lines: u64,
    /// Whether a checker fixes no literal that is open here, so that names can be used again.
    pub(crate) knows_root: bool,
}

/// A step whose translation would take more lines than are allowed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooLong;

/// Clauses and new variables that are retired together.
#[derive(Default)]
pub(super) struct Layer {
    clauses: Cnf,
    pub(super) vars: Vec<Var>,
}

impl Layer {
    /// Makes the variables of `other` this layer's, so that they outlast its clauses.
    pub(super) fn take_variables(&mut self, other: &mut Layer) {
        self.vars.append(&mut other.vars);
    }
}

/// Writes one argument.
pub(super) struct Extender<'a> {
    pub(super) proof: &'a mut Proof,
    guard: Var,
    /// The names that may be used again, unless none may.
    pub(super) free: Option<Vec<Var>>,
    lits: Vec<Lit>,
}

impl<'a> Extender<'a> {
    pub(super) fn new(proof: &'a mut Proof, knows_root: bool) -> Extender<'a> {
        let reuses_names = knows_root && proof.saves_names();
        Extender {
            guard: proof.auxiliary(),
            proof,
            free: reuses_names.then(Vec::new),
            lits: Vec::new(),
        }
    }

    /// A variable in no clause. It belongs to `layer`.
    pub(super) fn variable(&mut self, layer: &mut Layer) -> Lit {
        let var = self.free.as_mut().and_then(Vec::pop).unwrap_or_else(|| self.proof.auxiliary());
        layer.vars.push(var);
        var.positive()
    }

    /// Adds a clause of a definition, whose new variable comes first.
    pub(super) fn define(&mut self, layer: &mut Layer, clause: &[Image]) {
        if self.simplify(clause) {
            debug_assert!(self.lits.len() > 1);
            self.proof.add_redundant(&self.lits);
            layer.clauses.add_clause(&self.lits);
        }
    }

    /// `then` if `condition` holds, and `otherwise` if not.
    pub(super) fn choose(
        &mut self,
        layer: &mut Layer,
        condition: Lit,
        then: Image,
        otherwise: Image,
    ) -> Image {
        match (then, otherwise) {
            _ if then == otherwise => return then,
            (Image::Constant(value), Image::Constant(_)) => return Image::Lit(condition ^ !value),
            _ => {}
        }
        let (new, condition) = (Image::Lit(self.variable(layer)), Image::Lit(condition));
        for negate in [false, true] {
            self.define(layer, &[new ^ negate, !condition, !then ^ negate]);
            self.define(layer, &[new ^ negate, condition, !otherwise ^ negate]);
        }
        new
    }

    /// Adds a clause that unit propagation implies. A held unit may only give the conflict, unless this
    /// clause is a unit too.
    pub(super) fn lemma(&mut self, layer: &mut Layer, clause: &[Image]) {
        if !self.simplify(clause) {
            return;
        }
        if self.lits.len() > 1 {
            self.proof.add(&self.lits);
            return layer.clauses.add_clause(&self.lits);
        }
        for guard in self.guard.lits() {
            self.lits.push(guard);
            self.proof.add(&self.lits);
            layer.clauses.add_clause(&self.lits);
            self.lits.pop();
        }
    }

    /// As `lemma`, for a clause that unit propagation implies under any values of `cases`. Unlike
    /// [`Proof::add_by_cases`] it holds units under the guard, and leaves its lemmas to `layer`.
    pub(super) fn lemma_by_cases(&mut self, layer: &mut Layer, clause: &[Image], cases: &[Lit]) {
        let Some((&case, rest)) = cases.split_first() else { return self.lemma(layer, clause) };
        // A unit is proved under the guard anyway.
        if case != self.guard() || !self.is_held(clause) {
            self.lemma_by_cases(layer, &[clause, &[(!case).into()]].concat(), rest);
        }
        self.lemma_by_cases(layer, clause, rest);
    }

    /// Held units propagate under either value of this.
    pub(super) fn guard(&self) -> Lit {
        self.guard.positive()
    }

    pub(super) fn is_held(&mut self, clause: &[Image]) -> bool {
        self.simplify(clause) && self.lits.len() < 2
    }

    pub(super) fn retire(&mut self, layer: Layer) {
        layer.clauses.clauses().for_each(|clause| self.proof.delete(clause));
        self.free.iter_mut().for_each(|free| free.extend(&layer.vars));
    }

    /// Puts the literals of `clause` in `lits`, each once. Gives `false` if the clause is true.
    fn simplify(&mut self, clause: &[Image]) -> bool {
        self.lits.clear();
        clause.iter().all(|&image| match image {
            Image::Constant(value) => !value,
            Image::Lit(lit) => {
                let known = self.lits.iter().find(|other| other.var() == lit.var()).copied();
                self.lits.extend(known.is_none().then_some(lit));
                known != Some(!lit)
            }
        })
    }
}

/// Visits each way to pick `size` of `items`, appended to `chosen`.
pub(super) fn for_each_subset(
    items: &[Image],
    size: usize,
    chosen: &mut Vec<Image>,
    visit: &mut impl FnMut(&[Image]),
) {
    if size == 0 {
        return visit(chosen);
    }
    for first in 0..(items.len() + 1).saturating_sub(size) {
        chosen.push(items[first]);
        for_each_subset(&items[first + 1..], size - 1, chosen, visit);
        chosen.pop();
    }
}

/// The number of ways to pick `size` of `items` things.
pub(super) fn subsets(items: usize, size: usize) -> f64 {
    (0..size.min(items.saturating_sub(size)))
        .map(|taken| (items - taken) as f64 / (taken + 1) as f64)
        .product()
}
