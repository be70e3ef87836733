//! Gives turns to local search and look-ahead, by the formula's shape and their progress.
//!
//! Work is dealt out in rounds that grow. Each method gets the round's unit of ticks times its
//! weight, and the weights follow what the last round achieved.

mod alone;
mod refuter;
mod shape;
mod walkers;

use std::ops::ControlFlow::{self, Break, Continue};

use refuter::{Prospect, Refuter};
use shape::Shape;
use walkers::Walkers;

use super::Answer;
use super::schedule::Turn;

use crate::formula::Cnf;
use crate::kernel::Kernel;
use crate::options::{Engine, Options};
use crate::stats::Report;

/// The unit of the first round, and the percentage of its unit that each round adds.
const FIRST_UNIT: u64 = 500;
const GROWTH_PERCENT: u64 = 50;

/// The weight of clause learning. Its ticks and look-ahead's take about three times as long as
/// those of local search.
const SEARCH_WEIGHT: u64 = 256;

/// On a random formula clause learning waits at least for this unit.
const HEAD_START_UNIT: u64 = 20_000;

/// Members who share a tree talk only between rounds, so their unit stops growing here.
const MAX_TEAM_UNIT: u64 = HEAD_START_UNIT;

/// A tree is split this many levels deeper than it takes to give each member a cube, so that the
/// last cube is a small part of a member's work.
const EXTRA_DEPTH: u32 = 6;
const MAX_DEPTH: u32 = 16;

/// On a structured formula local search waits for this many ticks of search, at least and for
/// each clause, so that setting it up costs next to nothing.
const STRUCTURED_WAIT: u64 = 20_000_000;
const STRUCTURED_WAIT_PER_CLAUSE: u64 = 1000;

/// Larger formulas are not even looked at, unless they lack binary clauses as random ones do.
const MAX_CLAUSES: usize = 500_000;

/// What lasts from one turn to the next.
#[derive(Default)]
pub(super) struct Engines {
    is_open: bool,
    /// `None` if no engine is to have turns.
    rounds: Option<Rounds>,
}

struct Rounds {
    shape: Shape,
    unit: u64,
    due_at: u64,
    walkers: Option<Walkers>,
    wants_refuter: bool,
    refuter: Option<Refuter>,
}

impl Engines {
    /// Comes before everything else, while the formula is as the user gave it. Runs an engine
    /// that was asked for by name, or prepares the turns of `--engine=auto`.
    pub(super) fn open(&mut self, mut turn: Turn<'_>) -> ControlFlow<Answer> {
        let options = &turn.options.engines;
        match options.engine {
            Engine::Cdcl => {}
            Engine::Auto => {
                if !std::mem::replace(&mut self.is_open, true)
                    && (options.local || options.lookahead)
                {
                    let timer = turn.kernel.stats.profile.start();
                    self.rounds = Rounds::new(&mut turn);
                    turn.kernel.stats.profile.record("shape", timer, 0);
                }
            }
            Engine::Local => return Break(alone::walk(turn)),
            Engine::Lookahead | Engine::Dpll | Engine::Hybrid => {
                return Break(alone::search_tree(turn));
            }
        }
        Continue(())
    }

    /// The ticks of search at which the next turn is due. Zero asks for one before any
    /// simplification or learning.
    pub(super) fn due_at(&self) -> u64 {
        self.rounds.as_ref().map_or(u64::MAX, |rounds| rounds.due_at)
    }

    /// Whether the engines mean to have the formula to themselves for a while.
    pub(super) fn take_the_lead(&self) -> bool {
        self.rounds.as_ref().is_some_and(|rounds| rounds.shape == Shape::Random)
    }

    /// Cubes for a team of `members` to share, or none if look-ahead is not to run or has one leaf.
    pub(super) fn split(&self, kernel: &mut Kernel, options: &Options, members: usize) -> Cnf {
        if !self.rounds.as_ref().is_some_and(|rounds| rounds.wants_refuter) {
            return Cnf::default();
        }
        let depth = (members.next_power_of_two().ilog2() + EXTRA_DEPTH).min(MAX_DEPTH);
        let cubes = refuter::split(kernel, &options.engines, depth as usize);
        if cubes.len() > 1 { cubes } else { Cnf::default() }
    }

