//! At-most-k constraints for small k, by growing a clause one literal at a time.
//!
//! A literal may join if falsifying any `width - 1` members propagates it. That holds for direct
//! encodings and for those, like the sequential counter, that propagation keeps consistent.

use super::Store;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};
use crate::proof::Cardinality;
use crate::structure::propagator::Propagator;

/// The longest clause that is grown, which makes k at most one less.
const MAX_WIDTH: usize = 6;
/// The most ticks for attempts that find nothing, from each kind of seed.
const MAX_WASTE: u64 = 300_000;

pub(super) fn recover(
    cnf: &Cnf,
    propagator: &mut Propagator,
    demands: &[u32],
    store: &mut Store,
    budget: &mut Budget,
) {
    let mut grower = Grower { propagator, demands, budget, wasted: 0 };
    // Counters are made of ternary clauses, so their inputs stand out by longer ones.
    for lit in Var::first(cnf.variables()).flat_map(Var::lits) {
        if grower.gives_up() {
            break;
        } else if grower.is_input(lit) && store.containing(lit).next().is_none() {
            grower.attempt(store, |grower| grower.implied_clause(lit));
        }
    }
    grower.wasted = 0;
    for clause in cnf.clauses().filter(|clause| (3..=MAX_WIDTH).contains(&clause.len())) {
        // In a direct encoding each literal is in at least `width` clauses.
        let is_frequent =
            |&lit: &Lit| grower.propagator.long_clauses(lit).nth(clause.len() - 1).is_some();
        if grower.gives_up() {
            break;
        } else if clause.iter().all(is_frequent) && !store.implies(clause) {
            grower.attempt(store, |_| Some(clause.to_vec()));
        }
    }
}

struct Grower<'a, 'b> {
    propagator: &'a mut Propagator<'b>,
    demands: &'a [u32],
    budget: &'a mut Budget,
    /// The ticks of attempts that found nothing.
    wasted: u64,
}

impl Grower<'_, '_> {
    fn gives_up(&self) -> bool {
        self.wasted > MAX_WASTE || self.budget.exhausted()
    }

    fn attempt(&mut self, store: &mut Store, seed: impl FnOnce(&mut Self) -> Option<Vec<Lit>>) {
        let (start, known) = (self.budget.spent(), store.constraints.len());
        if let Some(clause) = seed(self) {
            store.insert(self.grow(&clause));
        }
        if store.constraints.len() == known {
            self.wasted += self.budget.spent() - start;
        }
    }

    fn is_input(&self, lit: Lit) -> bool {
        self.demands[lit.index()] > 3
    }

    /// Falsifies `first` and then inputs of the clauses that this shortens, until another input
    /// is propagated.
    fn implied_clause(&mut self, first: Lit) -> Option<Vec<Lit>> {
        let mut clause = vec![first];
        let implied = loop {
            let start = self.propagator.trail().len();
            if clause.len() == MAX_WIDTH
                || !self.propagator.assume(!clause[clause.len() - 1], self.budget)
            {
                break None;
            }
            let trail = self.propagator.trail();
            if let Some(&lit) = trail[start + 1..].iter().find(|&&lit| self.is_input(lit)) {
                break Some(lit);
            }
            let shortened = trail[1..].iter().flat_map(|&lit| self.propagator.long_clauses(!lit));
            let open = shortened.filter(|clause| {
                clause.len() == 3 && !clause.iter().any(|&lit| self.propagator.is_true(lit))
            });
            self.budget.spend(4 * trail.len() as u64);
            match open.flatten().find(|&&lit| self.is_input(lit) && self.propagator.is_open(lit)) {
                Some(&lit) => clause.push(lit),
                None => break None,
            }
        };
        self.propagator.backtrack(0);
        clause.push(implied?);
        (clause.len() > 2).then_some(clause)
    }

    fn grow(&mut self, clause: &[Lit]) -> Cardinality {
        let (mut lits, width) = (clause.to_vec(), clause.len());
        let mut candidates = None;
        let mut alive = self.restrict(&lits, width - 1, &mut candidates);
        while alive {
            let Some(left) = &mut candidates else { break };
            left.retain(|lit| lits.iter().all(|member| member.var() != lit.var()));
            let Some(&best) = left.iter().max_by_key(|lit| self.demands[lit.index()]) else {
                break;
            };
            left.retain(|&lit| lit != best);
            alive = self.propagator.assume(!best, self.budget)
                && self.restrict(&lits, width - 2, &mut candidates);
            self.propagator.backtrack(0);
            lits.push(best);
        }
        Cardinality::new(lits, width)
    }

    /// Keeps the candidates that are propagated whichever `count` of `lits` are falsified on top
    /// of the assignment, and tells whether any are left. No list stands for all literals.
    ///
    /// A literal that fewer would propagate is dropped: a stronger constraint holds for it.
    fn restrict(&mut self, lits: &[Lit], count: usize, candidates: &mut Option<Vec<Lit>>) -> bool {
        (count - 1..lits.len()).all(|last| {
            let len = self.propagator.trail().len();
            let mut alive = self.propagator.assume(!lits[last], self.budget);
            if count > 1 {
                alive = alive && self.restrict(&lits[..last], count - 1, candidates);
                self.propagator.backtrack(len);
                return alive;
            }
            let demanded =
                self.propagator.trail()[len..].iter().filter(|lit| self.demands[lit.index()] > 0);
            let left = candidates.get_or_insert_with(|| demanded.copied().collect());
            self.budget.spend(8 + left.len() as u64);
            left.retain(|&lit| self.propagator.is_true(lit));
            self.propagator.backtrack(len);
            left.retain(|&lit| self.propagator.is_open(lit));
            alive && !left.is_empty() && !self.budget.exhausted()
        })
    }
}
