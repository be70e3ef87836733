//! Conflict analysis: the first-UIP clause, less the literals that its others imply.

use super::Prover;
use super::store::ClauseRef;
use crate::formula::{Lit, Var};

const DECAY: f32 = 0.92;
const MAX_SCORE: f32 = 1e30;
/// How many reasons deep a literal is traced in order to drop it.
const MINIMIZE_DEPTH: u32 = 3;

impl Prover<'_> {
    /// Learns from `conflict`, which may have been false since an earlier level, and asserts the lemma.
    pub(super) fn learn(&mut self, conflict: ClauseRef) {
        self.conflicts += 1;
        let levels = self.store.lits(conflict).iter().map(|lit| self.nodes[lit.var()].level);
        self.backtrack(levels.max().unwrap_or(0));
        debug_assert!(self.level() > 0, "every pattern of the inputs satisfies the gates");
        self.resolve_to_first_uip(conflict);
        self.bump_seen();
        let mut lemma = std::mem::take(&mut self.lemma);
        let asserted = lemma[0];
        lemma.retain(|&lit| lit == asserted || !self.is_implied(lit.var(), MINIMIZE_DEPTH));
        lemma[1..].sort_unstable_by_key(|lit| !self.nodes[lit.var()].level);
        let level_of = |lit: &Lit| self.nodes[lit.var()].level;
        let glue = lemma.chunk_by(|a, b| level_of(a) == level_of(b)).count() as u32;
        let jump = lemma.get(1).map_or(0, level_of);
        self.budget.spend((self.seen.len() + lemma.len()) as u64);
        self.lemma = lemma;
        self.log.advise(&self.seen);
        self.seen.drain(..).for_each(|node| self.nodes[node].is_seen = false);
        self.backtrack(jump);
        if let Some(reason) = self.add_lemma(glue) {
            self.assign(asserted, Some(reason));
        }
        self.rescore_frontier();
    }

    fn resolve_to_first_uip(&mut self, conflict: ClauseRef) {
        let level = self.level();
        self.lemma.clear();
        self.lemma.push(Lit::default());
        let (mut clause, mut open, mut position) = (conflict, 0, self.trail.len());
        loop {
            for &lit in self.store.lits(clause) {
                let node = &mut self.nodes[lit.var()];
                if node.level > 0 && !std::mem::replace(&mut node.is_seen, true) {
                    self.seen.push(lit.var());
                    if node.level == level { open += 1 } else { self.lemma.push(lit) }
                }
            }
            position = (self.trail[..position].iter())
                .rposition(|lit| self.nodes[lit.var()].is_seen)
                .expect("an open literal is on the trail");
            open -= 1;
            let lit = self.trail[position];
            match self.nodes[lit.var()].reason {
                Some(reason) if open > 0 => clause = reason,
                _ => return self.lemma[0] = !lit,
            }
        }
    }

    /// Whether the reason of `node` follows from the nodes seen. Those traced on the way become seen.
    fn is_implied(&mut self, node: Var, depth: u32) -> bool {
        let Some(reason) = self.nodes[node].reason.filter(|_| depth > 0) else { return false };
        self.budget.spend(1);
        for at in 0..self.store.lits(reason).len() {
            let other = self.store.lits(reason)[at].var();
            if other != node && !self.nodes[other].is_seen && self.nodes[other].level > 0 {
                if !self.is_implied(other, depth - 1) {
                    return false;
                }
                self.nodes[other].is_seen = true;
                self.seen.push(other);
            }
        }
        true
    }

    fn bump_seen(&mut self) {
        self.seen.iter().for_each(|&node| self.nodes[node].score += self.increment);
        self.increment /= DECAY;
        if self.increment > MAX_SCORE {
            self.awake.iter().for_each(|&node| self.nodes[node].score /= MAX_SCORE);
            self.increment /= MAX_SCORE;
        }
    }
}
