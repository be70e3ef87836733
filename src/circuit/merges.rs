//! Which nodes have been proved equal to earlier ones, and what is left of the circuit.

use super::netlist::{Netlist, TRUE};
use crate::formula::{Classes, Cnf, Lit, Var, VarMap};

/// For each node, an earlier literal that it equals, or its own.
pub(crate) struct Merges(Classes);

/// What is known of a node of the circuit, in the formula's variables.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fact {
    Unit(Lit),
    Equivalence(Lit, Lit),
}

impl Fact {
    pub(crate) fn for_each_clause(self, mut visit: impl FnMut(&[Lit])) {
        match self {
            Fact::Unit(lit) => visit(&[lit]),
            Fact::Equivalence(first, second) => {
                visit(&[!first, second]);
                visit(&[first, !second]);
            }
        }
    }
}

impl Merges {
    pub(crate) fn new(netlist: &Netlist) -> Merges {
        Merges(Classes::new(netlist.len()))
    }

    /// The earliest literal that is known to equal `lit`.
    #[inline]
    pub(super) fn find(&self, lit: Lit) -> Lit {
        self.0.peek(lit)
    }

    #[inline]
    pub(super) fn is_merged(&self, node: Var) -> bool {
        self.0.parent(node.positive()).var() != node
    }

    pub(super) fn merge(&mut self, lit: Lit, earlier: Lit) {
        debug_assert!(earlier.var() < lit.var() && !self.is_merged(lit.var()));
        self.0.link(earlier, lit);
    }

    /// Each merge as it was proved.
    pub(crate) fn facts(&self, netlist: &Netlist) -> impl Iterator<Item = Fact> {
        netlist.gates().filter(|&node| self.is_merged(node)).map(|node| {
            let (lit, earlier) = (netlist.outer(node.positive()), self.0.parent(node.positive()));
            if earlier.var() == TRUE.var() {
                Fact::Unit(lit ^ earlier.is_negative())
            } else {
                Fact::Equivalence(lit, netlist.outer(earlier))
            }
        })
    }

    /// Puts in `lits` what the merges make of `clause`, latest node first. Says whether that still
    /// constrains anything.
    #[inline]
    pub(super) fn rewrite(&self, clause: &[Lit], lits: &mut Vec<Lit>) -> bool {
        lits.clear();
        lits.extend(clause.iter().map(|&lit| self.find(lit)).filter(|&lit| lit != !TRUE));
        lits.sort_unstable_by(|a, b| b.cmp(a));
        lits.dedup();
        lits.last() != Some(&TRUE) && lits.windows(2).all(|pair| pair[0] != !pair[1])
    }

    /// The constraints as the merges leave them.
    pub(super) fn constraints(&self, netlist: &Netlist) -> Cnf {
        let (mut constraints, mut lits) = (Cnf::default(), Vec::new());
        for clause in netlist.constraints().clauses() {
            if self.rewrite(clause, &mut lits) {
                constraints.add_clause(&lits);
            }
        }
        constraints
    }

    /// The inputs and then the gates, in order, on which the unmerged `lits` depend.
    pub(super) fn cone(&self, netlist: &Netlist, lits: &[Lit]) -> (Vec<Var>, Vec<Var>) {
        let mut is_reached = VarMap::new(netlist.len(), false);
        lits.iter().for_each(|lit| is_reached[lit.var()] = true);
        for gate in netlist.gates().rev() {
            if is_reached[gate] {
                netlist
                    .fanins(gate)
                    .iter()
                    .for_each(|&lit| is_reached[self.find(lit).var()] = true);
            }
        }
        let is_reached = |node: &Var| is_reached[*node];
        (
            netlist.inputs().filter(is_reached).collect(),
            netlist.gates().filter(is_reached).collect(),
        )
    }
}
