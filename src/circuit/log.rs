//! The proof, for clauses over the nodes of a circuit.

use super::netlist::Netlist;
use crate::formula::{Lit, Var};
use crate::proof::Proof;

/// Translates nodes to the formula's variables. No clause may mention the constant.
pub(super) struct Log<'a> {
    proof: &'a mut Proof,
    netlist: &'a Netlist,
    lits: Vec<Lit>,
}

impl<'a> Log<'a> {
    pub(super) fn new(proof: &'a mut Proof, netlist: &'a Netlist) -> Log<'a> {
        Log { proof, netlist, lits: Vec::new() }
    }

    pub(super) fn is_active(&self) -> bool {
        self.proof.is_active()
    }

    /// See [`Proof::advise`].
    #[inline]
    pub(super) fn advise(&mut self, nodes: &[Var]) {
        self.proof.advise(nodes.iter().map(|node| self.netlist.outer(node.positive()).var()));
    }

    #[inline]
    pub(super) fn add(&mut self, clause: &[Lit]) {
        self.step(clause, Proof::add);
    }

    /// Units stay, since checkers disagree on what it means to delete one.
    #[inline]
    pub(super) fn delete(&mut self, clause: &[Lit]) {
        if clause.len() > 1 {
            self.step(clause, Proof::delete);
        }
    }

    #[inline]
    fn step(&mut self, clause: &[Lit], step: fn(&mut Proof, &[Lit])) {
        if self.proof.is_active() {
            self.lits.clear();
            self.lits.extend(clause.iter().map(|&lit| self.netlist.outer(lit)));
            step(self.proof, &self.lits);
        }
    }
}
