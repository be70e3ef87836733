//! Proof by cases, for a clause that unit propagation implies only once some variables have values.
//!
//! Say that `C` follows under any values of `x` and `y`. The lemmas are `C x y`, then `C x`, then
//! `C -x y`. With `C` false, the second gives `x`, the third then gives `y`, and that is the last
//! case. So `n` variables take `2^n - 1` lemmas.

use super::sink::Proof;
use crate::budget::Budget;
use crate::formula::{Lit, Var};

struct Splitter<'a> {
    proof: &'a mut Proof,
    /// See [`Proof::advise`].
    cone: &'a [Var],
    budget: &'a mut Budget,
    clause: Vec<Lit>,
    /// The lemmas that are still needed.
    open: Vec<Vec<Lit>>,
}

impl Proof {
    /// Adds a clause that unit propagation implies, within `cone`, under each assignment to a few `cases`.
    pub(crate) fn add_by_cases(&mut self, clause: &[Lit], cases: &[Var], cone: &[Var]) {
        let (clause, budget) = (clause.to_vec(), &mut Budget::default());
        let mut splitter = Splitter { proof: self, cone, budget, clause, open: Vec::new() };
        splitter.split(cases);
        splitter.conclude(0);
    }

    /// Has unit propagation imply the empty clause, given that it meets a conflict under each assignment to
    /// `cases`. Says whether the budget allowed it.
    pub(crate) fn refute_by_cases(&mut self, cases: &[Var], budget: &mut Budget) -> bool {
        Splitter { proof: self, cone: &[], budget, clause: Vec::new(), open: Vec::new() }
            .split(cases)
    }
}

impl Splitter<'_> {
    /// Makes the clause follow by unit propagation, from lemmas that it leaves open.
    fn split(&mut self, cases: &[Var]) -> bool {
        let Some((&var, rest)) = cases.split_first() else { return true };
        if self.clause.iter().any(|lit| lit.var() == var) {
            return self.split(rest);
        }
        let (len, held) = (self.clause.len(), self.open.len());
        self.budget.spend(len as u64);
        self.clause.push(var.positive());
        if self.budget.exhausted() || !self.split(rest) {
            return false;
        }
        self.conclude(held);
        self.open.push(self.clause.clone());
        self.clause[len] = var.negative();
        let is_closed = self.split(rest);
        self.clause.truncate(len);
        is_closed
    }

    /// Adds the clause, and deletes the open lemmas after the first `held`.
    fn conclude(&mut self, held: usize) {
        if !self.cone.is_empty() {
            self.proof.advise(self.cone.iter().copied());
        }
        self.proof.add(&self.clause);
        self.open.drain(held..).for_each(|lemma| self.proof.delete(&lemma));
    }
}
