//! Look-ahead's turns beside clause learning, and the estimate of how far it has to go.
//!
//! In a portfolio it works through the cubes that it claims from the ledger, one tree after another.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use crate::solver::answer::{Flow, Found};
use crate::solver::share::{Outlook, READING_TICKS_A_CLAUSE, Share, TICKS_A_SECOND};
use crate::solver::turn::Turn;

use crate::dpll::{Strategy, Tree, TreeEnd};
use crate::formula::{Cnf, Lit, Var};
use crate::kernel::{Kernel, Snapshot};
use crate::lookahead::Lookahead;
use crate::options::EngineOptions;
use crate::parallel::{CubeId, Ledger};
use crate::stats::Report;

/// The stake on a small formula.
const STAKE: f64 = 4.0;
/// Each node costs time linear in the formula, and each variable deepens the tree. So beyond these sizes,
/// stake and merit fall with the square of the variables and with the literals.
const SMALL_VARIABLES: f64 = 600.0;
const SMALL_LITERALS: f64 = 500_000.0;
/// The merit is this over the estimate of the work left. Early estimates run high, since the larger side of
/// each branching comes first.
const REACH_TICKS: f64 = 20_000.0 * TICKS_A_SECOND;
const MAX_MERIT: f64 = 200.0;
/// No early estimate is so wrong that a tree of this much work could be closed, so the stake is lost.
const HOPELESS_TICKS: f64 = 1e20;
/// Workers who share a tree talk only between turns, so their turns stop growing here.
const MAX_SHARED_TURN_TICKS: u64 = 10_000_000;

/// The ticks that splitting the tree may take for each cube wanted.
const TICKS_A_CUBE: u64 = 100_000;

pub(super) struct LookaheadTurns {
    pub(super) share: Share,
    /// From 1 for a small formula down to 0.
    fitness: f64,
    /// Planted at the first turn.
    growing: Option<Growing>,
    reported_at: u64,
}

struct Growing {
    tree: Snapshot<Tree<Lookahead>>,
    /// In a portfolio, the cube that the tree lies below.
    cube: Option<CubeId>,
}

impl LookaheadTurns {
    pub(super) fn new(cnf: &Cnf) -> LookaheadTurns {
        let fitness = (SMALL_VARIABLES / cnf.variables() as f64).min(1.0).powi(2)
            * (SMALL_LITERALS / cnf.literals().len() as f64).min(1.0);
        let setup = READING_TICKS_A_CLAUSE * cnf.len() as u64;
        let share = Share::new(STAKE * fitness, setup, cnf.len());
        LookaheadTurns { share, fitness, growing: None, reported_at: 0 }
    }

    pub(super) fn take_turn(&mut self, turn: &mut Turn<'_>) -> Flow {
        turn.kernel.stats.engines.lookahead_turns += 1;
        let growing = self.growing.get_or_insert_with(|| Growing::new(turn));
        let mut ticks = self.share.turn_ticks();
        let (closed, pace) = if let Some(ledger) = turn.ledger.take() {
            ticks = ticks.min(MAX_SHARED_TURN_TICKS);
            growing.conquer(ticks, ledger, turn)?;
            let begun = growing.cube.map_or(0.0, |cube| ledger.share_of(cube));
            let closed = ledger.closed_share() + begun * growing.tree.clauses.closed_share();
            turn.ledger = Some(ledger);
            // A portfolio's turns are too short to tell a pace from one.
            (closed, closed / (self.share.spent() + ticks) as f64)
        } else {
            let before = growing.tree.clauses.closed_share();
            grow(&mut growing.tree, "look-ahead", ticks, turn)?;
            // Only this turn's pace counts, so that a search stuck in one subtree loses its claim.
            let closed = growing.tree.clauses.closed_share();
            (closed, (closed - before) / ticks as f64)
        };
        let left = if pace > 0.0 { (1.0 - closed) / pace } else { f64::INFINITY };
        let is_hopeless =
            closed > 0.0 && (self.share.spent() + ticks) as f64 > HOPELESS_TICKS * closed;
        let outlook = Outlook {
            stake: if is_hopeless && turn.options.engines.retire {
                0.0
            } else {
                STAKE * self.fitness
            },
            merit: (REACH_TICKS / left).min(MAX_MERIT) * self.fitness,
            has_gained: left <= REACH_TICKS || !turn.options.engines.retire,
        };
        self.share.charge(ticks, outlook, turn.search.spent());
        if self.share.spent() > self.reported_at + self.reported_at / 4 {
            self.reported_at = self.share.spent();
            turn.reporter.tell(Report::Detail(&format!(
                "look-ahead has closed {closed:.2e} of its tree, about {left:.0e} ticks left"
            )));
        }
        Continue(())
    }

