//! Rounds over MPI.
//!
//! One thread makes every MPI call, so that any other can leave the job and none can be stuck in
//! one. It polls with sleeps between, since MPI's own waiting would take a core from the search.

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, Builder};
use std::time::Duration;

use mpi::datatype::PartitionMut;
use mpi::request::{Request, Scope, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use mpi::{Count, Threading};

use super::{Message, Network};

/// The shortest and the longest sleep between two polls.
const NAPS: [Duration; 2] = [Duration::from_micros(50), Duration::from_millis(2)];

/// A rank's two lengths in a round, and whether it is leaving.
type Header = [u64; 3];

/// A message, or nothing in order to leave; and where the reply goes. The sender is dropped unused
/// once MPI has been shut down.
type Order = (Option<Message>, Sender<io::Result<Vec<Message>>>);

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
        message: Option<Message>,
        patience: Duration,
    ) -> io::Result<Option<Vec<Message>>> {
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
        self.order(Some(message), patience)
    }
}

/// Carries out orders until some rank leaves, and returns the one that this cut short.
fn serve(world: &SimpleCommunicator, inbox: &Receiver<Order>) -> Option<Order> {
    loop {
        let order = inbox.recv().ok();
        let message = order.as_ref().and_then(|(message, _)| message.as_ref());
        let own: Header = message.map_or([0, 0, 1], |message| {
            [message.to_all.len() as u64, message.to_leader.len() as u64, 0]
        });
        let mut headers = vec![Header::default(); world.size() as usize];
        scope(|scope| {
            complete(world.immediate_all_gather_into(scope, &own[..], headers.as_flattened_mut()));
        });
        match &order {
            Some((Some(message), reply)) if headers.iter().all(|header| header[2] == 0) => {
                _ = reply.send(deliver(world, message, &headers));
            }
            _ => return order,
        }
    }
}

fn deliver(
    world: &SimpleCommunicator,
    own: &Message,
    headers: &[Header],
) -> io::Result<Vec<Message>> {
    // Every rank sees the same headers, so all fail here or none does.
    let [public, private] =
        [0, 1].map(|part| Layout::new(headers.iter().map(|header| header[part])));
    let (public, private) = public.zip(private).ok_or_else(|| {
        io::Error::other("the ranks' messages exceed MPI's limit of 2^31 words in one round")
    })?;
    let (leader, is_leader) = (world.process_at_rank(0), world.rank() == 0);
    let mut to_all = vec![0u32; public.total];
    let mut to_leader = vec![0u32; if is_leader { private.total } else { 0 }];
    let mut parts = public.partition(&mut to_all);
    scope(|scope| {
        complete(world.immediate_all_gather_varcount_into(scope, &own.to_all[..], &mut parts));
    });
    let words = &own.to_leader[..];
    if is_leader {
        let mut parts = private.partition(&mut to_leader);
        scope(|scope| {
            complete(leader.immediate_gather_varcount_into_root(scope, words, &mut parts))
        });
    } else {
        scope(|scope| complete(leader.immediate_gather_varcount_into(scope, words)));
    }
    let message = |rank: usize| Message {
        to_all: public.part(&to_all, rank),
        to_leader: private.part(&to_leader, rank),
    };
    Ok((0..headers.len()).map(message).collect())
}

/// Sleeps grow slowly, since a large message moves only while it is polled.
fn complete<'a, D: ?Sized, S: Scope<'a>>(mut request: Request<'a, D, S>) {
    let mut nap = NAPS[0];
    while let Err(pending) = request.test() {
        request = pending;
        thread::sleep(nap);
        nap = (nap + nap / 16).min(NAPS[1]);
    }
}

/// Where each rank's words lie in a buffer for all.
struct Layout {
    lengths: Vec<Count>,
    starts: Vec<Count>,
    total: usize,
}

impl Layout {
    fn new(lengths: impl Iterator<Item = u64>) -> Option<Layout> {
        let mut layout = Layout { lengths: Vec::new(), starts: Vec::new(), total: 0 };
        for length in lengths {
            layout.lengths.push(length.try_into().ok()?);
            layout.starts.push(layout.total.try_into().ok()?);
            layout.total += length as usize;
        }
        Count::try_from(layout.total).is_ok().then_some(layout)
    }

    fn partition<'a>(
        &'a self,
        words: &'a mut [u32],
    ) -> PartitionMut<'a, [u32], &'a [Count], &'a [Count]> {
        PartitionMut::new(words, &self.lengths, &self.starts)
    }

    /// The words of `rank`, or none if this process did not receive them.
    fn part(&self, words: &[u32], rank: usize) -> Vec<u32> {
        let (start, length) = (self.starts[rank] as usize, self.lengths[rank] as usize);
        words.get(start..start + length).unwrap_or_default().to_vec()
    }
}
