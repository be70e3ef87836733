//! Gives turns to local search and look-ahead, by the formula's shape and their progress.
//!
//! Work is dealt out in rounds that grow. Each method gets the round's unit of ticks times its
//! weight, and the weights follow what the last round achieved.

mod alone;
mod lookahead;
mod shape;
mod share;
mod walkers;

use std::ops::ControlFlow::{Break, Continue};

use lookahead::{LookaheadTurns, Prospect};
use shape::Shape;
use walkers::Walkers;

use super::answer::{Flow, Found};
use super::turn::Turn;
use crate::budget::Deadline;

use crate::formula::{Cnf, Lit};
use crate::kernel::Kernel;
use crate::options::{Engine, Options};
use crate::scope::Scope;
use crate::stats::Report;

/// The unit of the first round, and the percentage of its unit that each round adds.
const FIRST_UNIT: u64 = 500;
const GROWTH_PERCENT: u64 = 50;

/// The weight of clause learning. Its ticks and look-ahead's take about three times as long as
/// those of local search.
const SEARCH_WEIGHT: u64 = 256;

/// While the others do well on a random formula, clause learning still gets this weight from this
/// unit on, so that a limit on conflicts is reached in the end.
const LEAST_SEARCH_WEIGHT: u64 = 2;
const FIRST_SEARCH_UNIT: u64 = 5_000;
/// On a random formula the others count as doing well at least up to this unit.
const HEAD_START_UNIT: u64 = 20_000;

/// Workers who share a tree talk only between rounds, so their unit stops growing here.
const MAX_PORTFOLIO_UNIT: u64 = HEAD_START_UNIT;

/// A tree is split this many levels deeper than it takes to give each worker a cube, so that the
/// last cube is a small part of a worker's work.
const EXTRA_DEPTH: u32 = 6;
const MAX_DEPTH: u32 = 16;

/// On a structured formula local search waits for this many ticks of search, at least and for
/// each clause, so that setting it up costs next to nothing.
const STRUCTURED_WAIT: u64 = 20_000_000;
const STRUCTURED_WAIT_PER_CLAUSE: u64 = 1000;

/// What lasts from one turn to the next.
#[derive(Default)]
pub(super) struct Engines {
    /// Whether the formula has been looked at, and whether the current call has been.
    knows_formula: bool,
    awaits_opening: bool,
    /// The hints that came before the formula was looked at.
    hints: Vec<Lit>,
    /// `None` if no engine is to have turns.
    turns: Option<Turns>,
}

struct Turns {
    shape: Shape,
    unit: u64,
    due_at: u64,
    /// Whether the first turn is to copy the formula for local search.
    wants_walkers: bool,
    walkers: Option<Walkers>,
    wants_lookahead: bool,
    lookahead: Option<LookaheadTurns>,
}

impl Engines {
    pub(super) fn begin_call(&mut self) {
        self.awaits_opening = true;
    }

    /// Has local search start from `hints`, if it has yet to begin.
    pub(super) fn start_from(&mut self, hints: &[Lit]) {
        if !self.knows_formula {
            self.hints.extend(hints);
        }
    }

    pub(super) fn awaits_opening(&self) -> bool {
        self.awaits_opening
    }

    /// Comes before everything else, while the formula is as the user gave it. Runs an engine
    /// that was asked for by name, or prepares the turns of `--engine=auto`.
    pub(super) fn open(&mut self, mut turn: Turn<'_>) -> Flow {
        self.awaits_opening = false;
        let (options, hints) = (&turn.options.engines, std::mem::take(&mut self.hints));
        match options.engine {
            Engine::Cdcl => {}
            Engine::Auto => {
                if !std::mem::replace(&mut self.knows_formula, true)
                    && (options.local || options.lookahead)
                {
                    let timer = turn.kernel.stats.profile.start();
                    self.turns = Turns::new(&mut turn, hints);
                    turn.kernel.stats.profile.record("shape", timer, 0);
                }
            }
            Engine::Local => return Break(alone::walk(turn, &hints)),
            Engine::Lookahead | Engine::Dpll | Engine::Hybrid => {
                return Break(alone::search_tree(turn));
            }
        }
        Continue(())
    }

    pub(super) fn deadline(&self) -> Deadline {
        self.turns.as_ref().map_or(Deadline::NEVER, |turns| Deadline::at_ticks(turns.due_at))
    }

    /// Whether the engines mean to have the formula to themselves for a while.
    pub(super) fn take_the_lead(&self) -> bool {
        self.turns.as_ref().is_some_and(|turns| turns.shape == Shape::Random && turns.due_at == 0)
    }

    /// Cubes for a portfolio of `workers` to share, or none if look-ahead is not to run or has one leaf.
    pub(super) fn split(&self, kernel: &mut Kernel, options: &Options, workers: usize) -> Cnf {
        if !self.turns.as_ref().is_some_and(|turns| turns.wants_lookahead) {
            return Cnf::default();
        }
        let depth = (workers.next_power_of_two().ilog2() + EXTRA_DEPTH).min(MAX_DEPTH);
        let cubes = lookahead::split(kernel, &options.engines, depth as usize);
        if cubes.len() > 1 { cubes } else { Cnf::default() }
    }

