//! SAT sweeping (Biere, Fazekas, Fleury and Froleyks, "Clausal Equivalence Sweeping"): finds units
//! and equivalences that the clauses near a variable imply. Random models of those suggest them,
//! and the embedded solver proves them. It joins the parts of two circuits that compute the same
//! thing in different ways.

mod candidates;
mod environment;

use fastrand::Rng;

use super::classes::{Equivalences, implications};
use super::embedded::Embedded;
use super::pass::{Context, Pass, renumber_lits};
use crate::budget::Backoff;
use crate::formula::{Lit, Var};
use crate::kernel::Kernel;
use candidates::{Candidates, Conjecture};
use environment::{Environments, Reach};

/// The most ticks for one question.
const MAX_TICKS: u64 = 200_000;

/// Each equivalence earns this many more ticks: a miter that is giving way should be finished
/// before elimination removes the variables that would have matched.
const REWARD: u64 = 20_000;

/// Rewards stretch a run to at most this many times its ticks.
const MAX_STRETCH: u64 = 50;

/// What lasts from one run of sweeping to the next.
#[derive(Debug, Default)]
pub(super) struct Sweeping {
    /// The variables still to be swept in this cycle, the next one last.
    remaining: Vec<Lit>,
    /// The cycles begun. Each looks further than the one before.
    cycles: u32,
    backoff: Backoff,
}

impl Pass for Sweeping {
    fn name(&self) -> &'static str {
        "sweep"
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        (context.options.sweep && !context.follows_circuit && self.backoff.is_turn())
            .then(|| context.share(context.options.sweep_effort))
    }

    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>) {
        let before = kernel.stats.simplify.clone();
        let visited = sweep(kernel, self, context.rng);
        let merged = kernel.stats.simplify.sweep_equivalences - before.sweep_equivalences;
        let found = merged + kernel.stats.simplify.sweep_units - before.sweep_units;
        self.backoff.note(1000 * found > visited);
        context.has_equivalences = merged > 0;
    }

    fn renumber(&mut self, kept: &[Var]) {
        renumber_lits(&mut self.remaining, kept);
    }
}

struct Sweeper<'a> {
    kernel: &'a mut Kernel,
    rng: &'a mut Rng,
    solver: Embedded,
    classes: Equivalences,
    environments: Environments,
    candidates: Candidates,
    /// How many of the solver's lemmas are in the proof, once its formula is.
    logged: Option<usize>,
    /// Representatives of classes that have just grown. More is likely to be found near them.
    merged: Vec<Var>,
    hard_limit: u64,
}

/// Sweeps until the budget ends, or the end of the cycle. Returns how many variables it visited.
fn sweep(kernel: &mut Kernel, agenda: &mut Sweeping, rng: &mut Rng) -> u64 {
    let variables = kernel.variables.len();
    let limit = kernel.budget.limit();
    let environments = Environments::new(kernel);
    if agenda.remaining.is_empty() {
        agenda.cycles += 1;
        agenda.remaining.extend(kernel.variables.iter_active().rev().map(Var::positive));
        agenda.remaining.sort_by_cached_key(|lit| !environments.occurrences(kernel, lit.var()));
    }
    let mut sweeper = Sweeper {
        solver: Embedded::new(variables, false),
        classes: Equivalences::new(variables),
        candidates: Candidates::default(),
        logged: None,
        merged: Vec::new(),
        hard_limit: limit.saturating_add(
            limit.saturating_sub(kernel.budget.spent()).saturating_mul(MAX_STRETCH),
        ),
        environments,
        kernel,
        rng,
    };
    let mut visited = 0;
    while sweeper.kernel.has_budget() {
        let is_promising = !sweeper.merged.is_empty();
        let Some(var) = sweeper.merged.pop().or_else(|| agenda.remaining.pop().map(Lit::var))
        else {
            break;
        };
        if sweeper.kernel.variables.is_active(var)
            && sweeper.classes.find(var.positive()).var() == var
        {
            sweeper.sweep_around(var, Reach::in_cycle(agenda.cycles), is_promising);
            visited += 1;
        }
    }
    agenda.remaining.extend(sweeper.merged.iter().map(|var| var.positive()));
    visited
}

