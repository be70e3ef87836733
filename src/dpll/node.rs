//! The current node of a tree search: its assignment and what that leaves of the formula.

use super::lemmas::Lemmas;
use super::residual::Residual;
use super::trail::Trail;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};
use crate::local::Occurrences;
use crate::proof::Proof;
use crate::stats::EngineStats;

/// The ticks for streaming through this many literals.
pub(crate) fn ticks(literals: usize) -> u64 {
    1 + literals as u64 / 8
}

/// How a visit to a node ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeEnd {
    /// The trail satisfies every clause.
    Satisfied,
    /// Unit propagation finds a conflict from the decisions and the lemmas.
    Refuted,
    /// The trail has grown or a stop was requested, so the node needs another visit.
    Revisit,
    /// Try this literal, and then its negation.
    Branch(Lit),
}

/// Where a visit records what it found and what that cost.
pub(crate) struct Log<'a> {
    pub(crate) lemmas: &'a mut Lemmas,
    pub(crate) proof: &'a mut Proof,
    pub(crate) stats: &'a mut EngineStats,
    pub(crate) budget: &'a mut Budget,
}

pub(crate) struct Node {
    pub(super) cnf: Cnf,
    occurrences: Occurrences,
    pub(crate) trail: Trail,
    pub(crate) residual: Residual,
    spare: Residual,
    shortened: Vec<u32>,
}

impl Node {
    pub(super) fn new(cnf: Cnf) -> Node {
        Node {
            occurrences: Occurrences::new(&cnf),
            trail: Trail::new(cnf.variables()),
            residual: Residual::default(),
            spare: Residual::default(),
            shortened: Vec::new(),
            cnf,
        }
    }

    /// Brings the residual formula up to date with the trail and propagates its units, starting
    /// from `ancestor` if given. Gives a verdict if that settles the node.
    pub(crate) fn reduce(
        &mut self,
        mut ancestor: Option<&Residual>,
        budget: &mut Budget,
    ) -> Option<NodeEnd> {
        loop {
            std::mem::swap(&mut self.residual, &mut self.spare);
            let source = ancestor.take().unwrap_or(&self.spare);
            budget.spend(ticks(2 * source.literal_count()));
            if !self.residual.reduce(source, &self.trail, &mut self.shortened) {
                return Some(NodeEnd::Refuted);
            }
            let units = self.residual.of_length(1);
            if units.is_empty() {
                return (self.residual.literal_count() == 0).then_some(NodeEnd::Satisfied);
            }
            self.trail.propagate(units, &self.cnf, &self.occurrences, budget);
        }
    }

    /// Gives the free variables their `value`, which satisfies all remaining clauses.
    pub(super) fn satisfy(&mut self, value: impl Fn(Var) -> bool) -> NodeEnd {
        for var in self.residual.free() {
            self.trail.assign_if_free(var.lit(value(*var)));
        }
        NodeEnd::Satisfied
    }
}
