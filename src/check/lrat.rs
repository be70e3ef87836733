//! Checks an LRAT proof in one pass, following its hints (Cruz-Filipe, Heule, Hunt, Kaufmann
//! and Schneider-Kamp, "Efficient Certified RAT Verification").

use std::io::Read;

use rustc_hash::{FxHashMap, FxHashSet};

use super::numbering::Numbering;
use super::{
    Cause, CheckError, Goals, Monitor, Progress, ProofReader, ProofStep, StepKind, Summary,
    Verified,
};
use crate::formula::{Cnf, Lit};

pub(super) fn check(
    cnf: &Cnf,
    proof: &mut ProofReader<impl Read>,
    goals: &Goals,
    monitor: &mut Monitor<'_>,
) -> Result<Verified, CheckError> {
    let mut checker = Checker::new(cnf, monitor)?;
    // The lemmas over the goals' variables, of which each goal must contain one.
    let mut conclusions: Vec<Vec<Lit>> = Vec::new();
    while !checker.summary.refuted && proof.next_step()?.is_some() {
        monitor.poll(Progress::Reading(proof.offset()))?;
        let step = proof.step();
        if step.kind == StepKind::Delete {
            step.ids.iter().for_each(|id| checker.delete(id.unsigned_abs()));
            continue;
        }
        checker.add(step, goals).map_err(|cause| cause.at(proof.position()))?;
        conclusions.extend(
            step.lits.iter().all(|lit| goals.mention(lit.var())).then(|| step.lits.clone()),
        );
    }
    // The goals tend to come in order, so each search goes on where the last one ended.
    let mut last = 0;
    for goal in goals.clauses() {
        let is_within = |lemma: &Vec<Lit>| lemma.iter().all(|lit| goal.binary_search(lit).is_ok());
        let mut order = (last..conclusions.len()).chain(0..last);
        last = order.find(|&at| is_within(&conclusions[at])).ok_or_else(|| Goals::missed(goal))?;
    }
    let core = (0..cnf.len()).filter(|&index| checker.used[index]).collect();
    Ok(Verified { core: Some(core), ..Verified::new(proof.format(), checker.summary) })
}

/// The clauses that are there, in dense numbering.
struct Clauses {
    /// The formula's clauses have the ids from one up.
    inputs: Cnf,
    deleted: Vec<bool>,
    lemmas: FxHashMap<u64, Box<[Lit]>>,
}

impl Clauses {
    fn input_index(&self, id: u64) -> Option<usize> {
        let index = usize::try_from(id - 1).ok()?;
        (!*self.deleted.get(index)?).then_some(index)
    }

    fn get(&self, id: u64) -> Option<&[Lit]> {
        match self.input_index(id) {
            Some(index) => Some(self.inputs.clause(index)),
            None => self.lemmas.get(&id).map(|lemma| &lemma[..]),
        }
    }

    fn iter(&self) -> impl Iterator<Item = (u64, &[Lit])> {
        let ids = (1..=self.inputs.len() as u64).chain(self.lemmas.keys().copied());
        ids.filter_map(|id| Some((id, self.get(id)?)))
    }
}

#[derive(Default)]
struct Assignment {
    is_false: Vec<bool>,
    falsified: Vec<Lit>,
}

impl Assignment {
    /// Makes `lit` false, and says whether that is a conflict.
    fn falsify(&mut self, lit: Lit) -> bool {
        if !std::mem::replace(&mut self.is_false[lit.index()], true) {
            self.falsified.push(lit);
        }
        self.is_true(lit)
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.is_false[(!lit).index()]
    }

    fn undo_to(&mut self, len: usize) {
        self.falsified.drain(len..).for_each(|lit| self.is_false[lit.index()] = false);
    }
}

struct Checker {
    numbering: Numbering,
    clauses: Clauses,
    assignment: Assignment,
    /// How often each literal occurs, which shows that a RAT step lists all its candidates.
    occurrences: Vec<u64>,
    /// Whether each input clause has been a hint.
    used: Vec<bool>,
    summary: Summary,
}