    /// Ends all turns, once the question is no longer about the formula that the engines have copied.
    pub(super) fn drop_snapshots(&mut self, kernel: &mut Kernel) {
        if let Some(lookahead) = self.turns.take().and_then(|turns| turns.lookahead) {
            lookahead.abandon(kernel);
        }
    }

    /// Takes a turn, and breaks with the answer if that ends the run.
    pub(super) fn take_turn(&mut self, mut turn: Turn<'_>) -> Flow {
        self.turns.as_mut().map_or(Continue(()), |turns| turns.play(&mut turn))
    }
}

impl Turns {
    fn new(turn: &mut Turn<'_>, hints: Vec<Lit>) -> Option<Turns> {
        let Turn { kernel, search, options, .. } = turn;
        // Each clause beyond these makes local search wait as on a structured formula.
        let free = options.engines.local_clauses as usize;
        // A larger circuit is not copied before then, when simplification has made it smaller. Its
        // gates give both binary and longer clauses.
        let (binary, clauses) = (kernel.counts().binary, kernel.irredundant_clauses());
        if clauses > free && (clauses / 100 + 1..clauses - clauses / 10).contains(&binary) {
            let due_at = STRUCTURED_WAIT_PER_CLAUSE * clauses as u64;
            let turns = Turns { wants_walkers: true, ..Turns::idle(Shape::Circuit, due_at) };
            return options.engines.local.then_some(turns);
        }
        search.return_to_root(kernel);
        if kernel.must_stop() {
            return None;
        }
        let cnf = kernel.copy_clauses();
        let shape = Shape::of(&cnf);
        turn.reporter.tell(Report::Detail(&format!("the formula looks {shape}")));

        // Clause learning keeps to hints as far as it can, so with those it goes first.
        let waits = shape == Shape::Structured || !kernel.scope.contains(Scope::GUESS);
        let due_at = if waits {
            STRUCTURED_WAIT.max(STRUCTURED_WAIT_PER_CLAUSE * cnf.len() as u64)
        } else if shape == Shape::Combinatorial {
            STRUCTURED_WAIT_PER_CLAUSE * cnf.len().saturating_sub(free) as u64
        } else {
            0
        };
        Some(Turns {
            wants_lookahead: options.engines.lookahead
                && shape == Shape::Random
                && LookaheadTurns::suits(&cnf),
            walkers: options.engines.local.then(|| Walkers::new(cnf, shape, kernel, hints)),
            ..Turns::idle(shape, due_at)
        })
    }

    fn idle(shape: Shape, due_at: u64) -> Turns {
        let unit = FIRST_UNIT.max(due_at / SEARCH_WEIGHT);
        let (wants_walkers, wants_lookahead) = (false, false);
        Turns {
            shape,
            unit,
            due_at,
            wants_walkers,
            walkers: None,
            wants_lookahead,
            lookahead: None,
        }
    }

    fn play(&mut self, turn: &mut Turn<'_>) -> Flow {
        if turn.kernel.is_at_limit() {
            return Break(Found::Nothing);
        }
        let prospect = self
            .lookahead
            .as_ref()
            .map(LookaheadTurns::prospect)
            .or(self.wants_lookahead.then_some(Prospect::Near));
        if std::mem::take(&mut self.wants_walkers) {
            let cnf = turn.kernel.copy_clauses();
            self.walkers = Some(Walkers::new(cnf, self.shape, turn.kernel, Vec::new()));
        }
        let mut is_promising = false;
        if let Some(walkers) = &mut self.walkers {
            walkers.take_turn(self.unit, prospect, turn)?;
            is_promising |= walkers.is_improving();
        }
        if self.walkers.take_if(|walkers| walkers.has_faded()).is_some() {
            turn.kernel.stats.engines.retired += 1;
            turn.reporter.tell(Report::Detail("local search gives up"));
        }
        if std::mem::take(&mut self.wants_lookahead) {
            self.lookahead = Some(LookaheadTurns::new(turn));
        }
        if let Some(lookahead) = &mut self.lookahead {
            lookahead.take_turn(self.unit, turn)?;
            is_promising |= lookahead.prospect() <= Prospect::InReach;
        }
        if let Some(lookahead) = self.lookahead.take_if(|lookahead| {
            turn.options.engines.retire && lookahead.prospect() == Prospect::Hopeless
        }) {
            turn.kernel.stats.engines.retired += 1;
            turn.reporter.tell(Report::Detail("look-ahead gives up"));
            lookahead.abandon(turn.kernel);
        }

        let is_busy = self.walkers.is_some() || self.lookahead.is_some();
        let goes_on = self.shape == Shape::Random && (is_promising || self.unit < HEAD_START_UNIT);
        let weight = match goes_on {
            true if self.unit < FIRST_SEARCH_UNIT => 0,
            true => LEAST_SEARCH_WEIGHT,
            false => SEARCH_WEIGHT,
        };
        let wait = self.unit * weight;
        self.due_at = if is_busy { turn.search.spent() + wait } else { u64::MAX };
        self.unit += self.unit * GROWTH_PERCENT / 100;
        if self.lookahead.is_some() && turn.ledger.is_some() {
            self.unit = self.unit.min(MAX_PORTFOLIO_UNIT);
        }
        Continue(())
    }
}
