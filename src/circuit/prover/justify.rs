//! Decisions: which gate to justify next, and by which literal.

use std::collections::BinaryHeap;

use super::store::ClauseRef;
use super::{Prover, Value};
use crate::formula::{Lit, Var};

/// What search does next.
pub(super) enum Justification {
    Decide(Lit),
    Conflict(ClauseRef),
    Justified,
}

/// The gates that have a value and may lack a justification.
#[derive(Default)]
pub(super) struct Frontier {
    /// By the bits of their best fanin's score, and then latest first, which keeps search near the
    /// two nodes. Some have lost their value since.
    gates: BinaryHeap<(u32, Var)>,
    /// The gates of the trail before this position have been looked at.
    examined: usize,
    /// Gates that left the heap, each with the level at which it was found justified.
    justified: Vec<(u32, Var)>,
    /// The ticks at which the scores in the heap are next brought up to date.
    rescore_at: u64,
}

impl Frontier {
    pub(super) fn clear(&mut self) {
        self.gates.clear();
        self.rescore_at = 0;
    }
}

impl Prover<'_> {
    /// What the first clause of `gate` without a true literal calls for.
    #[inline]
    fn examine(&mut self, gate: Var) -> Justification {
        if self.is_loose(gate) {
            return Justification::Justified;
        }
        let mut best: Option<Lit> = None;
        for clause in self.store.clauses_of(gate) {
            let lits = self.store.lits(clause);
            self.budget.spend(lits.len() as u64 / 4);
            if lits.iter().any(|&lit| self.values[lit] == Value::True) {
                continue;
            }
            debug_assert!(lits.iter().all(|&lit| self.values[lit] != Value::Asleep));
            let mut free =
                lits.iter().copied().filter(|&lit| self.values[lit] == Value::Free).peekable();
            if free.peek().is_none() {
                return Justification::Conflict(clause);
            }
            best = free.chain(best).max_by_key(|lit| (self.score(lit.var()), !lit.code()));
        }
        self.budget.spend(1);
        best.map_or(Justification::Justified, Justification::Decide)
    }

    #[inline]
    fn score(&self, node: Var) -> u32 {
        // The bits of a non-negative float are ordered as the float is.
        self.nodes[node].score.to_bits()
    }

    /// Enters the gates that have got a value since this was last called.
    pub(super) fn extend_frontier(&mut self) -> Option<ClauseRef> {
        while let Some(&lit) = self.trail.get(self.frontier.examined) {
            match self.examine(lit.var()) {
                Justification::Conflict(clause) => return Some(clause),
                Justification::Decide(fanin) => self.enter(lit.var(), self.score(fanin.var())),
                // That lasts while the gate has its value, since it is of the latest level.
                Justification::Justified => {}
            }
            self.frontier.examined += 1;
        }
        None
    }

    fn enter(&mut self, gate: Var, score: u32) {
        if !std::mem::replace(&mut self.nodes[gate].is_in_frontier, true) {
            self.frontier.gates.push((score, gate));
        }
    }

    fn is_on_trail(&self, node: Var) -> bool {
        self.values[node.positive()] != Value::Free && self.nodes[node].level > 0
    }

    pub(super) fn next_step(&mut self) -> Justification {
        while let Some(&(_, gate)) = self.frontier.gates.peek() {
            if self.is_on_trail(gate) {
                match self.examine(gate) {
                    Justification::Justified => self.frontier.justified.push((self.level(), gate)),
                    step => return step,
                }
            }
            self.frontier.gates.pop();
            self.nodes[gate].is_in_frontier = false;
        }
        Justification::Justified
    }

    fn best_fanin_score(&self, gate: Var) -> u32 {
        let fanins = self.netlist.fanins(gate).iter().map(|&lit| self.merges.find(lit).var());
        let free = fanins.filter(|fanin| self.values[fanin.positive()] == Value::Free);
        free.map(|fanin| self.score(fanin)).max().unwrap_or(0)
    }

    /// After backtracking: takes back the gates whose justification may be gone.
    pub(super) fn reopen_frontier(&mut self) {
        self.frontier.examined = self.frontier.examined.min(self.trail.len());
        let level = self.level();
        while let Some((_, gate)) = self.frontier.justified.pop_if(|entry| entry.0 > level) {
            if self.is_on_trail(gate) {
                self.budget.spend(1 + self.netlist.fanins(gate).len() as u64 / 4);
                self.enter(gate, self.best_fanin_score(gate));
            }
        }
    }

    /// Sorts the frontier by the present scores, as often as costs a fraction of search.
    pub(super) fn rescore_frontier(&mut self) {
        if self.budget.spent() < self.frontier.rescore_at {
            return;
        }
        let (mut gates, mut ticks) = (std::mem::take(&mut self.frontier.gates).into_vec(), 0);
        gates.retain_mut(|(score, gate)| {
            ticks += 1 + self.netlist.fanins(*gate).len() as u64 / 4;
            *score = self.best_fanin_score(*gate);
            self.nodes[*gate].is_in_frontier = self.is_on_trail(*gate);
            self.nodes[*gate].is_in_frontier
        });
        self.frontier.gates = gates.into();
        self.budget.spend(ticks);
        self.frontier.rescore_at = self.budget.spent() + 2 * ticks;
    }
}
