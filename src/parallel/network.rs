//! What processes need of whatever connects them.

use std::io;
use std::time::Duration;

/// What one process, a rank, contributes to a round.
#[derive(Clone, Debug, Default)]
pub struct Message {
    /// Reaches every rank.
    pub to_all: Vec<u32>,
    /// Reaches rank 0, and is empty for the others.
    pub to_leader: Vec<u32>,
}

impl Message {
    pub(super) fn merged(mut self, other: Message, merge: Merge) -> Message {
        self.to_leader.extend(other.to_leader);
        Message { to_all: merge(&self.to_all, &other.to_all), to_leader: self.to_leader }
    }
}

/// Makes one of two ranks' words for all.
pub type Merge = fn(&[u32], &[u32]) -> Vec<u32>;

/// A rank's connection to the job.
pub trait Network: Send {
    /// This process's number, from 0.
    fn rank(&self) -> usize;

    /// Waits for every rank's message and returns them by rank, or nothing once some rank has left
    /// the job in good order. Fails if that takes longer than `patience`.
    fn round(&mut self, message: Message, patience: Duration) -> io::Result<Option<Vec<Message>>>;

    /// As `round`, with one message for all: their words for all under `merge`, in any order, and those for the
    /// leader one after another. A network that merges on the way moves no more than `merge` keeps.
    fn combine(
        &mut self,
        message: Message,
        merge: Merge,
        patience: Duration,
    ) -> io::Result<Option<Message>> {
        let messages = self.round(message, patience)?;
        Ok(messages
            .and_then(|messages| messages.into_iter().reduce(|all, next| all.merged(next, merge))))
    }
}
