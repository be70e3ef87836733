//! Parity, counting and symmetry reasoning: the arguments that take clause learning exponential
//! time.
//!
//! All three read a snapshot of the formula, write their own proof steps, and give back an answer
//! or clauses to add. Most formulas hold nothing for them, so each starts with a budget of the
//! order of reading the formula and gets more only on evidence that it is on to something. All define
//! new variables in the proof, so they need `Scope::DEFINITIONS`. Only a small crowd can do without.

mod counting;
mod modular;
mod order;
mod parity;
mod propagator;
mod rivals;
mod survey;
mod symmetry;
mod weighing;

use std::borrow::Cow;
use std::ops::ControlFlow::{self, Break, Continue};

pub(crate) use self::parity::{Gauss, Unsolved};
use self::propagator::Propagator;
use self::survey::{Signs, Survey};
use self::weighing::{Scales, Trial};
use crate::budget::Budget;
use crate::formula::{Cnf, Image, Lit, Model, Var};
use crate::kernel::{Arena, Kernel, Variables, Watches};
use crate::options::StructureOptions;
use crate::proof::{Allowance, Proof, Witnesses, fix_autarky};
use crate::scope::Scope;
use crate::stats::StructureStats;

/// The ticks that each kind of reasoning gets on any formula, and for each literal besides.
const BASE_TICKS: u64 = 1_000_000;
const TICKS_PER_LITERAL: u64 = 6;
/// In a circuit only so many literals count in full.
const CIRCUIT_LITERALS: usize = 300_000;
const SAMPLE_CLAUSES: usize = 4096;
/// A search for counting arguments or symmetries takes about this many ticks for each literal.
const SEARCH_TICKS: u64 = 32;
/// With fewer, it would not get past listing the clauses.
const LEAST_TICKS_A_LITERAL: u64 = 2;
/// The ticks that strong signs of symmetry earn besides.
const SYMMETRY_BONUS: u64 = 12_000_000;

/// How many times as much it gets after a sum that was too long for the proof.
const OVERLONG_FACTOR: u64 = 10;

