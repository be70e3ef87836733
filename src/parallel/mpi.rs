//! Rounds over MPI. The ranks form a binary tree: messages are merged on the way up to rank 0, and the result comes
//! back down, so each rank talks to three others at most.
//!
//! One thread makes every MPI call, so that any other can leave the job and none can be stuck in
//! one. It polls with sleeps between, since MPI's own waiting would take a core from the search.

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, Builder};
use std::time::Duration;

use mpi::request::scope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use mpi::{Count, Rank, Threading};

use super::wire::{Reader, Words};
use super::{Merge, Message, Network};

/// The shortest and the longest sleep between two polls.
const NAPS: [Duration; 2] = [Duration::from_micros(50), Duration::from_millis(2)];

/// A message with the way to merge it, or nothing in order to leave; and where the reply goes. The sender is dropped
/// unused once MPI has been shut down.
type Order = (Option<(Message, Merge)>, Sender<io::Result<Message>>);

/// What passes between a rank and its parent. Of two, the later kind prevails.
enum Frame {
    Message(Message),
    TooLarge,
    Leaving,
}

/// This process's place in an MPI job.
#[derive(Clone)]
pub struct Job {
    rank: usize,
    ranks: usize,
    orders: Sender<Order>,
}

impl Job {
    /// Starts MPI, which a process can do once.
    pub fn join() -> io::Result<Job> {
        let ((orders, inbox), (started, start)) = (mpsc::channel(), mpsc::channel());
        Builder::new().name("mpi".into()).spawn(move || {
            // Below this level, MPI may not share a process with other threads.
            let Some((universe, provided)) = mpi::initialize_with_threading(Threading::Funneled)
            else {
                return;
            };
            if provided < Threading::Funneled {
                return;
            }
            let world = universe.world();
            _ = started.send([world.rank(), world.size()].map(|number| number as usize));
            let unanswered = serve(&world, &inbox);
            drop(universe);
            drop((unanswered, inbox));
        })?;
        let [rank, ranks] = start
            .recv()
            .map_err(|_| io::Error::other("cannot start MPI with support for threads"))?;
        Ok(Job { rank, ranks, orders })
    }

    /// The number of processes.
    pub fn ranks(&self) -> usize {
        self.ranks
    }

    /// Ends the job for every rank, and waits up to `patience` for MPI to shut down.
    pub fn leave(&self, patience: Duration) {
        _ = self.order(None, patience);
    }

    fn order(
        &self,
        message: Option<(Message, Merge)>,
        patience: Duration,
    ) -> io::Result<Option<Message>> {
        let (reply, replies) = mpsc::channel();
        // If the order cannot be sent, `reply` goes with it.
        _ = self.orders.send((message, reply));
        match replies.recv_timeout(patience) {
            Ok(messages) => messages.map(Some),
            Err(RecvTimeoutError::Disconnected) => Ok(None),
            Err(RecvTimeoutError::Timeout) => Err(io::Error::other(format!(
                "a rank is lost: no word from it in {} s",
                patience.as_secs()
            ))),
        }
    }
}

impl Network for Job {
    fn rank(&self) -> usize {
        self.rank
    }

    fn round(&mut self, message: Message, patience: Duration) -> io::Result<Option<Vec<Message>>> {
        let signed = |part: Vec<u32>| {
            let mut words = Words::default();
            words.number(self.rank);
            words.list(part.into_iter());
            words.0
        };
        let message =
            Message { to_all: signed(message.to_all), to_leader: signed(message.to_leader) };
        let all = self.combine(message, |first, second| [first, second].concat(), patience)?;
        let Some(Message { to_all, to_leader }) = all else { return Ok(None) };
        let parts = by_rank(&to_all, self.ranks)?.into_iter().zip(by_rank(&to_leader, self.ranks)?);
        Ok(Some(parts.map(|(to_all, to_leader)| Message { to_all, to_leader }).collect()))
    }

    fn combine(
        &mut self,
        message: Message,
        merge: Merge,
        patience: Duration,
    ) -> io::Result<Option<Message>> {
        self.order(Some((message, merge)), patience)
    }
}

