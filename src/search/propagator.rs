//! Constraints that search propagates beside the clauses (Fazekas, Niemetz, Preiner, Kirchweger, Szeider and
//! Biere, "IPASIR-UP: User Propagators for CDCL").
//!
//! A propagator has its turn when the clauses imply nothing more. It may hand over a clause, or assign literals
//! *lazily*: without a reason. Most such literals take no part in a conflict. For one that does, analysis asks
//! for the clause then. A propagator keeps its variables frozen, once for each time that it uses them.

use crate::formula::{Lit, Var};
use crate::kernel::{Kernel, Trail};

/// What a propagator has found.
pub(super) enum Deduction {
    /// A clause of the proof that is false but for at most one open literal.
    Clause(Vec<Lit>),
    /// It has assigned literals lazily, which it may do only above the root.
    Assigned,
}

pub(super) trait Propagator {
    /// Takes note of the root, before the kernel drops fixed variables.
    fn assign_root(&mut self, trail: &Trail);

    /// Forgets the literals of the trail from position `len` on.
    fn backtrack(&mut self, len: usize);

    /// Takes note of the literals assigned since its last turn, and draws a conclusion.
    fn propagate(&mut self, kernel: &mut Kernel) -> Option<Deduction>;

    /// If it has assigned `lit` lazily, a clause of that literal, first, and others that were false before.
    fn explain(&mut self, lit: Lit, kernel: &mut Kernel) -> Option<Vec<Lit>>;

    /// Whether it accepts the trail, on which every variable has a value and nothing is left to propagate.
    fn accepts(&self, trail: &Trail) -> bool;

    /// Follows a renumbering in which variable `i` takes the place of `kept[i]`.
    fn renumber(&mut self, kept: &[Var]);
}
