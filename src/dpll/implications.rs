//! The implication graph of a node's binary clauses, for Stamm's, Dörre's and Pretolani's rules.

use super::node::Node;
use super::residual::Residual;
use crate::formula::{Cnf, Lit, LitMap, Var};
use crate::local::Occurrences;

pub(super) struct Implications {
    /// Binary clauses imply. Longer ones only reject what makes them false.
    clauses: Cnf,
    occurrences: Occurrences,
    /// All false between calls.
    reached: LitMap<bool>,
    queue: Vec<Lit>,
}

impl Implications {
    /// The graph of the node's clauses with at most `longest` literals.
    pub(super) fn new(node: &Node, longest: usize) -> Implications {
        let mut clauses = Cnf::new(node.cnf.variables());
        let short = node.residual.clauses().take_while(|clause| clause.len() <= longest);
        short.for_each(|clause| clauses.add_clause(clause));
        let (occurrences, reached) =
            (Occurrences::new(&clauses), LitMap::new(clauses.variables(), false));
        Implications { clauses, occurrences, reached, queue: Vec::new() }
    }

    /// Whether `start` and all that it implies make some clause false.
    pub(super) fn rejects(&mut self, start: Lit) -> bool {
        self.queue.push(start);
        self.reached[start] = true;
        let (mut next, mut rejected) = (0, false);
        while let Some(&lit) = self.queue.get(next).filter(|_| !rejected) {
            next += 1;
            for id in self.occurrences.of(!lit) {
                let clause = self.clauses.clause(id.index());
                rejected |= clause.iter().all(|&lit| self.reached[!lit]);
                if let Some(implied) = implied_by(lit, clause)
                    && !std::mem::replace(&mut self.reached[implied], true)
                {
                    self.queue.push(implied);
                }
            }
        }
        self.queue.drain(..).for_each(|lit| self.reached[lit] = false);
        rejected
    }

    /// `residual` with one literal for each strongly connected component, or `None` if no two
    /// literals are equivalent. No literal may be equivalent to its negation.
    pub(super) fn identify_equivalent_literals(&self, residual: &Residual) -> Option<Residual> {
        let leaders = self.leaders();
        if residual.free().iter().all(|var| leaders[var.positive()] == Some(var.positive())) {
            return None;
        }
        let mut merged = Cnf::new(self.clauses.variables());
        for clause in residual.clauses() {
            let mut lits: Vec<Lit> = clause.iter().filter_map(|&lit| leaders[lit]).collect();
            lits.sort_unstable();
            lits.dedup();
            if lits.windows(2).all(|pair| pair[0] != !pair[1]) {
                merged.add_clause(&lits);
            }
        }
        Some(Residual::new(&merged))
    }

    fn successors(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        let clauses = self.occurrences.of(!lit).iter().map(|id| self.clauses.clause(id.index()));
        clauses.filter_map(move |clause| implied_by(lit, clause))
    }

    /// The smallest literal of each literal's component, by Kosaraju's two passes. The leader
    /// of a negation is then the negation of the leader.
    fn leaders(&self) -> LitMap<Option<Lit>> {
        let mut leaders = LitMap::new(self.clauses.variables(), None);
        let mut component = Vec::new();
        for root in self.finishing_order().into_iter().rev() {
            let mut claim =
                |lit: Lit| leaders[lit].is_none() && leaders[lit].replace(root).is_none();
            component.extend(Some(root).filter(|&root| claim(root)));
            let mut next = 0;
            while let Some(&lit) = component.get(next) {
                next += 1;
                // The edges into a literal mirror those out of its negation.
                component.extend(self.successors(!lit).map(|lit| !lit).filter(|&lit| claim(lit)));
            }
            let smallest = component.iter().copied().min();
            component.drain(..).for_each(|lit| leaders[lit] = smallest);
        }
        leaders
    }

    /// All literals, in the order in which a depth-first search leaves them.
    fn finishing_order(&self) -> Vec<Lit> {
        let mut seen = LitMap::new(self.clauses.variables(), false);
        let mut is_new = |lit: &Lit| !std::mem::replace(&mut seen[*lit], true);
        let (mut order, mut stack) = (Vec::new(), Vec::new());
        for root in Var::first(self.clauses.variables()).flat_map(Var::lits) {
            if is_new(&root) {
                stack.push((root, self.successors(root)));
            }
            while let Some((lit, successors)) = stack.last_mut() {
                if let Some(next) = successors.find(&mut is_new) {
                    stack.push((next, self.successors(next)));
                } else {
                    order.push(*lit);
                    stack.pop();
                }
            }
        }
        order
    }
}

/// The other literal of `clause`, which holds the negation of `lit`, if it is binary.
fn implied_by(lit: Lit, clause: &[Lit]) -> Option<Lit> {
    let &[a, b] = clause else { return None };
    Some(if a == !lit { b } else { a })
}
