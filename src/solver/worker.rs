//! What the leader and its helpers do alike: now and then each trades units, equivalences, its best clauses and
//! news of cubes with the others.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::answer::{Flow, Found};
use super::{Solver, briefing};
use crate::budget::Deadline;
use crate::formula::{Lit, fingerprint};
use crate::kernel::{Audience, Quota};
use crate::parallel::{Briefing, Ledger, Link, Loans, Parcel};

/// The filter for duplicates starts afresh at this many clauses.
const MAX_REMEMBERED: usize = 1 << 18;
/// A worker receives about this many clauses for each that it learns, however many others there are.
const RECEIVED_A_LEARNED: f32 = 2.0;
/// But nobody sends more than this share of what it learns.
const MAX_SENT_SHARE: f32 = 0.25;

/// A solver's place in a portfolio.
pub(super) struct Worker {
    pub(super) link: Link,
    /// Its number among all `workers`. The leader's is 0.
    pub(super) index: usize,
    pub(super) workers: usize,
    pub(super) ledger: Option<Ledger>,
    /// The briefing that a helper works from, once it has one.
    pub(super) briefing: Option<Arc<Briefing>>,
    /// In ticks of all work, so that what has come during one long pass is taken in before the next.
    due_at: u64,
    /// Fingerprints of the clauses sent and received.
    seen: FxHashSet<u64>,
    sent: Loans<Parcel>,
    /// The conflicts that the others have been told of.
    told_conflicts: u64,
}

impl Solver {
    /// Makes this solver worker `index` of `workers`.
    pub(super) fn take_seat(&mut self, link: Link, index: usize, workers: usize) {
        let share = (RECEIVED_A_LEARNED / (workers - 1).max(1) as f32).min(MAX_SENT_SHARE);
        let capacity = self.options.parallel.share_buffer as usize;
        self.kernel.export_to(Audience::Workers { capacity, quota: Quota::new(share) });
        let (ledger, briefing, seen, sent) = Default::default();
        let (due_at, told_conflicts) =
            (self.kernel.budget.spent() + 1, self.kernel.stats.search.conflicts);
        self.worker = Some(Worker {
            link,
            index,
            workers,
            ledger,
            briefing,
            due_at,
            seen,
            sent,
            told_conflicts,
        });
    }

    /// Gives up the seat, which ends the portfolio's work. Returns what was sent and may still be held.
    pub(super) fn leave_seat(&mut self) -> Loans<Parcel> {
        let unsent = self.kernel.take_exports();
        self.kernel.proof.delete_named(unsent.clauses());
        self.kernel.proof.publish();
        self.kernel.export_to(Audience::Nobody);
        self.worker.take().map(|worker| worker.sent).unwrap_or_default()
    }
}

pub(super) fn deadline(solver: &Solver) -> Deadline {
    let left = |worker: &Worker| worker.due_at.saturating_sub(solver.kernel.budget.spent());
    solver
        .worker
        .as_ref()
        .map_or(Deadline::NEVER, |worker| Deadline::at_ticks(solver.search.spent() + left(worker)))
}

/// Sends what has been exported, and takes in what is new of the others' parcels.
pub(super) fn exchange(solver: &mut Solver) -> Flow {
    send(solver, None);
    let Some(worker) = &mut solver.worker else { return Continue(()) };
    let Some(parcels) = worker.link.receive(&solver.kernel.budget) else {
        return Break(Found::Nothing);
    };
    let is_wanted = |parcel: &Arc<Parcel>| {
        parcel.briefing.as_ref().is_some_and(|it| worker.index <= it.last_helper)
    };
    let newest_briefing = parcels.iter().rposition(is_wanted);
    for (place, parcel) in parcels.iter().enumerate() {
        take_in(solver, parcel)?;
        if let Some(briefing) = parcel.briefing.as_ref().filter(|_| newest_briefing == Some(place))
        {
            briefing::follow(solver, briefing)?;
        }
    }
    // The senders may delete the clauses once the parcels are dropped.
    solver.kernel.proof.publish();
    let due_at = solver.kernel.budget.spent() + solver.options.parallel.share_interval;
    solver.worker.iter_mut().for_each(|worker| worker.due_at = due_at);
    Continue(())
}

/// Sends a parcel, with a `briefing` if there is one.
pub(super) fn send(solver: &mut Solver, briefing: Option<Arc<Briefing>>) {
    let Solver { worker: Some(worker), kernel, .. } = solver else { return };
    worker
        .sent
        .take_returned()
        .for_each(|parcel| kernel.proof.delete_named(parcel.exports.clauses()));
    kernel.proof.publish();
    if worker.seen.len() > MAX_REMEMBERED {
        worker.seen.clear();
    }
    // A unit that has come from another worker is exported like any other.
    let is_news =
        |(lits, _): &(&[Lit], u8)| worker.seen.insert(fingerprint(lits)) || lits.len() > 1;
    let exports = kernel.take_exports().iter().filter(is_news).collect();
    let marks = worker.ledger.as_mut().map(Ledger::take_marks).unwrap_or_default();
    let conflicts = kernel.stats.search.conflicts;
    let conflicts = conflicts - std::mem::replace(&mut worker.told_conflicts, conflicts);
    if worker.index > 0 && worker.briefing.is_none() || kernel.proof.has_failed() {
        return;
    }
    let parcel = Arc::new(Parcel { exports, marks, briefing, conflicts });
    worker.link.send(&parcel, kernel.budget.spent());
    if kernel.proof.is_active() {
        worker.sent.push(&parcel);
    }
}

fn take_in(solver: &mut Solver, parcel: &Parcel) -> Flow {
    let Solver { worker: Some(worker), kernel, search, .. } = solver else { return Continue(()) };
    if worker.index > 0 && worker.briefing.is_none() {
        return Continue(());
    }
    kernel.stats.parallel.helper_conflicts += parcel.conflicts;
    if let Some(ledger) = &mut worker.ledger {
        parcel.marks.iter().for_each(|&mark| ledger.note(mark));
        if let Some(lemmas) = ledger.refutation() {
            kernel.proof.add_named(&lemmas);
            kernel.refute();
        }
    }
    search.catch_up(kernel);
    kernel.profiled("import", |kernel| {
        let unseen =
            parcel.exports.iter().filter(|(lits, _)| worker.seen.insert(fingerprint(lits)));
        unseen.for_each(|(lits, glue)| search.import(kernel, lits, glue));
    });
    solver.check_end()
}
