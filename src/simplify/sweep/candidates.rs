//! The units and equivalences that no model of an environment has ruled out yet.

use crate::formula::{Lit, Var};
use crate::simplify::embedded::Embedded;

/// Something to ask the solver, in its local literals.
pub(super) enum Conjecture {
    Unit(Lit),
    Equivalence(Lit, Lit),
}

/// The class of literals that were true in every model.
const ALWAYS_TRUE: u32 = 0;

/// Literals that were true in the first model, in classes that no model has told apart.
#[derive(Debug, Default)]
pub(super) struct Candidates {
    /// Sorted by class, then by nearness to the centre.
    members: Vec<(u32, Lit)>,
    next_class: u32,
    /// Whether to look at every class, or only at the centre's.
    all_pairs: bool,
    is_pinned: Vec<bool>,
}

impl Candidates {
    /// Begins with the solver's first model.
    pub(super) fn start_from_model(&mut self, solver: &Embedded, all_pairs: bool) {
        let variables = Var::first(solver.variables().len());
        self.members.clear();
        self.members
            .extend(variables.map(|var| (ALWAYS_TRUE, var.lit(solver.is_true(var.positive())))));
        (self.next_class, self.all_pairs) = (1, all_pairs);
        self.refine(solver);
    }

    /// Splits the classes by the solver's model. Returns the ticks that this took.
    pub(super) fn refine(&mut self, solver: &Embedded) -> u64 {
        // A variable that can be flipped by itself is neither fixed nor tied to another.
        self.is_pinned.clear();
        self.is_pinned.resize(solver.variables().len(), false);
        for clause in solver.formula().clauses() {
            let (mut count, mut only) = (0, 0);
            for &lit in clause {
                count += u32::from(solver.is_true(lit));
                only += usize::from(solver.is_true(lit)) * lit.var().index();
            }
            self.is_pinned[if count == 1 { only } else { 0 }] |= count == 1;
        }
        self.members.retain(|(_, lit)| self.is_pinned[lit.var().index()]);
        for class in self.members.chunk_by_mut(|a, b| a.0 == b.0) {
            let parted = class.iter_mut().filter(|(_, lit)| !solver.is_true(*lit));
            parted.for_each(|member| member.0 = self.next_class);
            self.next_class += 1;
        }
        self.members.sort_unstable();
        self.prune();
        solver.formula().len() as u64 / 4
    }

    /// Drops classes that have nothing to offer.
    fn prune(&mut self) {
        if !self.all_pairs {
            let centre = self
                .members
                .iter()
                .find(|(_, lit)| lit.var().index() == 0)
                .map(|&(class, _)| class);
            self.members.retain(|&(class, _)| Some(class) == centre);
        }
        let classes = self.members.chunk_by(|a, b| a.0 == b.0);
        self.members = classes
            .filter(|class| class.len() > 1 || class[0].0 == ALWAYS_TRUE)
            .flatten()
            .copied()
            .collect();
    }

    /// The conjecture at hand.
    pub(super) fn next(&self) -> Option<Conjecture> {
        match *self.members.as_slice() {
            [(ALWAYS_TRUE, lit), ..] => Some(Conjecture::Unit(lit)),
            [(_, first), (_, second), ..] => Some(Conjecture::Equivalence(first, second)),
            _ => None,
        }
    }

    /// Moves on from the conjecture at hand.
    pub(super) fn drop_conjecture(&mut self) {
        self.members.remove(usize::from(self.members[0].0 != ALWAYS_TRUE));
        self.prune();
    }
}
