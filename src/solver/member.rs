//! A solver's life as one of a team: it searches as it would alone, and now and then trades units,
//! equivalences, clauses of low glue and news of cubes with the others.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Answer, SolveError, Solver};
use crate::formula::Cnf;
use crate::kernel::Origin;
use crate::parallel::{Exchange, Ledger, Parcel};
use crate::simplify::fingerprint;

/// The filter for duplicates starts afresh at this many clauses.
const MAX_REMEMBERED: usize = 1 << 18;

/// A clause received counts as one of the second tier that has just been used.
const RECEIVED: Origin = Origin::Learned { glue: 3, usage: 31 };

/// A solver's place in a team.
pub(super) struct Membership {
    link: Box<dyn Exchange>,
    pub(super) ledger: Option<Ledger>,
    /// In ticks of search.
    pub(super) due_at: u64,
    /// Fingerprints of the clauses sent and received.
    seen: FxHashSet<u64>,
}

impl Membership {
    pub(super) fn new(link: Box<dyn Exchange>, ledger: Option<Ledger>) -> Membership {
        Membership { link, ledger, due_at: 1, seen: FxHashSet::default() }
    }
}

impl Solver {
    /// A helper brings the `formula` that it has yet to load.
    pub(super) fn run_as_member(
        &mut self,
        membership: Membership,
        formula: Option<Arc<Cnf>>,
    ) -> Result<Answer, SolveError> {
        // The link goes when this function ends in any way, which tells the others.
        struct Leave<'a>(&'a mut Solver);
        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                self.0.membership = None;
            }
        }
        self.membership = Some(membership);
        let Leave(solver) = &mut Leave(self);
        if let Some(formula) = formula {
            solver.add_formula(&formula);
            solver.begin_last_call()?;
        }
        solver.kernel.open_outbox(solver.options.parallel.share_buffer as usize);
        let answer = solver.run_schedule();
        solver.kernel.proof.publish();
        solver.check_proof().map(|()| answer)
    }

    /// Sends what has been offered, and takes in what is new of the others' news.
    pub(super) fn exchange(&mut self) -> ControlFlow<Answer> {
        let Some(Membership { link, ledger, due_at, seen }) = &mut self.membership else {
            return Continue(());
        };
        // Receiving means a restart, whose cost grows with the formula.
        let interval = self.options.parallel.share_interval;
        *due_at =
            self.search.spent() + interval.saturating_mul(1 + self.kernel.size() as u64 / 200_000);
        if seen.len() > MAX_REMEMBERED {
            seen.clear();
        }
        let clauses = unseen(&self.kernel.empty_outbox(), seen);
        let marks = ledger.as_mut().map(Ledger::take_marks).unwrap_or_default();
        let Some(incoming) = link.exchange(Parcel { clauses, marks }) else {
            return Break(Answer::Unknown);
        };
        if let Some(ledger) = ledger {
            incoming.marks.iter().for_each(|&mark| ledger.note(mark));
            if let Some(lemmas) = ledger.refutation() {
                self.kernel.proof.add_named(&lemmas);
                self.kernel.refute();
                return Break(Answer::Unsatisfiable);
            }
        }
        let incoming = unseen(&incoming.clauses, seen);
        if !incoming.is_empty() {
            self.go_to_root()?;
            incoming.clauses().for_each(|clause| self.kernel.receive(clause, RECEIVED));
        }
        Continue(())
    }
}

fn unseen(clauses: &Cnf, seen: &mut FxHashSet<u64>) -> Cnf {
    let mut new = Cnf::default();
    clauses
        .clauses()
        .filter(|clause| seen.insert(fingerprint(clause)))
        .for_each(|clause| new.add_clause(clause));
    new
}
