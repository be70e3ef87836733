//! Unit propagation over a fixed formula, for probing and for simplifying a snapshot.
//!
//! Occurrence lists stand in for watches: they leave the clauses untouched, and they show which
//! clauses an assignment has shortened.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::formula::{Cnf, Lists, Lit};

/// A partial assignment that is closed under the formula's clauses of two or more literals.
pub(super) struct Propagator<'a> {
    cnf: &'a Cnf,
    /// For each literal, the other literals of its binary clauses.
    partners: Lists<Lit>,
    /// The same for the binary clauses that came later.
    added: FxHashMap<Lit, Vec<Lit>>,
    /// For each literal, its longer clauses.
    occurrences: Lists<u32>,
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    /// For each longer clause, how many of its literals the first `counted` of the trail falsify.
    false_counts: Vec<u32>,
    counted: usize,
}

impl<'a> Propagator<'a> {
    pub(super) fn new(cnf: &'a Cnf, budget: &mut Budget) -> Propagator<'a> {
        let lits = 2 * cnf.variables();
        budget.spend(2 * cnf.literals().len() as u64);
        let partners = Lists::new(lits, |emit| {
            for clause in cnf.clauses() {
                if let &[a, b] = clause {
                    emit(a.index(), b);
                    emit(b.index(), a);
                }
            }
        });
        let occurrences = Lists::new(lits, |emit| {
            for (index, clause) in cnf.clauses().enumerate().filter(|(_, c)| c.len() > 2) {
                clause.iter().for_each(|lit| emit(lit.index(), index as u32));
            }
        });
        Propagator {
            cnf,
            partners,
            added: FxHashMap::default(),
            occurrences,
            is_true: vec![false; lits],
            trail: Vec::new(),
            false_counts: vec![0; cnf.len()],
            counted: 0,
        }
    }

    #[inline]
    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    #[inline]
    pub(super) fn is_open(&self, lit: Lit) -> bool {
        !self.is_true(lit) && !self.is_true(!lit)
    }

    /// The true literals, in the order of their assignment.
    pub(super) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// The other literals of the binary clauses with `lit`.
    pub(super) fn partners(&self, lit: Lit) -> &[Lit] {
        &self.partners[lit.index()]
    }

    /// The same for the clauses from [`Propagator::add_binary`].
    pub(super) fn added_partners(&self, lit: Lit) -> &[Lit] {
        self.added.get(&lit).map_or(&[], Vec::as_slice)
    }

    /// Adds the clause of two open literals.
    pub(super) fn add_binary(&mut self, a: Lit, b: Lit) {
        self.added.entry(a).or_default().push(b);
        self.added.entry(b).or_default().push(a);
    }

    /// The clauses of three or more literals with `lit`.
    pub(super) fn long_clauses(&self, lit: Lit) -> impl Iterator<Item = &'a [Lit]> {
        self.occurrences[lit.index()].iter().map(|&index| self.cnf.clause(index as usize))
    }

    /// Makes `lit` true and propagates. After a conflict, which gives `false`, the caller must
    /// backtrack.
    pub(super) fn assume(&mut self, lit: Lit, budget: &mut Budget) -> bool {
        let Propagator { cnf, partners, added, occurrences, is_true, trail, false_counts, counted } =
            self;
        let assign = |lit: Lit, is_true: &mut [bool], trail: &mut Vec<Lit>| {
            if !std::mem::replace(&mut is_true[lit.index()], true) {
                trail.push(lit);
            }
            !is_true[(!lit).index()]
        };
        let mut consistent = assign(lit, is_true, trail);
        while consistent && *counted < trail.len() {
            let falsified = (!trail[*counted]).index();
            *counted += 1;
            budget.spend((1 + partners[falsified].len() + 2 * occurrences[falsified].len()) as u64);
            let later = added.get(&!trail[*counted - 1]).map_or(&[][..], Vec::as_slice);
            budget.spend(later.len() as u64);
            consistent = [&partners[falsified], later]
                .iter()
                .all(|others| others.iter().all(|&other| assign(other, is_true, trail)));
            for &index in &occurrences[falsified] {
                let (clause, count) =
                    (cnf.clause(index as usize), &mut false_counts[index as usize]);
                *count += 1;
                if consistent && *count as usize + 1 >= clause.len() {
                    budget.spend(clause.len() as u64 / 8);
                    let left = clause.iter().find(|&&lit| !is_true[(!lit).index()]);
                    consistent = left.is_some_and(|&unit| assign(unit, is_true, trail));
                }
            }
        }
        consistent
    }

    /// Undoes all but the first `len` assignments.
    pub(super) fn backtrack(&mut self, len: usize) {
        for &lit in self.trail.get(len..self.counted).unwrap_or_default() {
            self.occurrences[(!lit).index()]
                .iter()
                .for_each(|&index| self.false_counts[index as usize] -= 1);
        }
        self.counted = self.counted.min(len);
        self.trail.drain(len..).for_each(|lit| self.is_true[lit.index()] = false);
    }

    /// Whether assuming `lit` ends in a conflict. Leaves the assignment as it was.
    pub(super) fn fails(&mut self, lit: Lit, budget: &mut Budget) -> bool {
        let len = self.trail.len();
        let consistent = self.assume(lit, budget);
        self.backtrack(len);
        !consistent
    }

    /// Assumes the formula's unit clauses, and tells whether they are consistent.
    pub(super) fn assume_units(&mut self, budget: &mut Budget) -> bool {
        self.cnf.clauses().filter(|c| c.len() == 1).all(|unit| self.assume(unit[0], budget))
    }

    /// What the assignment leaves of the formula.
    pub(super) fn residue(&self, budget: &mut Budget) -> Cnf {
        budget.spend(self.cnf.literals().len() as u64);
        let mut residue = Cnf::new(self.cnf.variables());
        let mut open = Vec::new();
        let pairs = self.added.iter().flat_map(|(&a, others)| others.iter().map(move |&b| [a, b]));
        let added: Vec<[Lit; 2]> = pairs.filter(|[a, b]| a < b).collect();
        let clauses = self.cnf.clauses().chain(added.iter().map(|pair| &pair[..]));
        for clause in clauses.filter(|c| !c.iter().any(|&lit| self.is_true(lit))) {
            open.clear();
            open.extend(clause.iter().filter(|&&lit| self.is_open(lit)));
            residue.add_clause(&open);
        }
        residue
    }
}