    /// Whether the formula must stay as it is numbered and defined, because a snapshot of it is
    /// still in use: while this holds, no variable is eliminated, substituted, added or renumbered.
    pub(super) fn pins_variables(&self) -> bool {
        self.rounds.as_ref().is_some_and(|rounds| rounds.refuter.is_some())
    }

    /// Takes a turn, and breaks with the answer if that ends the run.
    pub(super) fn take_turn(&mut self, mut turn: Turn<'_>) -> ControlFlow<Answer> {
        self.rounds.as_mut().map_or(Continue(()), |rounds| rounds.play(&mut turn))
    }
}

impl Rounds {
    fn new(turn: &mut Turn<'_>) -> Option<Rounds> {
        let Turn { kernel, search, options, .. } = turn;
        let lacks_binaries = kernel.counts().binary <= kernel.size() / 100;
        if kernel.size() > MAX_CLAUSES && !lacks_binaries {
            return None;
        }
        search.return_to_root(kernel);
        if kernel.must_stop() {
            return None;
        }
        let cnf = kernel.snapshot();
        let shape = Shape::of(&cnf);
        turn.reporter.tell(Report::Detail(&format!("the formula looks {shape}")));
        if cnf.len() > MAX_CLAUSES && shape != Shape::Random {
            return None;
        }
        let due_at = match shape {
            Shape::Structured => STRUCTURED_WAIT.max(STRUCTURED_WAIT_PER_CLAUSE * cnf.len() as u64),
            Shape::Random | Shape::Combinatorial => 0,
        };
        Some(Rounds {
            shape,
            unit: FIRST_UNIT.max(due_at / SEARCH_WEIGHT),
            due_at,
            wants_refuter: options.engines.lookahead
                && shape == Shape::Random
                && Refuter::suits(&cnf),
            refuter: None,
            walkers: options.engines.local.then(|| Walkers::new(cnf, shape, kernel)),
        })
    }

    fn play(&mut self, turn: &mut Turn<'_>) -> ControlFlow<Answer> {
        if turn.kernel.is_at_limit() {
            return Break(Answer::Unknown);
        }
        let prospect = self
            .refuter
            .as_ref()
            .map(Refuter::prospect)
            .or(self.wants_refuter.then_some(Prospect::Near));
        let mut is_promising = false;
        if let Some(walkers) = &mut self.walkers {
            walkers.take_turn(self.unit, prospect, turn)?;
            is_promising |= walkers.is_improving();
        }
        if std::mem::take(&mut self.wants_refuter) {
            self.refuter = Some(Refuter::new(turn));
        }
        if let Some(refuter) = &mut self.refuter {
            refuter.take_turn(self.unit, turn)?;
            is_promising |= refuter.prospect() <= Prospect::InReach;
        }
        if let Some(refuter) =
            self.refuter.take_if(|refuter| refuter.prospect() == Prospect::Hopeless)
        {
            turn.reporter.tell(Report::Detail("look-ahead gives up"));
            refuter.abandon(turn.kernel);
        }

        let is_busy = self.walkers.is_some() || self.refuter.is_some();
        let goes_on = self.shape == Shape::Random && (is_promising || self.unit < HEAD_START_UNIT);
        // A run with a limit on the search must keep moving towards it.
        let has_limit = turn.kernel.budget.limits.lowest() < u64::MAX;
        let wait = if goes_on && !has_limit { 0 } else { self.unit * SEARCH_WEIGHT };
        self.due_at = if is_busy { turn.search.spent() + wait } else { u64::MAX };
        self.unit += self.unit * GROWTH_PERCENT / 100;
        if self.refuter.is_some() && turn.ledger.is_some() {
            self.unit = self.unit.min(MAX_TEAM_UNIT);
        }
        Continue(())
    }
}