impl Checker {
    fn new(cnf: &Cnf, monitor: &mut Monitor<'_>) -> Result<Checker, CheckError> {
        let deleted = vec![false; cnf.len()];
        let mut checker = Checker {
            numbering: Numbering::new(cnf),
            used: deleted.clone(),
            clauses: Clauses { inputs: Cnf::default(), deleted, lemmas: FxHashMap::default() },
            assignment: Assignment::default(),
            occurrences: Vec::new(),
            summary: Summary::default(),
        };
        for (index, clause) in cnf.clauses().enumerate() {
            monitor.poll(Progress::Loading(index as u64))?;
            let clause = checker.import(clause);
            clause.iter().for_each(|lit| checker.occurrences[lit.index()] += 1);
            checker.clauses.inputs.add_clause(&clause);
        }
        Ok(checker)
    }

    fn import(&mut self, clause: &[Lit]) -> Box<[Lit]> {
        let clause = clause.iter().map(|&lit| self.numbering.dense(lit)).collect();
        self.occurrences.resize(2 * self.numbering.variables(), 0);
        self.assignment.is_false.resize(2 * self.numbering.variables(), false);
        clause
    }

    fn delete(&mut self, id: u64) {
        let Some(clause) = self.clauses.get(id) else {
            self.summary.missing += 1;
            return;
        };
        self.summary.deletions += 1;
        clause.iter().for_each(|lit| self.occurrences[lit.index()] -= 1);
        match self.clauses.input_index(id) {
            Some(index) => self.clauses.deleted[index] = true,
            None => drop(self.clauses.lemmas.remove(&id)),
        }
    }

    fn add(&mut self, step: &ProofStep, goals: &Goals) -> Result<(), Cause> {
        if self.clauses.get(step.id).is_some() {
            return Err(Cause::IdInUse(step.id));
        }
        let lemma = self.import(&step.lits);
        let (common, groups) = step.ids.split_at(step.ids.iter().take_while(|&&id| id > 0).count());
        let is_tautology = lemma.iter().any(|&lit| self.assignment.falsify(lit));
        if !is_tautology && !self.follow(common)? {
            self.summary.rat += 1;
            let &pivot = lemma.first().ok_or(Cause::NoConflict(step.id))?;
            if goals.mention(step.lits[0].var()) || !self.is_rat(pivot, groups)? {
                return Err(Cause::NoConflict(step.id));
            }
        }
        self.assignment.undo_to(0);
        self.summary.lemmas += 1;
        self.summary.checked += 1;
        self.summary.refuted = lemma.is_empty();
        lemma.iter().for_each(|lit| self.occurrences[lit.index()] += 1);
        self.clauses.lemmas.insert(step.id, lemma);
        Ok(())
    }

    /// Propagates the hinted clauses in turn, and says whether one of them is falsified.
    fn follow(&mut self, hints: &[i64]) -> Result<bool, Cause> {
        for id in hints.iter().map(|id| id.unsigned_abs()) {
            let clause = self.clauses.get(id).ok_or(Cause::UnknownHint(id))?;
            if let Some(index) = self.clauses.input_index(id) {
                self.used[index] = true;
            }
            let mut open = clause.iter().filter(|lit| !self.assignment.is_false[lit.index()]);
            let Some(&unit) = open.next() else { return Ok(true) };
            if open.any(|&lit| lit != unit) {
                return Err(Cause::HintNotUnit(id));
            }
            self.assignment.falsify(!unit);
        }
        Ok(false)
    }

    /// Whether every resolvent on `pivot` is implied. Each group of hints starts with the
    /// negated id of its candidate; a candidate that is satisfied needs no group.
    fn is_rat(&mut self, pivot: Lit, groups: &[i64]) -> Result<bool, Cause> {
        let common = self.assignment.falsified.len();
        let mut listed = FxHashSet::default();
        let mut covered = 0;
        for group in groups.chunk_by(|_, &next| next > 0) {
            let id = group[0].unsigned_abs();
            let candidate = self.clauses.get(id).ok_or(Cause::UnknownHint(id))?;
            if listed.insert(id) {
                covered += candidate.iter().filter(|&&lit| lit == !pivot).count() as u64;
            }
            let mut others = candidate.iter().filter(|&&lit| lit != !pivot);
            if !others.any(|&lit| self.assignment.falsify(lit)) && !self.follow(&group[1..])? {
                return Ok(false);
            }
            self.assignment.undo_to(common);
        }
        let satisfies = |&lit: &Lit| lit != !pivot && self.assignment.is_true(lit);
        let is_settled = |(id, clause): (u64, &[Lit])| {
            !clause.contains(&!pivot) || listed.contains(&id) || clause.iter().any(satisfies)
        };
        Ok(covered == self.occurrences[(!pivot).index()] || self.clauses.iter().all(is_settled))
    }
}
