//! The order in which a tally takes the rows of a game, and the way that its cursor goes.
//!
//! The proof grows with the distance that the cursor covers times the width of the counters. So several
//! greedy orders are tried, each from another first row, and the cheapest is kept.
//!
//! For example, let three rows have the columns AB, CD and BC. In that order all four loads are under way at once,
//! and the cursor has to come back. In the order AB, BC, CD, each row finishes a column, and two loads are enough.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::extended::subsets;
use super::tokens::{Game, Row};
use crate::budget::Budget;
use crate::formula::Lit;

/// The most orders to try.
const MAX_ORDERS: u64 = 200;
/// Trying an order takes as long as writing this many lines for each token or visit.
const LINES_A_TRY: f64 = 10.0;

/// The cursor crosses a column, or the place where a new one begins.
pub(super) struct Visit {
    pub(super) column: usize,
    pub(super) token: Option<Lit>,
    /// Whether the column is finished, and leaves the line.
    pub(super) leaves: bool,
}

/// A move of the cursor in one direction, which gives at least `gives` tokens on its way.
pub(super) struct Sweep {
    /// Whether the direction is the opposite of the last.
    pub(super) turns: bool,
    pub(super) visits: Vec<Visit>,
    pub(super) gives: i64,
}

/// The sweeps for all rows.
pub(super) struct Route {
    pub(super) sweeps: Vec<Sweep>,
    /// About how long the proof will be.
    pub(super) lines: f64,
}

impl Route {
    /// The best route found, if it takes at most `most` lines.
    pub(super) fn find(game: &mut Game, most: f64, budget: &Budget) -> Option<Route> {
        let (mut best, mut spent): (Option<Route>, f64) = (None, 0.0);
        for seed in 0..MAX_ORDERS {
            let bound = best.as_ref().map_or(most, |best| best.lines);
            if spent > bound / 2.0 || budget.is_halted() {
                break;
            }
            let mut cursor = Cursor::new(game);
            let is_better = order(game, seed).into_iter().all(|row| {
                cursor.take(row);
                cursor.route.lines <= bound
            });
            let visits = cursor.route.sweeps.iter().map(|sweep| sweep.visits.len());
            spent += LINES_A_TRY
                * visits.chain(game.rows.iter().map(|row| row.tokens.len())).sum::<usize>() as f64;
            best = if is_better { Some(cursor.route) } else { best };
        }
        let visits = best.iter().flat_map(|route| &route.sweeps).flat_map(|sweep| &sweep.visits);
        game.deal(visits.filter_map(|visit| Some((visit.column, visit.token?))).collect());
        best
    }
}

/// Takes next the row that opens the fewest wires and closes the most. Of those it takes the one that has
/// waited longest, or for some seeds, one at random.
fn order(game: &Game, seed: u64) -> Vec<&Row> {
    let (mut rng, width) =
        (fastrand::Rng::with_seed(seed), |column: usize| game.columns[column].capacity as i64);
    let mut waiting = vec![Vec::new(); game.columns.len()];
    let mut costs = vec![0; game.rows.len()];
    for (index, row) in game.rows.iter().enumerate() {
        row.tokens.iter().for_each(|&(column, _)| waiting[column].push(index));
        costs[index] = row.tokens.iter().map(|token| width(token.0)).sum();
    }
    let mut heap: BinaryHeap<_> = costs
        .iter()
        .zip(0..)
        .map(|(&cost, index)| Reverse((cost, rng.usize(usize::MAX / 2..), index)))
        .collect();
    let (mut rows, mut order): (Vec<Option<&Row>>, _) =
        (game.rows.iter().map(Some).collect(), Vec::new());
    let mut left: Vec<usize> = waiting.iter().map(Vec::len).collect();
    while let Some(Reverse((_, _, index))) = heap.pop() {
        let Some(row) = rows[index].take() else { continue };
        for &(column, _) in &row.tokens {
            let gain =
                i64::from(left[column] == waiting[column].len()) + i64::from(left[column] == 2);
            left[column] -= 1;
            for &other in waiting[column].iter().take_while(|_| gain > 0) {
                costs[other] -= gain * width(column);
                let rank =
                    if seed.is_multiple_of(2) { order.len() } else { rng.usize(..usize::MAX / 2) };
                heap.push(Reverse((costs[other], rank, other)));
            }
        }
        order.push(row);
    }
    order
}

/// Goes through the motions of a tally.
struct Cursor<'a> {
    game: &'a Game,
    /// The columns on either side, the nearest last.
    behind: Vec<usize>,
    ahead: Vec<usize>,
    taken: Vec<usize>,
    /// The tokens of the present row.
    tokens: Vec<Option<Lit>>,
    /// How many tokens the loads can hold, and how many they must.
    room: i64,
    top: i64,
    route: Route,
}

