//! DRAT and LRAT checkers that follow the definitions with no thought for speed.

use std::collections::{BTreeMap, BTreeSet};

use crate::steps::{Clause, Drat, Lrat};

type Assignment = BTreeSet<i32>;

/// The distinct literals of `clause` that are not false.
fn open(clause: &[i32], assignment: &Assignment) -> BTreeSet<i32> {
    clause.iter().copied().filter(|lit| !assignment.contains(&-lit)).collect()
}

fn is_contradictory(assignment: &Assignment) -> bool {
    assignment.iter().any(|lit| assignment.contains(&-lit))
}

fn negated(clause: &[i32]) -> Assignment {
    clause.iter().map(|lit| -lit).collect()
}

/// All that propagation makes true, or `None` at a conflict.
fn propagate(clauses: &[Clause], mut assignment: Assignment) -> Option<Assignment> {
    loop {
        let before = assignment.len();
        for clause in clauses {
            let mut open = clause.iter().filter(|&lit| !assignment.contains(&-lit));
            let &first = open.next()?;
            if open.all(|&lit| lit == first) {
                assignment.insert(first);
            }
        }
        if assignment.len() == before {
            return (!is_contradictory(&assignment)).then_some(assignment);
        }
    }
}

pub fn is_implied(clauses: &[Clause], clause: &[i32]) -> bool {
    propagate(clauses, negated(clause)).is_none()
}

fn is_rat(clauses: &[Clause], lemma: &[i32], pivot: i32) -> bool {
    clauses.iter().filter(|clause| clause.contains(&-pivot) && !clause.contains(&pivot)).all(
        |clause| {
            let rest = clause.iter().filter(|&&lit| lit != -pivot);
            is_implied(clauses, &lemma.iter().chain(rest).copied().collect::<Clause>())
        },
    )
}

/// The outcome of running a whole DRAT proof.
pub struct Judgement {
    /// The positions of the wrong steps before the refutation.
    pub wrong: Vec<usize>,
    pub refuted: bool,
}

pub fn judge_drat(formula: &[Clause], proof: &[Drat], strict: bool) -> Judgement {
    let mut clauses = formula.to_vec();
    let mut fixed: Vec<Clause> = Vec::new();
    let mut wrong = Vec::new();
    for (index, step) in proof.iter().map(Some).chain([None]).enumerate() {
        if !strict {
            match propagate(&[&clauses[..], &fixed].concat(), Assignment::new()) {
                Some(units) => fixed = units.into_iter().map(|lit| vec![lit]).collect(),
                None => return Judgement { wrong, refuted: true },
            }
        }
        match step {
            Some(Drat::Add(lemma)) => {
                let all = [&clauses[..], &fixed].concat();
                let mut pivots = lemma.iter().take(if strict { 1 } else { usize::MAX });
                if !is_implied(&all, lemma) && !pivots.any(|&pivot| is_rat(&all, lemma, pivot)) {
                    wrong.push(index);
                }
                if lemma.is_empty() {
                    return Judgement { wrong, refuted: true };
                }
                clauses.push(lemma.clone());
            }
            Some(Drat::Delete(gone)) => {
                match clauses.iter().position(|clause| negated(clause) == negated(gone)) {
                    Some(position) => drop(clauses.remove(position)),
                    None if strict => wrong.push(index),
                    None => {}
                }
            }
            None => {}
        }
    }
    Judgement { wrong, refuted: false }
}

/// Whether an LRAT proof refutes `formula`. A `pedantic` check also wants all that our own
/// proofs promise: ids without gaps, no idle hint, and every RAT candidate in order.
pub fn accepts_lrat(formula: &[Clause], proof: &[Lrat], pedantic: bool) -> bool {
    let mut clauses: BTreeMap<i64, Clause> = (1..).zip(formula.iter().cloned()).collect();
    let mut last = formula.len() as i64;
    for step in proof {
        match step {
            Lrat::Delete(ids) => {
                let found = ids.iter().filter(|id| clauses.remove(id).is_some()).count();
                if pedantic && (found == 0 || found < ids.len()) {
                    return false;
                }
            }
            Lrat::Add { id, lits, hints } => {
                last += 1;
                let is_new = !clauses.contains_key(id) && (!pedantic || *id == last);
                if !is_new || follows(&clauses, lits, hints, pedantic) != Some(true) {
                    return false;
                }
                if lits.is_empty() {
                    return true;
                }
                clauses.insert(*id, lits.clone());
            }
        }
    }
    false
}

fn follows(
    clauses: &BTreeMap<i64, Clause>,
    lemma: &[i32],
    hints: &[i64],
    pedantic: bool,
) -> Option<bool> {
    let conflicts = |assignment: &mut Assignment, hints: &[i64]| {
        if is_contradictory(assignment) {
            return Some(true);
        }
        for (index, id) in hints.iter().take_while(|&&id| id > 0).enumerate() {
            match Vec::from_iter(open(clauses.get(id)?, assignment))[..] {
                [] => return Some(!pedantic || hints.get(index + 1).is_none_or(|&id| id < 0)),
                [unit] if assignment.insert(unit) || !pedantic => {}
                _ => return None,
            }
        }
        Some(false)
    };
    let mut common = negated(lemma);
    if conflicts(&mut common, hints)? {
        return Some(true);
    }
    let pivot = *lemma.first()?;
    let assuming = |candidate: &Clause| -> Assignment {
        let rest = candidate.iter().filter(|&&lit| lit != -pivot).map(|lit| -lit);
        common.iter().copied().chain(rest).collect()
    };
    let mut listed = Vec::new();
    for (index, id) in hints.iter().enumerate().filter(|(_, id)| **id < 0) {
        listed.push(-id);
        conflicts(&mut assuming(clauses.get(&-id)?), &hints[index + 1..])?.then_some(())?;
    }
    let mut candidates = clauses.iter().filter(|(_, clause)| clause.contains(&-pivot));
    let is_satisfied = |clause: &Clause| clause.iter().any(|l| *l != -pivot && common.contains(l));
    Some(if pedantic {
        candidates.map(|(id, _)| id).eq(&listed)
    } else {
        candidates.all(|(id, clause)| listed.contains(id) || is_satisfied(clause))
    })
}

pub fn is_satisfiable(formula: &[Clause]) -> bool {
    let variables = formula.iter().flatten().map(|lit| lit.abs()).max().unwrap_or(0);
    let holds = |bits: u32, lit: i32| (bits >> (lit.abs() - 1) & 1 == 1) == (lit > 0);
    let satisfies = |bits| formula.iter().all(|clause| clause.iter().any(|&lit| holds(bits, lit)));
    (0..1 << variables).any(satisfies)
}
