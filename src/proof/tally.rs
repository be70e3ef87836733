//! Counts the tokens of a sum, row by row, in extended resolution.
//!
//! Each column that is under way has a unary number, its load. The loads stand in a line, with a cursor
//! between them and a counter on either side. The invariant is that the two counters together reach the
//! tokens given so far, less the capacity of the finished columns. A row moves the cursor across its
//! columns, and adds its tokens to their loads. In the end the count exceeds what the loads can hold. For
//! `n` holes that takes about `n^3` lines, and so it does for a board of side `n`.
//!
//! Take three pigeons and two holes. Each pigeon moves the cursor across both holes and gives one token, so the
//! counters reach 1, 2 and then 3. But each load is at most 1, so the counters can reach only 2.

use super::counter::{Counter, Unary, at_least};
use super::extended::{Extender, FALSE, Layer, TRUE, for_each_subset};
use super::route::{Sweep, Visit};
use super::tokens::Game;
use crate::budget::Budget;
use crate::formula::{Image, Lit};

/// What the proof knows of a column's load.
#[derive(Default)]
struct Load {
    taken: usize,
    /// The wires' variables, that they are in order, and that later tokens cannot overfill them.
    layer: Layer,
}

/// The clauses that say: the counters on both sides reach `top` plus the gains.
#[derive(Default)]
struct Invariant {
    layer: Layer,
    /// The counts behind and ahead of each clause that is a held unit.
    units: Vec<[i64; 2]>,
    is_false: bool,
}

/// One refutation.
pub(super) struct Tally<'a> {
    game: &'a Game,
    out: Extender<'a>,
    loads: Vec<Load>,
    behind: Counter,
    ahead: Counter,
    /// Of the tokens that the present sweep has passed.
    gains: Counter,
    top: i64,
    invariant: Invariant,
}

