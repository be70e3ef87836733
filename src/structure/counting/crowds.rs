//! Finds the part of a formula in which too many clauses compete, however large the rest is.

use crate::budget::Budget;
use crate::formula::{Cnf, Lit};
use crate::structure::rivals::{Rivals, exclusions};

/// A clique of rivals among `clauses` that has more members than any has literals, with the binary clauses
/// between them.
pub(super) fn find(cnf: &Cnf, mut clauses: Vec<&[Lit]>, budget: &mut Budget) -> Option<Cnf> {
    clauses.sort_by_key(|clause| clause.len());
    let lengths: Vec<usize> = clauses.iter().map(|clause| clause.len()).collect();
    let is_common = |run: &&[usize]| 2 * run.len() > run[0];
    let common = lengths.chunk_by(usize::eq).filter(is_common).map(|run| run[0]);
    let clique = common.rev().find_map(|length| {
        let (group, enough) =
            (&clauses[..clauses.partition_point(|clause| clause.len() <= length)], length + 1);
        let rivals = (group.len() >= enough && !budget.exhausted())
            .then(|| Rivals::new(cnf, group, budget))?;
        let (order, size) = rivals.clique_first(enough, budget);
        (size >= enough).then(|| order[..enough].to_vec())
    })?;
    let (mut crowd, mut owners) = (Cnf::new(cnf.variables()), vec![None; 2 * cnf.variables()]);
    for (clause, at) in clique.into_iter().zip(0u32..) {
        crowd.add_clause(clause);
        clause.iter().for_each(|lit| owners[lit.index()] = Some(at));
    }
    for [a, b] in exclusions(cnf) {
        if owners[a.index()].zip(owners[b.index()]).is_some_and(|(a, b)| a != b) {
            crowd.add_clause(&[!a, !b]);
        }
    }
    Some(crowd)
}
