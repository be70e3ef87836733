//! Look-ahead's turns beside clause learning, and the estimate of how far it has to go.
//!
//! In a portfolio it works through the cubes that it claims from the ledger, one tree after another.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use crate::solver::answer::{Flow, Found};
use crate::solver::turn::Turn;

use crate::dpll::{Strategy, Tree, TreeEnd};
use crate::formula::{Cnf, Lit, Var};
use crate::kernel::{Kernel, Snapshot};
use crate::lookahead::Lookahead;
use crate::options::EngineOptions;
use crate::parallel::{CubeId, Ledger};
use crate::stats::Report;

/// Beyond these sizes no tree gets closed.
const MAX_VARIABLES: usize = 5000;
const MAX_LITERALS: usize = 2_000_000;

/// Look-ahead's weight in a round, and its weight while the end is far.
const WEIGHT: u64 = 512;
const FAR_WEIGHT: u64 = 128;

/// The ticks that splitting the tree may take for each cube wanted.
const TICKS_A_CUBE: u64 = 100_000;

/// How the search is going, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Prospect {
    Near,
    InReach,
    Far,
    Hopeless,
}

impl Prospect {
    /// From the ticks spent and those estimated to be left. Early estimates run high, since the
    /// larger side of each branching comes first.
    fn new(spent: u64, left: f64) -> Prospect {
        if left <= 30.0 * spent as f64 {
            Prospect::Near
        } else if left <= 1e11 {
            Prospect::InReach
        } else if spent < 10_000_000 || left <= if spent < 1_000_000_000 { 1e14 } else { 1e12 } {
            Prospect::Far
        } else {
            Prospect::Hopeless
        }
    }
}

pub(super) struct LookaheadTurns {
    tree: Snapshot<Tree<Lookahead>>,
    /// In a portfolio, the cube that the tree lies below.
    cube: Option<CubeId>,
    spent: u64,
    reported_at: u64,
    prospect: Prospect,
}

impl LookaheadTurns {
    pub(super) fn suits(cnf: &Cnf) -> bool {
        cnf.variables() <= MAX_VARIABLES && cnf.literals().len() <= MAX_LITERALS
    }

    /// Starts on the current clauses. Clause learning may rewrite its own in the proof, so the
    /// proof gets copies.
    pub(super) fn new(turn: &mut Turn<'_>) -> LookaheadTurns {
        let cnf = turn.kernel.copy_clauses();
        cnf.clauses().for_each(|clause| turn.kernel.proof.add(clause));
        let strategy = Lookahead::new(cnf.variables(), &turn.options.engines);
        LookaheadTurns {
            tree: Snapshot::with(turn.kernel, Tree::new(cnf, strategy)),
            cube: None,
            spent: 0,
            reported_at: 0,
            prospect: Prospect::Near,
        }
    }

    pub(super) fn prospect(&self) -> Prospect {
        self.prospect
    }

    pub(super) fn take_turn(&mut self, unit: u64, turn: &mut Turn<'_>) -> Flow {
        turn.kernel.stats.engines.lookahead_turns += 1;
        let ticks = unit * if self.prospect >= Prospect::Far { FAR_WEIGHT } else { WEIGHT };
        self.spent += ticks;
        let (closed, pace) = if let Some(ledger) = turn.ledger.take() {
            self.conquer(ticks, ledger, turn)?;
            let begun = self.cube.map_or(0.0, |cube| ledger.share_of(cube));
            let closed = ledger.closed_share() + begun * self.tree.clauses.closed_share();
            turn.ledger = Some(ledger);
            // A portfolio's turns are too short to tell a pace from one.
            (closed, closed / self.spent as f64)
        } else {
            let before = self.tree.clauses.closed_share();
            grow(&mut self.tree, "look-ahead", ticks, turn)?;
            // Only this turn's pace counts, so that a search stuck in one subtree loses its claim.
            (
                self.tree.clauses.closed_share(),
                (self.tree.clauses.closed_share() - before) / ticks as f64,
            )
        };
        let left = (1.0 - closed) / pace;
        self.prospect = Prospect::new(self.spent, left);
        if self.spent > self.reported_at + self.reported_at / 4 {
            self.reported_at = self.spent;
            turn.reporter.tell(Report::Detail(&format!(
                "look-ahead has closed {closed:.2e} of its tree, about {left:.0e} ticks left"
            )));
        }
        Continue(())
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
        let variables: FxHashMap<Var, Var> = self.tree.variables_by_name().collect();
        let own = |lit: &Lit| Some(variables.get(&lit.var())?.lit(lit.is_positive()));
        let lits = ledger.lits(cube).iter().filter_map(own);
        self.tree.proving(&mut kernel.proof, |tree, proof| tree.enter_cube(lits, proof));
        self.cube = Some(cube);
        self.cube
    }

    /// Takes the copies and the lemmas out of the proof.
    pub(super) fn abandon(mut self, kernel: &mut Kernel) {
        self.tree.proving(&mut kernel.proof, |tree, proof| {
            tree.abandon(proof).clauses().for_each(|clause| proof.delete(clause));
        });
    }
}

/// The cubes, in the user's numbering, at the leaves of look-ahead's tree cut off at `depth`.
pub(super) fn split(kernel: &mut Kernel, options: &EngineOptions, depth: usize) -> Cnf {
    let cnf = kernel.copy_clauses();
    let strategy = Lookahead::new(cnf.variables(), options);
    let tree = Tree::new(cnf, strategy);
    let work = |kernel: &mut Kernel| tree.into_cubes(depth, &mut kernel.budget);
    let mut cubes = Cnf::default();
    for cube in kernel.metered("split", TICKS_A_CUBE << depth, work).clauses() {
        let external = cube.iter().map(|&lit| kernel.numbering.external(lit));
        cubes.add_clause(&external.collect::<Vec<Lit>>());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_is_given_up_only_after_a_fair_try() {
        assert_eq!(Prospect::new(1_000_000, 2e7), Prospect::Near);
        assert_eq!(Prospect::new(1_000_000, 2e9), Prospect::InReach);
        assert_eq!(Prospect::new(1_000_000, f64::INFINITY), Prospect::Far);
        assert_eq!(Prospect::new(100_000_000, 1e13), Prospect::Far);
        assert_eq!(Prospect::new(2_000_000_000, 1e13), Prospect::Hopeless);
        assert_eq!(Prospect::new(100_000_000, f64::INFINITY), Prospect::Hopeless);
        // No progress with all but a sliver closed is zero over zero.
        assert_eq!(Prospect::new(100_000_000, f64::NAN), Prospect::Hopeless);
    }
}
