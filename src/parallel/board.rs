//! The exchange between threads: an inbox for each, under one lock that is taken only between stretches of search.
//! Seat 0 is the leader's.
//!
//! In lockstep, each worker's ticks are its clock, and a parcel takes a fixed time to arrive. With a lag of 5, a worker
//! at 30 waits until all others have passed 25, and takes just what they had sent by then. So its search depends on
//! nothing that the scheduler does, and the clocks tell how long the run would take with a core for each.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::parcel::Parcel;
use crate::budget::{Budget, Pulse, Stop};

/// How often a worker that waits looks at its reasons to halt.
const POLL: Duration = Duration::from_millis(5);

struct Delivery {
    sent_at: u64,
    sender: usize,
    parcel: Arc<Parcel>,
}

#[derive(Default)]
struct Seat {
    inbox: Vec<Delivery>,
    /// The worker will send nothing before this count of ticks.
    clock: u64,
    has_left: bool,
}

/// What all workers share.
pub(crate) struct Board {
    seats: Mutex<Vec<Seat>>,
    changed: Condvar,
    /// In lockstep, the ticks that a parcel takes.
    lag: Option<u64>,
    /// Ends every helper's search.
    pub(crate) stop: Stop,
    /// Ends the leader's.
    alarm: Stop,
}

/// One worker's seat. Dropping it, for whatever reason, ends the portfolio's work, so a worker that fails cannot
/// leave the others waiting.
pub(crate) struct Link {
    board: Arc<Board>,
    index: usize,
}

impl Board {
    pub(crate) fn new(seats: usize, lag: Option<u64>, alarm: Stop) -> Arc<Board> {
        let seats = Mutex::new((0..seats).map(|_| Seat::default()).collect());
        Arc::new(Board { seats, changed: Condvar::new(), lag, stop: Stop::default(), alarm })
    }

    pub(crate) fn link(self: &Arc<Board>, index: usize) -> Link {
        Link { board: Arc::clone(self), index }
    }

    pub(crate) fn is_lockstep(&self) -> bool {
        self.lag.is_some()
    }

    /// In lockstep, what moves the leader's clock between exchanges, so that helpers go on while it simplifies.
    pub(crate) fn pulse(self: &Arc<Board>) -> Option<Pulse> {
        let board = Arc::clone(self);
        self.lag.map(|_| Arc::new(move |clock| board.advance(&mut board.lock()[0], clock)) as Pulse)
    }

    /// In lockstep, the first helper to have left, if the news has reached the leader.
    pub(crate) fn first_to_leave(&self) -> Option<usize> {
        let seats = self.lock();
        first_to_leave(&seats, seats[0].clock.checked_sub(self.lag?)?)
    }

    fn advance(&self, seat: &mut Seat, clock: u64) {
        seat.clock = seat.clock.max(clock);
        if self.is_lockstep() {
            self.changed.notify_all();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Seat>> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn first_to_leave(seats: &[Seat], horizon: u64) -> Option<usize> {
    let gone =
        (1..seats.len()).filter(|&index| seats[index].has_left && seats[index].clock <= horizon);
    gone.min_by_key(|&index| seats[index].clock)
}

impl Link {
    /// Sends `parcel` to all others, at the time `clock`.
    pub(crate) fn send(&self, parcel: &Arc<Parcel>, clock: u64) {
        let mut seats = self.board.lock();
        for (_, seat) in seats
            .iter_mut()
            .enumerate()
            .filter(|(other, seat)| *other != self.index && !seat.has_left)
        {
            seat.inbox.push(Delivery {
                sent_at: clock,
                sender: self.index,
                parcel: Arc::clone(parcel),
            });
        }
    }

    /// The parcels that have arrived by the time of `budget`, oldest first, or nothing once the work is over.
    pub(crate) fn receive(&self, budget: &Budget) -> Option<Vec<Arc<Parcel>>> {
        self.board.advance(&mut self.board.lock()[self.index], budget.spent());
        let arrived = match self.board.lag.map(|lag| budget.spent().checked_sub(lag)) {
            None => std::mem::take(&mut self.board.lock()[self.index].inbox),
            Some(None) => Vec::new(),
            Some(Some(horizon)) => self.await_all(horizon, budget)?,
        };
        (!self.board.stop.requested())
            .then(|| arrived.into_iter().map(|delivery| delivery.parcel).collect())
    }

    /// Waits until every clock has passed `horizon`, and takes what was sent by then.
    fn await_all(&self, horizon: u64, budget: &Budget) -> Option<Vec<Delivery>> {
        let is_behind = |seats: &mut Vec<Seat>| {
            seats.iter().any(|seat| seat.clock <= horizon && !seat.has_left)
        };
        loop {
            let waited = self.board.changed.wait_timeout_while(self.board.lock(), POLL, is_behind);
            let (mut seats, wait) = waited.unwrap_or_else(PoisonError::into_inner);
            if !wait.timed_out() {
                if self.index == 0 && first_to_leave(&seats, horizon).is_some() {
                    return None;
                }
                let inbox = &mut seats[self.index].inbox;
                let mut arrived: Vec<Delivery> =
                    inbox.extract_if(.., |delivery| delivery.sent_at <= horizon).collect();
                arrived.sort_by_key(|delivery| (delivery.sent_at, delivery.sender));
                return Some(arrived);
            }
            drop(seats);
            if budget.is_halted_by_now() {
                return None;
            }
        }
    }

    /// Waits until the portfolio's work is over, for `period` at most. In lockstep, waiting is left to `receive`.
    pub(crate) fn rest(&self, period: Duration) {
        let board = &self.board;
        if !board.is_lockstep() {
            drop(
                board.changed.wait_timeout_while(board.lock(), period, |_| !board.stop.requested()),
            );
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let (board, mut seats) = (&self.board, self.board.lock());
        seats[self.index] =
            Seat { inbox: Vec::new(), clock: seats[self.index].clock, has_left: true };
        // In lockstep the others go on until the leader has heard, since one of them may have the first claim.
        if self.index > 0 && !board.is_lockstep() && !board.stop.requested() {
            board.alarm.request();
        }
        if self.index == 0 || !board.is_lockstep() {
            board.stop.request();
        }
        board.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(clock: u64) -> Budget {
        let mut budget = Budget::default();
        budget.spend(clock);
        budget
    }

    #[test]
    fn in_lockstep_a_parcel_arrives_after_the_lag_however_early_it_is_sent() {
        let board = Board::new(2, Some(5), Stop::default());
        let [leader, helper] = [0, 1].map(|index| board.link(index));
        for clock in [10, 20, 30] {
            leader.send(&Arc::new(Parcel { conflicts: clock, ..Parcel::default() }), clock);
        }
        board.pulse().unwrap()(100);
        let received = [4, 14, 25, 40].map(|clock| helper.receive(&at(clock)).unwrap().len());
        assert_eq!(received, [0, 0, 2, 1]);
    }

    #[test]
    fn a_helper_that_fails_releases_the_leader() {
        for lag in [None, Some(1)] {
            let (alarm, clock) = (Stop::default(), at(10));
            let board = Board::new(2, lag, alarm.clone());
            let [leader, failing] = [0, 1].map(|index| board.link(index));
            let failure = std::thread::spawn(move || {
                let _link = failing;
                panic!("a worker fails");
            });
            leader.rest(Duration::MAX);
            assert!(leader.receive(&clock).is_none() && failure.join().is_err());
            assert_eq!(alarm.requested(), lag.is_none());
        }
    }
}
