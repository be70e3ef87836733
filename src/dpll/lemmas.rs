//! The proof of a tree search: clauses that hold below the current decisions.
//!
//! A lemma is the negated decisions and what they imply. Closing a subtree adds the clause
//! against its decision and deletes the lemmas within, so the checker holds only one path.
//! A second branch is no decision, since that clause implies it. Pure literals and autarkies
//! need no step: they only remove clauses, and a refutation of the rest refutes the whole.

use crate::formula::Lit;
use crate::proof::Proof;

/// The decisions of the current path, and the lemmas that the proof holds for it.
#[derive(Default)]
pub(crate) struct Lemmas {
    /// The negated decisions.
    path: Vec<Lit>,
    /// For each decision, how many lemmas are older.
    marks: Vec<usize>,
    /// What each lemma adds to the path as it was then: one literal twice, or two.
    tails: Vec<[Lit; 2]>,
}

impl Lemmas {
    /// The negated decisions.
    pub(crate) fn path(&self) -> &[Lit] {
        &self.path
    }

    /// Opens the subtree below `decision`.
    pub(crate) fn decide(&mut self, decision: Lit) {
        self.path.push(!decision);
        self.marks.push(self.tails.len());
    }

    /// Adds that the decisions imply the clause `tail`, of one or two literals.
    #[inline]
    pub(crate) fn add(&mut self, tail: &[Lit], proof: &mut Proof) {
        if proof.is_active() {
            let tail = [tail[0], tail[tail.len() - 1]];
            self.with_tail(tail, |clause| proof.add(clause));
            self.tails.push(tail);
        }
    }

    /// Leaves the last decision, under which unit propagation now finds a conflict.
    pub(crate) fn refute(&mut self, proof: &mut Proof) {
        proof.add(&self.path);
        if let Some(negation) = self.retract(proof).filter(|_| proof.is_active()) {
            self.tails.push([negation; 2]);
        }
    }

    /// Leaves the last decision without a conclusion, and returns its negation. Without a
    /// decision, deletes the remaining lemmas but for the units.
    pub(crate) fn retract(&mut self, proof: &mut Proof) -> Option<Lit> {
        let mark = self.marks.pop().unwrap_or(0);
        while self.tails.len() > mark {
            let tail = self.tails.pop()?;
            self.with_tail(tail, |clause| {
                if clause.len() > 1 {
                    proof.delete(clause);
                }
            });
        }
        self.path.pop()
    }

    /// Leaves out repeated literals and tautologies, which some checkers misread or refuse.
    fn with_tail(&mut self, tail: [Lit; 2], step: impl FnOnce(&[Lit])) {
        let depth = self.path.len();
        for lit in tail {
            if !self.path.contains(&lit) {
                self.path.push(lit);
            }
        }
        if !tail.iter().any(|&lit| self.path.contains(&!lit)) {
            step(&self.path);
        }
        self.path.truncate(depth);
    }
}