    /// Takes the copies and the lemmas out of the proof.
    pub(super) fn abandon(self, kernel: &mut Kernel) {
        let Some(mut growing) = self.growing else { return };
        growing.tree.proving(&mut kernel.proof, |tree, proof| {
            tree.abandon(proof).clauses().for_each(|clause| proof.delete(clause));
        });
    }
}

impl Growing {
    /// Starts on the current clauses. Clause learning may rewrite its own in the proof, so the
    /// proof gets copies.
    fn new(turn: &mut Turn<'_>) -> Growing {
        let cnf = turn.kernel.copy_clauses();
        cnf.clauses().for_each(|clause| turn.kernel.proof.add(clause));
        let strategy = Lookahead::new(cnf.variables(), &turn.options.engines);
        Growing { tree: Snapshot::with(turn.kernel, Tree::new(cnf, strategy)), cube: None }
    }

    /// Spends `ticks` on cubes, or fewer if that closes the last.
    fn conquer(&mut self, mut ticks: u64, ledger: &mut Ledger, turn: &mut Turn<'_>) -> Flow {
        while ticks > 0 {
            self.cube = self.cube.filter(|&cube| !ledger.is_closed(cube));
            let Some(cube) = self.cube.or_else(|| self.claim(ledger, turn.kernel)) else { break };
            let (is_closed, spent) = advance(&mut self.tree, "look-ahead", ticks, turn)?;
            ticks = ticks.saturating_sub(spent);
            if is_closed {
                self.tree.proving(&mut turn.kernel.proof, |tree, proof| tree.close_cube(proof));
                turn.kernel.stats.parallel.cubes_closed += 1;
                ledger.close(cube);
                self.cube = None;
            }
        }
        Continue(())
    }

    fn claim(&mut self, ledger: &mut Ledger, kernel: &mut Kernel) -> Option<CubeId> {
        let cube = ledger.claim()?;
        // A variable that this worker lacks is in no clause, so the refutation can do without it.
        let variables: FxHashMap<Var, Var> = self
            .tree
            .variables_by_name()
            .filter_map(|(name, var)| Some((kernel.shared_name(name)?, var)))
            .collect();
        let own = |lit: &Lit| Some(variables.get(&lit.var())?.lit(lit.is_positive()));
        let lits = ledger.lits(cube).iter().filter_map(own);
        self.tree.proving(&mut kernel.proof, |tree, proof| tree.enter_cube(lits, proof));
        self.cube = Some(cube);
        self.cube
    }
}

/// The cubes, under shared names, at the leaves of look-ahead's tree cut off at `depth`.
pub(super) fn split(kernel: &mut Kernel, options: &EngineOptions, depth: usize) -> Cnf {
    let cnf = kernel.copy_clauses();
    let strategy = Lookahead::new(cnf.variables(), options);
    let tree = Tree::new(cnf, strategy);
    let work = |kernel: &mut Kernel| tree.into_cubes(depth, &mut kernel.budget);
    let mut cubes = Cnf::default();
    for cube in kernel.metered("split", TICKS_A_CUBE << depth, work).clauses() {
        let shared = cube.iter().map(|&lit| kernel.shared(lit).expect("every variable is shared"));
        cubes.add_clause(&shared.collect::<Vec<Lit>>());
    }
    cubes
}

/// Grows the whole formula's `tree` for `ticks`, and breaks if the run is over.
pub(super) fn grow<S: Strategy>(
    tree: &mut Snapshot<Tree<S>>,
    name: &'static str,
    ticks: u64,
    turn: &mut Turn<'_>,
) -> Flow {
    let (is_closed, _) = advance(tree, name, ticks, turn)?;
    if !is_closed {
        return Continue(());
    }
    turn.kernel.refute();
    Break(Found::Contradiction)
}

/// Grows `tree` for `ticks`, and breaks at a model or a limit. Otherwise gives whether the tree is
/// closed, and the ticks spent.
fn advance<S: Strategy>(
    tree: &mut Snapshot<Tree<S>>,
    name: &'static str,
    ticks: u64,
    turn: &mut Turn<'_>,
) -> Flow<(bool, u64)> {
    let (limits, before) = (turn.kernel.budget.limits, turn.kernel.budget.spent());
    let outcome = turn.kernel.metered(name, ticks, |Kernel { budget, proof, stats, .. }| {
        let is_at_limit = |engines: &_| limits.are_reached(&stats.search, engines);
        tree.proving(proof, |tree, proof| tree.run(budget, proof, &mut stats.engines, is_at_limit))
    });
    let spent = turn.kernel.budget.spent() - before;
    let kernel = &mut *turn.kernel;
    match outcome {
        Some(TreeEnd::Satisfiable(model)) => {
            Break(Found::Model(tree.model(|var| model.value(var))))
        }
        Some(TreeEnd::Unsatisfiable) => Continue((true, spent)),
        None if kernel.must_stop() || kernel.is_at_limit() => Break(Found::Nothing),
        None => Continue((false, spent)),
    }
}