impl Sweeper<'_> {
    /// Settles the conjectures about `centre`, or if `all_pairs` about every variable near it.
    fn sweep_around(&mut self, centre: Var, reach: Reach, all_pairs: bool) {
        self.environments.encode(self.kernel, &mut self.classes, &mut self.solver, centre, reach);
        if !self.make_conjectures(all_pairs) {
            return;
        }
        while self.kernel.has_budget()
            && let Some(conjecture) = self.candidates.next()
        {
            match conjecture {
                Conjecture::Unit(lit) => self.test_unit(lit),
                Conjecture::Equivalence(first, second) => self.test_equivalence(first, second),
            }
        }
        if let Some(logged) = self.logged.take() {
            self.for_each_lemma(0..logged, |kernel, lemma| kernel.proof.delete(lemma));
            self.environments
                .shortened()
                .clauses()
                .for_each(|clause| self.kernel.proof.delete(clause));
        }
    }

    /// Starts the solver, and says whether it found a model.
    fn make_conjectures(&mut self, all_pairs: bool) -> bool {
        self.solver.start();
        let answer = self.ask(&[]);
        match answer {
            Some(true) => self.candidates.start_from_model(&self.solver, all_pairs),
            Some(false) => {
                self.log_lemmas();
                self.kernel.refute();
            }
            None => {}
        }
        answer == Some(true)
    }

    fn ask(&mut self, assumptions: &[Lit]) -> Option<bool> {
        self.solver.randomize_phases(self.rng);
        let answer = self.solver.solve(assumptions, MAX_TICKS);
        self.kernel.budget.spend(self.solver.take_ticks());
        answer
    }

    /// Whether the local literals `assumptions` cannot hold. If they can, that model refines the
    /// candidates; otherwise the conjecture at hand is done with.
    fn is_impossible(&mut self, assumptions: &[Lit]) -> bool {
        let answer = self.ask(assumptions);
        match answer {
            Some(true) => self.kernel.budget.spend(self.candidates.refine(&self.solver)),
            Some(false) => {}
            None => self.candidates.drop_conjecture(),
        }
        answer == Some(false)
    }

    fn test_unit(&mut self, local: Lit) {
        if self.is_impossible(&[!local]) {
            self.candidates.drop_conjecture();
            self.log_lemmas();
            let unit = self.solver.export(local);
            self.kernel.stats.simplify.sweep_units += u64::from(!self.kernel.trail.is_true(unit));
            self.kernel.derive_unit(unit);
            self.kernel.propagate_root();
        }
    }

    fn test_equivalence(&mut self, first: Lit, second: Lit) {
        if !(self.is_impossible(&[first, !second]) && self.is_impossible(&[!first, second])) {
            return;
        }
        self.candidates.drop_conjecture();
        let [first, second] = [first, second].map(|lit| self.classes.find(self.solver.export(lit)));
        if first.var() == second.var()
            || [first, second].iter().any(|lit| !self.kernel.trail.is_free(lit.var()))
        {
            return;
        }
        self.log_lemmas();
        implications(first, second).iter().for_each(|clause| self.kernel.proof.add(clause));
        self.classes.merge(self.kernel, first, second);
        let representative = first.min(second).var();
        self.merged.extend((self.merged.last() != Some(&representative)).then_some(representative));
        let budget = &mut self.kernel.budget;
        budget.set_limit(budget.limit().saturating_add(REWARD).min(self.hard_limit));
        self.kernel.stats.simplify.sweep_equivalences += 1;
    }

    /// Brings the proof up to what the solver knows.
    fn log_lemmas(&mut self) {
        if !self.kernel.proof.is_active() {
            return;
        }
        if self.logged.is_none() {
            self.environments
                .shortened()
                .clauses()
                .for_each(|clause| self.kernel.proof.add(clause));
        }
        let known = self.solver.lemmas().len();
        let first_new = self.logged.replace(known).unwrap_or(0);
        self.for_each_lemma(first_new..known, |kernel, lemma| kernel.proof.add(lemma));
    }

    fn for_each_lemma(&mut self, range: std::ops::Range<usize>, step: fn(&mut Kernel, &[Lit])) {
        for index in range {
            let local = self.solver.lemmas().clause(index).iter();
            let lemma: Vec<Lit> = local.map(|&lit| self.solver.export(lit)).collect();
            step(self.kernel, &lemma);
        }
    }
}
