//! A sum of cardinality constraints, seen as a game of tokens.
//!
//! A constraint takes a token for each of its false literals, and can hold only so many. Where a
//! literal of one constraint cancels its negation in another, exactly one of the two gets a token. The
//! sum is contradictory if there are more such pairs than the constraints can hold together. A
//! multiplier makes copies of its constraint.
//!
//! Some constraints that share no pair are made rows, and the others columns. A row can hold only so
//! many, so it gives the rest to its columns. A pair between two columns is a row of its own. In a
//! pigeonhole formula the rows are the pigeons, and the columns the holes.
//!
//! For example, `a + b >= 1` can hold one token, and `!a >= 1` and `!b >= 1` none. The pairs of `a` and of `b` make
//! two tokens, one more than there is room for. The first constraint is the row: it keeps one token at most, so it
//! gives at least one to the two columns.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::linear::Term;
use crate::formula::Lit;

/// A constraint that gives at least `gives` tokens to its columns.
pub(super) struct Row {
    /// Each column, at most once, with the literal under which it gets a token.
    pub(super) tokens: Vec<(usize, Lit)>,
    pub(super) gives: usize,
}

/// A constraint that holds at most `capacity` tokens.
pub(super) struct Column {
    pub(super) capacity: usize,
    /// The literals of its tokens, in the order in which it gets them.
    pub(super) tokens: Vec<Lit>,
}

/// The rows and columns of a sum.
pub(super) struct Game {
    pub(super) rows: Vec<Row>,
    pub(super) columns: Vec<Column>,
}

/// A copy of a constraint, with the other end and that end's token for each of its pairs.
struct Holder {
    capacity: usize,
    pairs: Vec<(usize, Lit)>,
}

impl Game {
    /// A refutation needs only the constraints that can overflow.
    pub(super) fn new(terms: &[Term<'_>]) -> Game {
        let mut holders = pair_up(terms);
        drop_roomy(&mut holders);
        let column = |holder: &Holder| Column { capacity: holder.capacity, tokens: Vec::new() };
        let mut game =
            Game { rows: rows_of(&holders), columns: holders.iter().map(column).collect() };
        game.deal(game.rows.iter().flat_map(|row| &row.tokens).copied().collect());
        game
    }

    /// Lists each column's tokens in the order of `tokens`.
    pub(super) fn deal(&mut self, tokens: Vec<(usize, Lit)>) {
        self.columns.iter_mut().for_each(|column| column.tokens.clear());
        tokens.into_iter().for_each(|(column, lit)| self.columns[column].tokens.push(lit));
    }
}

fn pair_up(terms: &[Term<'_>]) -> Vec<Holder> {
    let mut holders: Vec<Holder> = Vec::new();
    let mut waiting: FxHashMap<Lit, Vec<usize>> = FxHashMap::default();
    for constraint in
        terms.iter().flat_map(|&(multiplier, constraint)| (0..multiplier).map(move |_| constraint))
    {
        let own = holders.len();
        holders.push(Holder { capacity: constraint.width - 1, pairs: Vec::new() });
        for &lit in &constraint.lits {
            if let Some(other) = waiting.get_mut(&!lit).and_then(Vec::pop) {
                holders[own].pairs.push((other, lit));
                holders[other].pairs.push((own, !lit));
            } else {
                waiting.entry(lit).or_default().push(own);
            }
        }
    }
    holders
}

/// Drops the holders that have room for all their tokens, and so only weaken the sum.
fn drop_roomy(holders: &mut [Holder]) {
    let mut suspects: Vec<usize> = (0..holders.len()).collect();
    while let Some(own) = suspects.pop() {
        if holders[own].pairs.len() <= holders[own].capacity {
            for (other, _) in std::mem::take(&mut holders[own].pairs) {
                holders[other].pairs.retain(|pair| pair.0 != own);
                suspects.push(other);
            }
        }
    }
}

/// The holders with pairs, breadth first. In a bipartite graph each side then comes layer by layer.
fn breadth_first(holders: &[Holder]) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; holders.len()]);
    let mut roots = (0..holders.len()).filter(|&root| !holders[root].pairs.is_empty());
    for next in 0.. {
        if next == order.len() {
            let Some(root) = roots.find(|&root| !std::mem::replace(&mut is_seen[root], true))
            else {
                break;
            };
            order.push(root);
        }
        let others = holders[order[next]].pairs.iter().map(|pair| pair.0);
        order.extend(others.filter(|&other| !std::mem::replace(&mut is_seen[other], true)));
    }
    order
}

/// A column costs a wire for each token that it can hold, so the roomiest holders become rows.
fn rows_of(holders: &[Holder]) -> Vec<Row> {
    let mut order = breadth_first(holders);
    order.sort_by_key(|&own| Reverse(holders[own].capacity));
    let (mut rows, mut is_row) = (Vec::new(), vec![false; holders.len()]);
    for &own in &order {
        let mut tokens = holders[own].pairs.clone();
        tokens.sort_unstable();
        if tokens.is_sorted_by(|a, b| a.0 < b.0) && tokens.iter().all(|token| !is_row[token.0]) {
            is_row[own] = true;
            rows.push(Row { gives: tokens.len().saturating_sub(holders[own].capacity), tokens });
        }
    }
    for &own in order.iter().filter(|&&own| !is_row[own]) {
        let pairs = holders[own].pairs.iter().filter(|pair| own < pair.0 && !is_row[pair.0]);
        rows.extend(
            pairs.map(|&(other, lit)| Row { tokens: vec![(own, !lit), (other, lit)], gives: 1 }),
        );
    }
    rows
}
