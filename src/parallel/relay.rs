//! Joins the boards of several processes into one portfolio, by rounds in which all ranks take part.
//!
//! A job has a census, any number of exchanges, and a last round for the findings.
//!
//! Invariant: the proof steps behind a clause or a mark reach rank 0 in the same round as it or before, and are
//! written there before any thread of rank 0 sees it. A rank that receives a clause adds it in the next round, so the
//! sender holds it until that is over.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::board::Link;
use super::joint_proof::JointProof;
use super::network::{Message, Network};
use super::news::{self, News};
use super::parcel::{Briefing, Finding, Loans, Parcel};
use super::transcript::{Transcript, replay};
use super::wire::{Reader, Words, garbled};
use crate::budget::Budget;
use crate::proof::Proof;
use crate::stats::ParallelStats;

/// The time between two exchanges, and so about the longest that an answer goes unnoticed.
const PERIOD: Duration = Duration::from_millis(25);

/// A rank that keeps a running portfolio waiting for this long is lost.
const PATIENCE: Duration = Duration::from_secs(60);

/// The workers that one process runs. The leader is worker 0.
#[derive(Clone, Debug)]
pub(crate) struct Seats {
    pub(crate) here: std::ops::Range<usize>,
    /// The workers of all processes.
    pub(crate) total: usize,
}

/// A rank's part in the rounds. Each method returns nothing if some rank has left the job.
pub(crate) struct Relay {
    network: Box<dyn Network>,
    /// Where this rank's workers write. On other ranks than 0, that ends in the transcript.
    pub(crate) joint: Option<JointProof>,
    transcript: Transcript,
    /// Holds what has come from other ranks.
    proof: Proof,
    parcels: Loans<Parcel>,
    briefings: Loans<Briefing>,
    /// Only the counters of traffic move.
    pub(crate) stats: ParallelStats,
    /// The first failure to write another rank's steps.
    pub(crate) proof_error: Option<io::Error>,
}

impl Relay {
    /// Rank 0 brings the proof, if there is one.
    pub(crate) fn new(network: Box<dyn Network>, joint: Option<JointProof>) -> Relay {
        let (transcript, proof, parcels, briefings, stats) = Default::default();
        Relay { network, joint, transcript, proof, parcels, briefings, stats, proof_error: None }
    }

    /// Numbers the workers of all ranks, of which this one brings `threads`. It waits for rank 0 to read the formula,
    /// however long that takes.
    pub(crate) fn census(&mut self, threads: usize) -> io::Result<Option<Seats>> {
        let mut words = Words::default();
        words.number(threads);
        words.flag(self.joint.is_some());
        let message = Message { to_all: words.0, to_leader: Vec::new() };
        let Some(messages) = self.network.round(message, Duration::MAX)? else { return Ok(None) };
        let mut readers: Vec<Reader<'_>> =
            messages.iter().map(|message| Reader::new(&message.to_all)).collect();
        let counts = readers.iter_mut().map(Reader::number).collect::<io::Result<Vec<usize>>>()?;
        if readers[0].flag()? {
            let joint = self
                .joint
                .get_or_insert_with(|| JointProof::new(Box::new(self.transcript.clone())));
            self.proof = Proof::new(joint.helpers_writer(), 0);
        }
        let first = counts[..self.network.rank()].iter().sum();
        Ok(Some(Seats { here: first..first + threads, total: counts.iter().sum() }))
    }

    /// Sits at the board until some rank's work is over or `budget` is halted. All ranks together send up to `volume`
    /// literals in a round.
    pub(crate) fn run(&mut self, link: Link, budget: &Budget, volume: usize) -> io::Result<()> {
        let mut _sent_before = Vec::new();
        loop {
            link.rest(PERIOD);
            let parcels =
                link.receive(budget).filter(|_| !budget.is_halted() && self.proof_error.is_none());
            let own = News::of(parcels.as_deref().unwrap_or_default(), volume, parcels.is_none());
            let Some(news) = self.exchange(own)?.filter(|news| !news.is_over) else {
                return Ok(());
            };
            let parcel = Arc::new(news.into_parcel(self.network.rank() > 0)?);
            self.hold(&parcel);
            link.send(&parcel, 0);
            _sent_before = parcels.unwrap_or_default();
        }
    }

    /// Has the proof hold the clauses of `parcel`, and no longer those that this rank's workers are through with.
    fn hold(&mut self, parcel: &Arc<Parcel>) {
        self.parcels
            .take_returned()
            .for_each(|parcel| self.proof.delete_named(parcel.exports.clauses()));
        self.briefings
            .take_returned()
            .for_each(|briefing| self.proof.delete_named(&briefing.formula));
        if self.proof.is_active() {
            self.proof.add_named(parcel.exports.clauses());
            self.parcels.push(parcel);
            if let Some(briefing) = &parcel.briefing {
                self.proof.add_named(&briefing.formula);
                self.briefings.push(briefing);
            }
            self.proof.publish();
        }
    }

    /// The news of all ranks.
    fn exchange(&mut self, own: News) -> io::Result<Option<News>> {
        self.stats.relay_rounds += 1;
        self.stats.relay_bytes_sent += own.bytes();
        let message = Message { to_all: own.write(), to_leader: self.transcript.take().0 };
        let Some(all) = self.network.combine(message, news::merge, PATIENCE)? else {
            return Ok(None);
        };
        self.write(&all.to_leader);
        let news = News::read(&all.to_all)?;
        self.stats.relay_bytes_received += news.bytes();
        Ok(Some(news))
    }

    /// Tells rank 0 what this rank found, once all its workers have ended. Rank 0 gets the other ranks' findings.
    pub(crate) fn conclude(&mut self, finding: &Finding) -> io::Result<Vec<Finding>> {
        let mut words = write_finding(finding);
        words.0.append(&mut self.transcript.take().0);
        let messages =
            self.network.round(Message { to_all: Vec::new(), to_leader: words.0 }, PATIENCE)?;
        let messages = messages.filter(|_| self.network.rank() == 0);
        let take = |message: &Message| {
            let mut reader = Reader::new(&message.to_leader);
            let finding = read_finding(&mut reader)?;
            self.write(reader.rest());
            Ok(finding)
        };
        messages.iter().flatten().skip(1).map(take).collect()
    }

    /// Writes other ranks' steps, of which only rank 0 gets any.
    fn write(&mut self, steps: &[u32]) {
        if let (Some(joint), None) = (&self.joint, &self.proof_error) {
            self.proof_error = replay(steps, joint).err();
        }
    }
}

fn write_finding(finding: &Finding) -> Words {
    let mut words = Words::default();
    match finding {
        Finding::Nothing => words.number(0),
        Finding::Failure => words.number(1),
        Finding::Refutation(failed) => {
            words.number(2);
            words.clause(failed);
        }
        Finding::Model { edition, lits } => {
            words.number(3);
            words.number(*edition);
            words.clause(lits);
        }
    }
    words
}

fn read_finding(reader: &mut Reader<'_>) -> io::Result<Finding> {
    Ok(match reader.number()? {
        0 => Finding::Nothing,
        1 => Finding::Failure,
        2 => Finding::Refutation(reader.lits()?),
        3 => Finding::Model { edition: reader.number()?, lits: reader.lits()? },
        _ => return Err(garbled()),
    })
}
