//! A trial: search that leaves no trace in the formula, so that methods which need it as the user gave it
//! can come afterwards.

use super::{ClauseRef, Kernel, Variables};
use crate::formula::Cnf;
use crate::proof::{Lemmas, Proof};
use crate::stats::SearchStats;

/// What the kernel was like when a trial began.
pub(crate) struct Trial {
    proof: Proof,
    lemmas: Lemmas,
    variables: Variables,
    stats: SearchStats,
    root_len: usize,
}

impl Kernel {
    /// The root must be propagated, and no clause learned. Until [`Kernel::undo_trial`], no clause may be
    /// shortened or deleted.
    pub(crate) fn begin_trial(&mut self) -> Trial {
        debug_assert!(self.counts.learned == 0 && self.settled == self.trail.lits().len());
        let lemmas = Lemmas::default();
        let own = Proof::new(Box::new(lemmas.clone()), self.variables.len());
        Trial {
            proof: std::mem::replace(&mut self.proof, own),
            lemmas,
            variables: self.variables.clone(),
            stats: self.stats.search.clone(),
            root_len: self.settled,
        }
    }

    /// Takes back all that search has learned and fixed. Only a refutation stays, and goes into the proof.
    /// The counters are taken back too, unless the trial `has_answered`.
    pub(crate) fn undo_trial(&mut self, trial: Trial, has_answered: bool) {
        let lemmas: Cnf = trial.lemmas.take();
        if self.refuted {
            self.proof = trial.proof;
            return lemmas.clauses().for_each(|lemma| self.proof.add(lemma));
        }
        self.trail.truncate_root(trial.root_len);
        self.settled = trial.root_len;
        for clause in self.learned().collect::<Vec<ClauseRef>>() {
            self.delete(clause);
        }
        for binary in lemmas.clauses().filter_map(|lemma| lemma.try_into().ok()) {
            self.delete_binary(binary);
        }
        self.recent.clear();
        // Every list that has grown has left a gap, and the methods that come next need the memory for their copies.
        self.pack_lists();
        (self.proof, self.variables) = (trial.proof, trial.variables);
        if !has_answered {
            self.stats.search = SearchStats { ticks: self.stats.search.ticks, ..trial.stats };
        }
    }
}