impl<'a> Cursor<'a> {
    fn new(game: &'a Game) -> Cursor<'a> {
        let (columns, route) = (game.columns.len(), Route { sweeps: Vec::new(), lines: 0.0 });
        Cursor {
            game,
            behind: Vec::new(),
            ahead: Vec::new(),
            taken: vec![0; columns],
            tokens: vec![None; columns],
            room: 0,
            top: 0,
            route,
        }
    }

    fn take(&mut self, row: &Row) {
        row.tokens.iter().for_each(|&(column, lit)| self.tokens[column] = Some(lit));
        let (new, open): (Vec<usize>, Vec<usize>) =
            row.tokens.iter().map(|token| token.0).partition(|&column| self.taken[column] == 0);
        let [behind, ahead] = self.spread(&open);
        // All the row's columns must lie one way.
        let turns = self.approach(behind, ahead);
        let mut columns: Vec<usize> = if turns { &self.behind } else { &self.ahead }
            .iter()
            .rev()
            .take(behind + ahead)
            .copied()
            .collect();
        // New columns go among their neighbours.
        let places: Vec<usize> =
            (0..columns.len()).filter(|&at| self.tokens[columns[at]].is_some()).collect();
        let place = places.get(places.len() / 2).copied().unwrap_or_default();
        columns.splice(place..place, new);
        self.sweep(turns, &columns, row.gives, true);
        self.route.lines += 2.0 * subsets(row.tokens.len() + 1, row.gives);
    }

    /// How far behind and ahead the cursor must go to cross all of `columns`.
    fn spread(&self, columns: &[usize]) -> [usize; 2] {
        let (mut left, mut spread) = (columns.len(), [0; 2]);
        for distance in
            (1..).take_while(|&distance| distance <= self.behind.len().max(self.ahead.len()))
        {
            for (side, line) in [&self.behind, &self.ahead].into_iter().enumerate() {
                if line
                    .len()
                    .checked_sub(distance)
                    .is_some_and(|at| columns.binary_search(&line[at]).is_ok())
                {
                    (spread[side], left) = (distance, left - 1);
                }
            }
            if left == 0 {
                break;
            }
        }
        spread
    }

    /// Goes to the nearer end of a spread. Tells whether the rest then lies behind.
    fn approach(&mut self, behind: usize, ahead: usize) -> bool {
        if behind == 0 || ahead == 0 {
            return behind > 0;
        }
        let line = if behind < ahead { &self.behind } else { &self.ahead };
        let columns: Vec<usize> = line.iter().rev().take(behind.min(ahead)).copied().collect();
        let tokens = std::mem::take(&mut self.tokens);
        self.sweep(behind < ahead, &columns, 0, false);
        self.tokens = tokens;
        true
    }

    fn is_finished(&self, column: usize) -> bool {
        self.taken[column] == self.game.columns[column].tokens.len()
    }

    fn sweep(&mut self, turns: bool, columns: &[usize], gives: usize, drops: bool) {
        if turns {
            std::mem::swap(&mut self.behind, &mut self.ahead);
        }
        let visits = columns.iter().map(|&column| self.visit(column, gives, drops)).collect();
        self.top += gives as i64;
        self.route.sweeps.push(Sweep { turns, visits, gives: gives as i64 });
    }

    fn visit(&mut self, column: usize, gives: usize, drops: bool) -> Visit {
        let (capacity, tokens) =
            (self.game.columns[column].capacity, self.game.columns[column].tokens.len());
        if self.taken[column] > 0 {
            self.ahead.pop();
        }
        let token = self.tokens.get_mut(column).and_then(Option::take);
        if token.is_some() {
            self.taken[column] += 1;
            self.room += i64::from(self.taken[column] <= capacity);
            self.route.lines += 2.0
                * (1..=capacity)
                    .map(|size| subsets(tokens - self.taken[column], size))
                    .sum::<f64>();
        }
        let (load, leaves) =
            (capacity.min(self.taken[column]) as i64, drops && self.is_finished(column));
        let band = self
            .top
            .min(self.room - self.top)
            .min(self.behind.len().min(self.ahead.len()) as i64 * load + load)
            .max(0)
            + 2;
        let lemmas = (gives as i64 + 1) * (1 + i64::from(token.is_some()));
        self.route.lines += (2 * band * (2 * load + 2 + lemmas)) as f64;
        if leaves {
            (self.room, self.top) = (self.room - load, self.top - load);
        } else {
            self.behind.push(column);
        }
        Visit { column, token, leaves }
    }
}
