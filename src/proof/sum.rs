//! The step "a sum of cardinality constraints". A format with cutting planes states it as it is. For
//! any other it is counted out with new variables, as far as an allowance of proof lines reaches. A format
//! without new variables takes only a small pigeonhole formula.

use super::cuts;
use super::extended::{Allowance, Extender, TooLong};
use super::linear::{ConstraintId, Term};
use super::pigeons::Pigeons;
use super::route::Route;
use super::sink::Proof;
use super::tally::Tally;
use super::tokens::Game;
use super::writer::Reasoning;
use crate::budget::Budget;

/// The proof lines for one literal of one copy of a constraint, at least.
const LINES_A_LITERAL: f64 = 12.0;

/// A contradictory sum. After the step, unit propagation refutes the formula.
pub(crate) struct SumStep<'a> {
    pub(crate) terms: &'a [Term<'a>],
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
        } else if proof.supports(Reasoning::Extension) {
            self.prove_by_tally(proof, allowance, budget)
        } else {
            Pigeons::new(self.terms).ok_or(TooLong)?.refute(proof, allowance, budget)
        }
    }

    fn prove_by_cuts(&self, proof: &mut Proof, budget: &Budget) -> Option<()> {
        let derive = |term: &Term<'_>| {
            (!budget.is_halted()).then(|| cuts::derive_cardinality(term.1, proof))
        };
        let ids: Vec<ConstraintId> = self.terms.iter().map(derive).collect::<Option<_>>()?;
        cuts::derive_sum(self.terms, &ids, proof);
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
        let most = allowance.lines as f64;
        if LINES_A_LITERAL * self.terms.iter().map(size).sum::<f64>() > most {
            return Err(TooLong);
        }
        let mut game = Game::new(self.terms);
        let Some(route) = Route::find(&mut game, most, budget) else {
            return if budget.is_halted() { Ok(false) } else { Err(TooLong) };
        };
        allowance.lines -= route.lines as u64;
        Ok(Tally::new(&game, Extender::new(proof, allowance.knows_root))
            .count(&route.sweeps, budget))
    }
}
