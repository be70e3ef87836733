//! The formula as the solver holds it: clauses, watches, the trail and the way back to the
//! user's variables.
//!
//! Search and simplification work on a [`Kernel`]. Its parts are public fields so that they
//! borrow independently; clauses change only through its methods, which keep the proof, the
//! counts and the lists in step.

mod arena;
mod cite;
mod clauses;
mod collect;
mod exports;
mod extension;
mod invariants;
mod load;
mod maps;
mod numbering;
mod propagate;
mod queue;
mod quota;
mod reconstruction;
mod replace;
mod restore;
mod room;
mod snapshot;
mod trail;
mod trial;
mod variables;
mod watches;

pub(crate) use arena::{Arena, ClauseRef, Header, Origin};
pub(crate) use collect::Linkage;
pub(crate) use maps::{UncheckedLitMap, UncheckedVarMap, prefetch};
pub(crate) use numbering::introduced_index;
pub(crate) use queue::Queue;
pub(crate) use reconstruction::Reconstruction;
pub(crate) use snapshot::Snapshot;
pub(crate) use trail::{Reason, Trail, Value};
pub(crate) use variables::{Revisit, Variables};
pub(crate) use watches::{Watch, Watches};

use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Model, Var};
use crate::proof::Proof;
use crate::scope::Scope;
use crate::stats::Stats;
use exports::ExportBuffer;
pub(crate) use exports::{Audience, Exports};
use extension::ExtensionStack;
pub(crate) use extension::StackHeight;
use numbering::Numbering;
pub(crate) use quota::Quota;
use restore::Restorations;

/// A clause of either representation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clause {
    /// Exists only in the lists of its two literals, and is always irredundant.
    Binary([Lit; 2]),
    Long(ClauseRef),
}

impl Clause {
    #[inline]
    pub(crate) fn lits<'a>(&'a self, arena: &'a Arena) -> &'a [Lit] {
        match self {
            Clause::Binary(lits) => lits,
            Clause::Long(clause) => arena.lits(*clause),
        }
    }

    #[inline]
    pub(crate) fn as_reason_of(self, implied: Lit) -> Reason {
        match self {
            Clause::Binary([first, other]) if first == implied => Reason::Binary(other),
            Clause::Binary([other, _]) => Reason::Binary(other),
            Clause::Long(clause) => Reason::Long(clause),
        }
    }
}

/// How many clauses of each kind there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) binary: usize,
    /// Long irredundant clauses.
    pub(crate) irredundant: usize,
    pub(crate) learned: usize,
}

/// The state that search and simplification share.
#[derive(Default)]
pub(crate) struct Kernel {
    pub(crate) trail: Trail,
    pub(crate) watches: Watches,
    pub(crate) arena: Arena,
    pub(crate) variables: Variables,
    pub(crate) numbering: Numbering,
    pub(crate) proof: Proof,
    pub(crate) stats: Stats,
    pub(crate) budget: Budget,
    pub(crate) scope: Scope,
    /// Learned clauses that search wants to find again, oldest first. Collection keeps the
    /// references valid and drops those to garbage.
    pub(crate) recent: Vec<Clause>,
    /// Scratch space of propagation.
    sifted: Vec<Watch>,
    extension: ExtensionStack,
    restorations: Restorations,
    citations: cite::Citations,
    exports: ExportBuffer,
    counts: Counts,
    /// Clauses added, shortened and deleted so far.
    changes: u64,
    /// Rises whenever variables are removed, restored or renumbered.
    generation: u64,
    linkage: Linkage,
    /// No learned clause lies before this place.
    first_learned: ClauseRef,
    /// The root literals before this position are in the proof, and their variables inactive.
    settled: usize,
    /// No clause contains a root literal from before this position.
    cleaned: usize,
    refuted: bool,
    /// Whether a clause has come in above the root that was not learned there.
    pub(crate) has_late_clauses: bool,
}

impl Kernel {
    /// A copy without the proof, the listeners and the reasons to halt.
    pub(crate) fn fork(&self) -> Kernel {
        let (mut trail, mut budget) = (self.trail.clone(), Budget::default());
        // A clone has no spare capacity.
        trail.resize(self.variables.len());
        budget.spend(self.budget.spent());
        Kernel {
            trail,
            budget,
            watches: self.watches.clone(),
            arena: self.arena.clone(),
            variables: self.variables.clone(),
            numbering: self.numbering.clone(),
            stats: self.stats.clone(),
            recent: self.recent.clone(),
            extension: self.extension.clone(),
            restorations: self.restorations.clone(),
            proof: Proof::default(),
            sifted: Vec::new(),
            citations: cite::Citations::default(),
            exports: ExportBuffer::default(),
            ..*self
        }
    }

    /// Whether the empty clause has been derived.
    #[inline]
    pub(crate) fn is_refuted(&self) -> bool {
        self.refuted
    }

    /// Whether the call is over, so that nothing more should begin.
    #[inline]
    pub(crate) fn must_stop(&self) -> bool {
        self.refuted || self.budget.is_halted()
    }

    /// Whether the running pass may go on.
    #[inline]
    pub(crate) fn has_budget(&self) -> bool {
        !self.refuted && !self.budget.exhausted()
    }

    /// Whether the call has reached its limit on conflicts or decisions.
    pub(crate) fn is_at_limit(&self) -> bool {
        self.budget.limits.are_reached(&self.stats.search, &self.stats.engines)
    }

    /// Whether every active variable has a value. The root must be settled.
    #[inline]
    pub(crate) fn is_fully_assigned(&self) -> bool {
        self.trail.lits().len() - self.settled == self.variables.active()
    }

    /// Whether `var` was eliminated or substituted.
    #[inline]
    pub(crate) fn is_removed(&self, var: Var) -> bool {
        !self.variables.is_active(var) && self.trail.is_free(var)
    }