/// How much work counting may do.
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
    variables: &'a Variables,
    /// The XOR lines that search holds whole, and that no snapshot shows.
    lines: Option<&'a Gauss>,
    /// The open literals that a model must have, or nothing if only search may answer.
    required: Option<Vec<Lit>>,
    allowance: Allowance,
    scales: Scales<'a>,
    /// Whether the proof holds nothing but the formula, root units, and what they satisfy or shorten.
    is_untouched: bool,
    /// Made for the first clause with a witness.
    witnesses: Option<Witnesses>,
    /// Clauses for the solver, which the proof has already.
    pub(crate) added: Cnf,
    /// The answer to a call that others may follow. Reasoning goes on for their sake.
    pub(crate) model: Option<Model>,
    /// Values that search should start from.
    pub(crate) phases: Vec<Lit>,
    /// Lines that say what was found.
    pub(crate) details: Vec<String>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        options: &'a StructureOptions,
        kernel: &'a mut Kernel,
        (assumptions, lines): (&[Lit], Option<&'a Gauss>),
        trial: Option<Trial<'a>>,
        seed: u64,
    ) -> Context<'a> {
        let may_answer = kernel.scope.contains(Scope::COPY)
            || kernel.scope.contains(Scope::GUESS | Scope::OTHER_ENGINES);
        let is_possible = !assumptions.iter().any(|&lit| kernel.trail.is_false(lit));
        let open = assumptions.iter().copied().filter(|&lit| !kernel.trail.is_true(lit));
        let required = (may_answer && is_possible).then(|| open.collect());
        Context {
            options,
            database: (&kernel.watches, &kernel.arena),
            allowance: Allowance { lines: 0, knows_root: false },
            scales: Scales::new(trial),
            variables: &kernel.variables,
            lines,
            is_untouched: false,
            required,
            model: None,
            phases: Vec::new(),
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
        // An outside checker gets assumptions as units, which fix more than the root does here.
        (self.allowance.knows_root, self.is_untouched) = (self.scope.contains(Scope::COPY), true);
        self.grant_free_lines(cnf.literals().len());
        let ticks = self.ticks_for(weighty_literals(cnf));
        let oracle = Some(oracle).filter(|_| self.scope.contains(Scope::COPY));
        let checks = if self.options.parity {
            parity::reason(cnf, self, oracle, true, ticks)?
        } else {
            None
        };
        let mut cnf = Cow::Borrowed(cnf);
        let known = self.update(&mut cnf, 0)?;
        let survey = Survey::new(&cnf);
        self.count(&cnf, &survey, ticks)?;
        if self.may_break_symmetry() {
            self.update(&mut cnf, known)?;
            let survey = if known == self.added.len() { survey } else { Survey::new(&cnf) };
            self.break_symmetry(cnf, &survey, ticks)?;
        }
        // Last, because what it leaves in the proof is not symmetric.
        checks.map_or(Continue(None), |checks| Gauss::new(checks, self))
    }

    /// Reasons about a formula that search has worked on, for about `ticks` each kind. Symmetry is
    /// left out, as the learned clauses in the proof do not share it. May give a propagator if the formula
    /// `has_grown`.
    pub(crate) fn examine_again(
        &mut self,
        cnf: &Cnf,
        has_grown: bool,
        ticks: u64,
    ) -> Flow<Option<Gauss>> {
        self.grant_free_lines(cnf.literals().len());
        let least = if has_grown { self.ticks_for(cnf.literals().len()) } else { 0 };
        let ticks = self.scaled(ticks);
        let checks = if self.options.parity {
            parity::reason(cnf, self, None, has_grown, ticks.max(least))?
        } else {
            None
        };
        if has_grown {
            self.count(cnf, &Survey::new(cnf), ticks.max(least))?;
        } else if self.options.counting {
            counting::reason(cnf, self, Effort { ticks, is_regular: false })?;
        }
        checks.map_or(Continue(None), |checks| Gauss::new(checks, self))
    }

    /// All that a proof without new variables allows.
    pub(crate) fn examine_for_crowds(&mut self, cnf: &Cnf) -> Flow {
        self.grant_free_lines(cnf.literals().len());
        self.refute_crowd(cnf, &Survey::new(cnf), self.ticks_for(weighty_literals(cnf)))
    }

    /// The arguments about one-hot variables and cardinality constraints, the most specific first.
    fn count(&mut self, cnf: &Cnf, survey: &Survey, ticks: u64) -> Flow {
        if self.options.modular {
            let (candidates, known) = (survey.one_hot(cnf, &modular::PRIMES), self.added.len());
            if !candidates.is_empty() {
                modular::reason(cnf, candidates, self, ticks)?;
            }
            if known < self.added.len() {
                let mut rest = Cow::Borrowed(cnf);
                self.update(&mut rest, known)?;
                return self.sum(&rest, &Survey::new(&rest), ticks);
            }
        }
        self.sum(cnf, survey, ticks)
    }

    fn sum(&mut self, cnf: &Cnf, survey: &Survey, ticks: u64) -> Flow {
        self.refute_crowd(cnf, survey, ticks)?;
        if self.options.counting && ticks < LEAST_TICKS_A_LITERAL * cnf.literals().len() as u64 {
            self.run_out("counting");
        } else if self.options.counting
            && (survey.suggests_counting(cnf) || self.affords_search("counting", cnf))
        {
            counting::reason(cnf, self, Effort { ticks, is_regular: survey.is_regular() })?;
        }
        Continue(())
    }

    fn refute_crowd(&mut self, cnf: &Cnf, survey: &Survey, ticks: u64) -> Flow {
        if self.options.counting && self.options.counting_crowds {
            counting::refute_crowd(cnf, survey.contested(cnf), self, ticks)?;
        }
        Continue(())
    }

    /// Breaks symmetries and simplifies for as long as that yields. What is left may be a pigeonhole formula.
    fn break_symmetry(&mut self, mut cnf: Cow<Cnf>, survey: &Survey, ticks: u64) -> Flow {
        let mut rounds = symmetry::Rounds::new(match survey.signs_of_symmetry(&cnf) {
            // The formula is known to be refuted, and only a shorter argument is wanted.
            _ if self.stats.overlong_steps > 0 => {
                OVERLONG_FACTOR * (ticks + self.scaled(SYMMETRY_BONUS))
            }
            Signs::Strong => ticks + self.scaled(SYMMETRY_BONUS),
            Signs::Absent if !self.affords_search("symmetry", &cnf) => return Continue(()),
            Signs::Weak | Signs::Absent => ticks,
        });
        let before = self.stats.clone();
        let mut work = || {
            while let Some(rest) = rounds.next(&cnf, self)? {
                cnf = Cow::Owned(rest);
                self.refute_crowd(&cnf, &Survey::new(&cnf), ticks)?;
            }
            Continue(())
        };
        let flow = work();
        if let Some(witnesses) = self.witnesses.take().filter(|_| flow.is_continue()) {
            witnesses.finish(self.proof);
        }
        let generators = self.stats.symmetries - before.symmetries;
        if generators > 0 {
            let units = self.stats.symmetry_units - before.symmetry_units;
            let binaries = self.stats.symmetry_binaries - before.symmetry_binaries;
            self.detail(format!(
                "symmetry: {generators} generators gave {units} units and {binaries} binary clauses"
            ));
        }
        flow
    }

    /// Whether the ticks that any formula gets would pay for a search that nothing speaks for.
    fn affords_search(&mut self, kind: &str, cnf: &Cnf) -> bool {
        let affords = SEARCH_TICKS * cnf.literals().len() as u64 <= self.scaled(BASE_TICKS);
        if !affords {
            self.run_out(kind);
        }
        affords
    }

    fn may_break_symmetry(&self) -> bool {
        self.options.symmetry && self.scope.contains(Scope::REMOVE_MODELS)
    }

    fn scaled(&self, ticks: u64) -> u64 {
        ticks.saturating_mul(self.options.structure_effort) / 100
    }

    fn ticks_for(&self, literals: usize) -> u64 {
        self.scaled(BASE_TICKS + TICKS_PER_LITERAL * literals as u64)
    }

    fn budget(&self, ticks: u64) -> Budget {
        self.budget.part(ticks)
    }

    fn charge(&mut self, budget: &Budget) {
        self.budget.spend(budget.spent());
        self.stats.structure_ticks += budget.spent();
    }

    /// Charges `budget`, and says so if it ran out.
    fn close(&mut self, kind: &str, budget: &Budget) {
        self.charge(budget);
        if budget.left() == 0 {
            self.run_out(kind);
        }
    }

    fn run_out(&mut self, kind: &str) {
        let line = format!("{kind}: out of budget; --structure-effort raises it");
        if !self.details.contains(&line) {
            self.stats.spent_budgets += 1;
            self.detail(line);
        }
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

    /// Takes an autarky: values that satisfy every clause with one of their variables. They are fixed if only
    /// satisfiability counts, and otherwise suggested to search.
    fn settle(&mut self, lits: &[Lit]) {
        if !self.may_settle() {
            return self.phases.extend(lits);
        }
        debug_assert!(self.witnesses.is_none());
        if self.proof.is_active() {
            let mut is_fixed = vec![false; self.variables.len()];
            lits.iter().for_each(|lit| is_fixed[lit.var().index()] = true);
            let mut touched = Cnf::default();
            for_each_clause(self.database, &self.added, |clause| {
                if clause.iter().any(|lit| is_fixed[lit.var().index()]) {
                    touched.add_clause(clause);
                }
            });
            fix_autarky(lits, &touched, self.proof);
        }
        lits.chunks(1).for_each(|unit| self.added.add_clause(unit));
        self.stats.settled_variables += lits.len() as u64;
    }

    fn may_settle(&self) -> bool {
        self.is_untouched && self.options.settle && self.scope.contains(Scope::REMOVE_MODELS)
    }

    /// Adds a clause that is redundant with `witness`, unless its proof is too long.
    fn add_witnessed(
        &mut self,
        clause: &[Lit],
        witness: impl FnOnce() -> Vec<(Var, Image)>,
    ) -> bool {
        let is_proved = self.prove_witnessed(clause, witness);
        if is_proved {
            self.added.add_clause(clause);
        }
        is_proved
    }

    /// As `add_witnessed`, for the proof alone.
    fn prove_witnessed(
        &mut self,
        clause: &[Lit],
        witness: impl FnOnce() -> Vec<(Var, Image)>,
    ) -> bool {
        if !self.proof.is_active() {
            return true;
        }
        let mut witnesses = self.witnesses.take().unwrap_or_else(|| {
            let mut witnesses = Witnesses::new(self.proof);
            for_each_clause(self.database, &self.added, |clause| witnesses.note(clause));
            witnesses
        });
        let advice =
            "symmetry: a step is too long in this proof format; --sr or --veripb would take it";
        let witness = witness();
        let step = |it: &mut Self| witnesses.add(clause, &witness, it.proof, &mut it.allowance);
        let is_proved = self.with_lines(advice, step).is_some();
        self.witnesses = Some(witnesses);
        is_proved
    }

    /// Brings `cnf` up to date with the added clauses after the first `known`, and gives their
    /// number.
    fn update(&mut self, cnf: &mut Cow<Cnf>, known: usize) -> Flow<usize> {
        if known < self.added.len() {
            (known..self.added.len()).for_each(|at| cnf.to_mut().add_clause(self.added.clause(at)));
            *cnf = Cow::Owned(self.simplified(cnf)?);
        }
        Continue(self.added.len())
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

/// The literals that earn a first budget. Binary among longer clauses are the mark of gates, and a large circuit
/// is seldom decided by its parities or counts. There most have to wait for what search earns them.
fn weighty_literals(cnf: &Cnf) -> usize {
    let sample = cnf.clauses().step_by(cnf.len() / SAMPLE_CLAUSES + 1);
    let (all, binary) = (sample.len(), sample.filter(|clause| clause.len() == 2).count());
    let (literals, is_mixed) =
        (cnf.literals().len(), (all / 100 + 1..all - all / 4).contains(&binary));
    if is_mixed { literals.min(CIRCUIT_LITERALS + literals / 16) } else { literals }
}

/// Visits the clauses that the proof has.
fn for_each_clause(
    (watches, arena): (&Watches, &Arena),
    added: &Cnf,
    mut visit: impl FnMut(&[Lit]),
) {
    watches.all_binaries().for_each(|clause| visit(&clause));
    arena.live().for_each(|clause| visit(arena.lits(clause)));
    added.clauses().for_each(visit);
}
