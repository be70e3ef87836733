//! Tells in two quick passes which encodings a formula may be made of, since looking for them is dear.

use crate::formula::{Lit, Var};

/// So many binary clauses are looked at.
const SAMPLE: usize = 64;
/// Only direct encodings have many clauses of five literals or more.
const MAX_LONG_SHARE: f64 = 0.15;
/// A full adder has 8 clauses of four literals among its 14 or 20.
const LEAST_ADDER_SHARE: f64 = 0.2;
/// Counters and networks have from a quarter to two thirds of binary clauses, and as many ternary ones.
const LEAST_BINARY_SHARE: f64 = 0.08;
const LEAST_TERNARY_SHARE: f64 = 0.2;
/// Their clauses go one way, while each binary clause of an AND gate has its converse in the long one.
const MAX_TWO_WAY_SHARE: f64 = 0.4;
/// A direct encoding has many clauses over few variables.
const DIRECT_CLAUSES_A_VARIABLE: usize = 20;

/// The kinds of encoding that are worth looking for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Evidence {
    pub(super) adders: bool,
    pub(super) others: bool,
}

impl Evidence {
    pub(crate) const NONE: Evidence = Evidence { adders: false, others: false };
    pub(crate) const ALL: Evidence = Evidence { adders: true, others: true };

    /// Surveys the clauses that `visit` shows, of which `binary` have two literals.
    pub(crate) fn of(
        variables: usize,
        binary: usize,
        visit: impl Fn(&mut dyn FnMut(&[Lit])),
    ) -> Evidence {
        let (mut lengths, mut sample) = ([0usize; 6], Vec::new());
        visit(&mut |clause| {
            if let [a, b] = *clause
                && lengths[2].is_multiple_of(binary / SAMPLE + 1)
                && sample.len() < SAMPLE
            {
                sample.push([!a, !b]);
            }
            lengths[clause.len().min(5)] += 1;
        });
        let clauses: usize = lengths.iter().sum();
        let share = |len: usize| lengths[len] as f64 / clauses.max(1) as f64;
        let is_short = share(5) <= MAX_LONG_SHARE;
        let is_unary = is_short
            && share(2) >= LEAST_BINARY_SHARE
            && share(3) >= LEAST_TERNARY_SHARE
            && two_way_share(variables, &sample, visit) <= MAX_TWO_WAY_SHARE;
        Evidence {
            adders: is_short && share(4) >= LEAST_ADDER_SHARE,
            others: is_unary || clauses - lengths[2] >= DIRECT_CLAUSES_A_VARIABLE * variables,
        }
    }
}

/// The share of the `pairs` that are in some clause.
fn two_way_share(
    variables: usize,
    pairs: &[[Lit; 2]],
    visit: impl Fn(&mut dyn FnMut(&[Lit])),
) -> f64 {
    let (mut is_marked, mut is_found) = (vec![false; variables], [false; SAMPLE]);
    pairs.as_flattened().iter().for_each(|lit| is_marked[lit.var().index()] = true);
    let is_marked = |var: Var| is_marked[var.index()];
    visit(&mut |clause| {
        if clause.iter().filter(|lit| is_marked(lit.var())).count() > 1 {
            for (pair, is_found) in pairs.iter().zip(&mut is_found) {
                *is_found |= pair.iter().all(|lit| clause.contains(lit));
            }
        }
    });
    is_found.iter().filter(|&&is_found| is_found).count() as f64 / pairs.len().max(1) as f64
}