    /// While this stays the same, variables keep their numbers and the extension stack its clauses.
    pub(crate) fn generation(&self) -> u64 {
        self.generation
    }

    pub(crate) fn counts(&self) -> Counts {
        self.counts
    }

    /// The number of clauses that define the formula.
    pub(crate) fn irredundant_clauses(&self) -> usize {
        self.counts.binary + self.counts.irredundant
    }

    /// Runs `pass` with `ticks` to spend, and books its time, work and changes under `name`.
    pub(crate) fn metered<T>(
        &mut self,
        name: &'static str,
        ticks: u64,
        pass: impl FnOnce(&mut Kernel) -> T,
    ) -> T {
        let (timer, before) = (self.stats.profile.start(), self.budget.spent());
        let changes = self.changes;
        let outer = self.budget.set_limit(before.saturating_add(ticks));
        let result = pass(self);
        self.budget.set_limit(outer);
        self.stats.search.ticks = self.budget.spent();
        self.stats.profile.record(name, timer, self.budget.spent() - before);
        self.stats.profile.credit(name, self.changes - changes);
        result
    }

    /// As `metered`, for work that ends by itself.
    pub(crate) fn profiled<T>(
        &mut self,
        name: &'static str,
        work: impl FnOnce(&mut Kernel) -> T,
    ) -> T {
        self.metered(name, u64::MAX, work)
    }

    /// The learned clauses, oldest first.
    pub(crate) fn learned(&self) -> impl Iterator<Item = ClauseRef> {
        let tail = self.arena.live_from(self.first_learned);
        tail.filter(|&clause| self.arena.header(clause).is_learned())
    }

    /// Adds a variable that is none of the user's.
    pub(crate) fn introduce_variable(&mut self) -> Var {
        self.proof.push_name(None);
        let external = self.numbering.introduce();
        let var = self.numbering.push(external);
        self.fit_to_numbering();
        var
    }

    fn fit_to_numbering(&mut self) {
        self.resize(self.numbering.len());
    }

    fn resize(&mut self, variables: usize) {
        self.trail.resize(variables);
        self.watches.resize(variables);
        self.variables.resize(variables);
    }

    /// Stacks a clause that is about to be deleted though not implied, so that models can be
    /// repaired by making its literal `witness` true.
    pub(crate) fn push_extension(&mut self, witness: Lit, clause: Clause) {
        if !self.scope.contains(Scope::FINAL) {
            // The proof keeps a copy, for it could not derive the clause again when it is restored.
            self.proof.add(clause.lits(&self.arena));
        }
        self.generation += 1;
        let others = clause.lits(&self.arena).iter().filter(|&&lit| lit != witness);
        let external = |&lit: &Lit| self.numbering.external(lit);
        self.extension.push(external(&witness), others.map(external));
    }

    /// Turns `values` for the active variables, which satisfy the irredundant clauses, into a
    /// model of the user's formula.
    pub(crate) fn extend_model(&self, values: impl Fn(Var) -> bool) -> Model {
        let fixed = self.trail.lits()[..self.settled].iter().copied();
        let active = self.variables.iter_active().map(|var| var.lit(values(var)));
        self.extension.extend(fixed.chain(active).map(|lit| self.numbering.external(lit)))
    }

    /// How far the way back has come. It stays good until variables are restored.
    pub(crate) fn stack_height(&self) -> StackHeight {
        self.extension.height()
    }

    /// Turns the external `lits`, which satisfy the formula as it was at `height`, root and all, into a model of
    /// the user's formula.
    pub(crate) fn extend_earlier_model(
        &self,
        height: StackHeight,
        lits: impl Iterator<Item = Lit>,
    ) -> Model {
        self.extension.up_to(height).extend(lits)
    }

    /// Has models make the external `lit` true, where no clause has a say.
    pub(crate) fn prefer(&mut self, lit: Lit) {
        self.extension.defaults.set(lit);
    }

    /// The clauses that repair a model, in external numbering and in the order in which they apply.
    /// The first literal of each is its witness.
    pub(crate) fn repairs(&self) -> Cnf {
        let mut repairs = Cnf::default();
        self.trail
            .root()
            .iter()
            .for_each(|&lit| repairs.add_clause(&[self.numbering.external(lit)]));
        self.extension.clauses().clauses().for_each(|clause| repairs.add_clause(clause));
        repairs
    }

    /// The clauses that define the formula, as they are stored.
    pub(crate) fn irredundant(&self) -> impl Iterator<Item = Clause> {
        self.watches
            .all_binaries()
            .map(Clause::Binary)
            .chain(self.arena.irredundant().map(Clause::Long))
    }

    /// The irredundant clauses in internal numbering, simplified by the root assignment, which
    /// must be propagated.
    pub(crate) fn copy_clauses(&self) -> Cnf {
        let is_fixed = |lit: Lit| self.trail.is_true(lit) && self.trail.is_at_root(lit);
        let (mut cnf, mut free) = (self.room_for_clauses(), Vec::new());
        for clause in self.irredundant() {
            let lits = clause.lits(&self.arena);
            if !lits.iter().any(|&lit| is_fixed(lit)) {
                free.clear();
                free.extend(lits.iter().filter(|&&lit| !is_fixed(!lit)));
                cnf.add_clause(&free);
            }
        }
        cnf
    }

    /// An empty formula that can take all irredundant clauses without growing.
    pub(crate) fn room_for_clauses(&self) -> Cnf {
        let mut cnf = Cnf::new(self.variables.len());
        let long: usize = self.arena.irredundant().map(|c| self.arena.header(c).len()).sum();
        cnf.reserve(self.irredundant_clauses(), 2 * self.counts.binary + long);
        cnf
    }
}
