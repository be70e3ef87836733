//! Gallo and Pretolani's B-reduction with extended 2-SAT relaxation.
//!
//! Keeping one positive literal of each clause leaves a Horn formula, whose model is one of the
//! whole. Where it has none, its refutation ends in a negative clause, and the search splits on
//! which literal of that clause is the first to be true.

use super::counting::Counts;
use super::implications::Implications;
use super::node::{Log, Node, NodeEnd};
use crate::formula::{Cnf, Lit, VarMap};
use crate::local::Occurrences;

/// `inherited` is the clause that the branching above splits, and `split` gets this one's.
pub(super) fn visit(
    node: &mut Node,
    inherited: &[Lit],
    split: &mut Vec<Lit>,
    counts: &Counts,
    log: &mut Log,
) -> NodeEnd {
    split.clear();
    if !inherited.iter().any(|&lit| node.trail.is_true(lit)) {
        split.extend(inherited.iter().filter(|lit| node.trail.is_free(lit.var())));
    }
    if split.is_empty() {
        if relaxation_fails(node, log) {
            return NodeEnd::Refuted;
        }
        let cnf = node.residual.to_cnf(node.cnf.variables());
        let values = least_model(&cnf, counts);
        // Clauses come shortest first, and a short one splits into few parts.
        let is_false = |lit: &Lit| lit.is_negative() && values[lit.var()];
        let Some(last) = cnf.clauses().find(|clause| clause.iter().all(is_false)) else {
            log.stats.relaxation_models += 1;
            return node.satisfy(|var| values[var]);
        };
        split.extend(last);
    }
    NodeEnd::Branch(split[0])
}

/// Whether some variable has no value whose consequences by the binary clauses leave all binary
/// and ternary clauses satisfiable.
fn relaxation_fails(node: &Node, log: &mut Log) -> bool {
    let mut graph = Implications::new(node, 3);
    let mut free = node.residual.free().iter().take_while(|_| !log.budget.is_halted());
    let Some(var) = free.find(|var| var.lits().into_iter().all(|lit| graph.rejects(lit))) else {
        return false;
    };
    log.stats.failed_lookaheads += 1;
    log.lemmas.add(&[var.negative()], log.proof);
    true
}

/// The least model of the Horn reduction without its negative clauses. Each clause keeps the
/// positive literal whose negation is rarest, as that one forces least.
fn least_model(cnf: &Cnf, counts: &Counts) -> VarMap<bool> {
    let occurrences = Occurrences::new(cnf);
    let negatives = |clause: &[Lit]| clause.iter().filter(|lit| lit.is_negative()).count();
    let mut waiting: Vec<usize> = cnf.clauses().map(negatives).collect();
    let mut ready: Vec<usize> = (0..cnf.len()).filter(|&index| waiting[index] == 0).collect();
    let mut values = VarMap::new(cnf.variables(), false);
    while let Some(index) = ready.pop() {
        let positives = cnf.clause(index).iter().filter(|lit| lit.is_positive());
        let Some(&head) = positives.min_by_key(|&&lit| counts.all(!lit)) else { continue };
        if !std::mem::replace(&mut values[head.var()], true) {
            for id in occurrences.of(!head) {
                waiting[id.index()] -= 1;
                if waiting[id.index()] == 0 {
                    ready.push(id.index());
                }
            }
        }
    }
    values
}
