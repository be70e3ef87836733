//! Undoes a proof from its conflict, and checks only the lemmas that a later check has used
//! (Goldberg and Novikov, "Verification of Proofs of Unsatisfiability for CNF Formulas").
//!
//! Each literal that propagation fixes is treated as a unit lemma of its own, derived from its
//! reason at the time. So no check looks behind a fixed literal, and deleting the reason takes
//! nothing away.

use super::candidates::{Candidates, resolvent};
use super::database::Database;
use super::elaboration::{Elaboration, Hint};
use super::history::{Advice, Event, Lemma};
use super::propagator::{Conflict, Propagator, Reach, Value};
use super::recording::Recording;
use super::store::{Slot, Tier};
use super::witness::Witness;
use crate::check::numbering::Numbering;
use crate::check::{Cause, CheckError, Format, Goals, Monitor, Progress, Summary, Verified};
use crate::formula::{Cnf, Lit, Var};

pub(in crate::check) fn check_backward(
    cnf: &Cnf,
    recording: Recording,
    format: Format,
    goals: &Goals,
    elaborate: bool,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    let Recording { mut database, mut history, conflict, summary } = recording;
    let dense = |goal: &Vec<Lit>| {
        database.take(goal);
        database.clause.clone()
    };
    let dense_goals: Vec<Vec<Lit>> = goals.clauses().iter().map(dense).collect();
    let mut checker =
        Backward::new(database, goals, summary, elaborate.then(Elaboration::new), cnf);
    match conflict {
        Some(conflict) => checker.explain_fixed(conflict, None)?,
        None => dense_goals.iter().rev().try_for_each(|goal| checker.derive_goal(goal))?,
    }
    let mut done = 0;
    while let Some(event) = history.pop(&mut checker.propagator.store)? {
        monitor.poll(Progress::Checking { done, total: summary.lemmas })?;
        match event {
            Event::Deleted(slot) => checker.propagator.attach(slot),
            Event::Added(lemma) => {
                checker.undo_lemma(&lemma, &history.advice, monitor)?;
                done += 1;
            }
        }
    }
    checker.unfix(checker.propagator.trail.lits().len())?;
    let Backward { in_core, summary, elaboration, .. } = checker;
    let core: Vec<usize> = (0..cnf.len()).filter(|&index| in_core[index]).collect();
    let elaboration = elaboration.map(|elaboration| elaboration.with_core(cnf, in_core));
    Ok(Verified {
        core: Some(core),
        elaboration,
        ..Verified::new(format, Summary { refuted: true, ..summary })
    })
}

struct Backward<'a> {
    goals: &'a Goals,
    propagator: Propagator,
    numbering: Numbering,
    candidates: Candidates,
    /// The number of the formula's variables. Those above are the proof's own.
    variables: usize,
    /// Whether the refutation needs each clause of the formula.
    in_core: Vec<bool>,
    /// Whether the refutation needs each variable's fixed literal.
    needed: Vec<bool>,
    /// The variables met in analysing one conflict, as flags and as a list.
    is_seen: Vec<bool>,
    seen: Vec<Var>,
    /// The clauses that one conflict rests on, the last to propagate first.
    used: Vec<Slot>,
    lemma: Vec<Lit>,
    summary: Summary,
    elaboration: Option<Elaboration>,
}

