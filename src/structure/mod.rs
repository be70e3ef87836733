//! Parity, counting and symmetry reasoning: the arguments that take clause learning exponential
//! time.
//!
//! All three read a snapshot of the formula, write their own proof steps, and give back an answer
//! or clauses to add. Most formulas hold nothing for them, so each starts with a budget of the
//! order of reading the formula and gets more only on evidence that it is on to something.

mod counting;
mod lists;
mod parity;
mod propagator;
mod survey;
mod symmetry;

use std::borrow::Cow;
use std::ops::ControlFlow::{self, Break, Continue};

pub(crate) use self::parity::Gauss;
use self::propagator::Propagator;
use self::survey::Survey;
use crate::budget::Budget;
use crate::formula::{Cnf, Image, Lit, Model, Var};
use crate::kernel::{Arena, Kernel, Watches};
use crate::options::StructureOptions;
use crate::proof::{Allowance, Proof, SumStep, TooLong, Witnesses};
use crate::scope::Scope;
use crate::stats::StructureStats;

/// The ticks that each kind of reasoning gets on any formula, and for each literal besides.
const BASE_TICKS: u64 = 1_000_000;
const TICKS_PER_LITERAL: u64 = 6;
/// A formula with more literals must show signs of counting or symmetry to be searched for them.
const SMALL: u64 = 30_000;

/// How much work counting or symmetry reasoning may do.
#[derive(Clone, Copy)]
struct Effort {
    /// The budget without any evidence of structure.
    ticks: u64,
    is_regular: bool,
}

/// An answer. After `Refuted`, unit propagation implies the empty clause in the proof.
pub(crate) enum Conclusion {
    Refuted,
    Satisfied(Model),
}

/// The result of some reasoning, which a conclusion cuts short.
pub(crate) type Flow<T = ()> = ControlFlow<Conclusion, T>;

/// Gives a model of a formula if a short search finds one.
pub(crate) type Oracle<'a> = &'a dyn Fn(&Cnf) -> Option<Model>;