impl<'a> Tally<'a> {
    pub(super) fn new(game: &'a Game, out: Extender<'a>) -> Tally<'a> {
        let loads = game.columns.iter().map(|_| Load::default()).collect();
        let (behind, ahead, gains, invariant) = Default::default();
        Tally { game, out, loads, behind, ahead, gains, top: 0, invariant }
    }

    /// Writes the argument. Gives `false` if it is halted.
    pub(super) fn count(&mut self, sweeps: &[Sweep], budget: &Budget) -> bool {
        for sweep in sweeps {
            if self.invariant.is_false {
                break;
            } else if budget.is_halted() {
                return false;
            }
            self.sweep(sweep);
        }
        true
    }

    fn sweep(&mut self, sweep: &Sweep) {
        if sweep.turns {
            std::mem::swap(&mut self.behind, &mut self.ahead);
            self.invariant.units.iter_mut().for_each(|counts| counts.reverse());
        }
        let tokens: Vec<Image> =
            sweep.visits.iter().filter_map(|visit| visit.token).map(Image::Lit).collect();
        let (mut scratch, mut passed) = (Layer::default(), 0);
        self.gains.push(Unary::new());
        for visit in &sweep.visits {
            passed += usize::from(visit.token.is_some());
            let least = (sweep.gives - (tokens.len() - passed) as i64).max(0);
            self.visit(visit, least, sweep.gives);
            if self.invariant.is_false {
                return;
            }
            if visit.token.is_some() {
                self.show_gains(&tokens, passed, sweep.gives, &mut scratch);
            }
        }
        self.settle(sweep.gives, scratch);
    }

    /// Moves the cursor across a column, and restates the invariant for gains from `least` to `most`.
    fn visit(&mut self, visit: &Visit, least: i64, most: i64) {
        let is_new = self.loads[visit.column].taken == 0;
        let (mut load, cells) = if is_new { Default::default() } else { self.ahead.pop() };
        let (mut outdated, mut definitions) = (Vec::new(), Layer::default());
        if let Some(token) = visit.token {
            (load, definitions) = self.take_token(visit.column, load, token, &mut outdated);
            self.gains.push(vec![token.into()]);
        }
        let reach = load.len() as i64 + 1;
        if visit.leaves {
            self.top -= load.len() as i64;
            outdated.push(std::mem::take(&mut self.loads[visit.column].layer));
        } else {
            self.behind.push(load);
        }
        self.gains.define(least, most, &mut self.out);
        let gains: Vec<(i64, Image)> = (least..=most.min(self.gains.size()))
            .map(|count| (count, self.gains.at(count)))
            .collect();
        self.restate(&gains, visit.token, reach);
        if !self.invariant.is_false {
            self.out.retire(cells);
            outdated.into_iter().for_each(|layer| self.out.retire(layer));
            self.out.retire(definitions);
        }
    }

    /// The load of `column` once it has had `token`, and its definitions.
    fn take_token(
        &mut self,
        column: usize,
        old: Unary,
        token: Lit,
        outdated: &mut Vec<Layer>,
    ) -> (Unary, Layer) {
        let (state, column) = (&mut self.loads[column], &self.game.columns[column]);
        outdated.push(std::mem::take(&mut state.layer));
        state.taken += 1;
        let (mut sum, len) = (Counter::default(), state.taken.min(column.capacity));
        sum.push(old);
        sum.push(vec![token.into()]);
        sum.define(1, len as i64, &mut self.out);
        let load: Unary = (1..=len as i64).map(|count| sum.at(count)).collect();
        let mut definitions = sum.pop().1;
        state.layer.take_variables(&mut definitions);
        let later: Vec<Image> =
            column.tokens[state.taken..].iter().map(|&lit| Image::Lit(!lit)).collect();
        for (below, &wire) in load.iter().enumerate() {
            self.out.lemma(&mut state.layer, &[!wire, at_least(&load, below as i64)]);
            for_each_subset(&later, column.capacity - below, &mut vec![!wire], &mut |clause| {
                self.out.lemma(&mut state.layer, clause)
            });
        }
        (load, definitions)
    }

    /// Replaces the invariant by one for these gains. Under either value of `token`, unit propagation walks
    /// through the old clauses whose counts are within `reach`.
    fn restate(&mut self, gains: &[(i64, Image)], token: Option<Lit>, reach: i64) {
        let mut new = Invariant::default();
        for &(gained, wire) in gains {
            // No counts behind and ahead that make this sum can both be missed.
            let sum = self.top + gained + 1;
            let low = (sum - self.ahead.size() - 1).clamp(1, self.behind.size() + 1);
            let high = (sum - 1).min(self.behind.size() + 1);
            self.behind.define(low, high, &mut self.out);
            self.ahead.define(sum - high, sum - low, &mut self.out);
            for count in low..=high {
                let is_near_unit =
                    self.invariant.units.iter().any(|unit| (unit[0] - count).abs() <= reach);
                let cases: Vec<Lit> =
                    token.into_iter().chain(is_near_unit.then(|| self.out.guard())).collect();
                let clause = [!wire, self.behind.at(count), self.ahead.at(sum - count)];
                self.out.lemma_by_cases(&mut new.layer, &clause, &cases);
                if self.out.is_held(&clause) {
                    new.units.push([count, sum - count]);
                }
                if clause == [FALSE; 3] {
                    self.invariant.is_false = true;
                    return;
                }
            }
        }
        self.out.retire(std::mem::replace(&mut self.invariant, new).layer);
    }

    /// Shows that too few gains after `passed` tokens leave too many of the later ones to be false.
    fn show_gains(&mut self, tokens: &[Image], passed: usize, gives: i64, scratch: &mut Layer) {
        let (last, later) = (tokens[passed - 1], &tokens[passed..]);
        for count in (gives - later.len() as i64).max(1)..=gives.min(passed as i64) {
            let (mut clause, size) =
                (vec![self.gains.at(count)], later.len() - (gives - count) as usize);
            for_each_subset(later, size, &mut clause, &mut |clause| {
                // The row's own clauses give a conflict, but need not propagate.
                if count == passed as i64 {
                    self.out.lemma(scratch, &[clause, &[last]].concat());
                }
                self.out.lemma(scratch, clause);
            });
        }
    }

    /// Ends a sweep, which has gained `gives` for certain.
    fn settle(&mut self, gives: i64, scratch: Layer) {
        if gives > 0 {
            self.top += gives;
            self.restate(&[(0, TRUE)], None, 0);
        }
        if !self.invariant.is_false {
            std::mem::take(&mut self.gains)
                .into_layers()
                .chain([scratch])
                .for_each(|layer| self.out.retire(layer));
        }
    }
}
