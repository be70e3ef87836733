//! A solver's life as one of a portfolio: it searches as it would alone, and now and then trades units,
//! equivalences, clauses of low glue and news of cubes with the others.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashSet;

use super::Solver;
use super::answer::{Flow, Found};
use crate::budget::Deadline;
use crate::formula::{Cnf, fingerprint};
use crate::kernel::{MAX_SHARED_GLUE, Origin};
use crate::parallel::{Exchange, Exports, Ledger};

/// The filter for duplicates starts afresh at this many clauses.
const MAX_REMEMBERED: usize = 1 << 18;

/// An imported clause counts as used before the last reduction, and has the worst glue that it may have had.
fn imported(len: usize) -> Origin {
    Origin::Learned { glue: len.saturating_sub(1).min(MAX_SHARED_GLUE.into()) as u8, usage: 30 }
}

/// A solver's place in a portfolio.
pub(super) struct Worker {
    link: Box<dyn Exchange>,
    pub(super) ledger: Option<Ledger>,
    /// In ticks of search.
    due_at: u64,
    /// Fingerprints of the clauses sent and received.
    seen: FxHashSet<u64>,
}

impl Worker {
    pub(super) fn new(link: Box<dyn Exchange>, ledger: Option<Ledger>) -> Worker {
        Worker { link, ledger, due_at: 1, seen: FxHashSet::default() }
    }
}

pub(super) fn deadline(solver: &Solver) -> Deadline {
    solver.worker.as_ref().map_or(Deadline::NEVER, |worker| Deadline::at_ticks(worker.due_at))
}

/// Sends what has been exported, and imports what is new of the others' news.
pub(super) fn exchange(solver: &mut Solver) -> Flow {
    let Solver {
        worker: Some(Worker { link, ledger, due_at, seen }), kernel, search, options, ..
    } = solver
    else {
        return Continue(());
    };
    // Importing means a restart, whose cost grows with the formula.
    let intervals = 1 + kernel.irredundant_clauses() as u64 / 200_000;
    *due_at = search.spent() + options.parallel.share_interval.saturating_mul(intervals);
    if seen.len() > MAX_REMEMBERED {
        seen.clear();
    }
    let clauses = unseen(&kernel.take_exports(), seen);
    let marks = ledger.as_mut().map(Ledger::take_marks).unwrap_or_default();
    let Some(incoming) = link.exchange(Exports { clauses, marks }) else {
        return Break(Found::Nothing);
    };
    if let Some(ledger) = ledger {
        incoming.marks.iter().for_each(|&mark| ledger.note(mark));
        if let Some(lemmas) = ledger.refutation() {
            kernel.proof.add_named(&lemmas);
            kernel.refute();
            return Break(Found::Contradiction);
        }
    }
    let incoming = unseen(&incoming.clauses, seen);
    if !incoming.is_empty() {
        solver.go_to_root()?;
        incoming.clauses().for_each(|clause| solver.kernel.import(clause, imported(clause.len())));
    }
    Continue(())
}

fn unseen(clauses: &Cnf, seen: &mut FxHashSet<u64>) -> Cnf {
    let mut new = Cnf::default();
    clauses
        .clauses()
        .filter(|clause| seen.insert(fingerprint(clause)))
        .for_each(|clause| new.add_clause(clause));
    new
}
