//! The largest number that the digits of a counter may spell.
//!
//! Encoders compare the digits with the bound in a few clauses, and often fold the highest adders into those.
//! So no shape is expected of them. They are searched by branch and bound, the highest digit first.

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::formula::{Lit, Var};

/// More variables than this around a counter's digits are no comparison.
const MAX_VARIABLES: usize = 80;
/// The most nodes of the search.
const MAX_NODES: usize = 2000;

/// Some digits and the clauses around them.
pub(super) struct Comparison<'a> {
    /// With their weights, the highest first.
    digits: &'a [(i128, Lit)],
    clauses: Vec<&'a [Lit]>,
    fixed: Vec<Lit>,
}

impl<'a> Comparison<'a> {
    /// Follows the `clauses` of each variable from the `digits` on, unless they lead too far.
    pub(super) fn gather<I: Iterator<Item = &'a [Lit]>>(
        digits: &'a [(i128, Lit)],
        root: &FxHashSet<Lit>,
        clauses: impl Fn(Var) -> I,
    ) -> Option<Comparison<'a>> {
        let mut vars: Vec<Var> = digits.iter().map(|term| term.1.var()).collect();
        let (mut comparison, mut next) =
            (Comparison { digits, clauses: Vec::new(), fixed: Vec::new() }, 0);
        while let Some(&var) = vars.get(next) {
            if vars.len() > MAX_VARIABLES {
                return None;
            }
            comparison
                .fixed
                .extend([var.positive(), var.negative()].iter().filter(|lit| root.contains(lit)));
            for clause in clauses(var)
                .filter(|clause| clause.iter().all(|lit| !vars[..next].contains(&lit.var())))
                .collect::<Vec<_>>()
            {
                if vars.len() > MAX_VARIABLES || clause.len() > MAX_VARIABLES {
                    return None;
                }
                comparison.clauses.push(clause);
                for lit in clause {
                    if !vars.contains(&lit.var()) {
                        vars.push(lit.var());
                    }
                }
            }
            next += 1;
        }
        Some(comparison)
    }

    /// The largest weight of true digits that unit propagation does not refute.
    pub(super) fn largest(&self, budget: &mut Budget) -> Option<i128> {
        let (mut open, mut best) = (vec![self.fixed.clone()], None);
        for _ in 0..MAX_NODES {
            let Some(mut lits) = open.pop() else { return best };
            let reach = |lits: &[Lit]| {
                self.digits
                    .iter()
                    .filter(|term| !lits.contains(&!term.1))
                    .map(|term| term.0)
                    .sum::<i128>()
            };
            if Some(reach(&lits)) <= best || !self.propagate(&mut lits, budget) {
                continue;
            }
            match self.digits.iter().find(|term| lits.iter().all(|lit| lit.var() != term.1.var())) {
                Some(&(_, digit)) => {
                    open.extend([!digit, digit].map(|lit| [&lits[..], &[lit]].concat()))
                }
                None => best = best.max(Some(reach(&lits))),
            }
        }
        None
    }

    /// Adds the literals that `lits` imply. Returns whether they falsify no clause.
    fn propagate(&self, lits: &mut Vec<Lit>, budget: &mut Budget) -> bool {
        loop {
            let before = lits.len();
            budget.spend(4 * self.clauses.len() as u64);
            for clause in &self.clauses {
                let mut open = clause.iter().filter(|&&lit| !lits.contains(&!lit));
                match (open.next(), open.next()) {
                    (None, _) => return false,
                    (Some(&unit), None) if !lits.contains(&unit) => lits.push(unit),
                    _ => {}
                }
            }
            if lits.len() == before {
                return true;
            }
        }
    }
}
