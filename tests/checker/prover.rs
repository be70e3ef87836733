//! Random untidy formulas, valid DRAT proofs for them, and ways to damage proofs.

use fastrand::Rng;

use crate::reference::is_implied;
use crate::steps::{Clause, Drat, Lrat};

const VARIABLES: i32 = 8;

fn literal(rng: &mut Rng, variables: i32) -> i32 {
    rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }
}

/// Mostly unsatisfiable, with some units, repeated literals, tautologies and repeated clauses.
pub fn formula(rng: &mut Rng) -> Vec<Clause> {
    let mut clauses: Vec<Clause> = Vec::new();
    for _ in 0..rng.usize(35..75) {
        let len = match rng.u32(..100) {
            0 => 1,
            1..5 => 2,
            5..70 => 3,
            _ => rng.usize(4..7),
        };
        clauses.push((0..len).map(|_| literal(rng, VARIABLES)).collect());
        if rng.u32(..20) == 0 {
            clauses.push(clauses[rng.usize(..clauses.len())].clone());
        }
    }
    clauses
}

/// A backtracking search that logs each failed branch. The proof of a satisfiable formula is
/// valid too, but stops short of the empty clause.
pub fn prove(formula: &[Clause], rng: &mut Rng) -> Vec<Drat> {
    let mut prover = Prover { clauses: formula.to_vec(), proof: Vec::new(), rng };
    let mut variables: Vec<i32> = (1..=VARIABLES).collect();
    for defined in VARIABLES + 1..=VARIABLES + prover.rng.i32(0..4) {
        let [a, b] = [(); 2].map(|()| literal(prover.rng, defined - 1));
        for clause in [vec![defined, -a, -b], vec![-defined, a], vec![-defined, b]] {
            prover.add(clause);
        }
        variables.push(defined);
    }
    prover.rng.shuffle(&mut variables);
    prover.refute(Vec::new(), &variables);
    prover.proof
}

struct Prover<'a> {
    clauses: Vec<Clause>,
    proof: Vec<Drat>,
    rng: &'a mut Rng,
}

impl Prover<'_> {
    fn add(&mut self, clause: Clause) {
        self.clauses.push(clause.clone());
        self.proof.push(Drat::Add(clause));
    }

    /// Derives `clause` by splitting on `variables`, unless it has a counterexample.
    fn refute(&mut self, clause: Clause, variables: &[i32]) -> bool {
        if !is_implied(&self.clauses, &clause) {
            let Some((&var, rest)) = variables.split_first() else { return false };
            if ![var, -var].iter().all(|&lit| self.refute([&clause[..], &[lit]].concat(), rest)) {
                return false;
            }
        }
        let is_subsumed = |other: &mut Clause| clause.iter().all(|lit| other.contains(lit));
        let subsumed: Vec<Clause> = self.clauses.extract_if(.., is_subsumed).collect();
        self.add(clause.clone());
        for mut gone in subsumed.into_iter().filter(|_| !clause.is_empty()) {
            self.rng.shuffle(&mut gone);
            self.proof.push(Drat::Delete(gone));
        }
        true
    }
}

pub fn damage_drat(proof: &mut Vec<Drat>, formula: &[Clause], rng: &mut Rng) {
    let at = rng.usize(..=proof.len());
    match (rng.u32(..7), proof.get_mut(at)) {
        (0, Some(_)) => drop(proof.remove(at)),
        (1, Some(Drat::Add(lits) | Drat::Delete(lits))) => damage_clause(lits, rng),
        (2, Some(Drat::Add(lits))) => rng.shuffle(lits),
        (3, _) => proof.truncate(at),
        (4, _) => proof.insert(at, Drat::Delete(formula[rng.usize(..formula.len())].clone())),
        _ => {
            let lits = (0..rng.usize(1..3)).map(|_| literal(rng, VARIABLES + 4)).collect();
            proof.insert(at, Drat::Add(lits));
        }
    }
}

pub fn damage_lrat(proof: &mut Vec<Lrat>, rng: &mut Rng) {
    let at = rng.usize(..proof.len());
    match (rng.u32(..8), &mut proof[at]) {
        (0, _) => proof.truncate(at),
        (1, Lrat::Add { lits, .. }) => damage_clause(lits, rng),
        (2, Lrat::Add { id, .. }) => *id = rng.i64(1..=*id),
        (3, Lrat::Add { id, .. }) => {
            let deletion = Lrat::Delete(vec![rng.i64(1..=*id)]);
            proof.insert(at, deletion);
        }
        (how @ 4..7, Lrat::Add { id, hints, .. }) if !hints.is_empty() => {
            let which = rng.usize(..hints.len());
            match how {
                4 => hints[which] = rng.i64(1..=*id),
                5 => drop(hints.remove(which)),
                _ => hints[which] *= -1,
            }
        }
        _ => drop(proof.remove(at)),
    }
}

fn damage_clause(lits: &mut Clause, rng: &mut Rng) {
    match rng.choice(0..lits.len()) {
        Some(which) if rng.bool() => lits[which] *= -1,
        Some(which) => drop(lits.remove(which)),
        None => lits.push(1),
    }
}
