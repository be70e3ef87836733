//! The one operation that processes need of whatever connects them.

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

/// A rank's connection to the job.
pub trait Network: Send {
    /// This process's number, from 0.
    fn rank(&self) -> usize;

    /// Waits for every rank's message and returns them by rank, or nothing once some rank has left
    /// the job in good order. Fails if that takes longer than `patience`.
    fn round(&mut self, message: Message, patience: Duration) -> io::Result<Option<Vec<Message>>>;
}
