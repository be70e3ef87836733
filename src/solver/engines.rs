//! Gives turns to local search and look-ahead, each under the rule in `share`.

mod alone;
mod lookahead;
mod shape;
mod walkers;

use std::ops::ControlFlow::{Break, Continue};

use lookahead::LookaheadTurns;
use shape::Shape;
use walkers::Walkers;

use super::answer::{Flow, Found};
use super::share::{Share, TICKS_A_SECOND};
use super::turn::Turn;
use crate::budget::Deadline;
use crate::formula::{Cnf, Lit};
use crate::kernel::Kernel;
use crate::options::{Engine, Options};
use crate::scope::Scope;
use crate::stats::Report;

/// A tree is split this many levels deeper than it takes to give each worker a cube, so that the
/// last cube is a small part of a worker's work.
const EXTRA_DEPTH: u32 = 6;
const MAX_DEPTH: u32 = 16;

/// Clause learning keeps to hints as far as it can, so with those it goes first for this long.
const HINTED_TICKS: u64 = (0.2 * TICKS_A_SECOND) as u64;

/// Besides their own claim, walks get as much as look-ahead up to this work, since they find a model much sooner. After that
/// their part falls with the root of its work.
const EVEN_WITH_TREE_TICKS: f64 = 0.01 * TICKS_A_SECOND;

/// What lasts from one turn to the next.
#[derive(Default)]
pub(super) struct Engines {
    /// Whether the formula has been looked at, and whether the current call has been.
    knows_formula: bool,
    awaits_opening: bool,
    is_random: bool,
    /// The hints that came before the formula was looked at.
    hints: Vec<Lit>,
    walkers: Option<Walkers>,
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
                    self.give_shares(&mut turn, hints);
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

    fn give_shares(&mut self, turn: &mut Turn<'_>, hints: Vec<Lit>) {
        let Turn { kernel, search, options, reporter, .. } = turn;
        // A large circuit is copied only once simplification has made it smaller. Its gates give both
        // binary and longer clauses.
        let (binary, clauses) = (kernel.counts().binary, kernel.irredundant_clauses());
        let is_mixed = (clauses / 100 + 1..clauses - clauses / 10).contains(&binary);
        if is_mixed && clauses as u64 > options.engines.local_clauses {
            self.walkers = options.engines.local.then(|| Walkers::without_copy(clauses));
            return;
        }
        search.return_to_root(kernel);
        if kernel.must_stop() || !kernel.grants_copy() {
            return;
        }
        let cnf = kernel.copy_clauses();
        let shape = Shape::of(&cnf);
        reporter.tell(Report::Detail(&format!("the formula looks {shape}")));
        self.is_random = shape == Shape::Random;
        if options.engines.lookahead && self.is_random {
            self.lookahead = Some(LookaheadTurns::new(&cnf));
        }
        self.walkers = options.engines.local.then(|| Walkers::new(cnf, shape, kernel, hints));
        if !kernel.scope.contains(Scope::GUESS) {
            self.walkers.iter_mut().for_each(|walkers| walkers.share.wait_for(HINTED_TICKS));
            self.lookahead.iter_mut().for_each(|lookahead| lookahead.share.wait_for(HINTED_TICKS));
        }
    }

    /// When local search and look-ahead are due.
    fn deadlines(&self) -> [Deadline; 2] {
        let walkers = self.walkers.as_ref().map(|walkers| &walkers.share);
        let lookahead = self.lookahead.as_ref().map(|lookahead| &lookahead.share);
        [walkers, lookahead].map(|share| share.map_or(Deadline::NEVER, Share::deadline))
    }

    pub(super) fn deadline(&self) -> Deadline {
        let [walkers, lookahead] = self.deadlines();
        walkers.min(lookahead)
    }

    /// Whether the engines are at work on a formula that looks random.
    pub(super) fn has_random_formula(&self) -> bool {
        self.is_random && (self.walkers.is_some() || self.lookahead.is_some())
    }

    /// Cubes for a portfolio of `workers` to share, or none if look-ahead is not to run or has one leaf.
    pub(super) fn split(&self, kernel: &mut Kernel, options: &Options, workers: usize) -> Cnf {
        // A tree below a cube is of no use to a later call.
        let is_untouched =
            kernel.scope.contains(Scope::FINAL) && kernel.stats.engines.lookahead_turns == 0;
        if !is_untouched || self.deadlines()[1] != Deadline::at_ticks(0) {
            return Cnf::default();
        }
        let depth = (workers.next_power_of_two().ilog2() + EXTRA_DEPTH).min(MAX_DEPTH);
        let cubes = lookahead::split(kernel, &options.engines, depth as usize);
        if cubes.len() > 1 { cubes } else { Cnf::default() }
    }

    /// Ends all turns, once the question is no longer about the formula that the engines have copied.
    pub(super) fn drop_snapshots(&mut self, kernel: &mut Kernel) {
        self.walkers = None;
        if let Some(lookahead) = self.lookahead.take() {
            lookahead.abandon(kernel);
        }
    }

    /// Gives a turn to the engine that is due first, and breaks with the answer if that ends the run.
    pub(super) fn take_turn(&mut self, mut turn: Turn<'_>) -> Flow {
        if turn.kernel.is_at_limit() {
            return Break(Found::Nothing);
        }
        let may_retire = turn.options.engines.retire;
        let tree_share = self.lookahead.as_ref().map(|lookahead| &lookahead.share);
        let goes_first = |it: &&mut Walkers| tree_share.is_none_or(|tree| it.share.precedes(tree));
        let mut retired = None;
        if let Some(walkers) = self.walkers.as_mut().filter(goes_first) {
            walkers.take_turn(&mut turn)?;
            if may_retire && walkers.share.has_faded() {
                (self.walkers, retired) = (None, Some("local search gives up"));
            }
        } else if let Some(lookahead) = &mut self.lookahead {
            let before = lookahead.share.spent();
            lookahead.take_turn(&mut turn)?;
            let spent = lookahead.share.spent();
            let earned = ((spent - before) as f64
                * (EVEN_WITH_TREE_TICKS / spent as f64).sqrt().min(1.0))
                as u64;
            self.walkers.iter_mut().for_each(|walkers| walkers.share.credit(earned));
            if let Some(lookahead) = self.lookahead.take_if(|it| may_retire && it.share.has_faded())
            {
                lookahead.abandon(turn.kernel);
                retired = Some("look-ahead gives up");
            }
        }
        if let Some(line) = retired {
            turn.kernel.stats.engines.retired += 1;
            turn.reporter.tell(Report::Detail(line));
        }
        Continue(())
    }
}