impl<'a> Backward<'a> {
    fn new(
        Database { propagator, numbering, .. }: Database,
        goals: &'a Goals,
        summary: Summary,
        elaboration: Option<Elaboration>,
        cnf: &Cnf,
    ) -> Backward<'a> {
        Backward {
            goals,
            needed: vec![false; propagator.variables()],
            is_seen: vec![false; propagator.variables()],
            propagator,
            numbering,
            candidates: Candidates::new(|tier| tier == Tier::Core),
            variables: cnf.variables(),
            in_core: vec![false; cnf.len()],
            seen: Vec::new(),
            used: Vec::new(),
            lemma: Vec::new(),
            summary,
            elaboration,
        }
    }

    /// Shows `goal`, as a last lemma.
    fn derive_goal(&mut self, goal: &[Lit]) -> Result<(), CheckError> {
        let is_implied = self.is_implied(goal);
        let named = goal.iter().map(|&lit| self.numbering.named(lit));
        if !is_implied {
            return Err(Goals::missed(&named.collect::<Vec<Lit>>()).into());
        }
        // Nothing refers to a goal, so any name does for it.
        self.elaboration
            .as_mut()
            .map_or(Ok(()), |elaboration| elaboration.end_step(Hint::Clause(0), named))
    }

    fn undo_lemma(
        &mut self,
        lemma: &Lemma,
        advice: &Advice,
        monitor: &Monitor<'_>,
    ) -> Result<(), CheckError> {
        self.unfix(lemma.fixed)?;
        self.propagator.detach(lemma.slot);
        let is_needed = self.propagator.store.tier(lemma.slot) == Some(Tier::Core);
        self.propagator.store.vacate(lemma.slot);
        if !is_needed {
            return Ok(());
        }
        let mut lits = std::mem::take(&mut self.lemma);
        lits.clear();
        lits.push(lemma.pivot);
        lits.extend(
            self.propagator.store.lits(lemma.slot).iter().filter(|&&lit| lit != lemma.pivot),
        );
        let follows = self.follows(&mut lits, advice, monitor)?;
        let named = lits.iter().map(|&lit| self.numbering.named(lit));
        if !follows {
            let cause =
                if advice.witness.is_empty() { Cause::NotRedundant } else { Cause::BadWitness };
            return Err(cause(named.collect()).at(lemma.position));
        }
        if let Some(elaboration) = &mut self.elaboration {
            elaboration.end_step(Hint::Clause(self.propagator.store.id(lemma.slot)), named)?;
        }
        self.lemma = lits;
        Ok(())
    }

    /// Undoes the last `count` fixed literals, and derives the needed ones from their reasons.
    fn unfix(&mut self, count: usize) -> Result<(), CheckError> {
        let len = self.propagator.trail.lits().len();
        for position in (len - count..len).rev() {
            let lit = self.propagator.trail.lits()[position];
            if std::mem::take(&mut self.needed[lit.var().index()]) {
                self.explain_fixed(self.propagator.trail.origin(lit.var()).reason, Some(lit))?;
            }
        }
        self.propagator.backtrack(len - count);
        Ok(())
    }

    /// Derives `unit`, or else the empty clause, from a clause whose other literals are fixed.
    fn explain_fixed(&mut self, slot: Slot, unit: Option<Lit>) -> Result<(), CheckError> {
        self.analyze(slot, unit.as_slice(), self.propagator.trail.lits().len());
        self.promote_used();
        let Some(elaboration) = &mut self.elaboration else { return Ok(()) };
        let store = &self.propagator.store;
        if let (Some(lit), [_]) = (unit, store.lits(slot)) {
            elaboration.alias(lit.var(), store.id(slot));
            return Ok(());
        }
        // Nothing refers to the empty clause, so any name does for it.
        let name = unit.map_or(Hint::Clause(0), |lit| Hint::Unit(lit.var()));
        elaboration.end_step(name, unit.map(|lit| self.numbering.named(lit)).into_iter())
    }

    /// Whether `lemma` is redundant. If it is RAT, its pivot is moved to the front.
    fn follows(
        &mut self,
        lemma: &mut [Lit],
        advice: &Advice,
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        self.summary.checked += 1;
        if !advice.witness.is_empty() {
            return self.is_witnessed(lemma, &advice.witness, monitor);
        }
        if !advice.clauses.is_empty()
            && self.is_implied_within(lemma, Reach::Clauses(&advice.clauses))
            || !advice.cone.is_empty() && self.is_implied_within(lemma, Reach::Cone(&advice.cone))
        {
            self.summary.within_cone += 1;
            return Ok(true);
        }
        if !advice.is_definition && !self.is_definition(lemma) && self.is_implied(lemma) {
            return Ok(true);
        }
        self.summary.rat += 1;
        for index in 0..lemma.len() {
            if !self.is_assumed(lemma[index].var()) && self.is_rat(lemma, lemma[index], monitor)? {
                lemma.swap(0, index);
                return Ok(true);
            }
            if let Some(elaboration) = &mut self.elaboration {
                elaboration.forget_hints();
            }
        }
        Ok(false)
    }

    /// Whether `lemma` is RAT on a new variable at a glance, which spares a propagation that would
    /// fail. The solver's own proof says which lemmas are.
    fn is_definition(&mut self, lemma: &[Lit]) -> bool {
        let pivot = self.numbering.named(lemma[0]).var();
        !self.propagator.is_lazy()
            && pivot.index() >= self.variables
            && !self.goals.mention(pivot)
            && self.propagator.trail.value(lemma[0]) == Value::Open
            && self.candidates.is_blocked(lemma, &self.propagator)
    }

    fn is_assumed(&self, var: Var) -> bool {
        self.goals.mention(self.numbering.named(var.positive()).var())
    }

    /// As for RAT, only the clauses and units that later steps need must survive the witness.
    fn is_witnessed(
        &mut self,
        lemma: &[Lit],
        witness: &Witness,
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        if self.elaboration.is_some() {
            return Err(CheckError::NoLratForWitness);
        }
        let is_needed_unit = |lit: &Lit| {
            self.propagator.trail.value(*lit) == Value::True && self.needed[lit.var().index()]
        };
        let units: Vec<Lit> = witness.touched().filter(is_needed_unit).collect();
        let mut holds = !witness.variables().any(|var| self.is_assumed(var));
        for slot in self.candidates.with_any(witness.touched(), &self.propagator) {
            monitor.poll_stop()?;
            let obligation = witness.obligation(lemma, self.propagator.store.lits(slot));
            holds = holds && obligation.is_none_or(|clause| self.is_implied(&clause));
        }
        let mut others =
            units.chunks(1).chain([lemma]).filter_map(|clause| witness.obligation(lemma, clause));
        Ok(holds && others.all(|clause| self.is_implied(&clause)))
    }

    /// Only needed clauses are candidates: the others could have been deleted before the lemma.
    /// The check itself needs no new one with the negated pivot, which it assumes true.
    fn is_rat(
        &mut self,
        lemma: &[Lit],
        pivot: Lit,
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        let Some(slots) = self.candidates.for_pivot(pivot, &self.propagator) else {
            return Ok(false);
        };
        for slot in slots.into_iter().rev() {
            monitor.poll_stop()?;
            if !self.is_implied(&resolvent(lemma, pivot, self.propagator.store.lits(slot))) {
                return Ok(false);
            }
            self.hint(Hint::Candidate(self.propagator.store.id(slot)));
        }
        Ok(true)
    }

    /// Whether propagation implies `clause`. If so, all that it took becomes needed.
    fn is_implied(&mut self, clause: &[Lit]) -> bool {
        self.is_implied_within(clause, Reach::All)
            || self.propagator.is_lazy() && self.is_implied_within(clause, Reach::AllFromRoot)
    }

    fn is_implied_within(&mut self, clause: &[Lit], reach: Reach<'_>) -> bool {
        let fixed = self.propagator.trail.lits().len();
        let conflict = self.propagator.refute(clause, reach);
        match conflict {
            Some(Conflict::Clause(slot)) => self.analyze(slot, clause, fixed),
            Some(Conflict::Satisfied(lit)) => self.need_fixed(lit.var()),
            Some(Conflict::Tautology) | None => {}
        }
        self.propagator.backtrack(fixed);
        self.promote_used();
        conflict.is_some()
    }

    /// Traces a conflict back to the `assumed` variables and the first `fixed` literals.
    fn analyze(&mut self, conflict: Slot, assumed: &[Lit], fixed: usize) {
        let Propagator { store, trail, .. } = &self.propagator;
        assumed.iter().for_each(|lit| self.is_seen[lit.var().index()] = true);
        let mut above_fixed = trail.lits()[fixed..].iter().rev();
        let mut open = 0;
        let mut slot = conflict;
        loop {
            self.used.push(slot);
            for var in store.lits(slot).iter().map(|lit| lit.var()) {
                if !std::mem::replace(&mut self.is_seen[var.index()], true) {
                    self.seen.push(var);
                    open += usize::from(trail.origin(var).position as usize >= fixed);
                }
            }
            if open == 0 {
                break;
            }
            open -= 1;
            // Assumptions come before all that they force, so the walk ends short of them.
            let next = above_fixed.find(|lit| self.is_seen[lit.var().index()]);
            slot = trail.origin(next.expect("an open literal").var()).reason;
        }
        if let Some(elaboration) = &mut self.elaboration {
            self.used.iter().for_each(|&slot| elaboration.hint(Hint::Clause(store.id(slot))));
        }
        assumed.iter().for_each(|lit| self.is_seen[lit.var().index()] = false);
        while let Some(var) = self.seen.pop() {
            self.is_seen[var.index()] = false;
            if (self.propagator.trail.origin(var).position as usize) < fixed {
                self.need_fixed(var);
            }
        }
    }

    fn need_fixed(&mut self, var: Var) {
        self.needed[var.index()] = true;
        self.hint(Hint::Unit(var));
    }

    fn hint(&mut self, hint: Hint) {
        if let Some(elaboration) = &mut self.elaboration {
            elaboration.hint(hint);
        }
    }

    /// Moves the clauses of the last conflict into the core.
    fn promote_used(&mut self) {
        while let Some(slot) = self.used.pop() {
            let store = &self.propagator.store;
            if store.tier(slot) == Some(Tier::Core) {
                continue;
            }
            self.candidates.insert(store, slot);
            if let Some(in_core) = self.in_core.get_mut(store.id(slot) as usize) {
                *in_core = true;
            }
            if let Some(elaboration) = &mut self.elaboration {
                elaboration.last_use(store.id(slot));
            }
            self.propagator.move_to(slot, Tier::Core);
        }
    }
}
