//! The exchange between threads: an inbox for each, under one lock that is taken only between
//! stretches of search.
//!
//! In lockstep, a worker waits at its nth exchange until all have reached theirs, and takes just
//! what they had sent by then. Its search then depends on nothing that the scheduler does.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{Exchange, Exports, Mark};
use crate::budget::{Budget, Stop};

/// An inbox keeps this many deliveries from each other worker. Older ones are dropped.
const DELIVERIES_A_SENDER: usize = 8;

/// How often the user's stop flag is passed on.
const POLL: Duration = Duration::from_millis(5);

struct Delivery {
    round: u64,
    sender: usize,
    exports: Arc<Exports>,
}

#[derive(Default)]
struct Seat {
    inbox: VecDeque<Delivery>,
    /// The marks of dropped deliveries. Clauses may be lost, but these may not.
    rescued: Vec<Mark>,
    /// The exchanges begun.
    rounds: u64,
    has_left: bool,
}

impl Seat {
    fn deliver(&mut self, delivery: Delivery, room: usize) {
        for dropped in self.inbox.drain(..(self.inbox.len() + 1).saturating_sub(room)) {
            self.rescued.extend(&dropped.exports.marks);
        }
        self.inbox.push_back(delivery);
    }
}

/// What all workers share.
pub(crate) struct Board {
    seats: Mutex<Vec<Seat>>,
    changed: Condvar,
    is_lockstep: bool,
    /// Ends every worker's search.
    pub(crate) stop: Stop,
}

struct Link {
    board: Arc<Board>,
    index: usize,
}

impl Board {
    pub(crate) fn new(workers: usize, is_lockstep: bool) -> Arc<Board> {
        let seats = Mutex::new((0..workers).map(|_| Seat::default()).collect());
        Arc::new(Board { seats, changed: Condvar::new(), is_lockstep, stop: Stop::default() })
    }

    /// The link of worker `index`. Dropping it, for whatever reason, ends the portfolio's work, so a
    /// worker that fails cannot leave the others waiting.
    pub(crate) fn link(self: &Arc<Board>, index: usize) -> Box<dyn Exchange> {
        Box::new(Link { board: Arc::clone(self), index })
    }

    /// Waits until every worker has left, and meanwhile stops them once `outer` is halted.
    pub(crate) fn supervise(&self, outer: &Budget) {
        let mut seats = self.lock();
        while !seats.iter().all(|seat| seat.has_left) {
            if outer.is_halted() {
                self.stop.request();
            }
            seats =
                self.changed.wait_timeout(seats, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Waits until the portfolio's work is over, for `period` at most. Not for a portfolio in lockstep.
    pub(super) fn await_end(&self, period: Duration) {
        drop(self.changed.wait_timeout_while(self.lock(), period, |_| !self.stop.requested()));
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Seat>> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Exchange for Link {
    fn exchange(&mut self, outgoing: Exports) -> Option<Exports> {
        let Link { board, index } = &*self;
        let (mut seats, exports) = (board.lock(), Arc::new(outgoing));
        let (round, room) = (seats[*index].rounds, DELIVERIES_A_SENDER * seats.len());
        seats[*index].rounds += 1;
        for (other, seat) in seats.iter_mut().enumerate() {
            if other != *index && !exports.is_empty() {
                seat.deliver(
                    Delivery { round, sender: *index, exports: Arc::clone(&exports) },
                    room,
                );
            }
        }
        if board.is_lockstep {
            board.changed.notify_all();
            let is_behind = |seat: &Seat| seat.rounds <= round;
            let must_wait =
                |seats: &mut Vec<Seat>| seats.iter().any(|seat| is_behind(seat) && !seat.has_left);
            seats =
                board.changed.wait_while(seats, must_wait).unwrap_or_else(PoisonError::into_inner);
            if seats.iter().any(is_behind) {
                return None;
            }
        }
        let inbox = std::mem::take(&mut seats[*index].inbox).into_iter();
        let (mut ready, early): (Vec<Delivery>, Vec<Delivery>) =
            inbox.partition(|delivery| !board.is_lockstep || delivery.round <= round);
        seats[*index].inbox = early.into();
        let marks = std::mem::take(&mut seats[*index].rescued);
        drop(seats);
        ready.sort_by_key(|delivery| delivery.sender);
        let mut incoming = Exports { marks, ..Exports::default() };
        ready.iter().for_each(|delivery| incoming.append(&delivery.exports));
        Some(incoming)
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.board.lock()[self.index].has_left = true;
        // In lockstep the others finish their round, since one of them may have the first claim.
        if !self.board.is_lockstep {
            self.board.stop.request();
        }
        self.board.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Cnf;

    #[test]
    fn an_inbox_keeps_the_newest_clauses_and_every_mark() {
        let board = Board::new(2, false);
        let [mut sender, mut receiver] = [0, 1].map(|index| board.link(index));
        for number in 1..=100 {
            let exports =
                Exports { clauses: Cnf::from_dimacs([[number]]), marks: vec![Mark(number as u32)] };
            assert!(sender.exchange(exports).unwrap().is_empty());
        }
        let Exports { clauses, marks } = receiver.exchange(Exports::default()).unwrap();
        assert_eq!(clauses, Cnf::from_dimacs((85..=100).map(|number| [number])));
        assert_eq!(marks, (1..=100).map(Mark).collect::<Vec<_>>());
    }

    #[test]
    fn a_member_that_fails_releases_those_waiting_for_it() {
        let board = Board::new(2, true);
        let [failing, mut waiting] = [0, 1].map(|index| board.link(index));
        let failure = std::thread::spawn(move || {
            let _link = failing;
            panic!("a worker fails");
        });
        assert!(waiting.exchange(Exports::default()).is_none());
        assert!(failure.join().is_err());
    }
}
