//! The circuit's prover, for pairs of nodes that another method has chosen.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::log::Log;
use super::netlist::{Netlist, TRUE};
use super::prover::{Comparison, Prover};
use crate::budget::Budget;
use crate::formula::{Lit, Var};
use crate::proof::Proof;

/// Most pairs take no more conflicts than this.
const FEW_CONFLICTS: u64 = 40;
/// The try without any bounds gets this part of the conflicts.
const LAST_TRY_DIVISOR: u64 = 5;
/// The most gates in the window below a pair.
const WINDOW: usize = 60;

/// Proves and merges pairs. A gate must be merged before any gate that reads it is compared.
pub(crate) struct Judge<'a> {
    prover: Prover<'a>,
    netlist: &'a Netlist,
    loose: FxHashSet<Var>,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(
        netlist: &'a Netlist,
        proof: &'a mut Proof,
        budget: &'a mut Budget,
    ) -> Judge<'a> {
        Judge {
            prover: Prover::new(netlist, Log::new(proof, netlist), budget),
            netlist,
            loose: FxHashSet::default(),
        }
    }

    /// The earliest literal that is known to equal `lit`.
    pub(crate) fn find(&self, lit: Lit) -> Lit {
        self.prover.merges.find(lit)
    }

    /// Has comparisons first try to do without the gates below `node`.
    pub(crate) fn loosen(&mut self, node: Var) {
        self.loose.insert(node);
    }

    /// Says whether the two are equal, as far as `conflicts` show. The prover strays into the deep cones of
    /// signals whose values do not matter, so it is first kept above them.
    pub(crate) fn equate(&mut self, first: Lit, second: Lit, conflicts: u64) -> bool {
        let pair = [first, second];
        self.compare_above_loose(pair, FEW_CONFLICTS)
            || self.compare_in_window(pair, conflicts)
            || self.compare_above_loose(pair, conflicts)
            || !self.loose.is_empty() && self.compare(first, second, conflicts / LAST_TRY_DIVISOR)
    }

    fn compare_above_loose(&mut self, [first, second]: [Lit; 2], conflicts: u64) -> bool {
        self.prover.loose = Some(std::mem::take(&mut self.loose));
        let is_equal = self.compare(first, second, conflicts);
        self.loose = self.prover.loose.take().unwrap_or_default();
        is_equal
    }

    /// Opens the latest gate below the pair until both read every node that is left, and keeps to those gates.
    fn compare_in_window(&mut self, pair: [Lit; 2], conflicts: u64) -> bool {
        const BOTH: u8 = 0b11;
        let mut readers: BTreeMap<Var, u8> =
            pair.iter().map(|&lit| self.find(lit).var()).zip([1, 2]).collect();
        for _ in 0..WINDOW {
            let is_open = readers.values().any(|&sides| sides != BOTH);
            let Some((gate, sides)) = is_open.then(|| readers.pop_last()).flatten() else { break };
            for &fanin in self.netlist.fanins(gate) {
                *readers.entry(self.find(fanin).var()).or_default() |= sides;
            }
        }
        self.prover.loose = Some(readers.into_keys().collect());
        let is_equal = self.compare(pair[0], pair[1], conflicts);
        self.prover.loose = None;
        is_equal
    }

    fn compare(&mut self, first: Lit, second: Lit, conflicts: u64) -> bool {
        let Some((node, earlier)) = self.order(first, second) else {
            return self.find(first) == self.find(second);
        };
        if self.prover.budget.exhausted() {
            return false;
        }
        let comparison = self.prover.compare(node, earlier, conflicts);
        let is_equal = matches!(comparison, Comparison::Equal);
        if is_equal {
            self.prover.merge(node, self.find(earlier));
        }
        is_equal && self.find(first) == self.find(second)
    }

    /// The later of two representatives, and the literal that it would equal, unless they are of one node.
    fn order(&self, first: Lit, second: Lit) -> Option<(Var, Lit)> {
        let [first, second] = [first, second].map(|lit| self.find(lit));
        let (earlier, later) = (first.min(second), first.max(second));
        (earlier.var() != later.var()).then_some((later.var(), earlier ^ later.is_negative()))
    }

    /// Merges `pairs` that the proof knows to be equal.
    pub(crate) fn accept(&mut self, pairs: &[[Lit; 2]]) {
        self.prover.forget_all();
        for &[first, second] in pairs {
            match self.order(first, second) {
                Some((node, earlier)) if earlier.var() == TRUE.var() => {
                    self.prover.log.add(&[node.lit(earlier == TRUE)]);
                    self.prover.fix(node.lit(earlier == TRUE));
                }
                Some((node, earlier)) => self.prover.merge(node, earlier),
                None => {}
            }
        }
    }

    /// Deletes from the proof all but the merges.
    pub(crate) fn finish(self) {
        self.prover.finish();
    }
}
