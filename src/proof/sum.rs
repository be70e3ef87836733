//! The step "a sum of cardinality constraints". A format with cutting planes states it as it is. For
//! any other it is counted out with new variables, as far as an allowance of proof lines reaches.

use super::cuts;
use super::extended::{Allowance, Extender, TooLong};
use super::linear::{ConstraintId, Term};
use super::route::Route;
use super::sink::Proof;
use super::tally::Tally;
use super::tokens::Game;
use super::writer::Reasoning;
use crate::budget::Budget;
use crate::formula::Cnf;

/// The proof lines for one literal of one copy of a constraint, at least.
const LINES_A_LITERAL: f64 = 12.0;

/// A sum that refutes nothing is not worth more lines than this for each literal of its constraints.
const MAX_LINES_A_LITERAL: f64 = 1000.0;

/// A sum, and what follows from it.
pub(crate) struct SumStep<'a> {
    pub(crate) terms: &'a [Term<'a>],
    /// The most that any assignment makes of the left side, less the degree. If that is negative, unit
    /// propagation refutes the formula after the step.
    pub(crate) slack: i128,
    /// Positions of terms whose multiplier exceeds the slack, each with clauses that can only be false
    /// if the term has a true literal to spare.
    pub(crate) consequences: &'a [(usize, Cnf)],
}

impl SumStep<'_> {
    /// Gives `false` if the budget is halted first.
    pub(crate) fn prove(
        &self,
        proof: &mut Proof,
        allowance: &mut Allowance,
        budget: &Budget,
    ) -> Result<bool, TooLong> {
        if !proof.is_active() {
            Ok(true)
        } else if proof.supports(Reasoning::Arithmetic) {
            Ok(self.prove_by_cuts(proof, budget).is_some())
        } else {
            self.prove_by_tally(proof, allowance, budget)
        }
    }

    fn prove_by_cuts(&self, proof: &mut Proof, budget: &Budget) -> Option<()> {
        let derive = |term: &Term<'_>| {
            (!budget.is_halted()).then(|| cuts::derive_cardinality(term.1, proof))
        };
        let ids: Vec<ConstraintId> = self.terms.iter().map(derive).collect::<Option<_>>()?;
        if self.slack < 0 {
            cuts::derive_sum(self.terms, &ids, None, proof);
            return Some(());
        }
        for (position, clauses) in self.consequences {
            let reverse = cuts::derive_sum(self.terms, &ids, Some(*position), proof);
            clauses.clauses().for_each(|clause| proof.add(clause));
            proof.delete_constraints(&[reverse]);
        }
        proof.delete_constraints(&ids);
        Some(())
    }

    fn prove_by_tally(
        &self,
        proof: &mut Proof,
        allowance: &mut Allowance,
        budget: &Budget,
    ) -> Result<bool, TooLong> {
        let size =
            |(multiplier, constraint): &Term<'_>| *multiplier as f64 * constraint.lits.len() as f64;
        let literals: usize = self.terms.iter().map(|term| term.1.lits.len()).sum();
        let worth = if self.slack < 0 { f64::MAX } else { MAX_LINES_A_LITERAL * literals as f64 };
        let most = worth.min(allowance.lines as f64);
        if LINES_A_LITERAL * self.terms.iter().map(size).sum::<f64>() > most {
            return Err(TooLong);
        }
        let (mut game, excess) =
            (Game::new(self.terms, self.slack < 0), (self.slack + 1).max(0) as i64);
        let Some(route) = Route::find(&mut game, excess, most, budget) else {
            return if budget.is_halted() { Ok(false) } else { Err(TooLong) };
        };
        allowance.lines -= route.lines as u64;
        let mut tally = Tally::new(&game, excess, Extender::new(proof, allowance.knows_root));
        let is_whole = tally.count(&route.sweeps, budget);
        if is_whole {
            tally.finish(self.consequences.iter().flat_map(|(_, clauses)| clauses.clauses()));
        }
        Ok(is_whole)
    }
}
