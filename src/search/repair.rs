//! Finds the next model by repairing the last, so that a small call leaves most variables alone.
//!
//! The candidate is the last model with the trail laid over it. Only a clause that is new, or has lost
//! a true literal to the trail, can be false in it. Search decides a literal of such a clause, and
//! propagates and learns as always, until there is none. The literal is the one that breaks the fewest
//! clauses, as in Selman, Kautz and Cohen, "Noise Strategies for Improving Local Search". An attempt
//! that costs a good part of a full assignment is given up.

use crate::budget::Backoff;
use crate::formula::{Cnf, Lit, Model, Var};
use crate::kernel::{Kernel, Reconstruction, Snapshot, Trail, UncheckedLitMap, UncheckedVarMap};

/// Copying the formula costs about as much as this many full assignments, which come first.
const MODELS_BEFORE_COPY: u32 = 4;
/// The ticks of an attempt, at least and for each active variable.
const LEAST_TICKS: u64 = 256;
const TICKS_A_VARIABLE: u64 = 2;

/// What search is to do next in an attempt.
pub(super) enum RepairMove {
    Decide(Lit),
    /// The candidate is a model.
    Done,
    /// The attempt is over, and search decides as usual.
    GiveUp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Attempt {
    #[default]
    None,
    /// It begins with the first decision after the assumptions.
    Due,
    /// It ends at this count of ticks.
    Until(u64),
}

/// The last model, and how repairing has gone.
#[derive(Clone, Default)]
pub(super) struct Repair {
    base: Option<Box<Base>>,
    /// The models found without a base, since the kernel's variables last changed in this generation.
    models: u32,
    generation: u64,
    is_allowed: bool,
    attempt: Attempt,
    backoff: Backoff,
}

impl Repair {
    pub(super) fn begin_call(&mut self, is_allowed: bool) {
        if !is_allowed {
            self.forget();
        }
        self.is_allowed = is_allowed;
        self.attempt = if self.base.is_some() { Attempt::Due } else { Attempt::None };
    }

    fn forget(&mut self) {
        (self.base, self.models, self.attempt) = (None, 0, Attempt::None);
    }

    /// Takes in new variables, or forgets the model if old ones have changed.
    pub(super) fn catch_up(&mut self, kernel: &Kernel) {
        if self.base.as_ref().is_some_and(|base| !base.copy.is_numbered_as(kernel)) {
            self.forget();
        }
        self.base.iter_mut().for_each(|base| base.resize(kernel));
    }

    /// Takes in the user's clauses, which the kernel has just loaded.
    pub(super) fn note_loaded(&mut self, kernel: &Kernel, cnf: &Cnf) {
        self.catch_up(kernel);
        let Some(base) = &mut self.base else { return };
        let mut lits = Vec::new();
        for clause in cnf.clauses() {
            lits.clear();
            lits.extend(clause.iter().filter_map(|&lit| kernel.internal(lit)));
            base.add(&lits);
        }
    }

    #[inline]
    pub(super) fn note_backtrack(&mut self, trail_len: usize) {
        if let Some(base) = &mut self.base {
            base.agreed = base.agreed.min(trail_len);
            base.rewind();
        }
    }

    #[inline]
    pub(super) fn is_under_way(&self) -> bool {
        self.attempt != Attempt::None
    }

    /// Goes on with the attempt. The trail is propagated, and has all assumptions.
    #[inline(never)]
    pub(super) fn step(&mut self, kernel: &mut Kernel) -> RepairMove {
        if self.attempt == Attempt::Due && self.backoff.is_turn() {
            let ticks = LEAST_TICKS + TICKS_A_VARIABLE * kernel.variables.active() as u64;
            self.attempt = Attempt::Until(kernel.budget.spent() + ticks);
        }
        let (Attempt::Until(end), Some(base)) = (self.attempt, &mut self.base) else {
            self.attempt = Attempt::None;
            return RepairMove::GiveUp;
        };
        let step = base.step(kernel, end);
        if !matches!(step, RepairMove::Decide(_)) {
            let is_done = matches!(step, RepairMove::Done);
            kernel.stats.search.repaired += u64::from(is_done);
            kernel.stats.search.repairs_given_up += u64::from(!is_done);
            self.backoff.note(is_done);
            self.attempt = Attempt::None;
        }
        step
    }

