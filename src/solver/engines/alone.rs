//! Runs the one engine that the user named, with no simplification beyond the root's units.

use super::lookahead::grow;
use crate::solver::answer::Found;
use crate::solver::turn::Turn;

use crate::dpll::{Classic, Strategy, Tree};
use crate::formula::Lit;
use crate::kernel::{Kernel, Snapshot};
use crate::local::{Terrain, Walk};
use crate::lookahead::Lookahead;
use crate::options::Engine;
use crate::stats::Report;

/// The ticks before the first row of progress. Each later wait is twice the last.
const FIRST_ROW: u64 = 1 << 24;

fn slices() -> impl Iterator<Item = u64> {
    std::iter::successors(Some(FIRST_ROW), |ticks| Some(ticks.saturating_mul(2)))
}

/// Local search. A flip counts as both a decision and a conflict.
pub(super) fn walk(turn: Turn<'_>, hints: &[Lit]) -> Found {
    let Turn { kernel, search, options, reporter, .. } = turn;
    search.return_to_root(kernel);
    if kernel.is_refuted() {
        reporter.tell(Report::Notice("local search cannot refute; try another engine"));
        return Found::Nothing;
    }
    let (engines, seed) = (&options.engines, options.search.seed);
    let mut walk =
        Walk::new(Terrain::new(kernel.copy_clauses()), hints, engines.walker, engines, seed);
    let limit = kernel.budget.limits.lowest();
    let flips_before = kernel.stats.engines.flips;
    let flips_left = |walk: &Walk| limit.saturating_sub(flips_before + walk.assignment().flips());
    for ticks in slices() {
        kernel.metered("local search", ticks, |Kernel { budget, .. }| {
            let mut is_over = false;
            while !is_over && !budget.exhausted() {
                // A flip takes at least a tick, so this cannot overshoot the limit.
                let ticks = budget.left().min(flips_left(&walk));
                is_over = budget.with_part(ticks, |step| walk.run(step))
                    || walk.has_given_up()
                    || flips_left(&walk) == 0;
            }
        });
        let assignment = walk.assignment();
        kernel.stats.engines.flips = flips_before + assignment.flips();
        if assignment.best_unsatisfied() == 0 {
            return Found::Model(kernel.extend_model(|var| assignment.best_values()[var.index()]));
        }
        let (false_clauses, flips) = (assignment.best_unsatisfied(), assignment.flips());
        reporter
            .tell(Report::Notice(&format!("{flips} flips, at best {false_clauses} clauses false")));
        if kernel.must_stop() || walk.has_given_up() || flips_left(&walk) == 0 {
            break;
        }
    }
    Found::Nothing
}

/// Look-ahead, DPLL or HybridSAT. A branching counts as a decision and a leaf as a conflict.
pub(super) fn search_tree(turn: Turn<'_>) -> Found {
    turn.search.return_to_root(turn.kernel);
    if turn.kernel.is_refuted() {
        return Found::Contradiction;
    }
    let (cnf, options) = (turn.kernel.copy_clauses(), &turn.options.engines);
    if options.engine == Engine::Lookahead {
        let strategy = Lookahead::new(cnf.variables(), options);
        finish(Tree::new(cnf, strategy), "look-ahead", turn)
    } else {
        let strategy = Classic::new(&cnf, options, turn.options.search.seed);
        finish(Tree::new(cnf, strategy), "dpll", turn)
    }
}

fn finish<S: Strategy>(tree: Tree<S>, name: &'static str, mut turn: Turn<'_>) -> Found {
    let mut tree = Snapshot::with(turn.kernel, tree);
    for ticks in slices() {
        if let Some(answer) = grow(&mut tree, name, ticks, &mut turn).break_value() {
            return answer;
        }
        let (branches, percent) =
            (turn.kernel.stats.engines.tree_branches, 100.0 * tree.clauses.closed_share());
        turn.reporter.tell(Report::Notice(&format!(
            "{branches} branchings, {percent:.4}% of the tree closed"
        )));
    }
    Found::Nothing
}
