//! Clauses that pass between solvers on the same formula, in the user's numbering.
//!
//! A clause that a solver derives over the user's variables follows from the common formula,
//! whatever it has eliminated or added. It then also follows from another solver's formula, as long
//! as that one has removed none of its variables.

use super::{Kernel, Origin};
use crate::formula::{Cnf, Lit, Model};

/// The clauses on their way out.
#[derive(Debug, Default)]
pub(super) struct Outbox {
    clauses: Cnf,
    /// In literals; zero for a solver that works alone.
    capacity: usize,
}

impl Kernel {
    pub(crate) fn open_outbox(&mut self, capacity: usize) {
        self.outbox.capacity = capacity;
    }

    /// Offers the others a clause that unit propagation implies, if there is room.
    #[inline]
    pub(crate) fn offer(&mut self, lits: &[Lit]) {
        if self.outbox.clauses.literals().len() + lits.len() <= self.outbox.capacity {
            self.post(lits);
        }
    }

    fn post(&mut self, lits: &[Lit]) {
        if lits.iter().any(|lit| self.numbering.is_introduced(lit.var())) {
            return;
        }
        // This copy is never deleted, so the others can derive theirs from it at any time.
        self.proof.add(lits);
        let external: Vec<Lit> = lits.iter().map(|&lit| self.numbering.external(lit)).collect();
        self.outbox.clauses.add_clause(&external);
        self.stats.parallel.exported += 1;
    }

    /// The clauses offered since the last call, which the others' proof steps may now rest on.
    pub(crate) fn empty_outbox(&mut self) -> Cnf {
        self.proof.publish();
        let clauses = std::mem::take(&mut self.outbox.clauses);
        if self.proof.has_failed() { Cnf::default() } else { clauses }
    }

    /// Takes in another solver's clause at the root, unless a variable of it is gone.
    pub(crate) fn receive(&mut self, external: &[Lit], origin: Origin) {
        let internal = |&lit: &Lit| self.internal(lit).filter(|lit| !self.is_removed(lit.var()));
        let Some(mut lits) = external.iter().map(internal).collect::<Option<Vec<Lit>>>() else {
            return;
        };
        if self.refuted || lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return;
        }
        lits.retain(|&lit| !self.trail.is_false(lit));
        self.stats.parallel.imported += 1;
        match *lits.as_slice() {
            [] => self.refute(),
            [unit] => self.derive_unit(unit),
            _ => _ = self.derive(&lits, origin),
        }
    }

    /// A function that turns a model of the clauses as they are now, which must have no introduced
    /// variable, into a model of the user's formula. Both are in the user's numbering.
    pub(crate) fn model_extender(&self) -> impl FnOnce(&Model) -> Model + use<> {
        let external = |&lit: &Lit| self.numbering.external(lit);
        let fixed: Vec<Lit> = self.trail.lits().iter().map(external).collect();
        let active: Vec<Lit> =
            self.variables.iter_active().map(|var| external(&var.positive())).collect();
        let reconstruction = self.reconstruction.clone();
        move |model| {
            let values = active.into_iter().map(|lit| lit ^ !model.satisfies(lit));
            reconstruction.extend(values.chain(fixed))
        }
    }
}
