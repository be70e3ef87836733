//! A complete search over the free variables of a code.
//!
//! Once those are assigned, the checks give all other variables of the code at once. Where unit
//! propagation keeps the assignment within a small ball, the search tree has about as many leaves
//! as the ball has points among the free variables alone.

use std::ops::ControlFlow::{self, Break, Continue};

use super::code::Code;
use super::decode::Ball;
use super::matrix::{Matrix, add, bit};
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Model};
use crate::proof::Proof;
use crate::structure::propagator::Propagator;
use crate::structure::{Conclusion, Context, Flow};

/// The most leaves that a search may expect.
const MAX_LEAVES: f64 = 1e7;

/// Decides the formula if that looks feasible.
pub(super) fn search(cnf: &Cnf, code: &mut Code, ball: &Ball, context: &mut Context) -> Flow {
    let free = code.free_columns();
    let (mut leaves, mut choices) = (1.0, 1.0);
    for errors in 0..ball.radius.min(free.len()) {
        choices *= (free.len() - errors) as f64 / (errors + 1) as f64;
        leaves += choices;
    }
    if leaves > MAX_LEAVES {
        return Continue(());
    }
    let Some(chains) = code.prove_checks(context) else { return Continue(()) };
    let mut budget = context.budget(leaves as u64 * 2 * cnf.literals().len() as u64);
    let mut tree = Tree {
        propagator: Propagator::new(cnf, &mut budget),
        cnf,
        generator: code.generator(),
        code,
        ball,
        free,
        lemma: Vec::new(),
        proof: context.proof,
        budget,
        leaves: 0,
    };
    let end = tree.refute(0);
    let Tree { budget, leaves, .. } = tree;
    context.stats.enumeration_leaves += leaves;
    context.charge(&budget);
    match end {
        Continue(()) => Break(Conclusion::Refuted),
        Break(Some(model)) => Break(Conclusion::Satisfied(model)),
        Break(None) => {
            chains.into_iter().for_each(|chain| chain.retire(context.proof));
            Continue(())
        }
    }
}

struct Tree<'a> {
    propagator: Propagator<'a>,
    cnf: &'a Cnf,
    code: &'a Code<'a>,
    ball: &'a Ball,
    generator: Matrix,
    free: Vec<usize>,
    /// The negated decisions.
    lemma: Vec<Lit>,
    proof: &'a mut Proof,
    budget: Budget,
    leaves: u64,
}

impl Tree<'_> {
    /// Adds the lemma for the decisions so far, of which `errors` left the ball's centre. Fails
    /// with a model, or with nothing on giving up.
    fn refute(&mut self, errors: usize) -> ControlFlow<Option<Model>> {
        // Far outside the ball without a conflict, propagation is too weak for a small tree.
        if errors > self.ball.radius + 2
            || self.lemma.len() > 2 * self.code.vars.len()
            || self.budget.exhausted()
            || self.leaves >= self.budget.limits.lowest()
        {
            return Break(None);
        }
        let unusual =
            |&column: &usize| self.code.vars[column].lit(!self.ball.centre.get(0, column));
        let open = self.free.iter().map(unusual).find(|&lit| self.propagator.is_open(lit));
        let decision = match open {
            Some(lit) => lit,
            None if self.assume_dependent() => self.other_decision()?,
            None => {
                self.leaves += 1;
                self.proof.add(&self.lemma);
                return Continue(());
            }
        };
        self.branch(decision, errors + usize::from(open.is_some()))?;
        let second = self.branch(!decision, errors);
        if second.is_continue() {
            self.proof.add(&self.lemma);
            self.forget(!decision);
        }
        self.forget(decision);
        second
    }

    fn branch(&mut self, decision: Lit, errors: usize) -> ControlFlow<Option<Model>> {
        let len = self.propagator.trail().len();
        self.lemma.push(!decision);
        let end = if self.propagator.assume(decision, &mut self.budget) {
            self.refute(errors)
        } else {
            self.proof.add(&self.lemma);
            Continue(())
        };
        self.lemma.pop();
        self.propagator.backtrack(len);
        end
    }

    /// Deletes the lemma of the branch below `decision`.
    fn forget(&mut self, decision: Lit) {
        self.lemma.push(!decision);
        self.proof.delete(&self.lemma);
        self.lemma.pop();
    }

    /// Completes the free variables to a codeword, and tells whether no conflict follows.
    fn assume_dependent(&mut self) -> bool {
        let mut word = self.generator.row(self.free.len()).to_vec();
        for (row, &column) in self.free.iter().enumerate() {
            if self.propagator.is_true(self.code.vars[column].positive()) {
                add(&mut word, self.generator.row(row));
            }
        }
        let mut lits = self
            .code
            .dependent
            .iter()
            .map(|&column| self.code.vars[column].lit(bit(&word, column)));
        lits.all(|lit| self.propagator.assume(lit, &mut self.budget))
    }

    /// An open literal of the side conditions. Without one, the XORs complete the assignment.
    fn other_decision(&mut self) -> ControlFlow<Option<Model>, Lit> {
        let lits = self.code.conditions.literals();
        self.budget.spend(lits.len() as u64);
        if let Some(&lit) = lits.iter().find(|&&lit| self.propagator.is_open(lit)) {
            return Continue(lit);
        }
        let model = self.code.extend(&self.propagator.trail().iter().copied().collect());
        // Propagation may have missed a gate that only elimination shows.
        Break(model.first_falsified(self.cnf).is_none().then_some(model))
    }
}