    /// The model of the user's formula, after [`RepairMove::Done`] or with every active variable assigned.
    pub(super) fn model(&mut self, kernel: &mut Kernel) -> Model {
        self.attempt = Attempt::None;
        if self.base.is_none() && self.is_allowed {
            let is_same =
                std::mem::replace(&mut self.generation, kernel.generation()) == self.generation;
            self.models = if is_same { self.models + 1 } else { 1 };
            if self.models >= MODELS_BEFORE_COPY {
                self.base = Base::new(kernel).map(Box::new);
            }
        }
        match &mut self.base {
            Some(base) => base.adopt(kernel),
            None => kernel.extend_model(|var| kernel.trail.is_true(var.positive())),
        }
    }
}

/// A model with a copy of the irredundant clauses. The kernel may go on shortening and deleting its
/// own, which leaves their models as they are.
#[derive(Clone)]
struct Base {
    values: UncheckedVarMap<bool>,
    reconstruction: Reconstruction,
    copy: Snapshot,
    occurrences: UncheckedLitMap<Vec<u32>>,
    /// `values` satisfies the clauses before this one, and has the trail before this position.
    satisfied: usize,
    agreed: usize,
    /// How far the candidate is checked: the new clauses, the trail, and the list of the literal there.
    next_clause: usize,
    next_position: usize,
    next_occurrence: usize,
}

impl Base {
    /// The trail must assign every active variable. Gives up if the call ends.
    fn new(kernel: &Kernel) -> Option<Base> {
        let copy = Snapshot::of(kernel);
        let value = |var: Var| kernel.trail.is_true(var.positive());
        let mut base = Base {
            values: UncheckedVarMap::default(),
            reconstruction: copy.reconstruction(value, || kernel.must_stop())?,
            copy,
            occurrences: UncheckedLitMap::default(),
            satisfied: 0,
            agreed: 0,
            next_clause: 0,
            next_position: 0,
            next_occurrence: 0,
        };
        base.resize(kernel);
        for (index, clause) in (0..).zip(base.copy.clauses.clauses()) {
            if kernel.must_stop() {
                return None;
            }
            clause.iter().for_each(|&lit| base.occurrences[lit].push(index));
        }
        Some(base)
    }

    fn resize(&mut self, kernel: &Kernel) {
        for index in self.values.entries().len()..kernel.variables.len() {
            let external = kernel.numbering.external(Var::new(index).positive());
            self.values.resize(index + 1, self.reconstruction.satisfies(external));
        }
        self.occurrences.resize(kernel.variables.len(), Vec::new());
    }

    fn add(&mut self, clause: &[Lit]) {
        clause.iter().for_each(|&lit| self.occurrences[lit].push(self.copy.clauses.len() as u32));
        self.copy.clauses.add_clause(clause);
    }

    /// Starts the check again, since what satisfied a clause may have left the trail.
    fn rewind(&mut self) {
        (self.next_clause, self.next_position) = (self.satisfied, self.agreed);
        self.next_occurrence = 0;
    }

    /// Makes the candidate the model.
    fn adopt(&mut self, kernel: &Kernel) -> Model {
        for &lit in &kernel.trail.lits()[self.agreed..] {
            if self.values[lit.var()] != lit.is_positive() {
                self.values[lit.var()] = lit.is_positive();
                self.reconstruction.flip(kernel.numbering.external(lit));
            }
        }
        (self.satisfied, self.agreed) = (self.copy.clauses.len(), kernel.trail.lits().len());
        self.rewind();
        self.reconstruction.model()
    }

    /// Checks on up to the first false clause, or up to the count of ticks `end`.
    fn step(&mut self, kernel: &mut Kernel, end: u64) -> RepairMove {
        while let Some(index) = self.next_doubted(&kernel.trail) {
            let clause = self.copy.clauses.clause(index);
            kernel.budget.spend(1 + clause.len() as u64 / 8);
            if kernel.budget.spent() > end {
                return RepairMove::GiveUp;
            }
            if !clause.iter().any(|&lit| self.holds(&kernel.trail, lit)) {
                return self
                    .gentlest(kernel, clause, end)
                    .map_or(RepairMove::GiveUp, RepairMove::Decide);
            }
        }
        RepairMove::Done
    }

    /// The next clause that may be false in the candidate.
    fn next_doubted(&mut self, trail: &Trail) -> Option<usize> {
        loop {
            let Some(&lit) = trail.lits().get(self.next_position) else {
                let index =
                    Some(self.next_clause).filter(|&index| index < self.copy.clauses.len())?;
                self.next_clause += 1;
                return Some(index);
            };
            if self.values[lit.var()] != lit.is_positive()
                && let Some(&index) = self.occurrences[!lit].get(self.next_occurrence)
            {
                self.next_occurrence += 1;
                return Some(index as usize);
            }
            (self.next_position, self.next_occurrence) = (self.next_position + 1, 0);
        }
    }

    /// Whether `lit` is true in the candidate.
    #[inline]
    fn holds(&self, trail: &Trail, lit: Lit) -> bool {
        if trail.is_free(lit.var()) {
            self.values[lit.var()] == lit.is_positive()
        } else {
            trail.is_true(lit)
        }
    }

    /// The open literal of `clause` that breaks the fewest others, among those that the ticks reach.
    fn gentlest(&self, kernel: &mut Kernel, clause: &[Lit], end: u64) -> Option<Lit> {
        let Kernel { trail, variables, budget, .. } = kernel;
        let (mut best, mut fewest) = (None, usize::MAX);
        for &lit in clause {
            if !trail.is_free(lit.var()) || !variables.is_active(lit.var()) {
                continue;
            }
            let breaks = |&&index: &&u32| {
                let others = self.copy.clauses.clause(index as usize);
                budget.spend(1 + others.len() as u64 / 8);
                others.iter().all(|&other| other == !lit || !self.holds(trail, other))
            };
            let broken = self.occurrences[!lit].iter().filter(breaks).take(fewest).count();
            if broken < fewest {
                (best, fewest) = (Some(lit), broken);
            }
            if fewest == 0 || budget.spent() > end {
                break;
            }
        }
        best
    }
}
