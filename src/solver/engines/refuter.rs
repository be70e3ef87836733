//! Look-ahead's turns beside clause learning, and the estimate of how far it has to go.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{Answer, Turn, book, is_at_limit};
use crate::dpll::{Outcome, Strategy, Tree};
use crate::formula::Cnf;
use crate::kernel::Kernel;
use crate::lookahead::Lookahead;
use crate::stats::Report;

/// Beyond these sizes no tree gets closed.
const MAX_VARIABLES: usize = 5000;
const MAX_LITERALS: usize = 2_000_000;

/// Look-ahead's weight in a round, and its weight while the end is far.
const WEIGHT: u64 = 512;
const FAR_WEIGHT: u64 = 128;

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
        } else if left <= 1e14 || spent < 10_000_000 {
            Prospect::Far
        } else {
            Prospect::Hopeless
        }
    }
}

pub(super) struct Refuter {
    tree: Tree<Lookahead>,
    spent: u64,
    prospect: Prospect,
}

impl Refuter {
    pub(super) fn suits(cnf: &Cnf) -> bool {
        cnf.variables() <= MAX_VARIABLES && cnf.literals().len() <= MAX_LITERALS
    }

    /// Starts on the current clauses. Clause learning may rewrite its own in the proof, so the
    /// proof gets copies.
    pub(super) fn new(turn: &mut Turn<'_>) -> Refuter {
        let cnf = turn.kernel.snapshot();
        cnf.clauses().for_each(|clause| turn.kernel.proof.add(clause));
        let strategy = Lookahead::new(cnf.variables(), &turn.options.engines);
        Refuter {
            tree: Tree::new(cnf, strategy, &turn.kernel.stop),
            spent: 0,
            prospect: Prospect::Near,
        }
    }

    pub(super) fn prospect(&self) -> Prospect {
        self.prospect
    }

    pub(super) fn take_turn(&mut self, unit: u64, turn: &mut Turn<'_>) -> ControlFlow<Answer> {
        turn.kernel.stats.engines.lookahead_turns += 1;
        let ticks = unit * if self.prospect == Prospect::Far { FAR_WEIGHT } else { WEIGHT };
        let before = self.tree.closed_share();
        grow(&mut self.tree, "look-ahead", ticks, turn)?;
        // Only this turn's pace counts, so that a search stuck in one subtree loses its claim.
        let closed = self.tree.closed_share();
        let left = ticks as f64 * (1.0 - closed) / (closed - before);
        self.spent += ticks;
        self.prospect = Prospect::new(self.spent, left);
        let line =
            format!("look-ahead has closed {closed:.2e} of its tree, about {left:.0e} ticks left");
        turn.reporter.tell(Report::Detail(&line));
        Continue(())
    }

    /// Takes the copies and the lemmas out of the proof.
    pub(super) fn abandon(self, kernel: &mut Kernel) {
        let cnf = self.tree.abandon(&mut kernel.proof);
        cnf.clauses().for_each(|clause| kernel.proof.delete(clause));
    }
}

/// Grows `tree` for `ticks`, and breaks if the run is over. The kernel's variables must be as
/// they were when the tree was begun.
pub(super) fn grow<S: Strategy>(
    tree: &mut Tree<S>,
    name: &'static str,
    ticks: u64,
    turn: &mut Turn<'_>,
) -> ControlFlow<Answer> {
    let limits = turn.limits;
    let outcome = book(turn.kernel, name, ticks, |kernel, budget| {
        let search = &kernel.stats.search;
        tree.run(budget, &mut kernel.proof, &mut kernel.stats.engines, |stats| {
            is_at_limit(limits, search, stats)
        })
    });
    let kernel = &mut *turn.kernel;
    match outcome {
        Some(Outcome::Satisfiable(model)) => {
            Break(Answer::Satisfiable(kernel.extend_model(|var| model.value(var))))
        }
        Some(Outcome::Unsatisfiable) => {
            kernel.refute();
            Break(Answer::Unsatisfiable)
        }
        None if kernel.must_stop()
            || kernel.proof.has_failed()
            || is_at_limit(limits, &kernel.stats.search, &kernel.stats.engines) =>
        {
            Break(Answer::Unknown)
        }
        None => Continue(()),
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
        assert_eq!(Prospect::new(100_000_000, f64::INFINITY), Prospect::Hopeless);
        // No progress with all but a sliver closed is zero over zero.
        assert_eq!(Prospect::new(100_000_000, f64::NAN), Prospect::Hopeless);
    }
}