/// Sorts out lists that each follow the number of their rank.
fn by_rank(words: &[u32], ranks: usize) -> io::Result<Vec<Vec<u32>>> {
    let (mut reader, mut parts) = (Reader::new(words), vec![Vec::new(); ranks]);
    while !reader.is_empty() {
        let rank = reader.number()?;
        *parts.get_mut(rank).ok_or_else(super::wire::garbled)? = reader.list()?.to_vec();
    }
    Ok(parts)
}

/// Carries out orders until some rank leaves, and returns the sender for the one that this cut short.
fn serve(
    world: &SimpleCommunicator,
    inbox: &Receiver<Order>,
) -> Option<Sender<io::Result<Message>>> {
    loop {
        let (order, reply) =
            inbox.recv().map_or((None, None), |(order, reply)| (order, Some(reply)));
        let result = match up_and_down(world, order) {
            Frame::Message(message) => Ok(message),
            Frame::TooLarge => Err(io::Error::other(
                "the ranks' messages exceed MPI's limit of 2^31 words in one round",
            )),
            Frame::Leaving => return reply,
        };
        _ = reply?.send(result);
    }
}

/// One round. Every rank gets the same kind of frame from it.
fn up_and_down(world: &SimpleCommunicator, order: Option<(Message, Merge)>) -> Frame {
    let children = (1..=2).map(|nth| 2 * world.rank() + nth).filter(|&child| child < world.size());
    let merge = order.as_ref().map(|order| order.1);
    let own = order.map_or(Frame::Leaving, |order| Frame::Message(order.0));
    let merged =
        children.clone().fold(own, |all, child| match (all, receive(world, child), merge) {
            (Frame::Message(all), Frame::Message(next), Some(merge)) => {
                Frame::Message(all.merged(next, merge))
            }
            (Frame::Leaving, ..) | (_, Frame::Leaving, _) => Frame::Leaving,
            _ => Frame::TooLarge,
        });
    let result = if world.rank() == 0 {
        merged.checked()
    } else {
        let parent = (world.rank() - 1) / 2;
        send(world, parent, &merged.checked().words(true));
        receive(world, parent)
    };
    let words = result.words(false);
    children.for_each(|child| send(world, child, &words));
    result
}

impl Frame {
    fn checked(self) -> Frame {
        match &self {
            Frame::Message(it)
                if Count::try_from(2 + it.to_all.len() + it.to_leader.len()).is_err() =>
            {
                Frame::TooLarge
            }
            _ => self,
        }
    }

    fn words(&self, goes_up: bool) -> Vec<u32> {
        match self {
            Frame::Message(Message { to_all, to_leader }) => {
                [&[0, to_all.len() as u32][..], to_all, if goes_up { &to_leader[..] } else { &[] }]
                    .concat()
            }
            Frame::TooLarge => vec![1],
            Frame::Leaving => vec![2],
        }
    }

    fn read(words: &[u32]) -> Frame {
        match words {
            [0, len, rest @ ..] if *len as usize <= rest.len() => {
                let (to_all, to_leader) = rest.split_at(*len as usize);
                Frame::Message(Message { to_all: to_all.to_vec(), to_leader: to_leader.to_vec() })
            }
            [1] => Frame::TooLarge,
            _ => Frame::Leaving,
        }
    }
}

fn send(world: &SimpleCommunicator, to: Rank, words: &[u32]) {
    scope(|scope| {
        let mut request = Some(world.process_at_rank(to).immediate_send(scope, words));
        poll(|| request.take()?.test().map_err(|pending| request = Some(pending)).ok());
    });
}

fn receive(world: &SimpleCommunicator, from: Rank) -> Frame {
    let arrived = poll(|| world.process_at_rank(from).immediate_matched_probe());
    Frame::read(&mpi::point_to_point::MatchedReceiveVec::matched_receive_vec::<u32>(arrived).0)
}

/// Sleeps grow slowly, since a large message moves only while it is polled.
fn poll<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let mut nap = NAPS[0];
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        thread::sleep(nap);
        nap = (nap + nap / 16).min(NAPS[1]);
    }
}
