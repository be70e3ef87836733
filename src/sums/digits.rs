//! The largest number that the digits of a counter may spell.
//!
//! Encoders compare the digits with the bound in a few clauses, and often fold the highest adders into those.
//! So no shape is expected of them. They are searched by branch and bound, the highest digit first.

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};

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

/// How far the search has got.
#[derive(Default)]
struct Tree {
    best: Option<i128>,
    /// The negated decisions.
    path: Vec<Lit>,
    lemmas: Cnf,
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

    /// The largest weight of true digits that unit propagation does not refute, and a lemma for each node of the
    /// search. Unless that limit holds, unit propagation shows each in turn.
    pub(super) fn largest(&self, budget: &mut Budget) -> Option<(i128, Cnf)> {
        let mut tree = Tree::default();
        self.search(self.fixed.clone(), &mut tree, budget);
        Some((tree.best.filter(|_| tree.lemmas.len() < MAX_NODES)?, tree.lemmas))
    }

    fn search(&self, mut lits: Vec<Lit>, tree: &mut Tree, budget: &mut Budget) {
        if tree.lemmas.len() < MAX_NODES && self.propagate(&mut lits, budget) {
            let is_open = |term: &(i128, Lit)| lits.iter().all(|lit| lit.var() != term.1.var());
            let (known, rest) = self
                .digits
                .split_at(self.digits.iter().position(is_open).unwrap_or(self.digits.len()));
            // A decision diagram of the limit is sure to see only the digits above the first open one.
            let reach = known
                .iter()
                .filter(|term| lits.contains(&term.1))
                .chain(rest)
                .map(|term| term.0)
                .sum();
            match rest.first() {
                _ if Some(reach) <= tree.best => {}
                None => tree.best = Some(reach),
                Some(&(_, digit)) => {
                    for decision in [digit, !digit] {
                        tree.path.push(!decision);
                        self.search([&lits[..], &[decision]].concat(), tree, budget);
                        tree.lemmas.add_clause(&tree.path);
                        tree.path.pop();
                    }
                }
            }
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_that_needs_cases_comes_with_their_lemmas() {
        // The high digit is impossible, but that shows only once the next has a value.
        let cnf =
            Cnf::from_dimacs([vec![-1, 2, 3], vec![-1, 2, -3], vec![-1, -2, 3], vec![-1, -2, -3]]);
        let [high, low] = [0, 1].map(|index| Var::new(index).positive());
        let digits = [(2, high), (1, low)];
        let clauses = |var: Var| {
            cnf.clauses().filter(move |clause| clause.iter().any(|lit| lit.var() == var))
        };
        let comparison = Comparison::gather(&digits, &FxHashSet::default(), clauses).unwrap();
        let (largest, lemmas) = comparison.largest(&mut Budget::default()).unwrap();
        assert_eq!(largest, 1);
        assert_eq!(
            lemmas.clauses().take(3).collect::<Vec<_>>(),
            [&[!high, !low][..], &[!high, low], &[!high]]
        );
    }
}