/// What the reasoning works with, and what it has found.
pub(crate) struct Context<'a> {
    options: &'a StructureOptions,
    scope: Scope,
    proof: &'a mut Proof,
    stats: &'a mut StructureStats,
    budget: &'a mut Budget,
    rng: fastrand::Rng,
    /// The clauses as the proof has them.
    database: (&'a Watches, &'a Arena),
    allowance: Allowance,
    /// Made for the first clause with a witness.
    witnesses: Option<Witnesses>,
    /// Clauses for the solver, which the proof has already.
    pub(crate) added: Cnf,
    /// Lines that say what was found.
    pub(crate) details: Vec<String>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        options: &'a StructureOptions,
        kernel: &'a mut Kernel,
        seed: u64,
    ) -> Context<'a> {
        let lines = options.translation_limit;
        Context {
            options,
            database: (&kernel.watches, &kernel.arena),
            allowance: Allowance { lines, knows_root: false },
            witnesses: None,
            scope: kernel.scope,
            proof: &mut kernel.proof,
            stats: &mut kernel.stats.structure,
            budget: &mut kernel.budget,
            rng: fastrand::Rng::with_seed(seed),
            added: Cnf::default(),
            details: Vec::new(),
        }
    }

    /// Reasons about a formula of which the proof holds nothing else but root units and what they
    /// satisfy or shorten. May give a propagator for search.
    pub(crate) fn examine_input(&mut self, cnf: &Cnf, oracle: Oracle) -> Flow<Option<Gauss>> {
        self.allowance.knows_root = true;
        let ticks = self.scaled(BASE_TICKS + TICKS_PER_LITERAL * cnf.literals().len() as u64);
        let code = if self.may_use_parity() {
            parity::reason(cnf, self, Some(oracle), ticks)?
        } else {
            None
        };
        let survey = Survey::new(cnf);
        let effort = Effort { ticks, is_regular: survey.is_regular() };
        let is_cheap = cnf.literals().len() as u64 <= self.scaled(SMALL);
        let (may_count, may_break) = (
            self.may_count() && (is_cheap || survey.suggests_counting(cnf)),
            self.may_break_symmetry() && (is_cheap || survey.suggests_symmetry(cnf)),
        );
        let mut cnf = Cow::Borrowed(cnf);
        let mut known = 0;
        if may_count {
            known = self.update(&mut cnf, known)?;
            counting::reason(&cnf, self, effort)?;
        }
        if may_break {
            self.update(&mut cnf, known)?;
            symmetry::reason(&cnf, self, effort)?;
        }
        // Last, because what it leaves in the proof is not symmetric.
        Continue(code.filter(|_| self.options.gauss).and_then(|code| Gauss::new(code, self)))
    }

    /// Reasons about a formula that search has worked on, for about `ticks` each kind. Symmetry is
    /// left out, as the learned clauses in the proof do not share it.
    pub(crate) fn examine_again(&mut self, cnf: &Cnf, ticks: u64) -> Flow {
        if self.may_use_parity() {
            parity::reason(cnf, self, None, self.scaled(ticks))?;
        }
        if self.may_count() {
            counting::reason(cnf, self, Effort { ticks: self.scaled(ticks), is_regular: false })?;
        }
        Continue(())
    }

    /// A line for the user if the proof format keeps any reasoning off that is switched on.
    pub(crate) fn format_notice(&self) -> Option<String> {
        let kinds = [
            ("parity", self.options.parity, self.may_use_parity()),
            ("counting", self.options.counting, self.may_count()),
            (
                "symmetry",
                self.options.symmetry && self.scope.contains(Scope::REMOVE_MODELS),
                self.may_break_symmetry(),
            ),
        ];
        let off: Vec<&str> =
            kinds.iter().filter(|kind| kind.1 && !kind.2).map(|kind| kind.0).collect();
        let list = match off.split_last()? {
            (only, []) => only.to_string(),
            (last, others) => format!("{} and {last}", others.join(", ")),
        };
        Some(format!("{list} reasoning is off in this proof format; --lrat-extended has it"))
    }

    fn may_use_parity(&self) -> bool {
        self.options.parity && self.scope.contains(Scope::DEFINITIONS)
    }

    fn may_count(&self) -> bool {
        self.options.counting && self.scope.contains(Scope::DEFINITIONS)
    }

    fn may_break_symmetry(&self) -> bool {
        self.options.symmetry && self.scope.contains(Scope::REMOVE_MODELS | Scope::DEFINITIONS)
    }

    fn scaled(&self, ticks: u64) -> u64 {
        ticks.saturating_mul(self.options.structure_effort) / 100
    }

    fn budget(&self, ticks: u64) -> Budget {
        self.budget.part(ticks)
    }

    fn charge(&mut self, budget: &Budget) {
        self.budget.spend(budget.spent());
        self.stats.structure_ticks += budget.spent();
    }

    fn with_budget<T>(&mut self, ticks: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let mut budget = self.budget(ticks);
        let result = work(&mut budget);
        self.charge(&budget);
        result
    }

    fn detail(&mut self, line: String) {
        self.details.push(line);
    }

    fn add_implied(&mut self, clause: &[Lit]) {
        self.proof.add(clause);
        self.added.add_clause(clause);
        self.witnesses.iter_mut().for_each(|witnesses| witnesses.note(clause));
    }

    /// Adds a clause that is redundant with `witness`, unless its proof is too long.
    fn add_witnessed(
        &mut self,
        clause: &[Lit],
        witness: impl FnOnce() -> Vec<(Var, Image)>,
    ) -> bool {
        if self.proof.is_active() {
            let (watches, arena) = self.database;
            let witnesses = self.witnesses.get_or_insert_with(|| {
                let mut witnesses = Witnesses::new(self.proof);
                watches.all_binaries().for_each(|clause| witnesses.note(&clause));
                arena.live().for_each(|clause| witnesses.note(arena.lits(clause)));
                self.added.clauses().for_each(|clause| witnesses.note(clause));
                witnesses
            });
            if let Err(TooLong) = witnesses.add(clause, &witness(), self.proof, &mut self.allowance)
            {
                return self.turn_down("symmetry: a step is too long in this proof format; --sr or --veripb would take it");
            }
        }
        self.added.add_clause(clause);
        true
    }

    /// Tells whether the proof has the step.
    fn prove_sum(&mut self, step: &SumStep<'_>) -> bool {
        let derived = step.prove(self.proof, &mut self.allowance, self.budget);
        derived.unwrap_or_else(|TooLong| {
            self.turn_down(
                "counting: a sum is too long in this proof format; --veripb would take it",
            )
        })
    }

    fn turn_down(&mut self, reason: &str) -> bool {
        self.stats.overlong_steps += 1;
        self.detail(reason.to_string());
        false
    }

    /// Brings `cnf` up to date with the added clauses after the first `known`, and gives their
    /// number.
    fn update(&mut self, cnf: &mut Cow<Cnf>, known: usize) -> Flow<usize> {
        if known < self.added.len() {
            self.extend(cnf.to_mut(), known);
            *cnf = Cow::Owned(self.simplified(cnf)?);
        }
        Continue(self.added.len())
    }

    /// Gives `cnf` the added clauses after the first `known`.
    fn extend(&self, cnf: &mut Cnf, known: usize) {
        (known..self.added.len()).for_each(|at| cnf.add_clause(self.added.clause(at)));
    }

    /// What unit propagation leaves of `cnf`.
    fn simplified(&mut self, cnf: &Cnf) -> Flow<Cnf> {
        self.with_budget(u64::MAX, |budget| {
            let mut propagator = Propagator::new(cnf, budget);
            if propagator.assume_units(budget) {
                Continue(propagator.residue(budget))
            } else {
                Break(Conclusion::Refuted)
            }
        })
    }
}
