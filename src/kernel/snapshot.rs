//! A copy of the formula that outlasts a turn.
//!
//! The kernel goes on changing: it eliminates, restores and renumbers variables. A model of a copy
//! must therefore never go back through today's kernel. Say that `x = a AND b` is eliminated when the
//! copy is made, and restored later. The copy's model has no value for `x`, and today's kernel no
//! longer has the clauses that would repair it. So a snapshot takes its own way back with it.

use super::extension::ExtensionStack;
use super::{Kernel, Reconstruction};
use crate::formula::{Cnf, Lit, Model, Var};
use crate::proof::Proof;

/// The irredundant clauses at one moment, in whatever form `T` a method keeps them, with the names
/// that their variables had and the way back to a model of the user's formula.
///
/// It answers for the clauses that the user had given by then, so it is to be dropped once a call lacks
/// `Scope::COPY`. A method that also reads the trail needs [`Snapshot::is_numbered_as`] instead.
#[derive(Clone)]
pub(crate) struct Snapshot<T = Cnf> {
    pub(crate) clauses: T,
    origin: Origin,
}

#[derive(Clone)]
struct Origin {
    /// Each active variable, with its external name.
    active: Vec<(Var, Var)>,
    /// The external literals of the root.
    fixed: Vec<Lit>,
    extension: ExtensionStack,
    /// What the proof called each variable.
    proof_names: Vec<Var>,
    generation: u64,
}

impl Snapshot {
    /// A copy of `kernel`, whose root must be propagated.
    pub(crate) fn of(kernel: &Kernel) -> Snapshot {
        Snapshot::with(kernel, kernel.copy_clauses())
    }
}

impl<T> Snapshot<T> {
    /// A snapshot of `clauses`, which say all that the kernel's irredundant clauses say now.
    pub(crate) fn with(kernel: &Kernel, clauses: T) -> Snapshot<T> {
        let external = |lit: Lit| kernel.numbering.external(lit);
        let named = |var: Var| (var, external(var.positive()).var());
        let origin = Origin {
            active: kernel.variables.iter_active().map(named).collect(),
            fixed: kernel.trail.root().iter().copied().map(external).collect(),
            extension: kernel.extension.clone(),
            proof_names: kernel.proof.names().to_vec(),
            generation: kernel.generation,
        };
        Snapshot { clauses, origin }
    }

    /// Whether no variable has been removed, restored or renumbered since.
    pub(crate) fn is_numbered_as(&self, kernel: &Kernel) -> bool {
        self.origin.generation == kernel.generation
    }

    /// The copy's variable for each external one that it has.
    pub(crate) fn variables_by_name(&self) -> impl Iterator<Item = (Var, Var)> {
        self.origin.active.iter().map(|&(var, name)| (name, var))
    }

    /// Turns `values` for the copy's variables, which satisfy its clauses, into a model of the user's
    /// formula.
    pub(crate) fn model(&self, values: impl Fn(Var) -> bool) -> Model {
        self.origin.extension.extend(self.assignment(values))
    }

    /// As [`Snapshot::model`], for a model that is to follow later flips. Gives up if `must_stop`.
    pub(crate) fn reconstruction(
        &self,
        values: impl Fn(Var) -> bool,
        must_stop: impl Fn() -> bool,
    ) -> Option<Reconstruction> {
        Reconstruction::new(&self.origin.extension, self.assignment(values), must_stop)
    }

    /// Runs `work`, whose proof steps are over the copy's variables.
    pub(crate) fn proving<R>(
        &mut self,
        proof: &mut Proof,
        work: impl FnOnce(&mut T, &mut Proof) -> R,
    ) -> R {
        proof.swap_names(&mut self.origin.proof_names);
        let result = work(&mut self.clauses, proof);
        proof.swap_names(&mut self.origin.proof_names);
        result
    }

    fn assignment(&self, value: impl Fn(Var) -> bool) -> impl Iterator<Item = Lit> {
        let active = self.origin.active.iter().map(move |&(var, name)| name.lit(value(var)));
        active.chain(self.origin.fixed.iter().copied())
    }
}
