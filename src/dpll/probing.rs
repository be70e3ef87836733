//! Purdom's clause order backtracking with probing.
//!
//! A formula without an all-positive clause is satisfied by making everything false, and
//! likewise the other way round. So the search works only at removing the rarer kind of clause.

use super::counting::first_best;
use super::node::{Log, Node, NodeEnd};
use crate::formula::{Cnf, Lit, Var, VarMap};

/// For each variable, the sign that counts as positive: the more frequent one in the input.
pub(super) struct Polarities(VarMap<bool>);

impl Polarities {
    pub(super) fn new(cnf: &Cnf) -> Polarities {
        let mut surplus = VarMap::new(cnf.variables(), 0i64);
        cnf.literals()
            .iter()
            .for_each(|lit| surplus[lit.var()] += if lit.is_positive() { 1 } else { -1 });
        let mut signs = VarMap::new(cnf.variables(), true);
        Var::first(cnf.variables()).for_each(|var| signs[var] = surplus[var] >= 0);
        Polarities(signs)
    }

    fn is_positive(&self, lit: Lit) -> bool {
        lit.is_positive() == self.0[lit.var()]
    }

    pub(super) fn visit(&self, node: &mut Node, log: &mut Log) -> NodeEnd {
        let (mut positive, mut negative) = (Vec::new(), Vec::new());
        for clause in node.residual.clauses() {
            match clause.iter().filter(|&&lit| self.is_positive(lit)).count() {
                0 => negative.push(clause),
                count if count == clause.len() => positive.push(clause),
                _ => {}
            }
        }
        let negative_is_rarer = negative.len() < positive.len();
        let chosen = if negative_is_rarer { negative } else { positive };
        let Some(shortest) = chosen.first() else {
            log.stats.relaxation_models += 1;
            return node.satisfy(|var| self.0[var] == negative_is_rarer);
        };
        let mut counts = VarMap::new(node.cnf.variables(), 0);
        chosen.iter().copied().flatten().for_each(|lit| counts[lit.var()] += 1);
        let short = chosen.iter().copied().take_while(|clause| clause.len() == shortest.len());
        let var = first_best(short.flatten(), |lit| counts[lit.var()]).var();
        NodeEnd::Branch(var.lit(self.0[var]))
    }
}
