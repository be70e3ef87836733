//! HybridSAT: branch on the literal under which a short WalkSAT run over the free variables
//! leaves the fewest clauses false.

use fastrand::Rng;

use super::node::{Log, Node, NodeEnd};

use crate::formula::{Cnf, Lit};
use crate::local::{Terrain, WalkSat, WalkSatSettings};

/// A walk that leaves no clause false has found a model, which ends the search.
pub(super) fn visit(
    node: &mut Node,
    settings: WalkSatSettings,
    rng: &mut Rng,
    log: &mut Log,
) -> NodeEnd {
    let mut best = (usize::MAX, NodeEnd::Revisit);
    for lit in node.residual.free_lits().collect::<Vec<Lit>>() {
        if log.budget.is_halted() {
            return NodeEnd::Revisit;
        }
        let mut walk = WalkSat::new(Terrain::new(assume(lit, node)), &[], settings, rng.u64(..));
        let satisfied = walk.run(&mut log.budget.part(u64::MAX));
        let assignment = walk.assignment();
        log.stats.flips += assignment.flips();
        if satisfied {
            node.trail.assign_if_free(lit);
            return node.satisfy(|var| assignment.best_values()[var.index()]);
        }
        if assignment.best_unsatisfied() < best.0 {
            best = (assignment.best_unsatisfied(), NodeEnd::Branch(lit));
        }
    }
    best.1
}

/// The node's clauses once `lit` is true. None becomes empty, as none was a unit.
fn assume(lit: Lit, node: &Node) -> Cnf {
    let mut cnf = Cnf::new(node.cnf.variables());
    let mut rest = Vec::new();
    for clause in node.residual.clauses().filter(|clause| !clause.contains(&lit)) {
        rest.clear();
        rest.extend(clause.iter().filter(|&&other| other != !lit));
        cnf.add_clause(&rest);
    }
    cnf
}
