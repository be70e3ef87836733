//! Joins the boards of several processes into one portfolio, by rounds in which all ranks take part.
//!
//! A job has a census, a briefing, any number of exchanges, and a last round for the findings. In
//! an exchange each rank sends its shortest clauses, and fewer the more ranks there are, so that
//! what a rank receives grows only with the root of their number (Schreiber and Sanders, "Scalable
//! SAT Solving in the Cloud").
//!
//! Invariant: the proof steps behind a clause or a mark reach rank 0 in the same round as it or
//! before, and are written there before any thread of rank 0 sees it.

use std::io;
use std::time::Duration;

use super::joint_proof::Transcript;
use super::wire::{Reader, Words, garbled};
use super::{Board, Briefing, Exchange, Exports, JointProof, Mark, Message, Network, Seats};
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Model, Var};
use crate::stats::ParallelStats;

/// The time between two exchanges, and so about the longest that an answer goes unnoticed.
const PERIOD: Duration = Duration::from_millis(25);

/// A rank that keeps a running portfolio waiting for this long is lost.
const PATIENCE: Duration = Duration::from_secs(60);

/// How a rank's workers ended.
#[derive(Debug)]
pub(crate) enum Finding {
    Nothing,
    Refutation,
    /// Of the briefing's formula.
    Model(Model),
    Failure,
}

/// Where this rank's proof steps go.
enum ProofRole {
    None,
    Writes(JointProof),
    Forwards(Transcript),
}

/// A rank's part in the rounds. Each method returns nothing if some rank has left the job.
pub(crate) struct Relay {
    network: Box<dyn Network>,
    proof: ProofRole,
    ranks: usize,
    variables: usize,
    /// Only the counters of traffic move.
    pub(crate) stats: ParallelStats,
    /// The first failure to write another rank's steps.
    pub(crate) proof_error: Option<io::Error>,
}

impl Relay {
    pub(crate) fn new(network: Box<dyn Network>) -> Relay {
        let stats = ParallelStats::default();
        Relay { network, proof: ProofRole::None, ranks: 1, variables: 0, stats, proof_error: None }
    }

    /// Numbers the workers of all ranks, of which this one brings `threads`.
    pub(crate) fn census(&mut self, threads: usize) -> io::Result<Option<Seats>> {
        let mut words = Words::default();
        words.number(threads);
        let Some(messages) = self.broadcast(words)? else { return Ok(None) };
        let counts = messages.iter().map(|message| Reader::new(&message.to_all).number());
        let counts = counts.collect::<io::Result<Vec<usize>>>()?;
        let first = counts[..self.network.rank()].iter().sum();
        self.ranks = counts.len();
        Ok(Some(Seats { here: first..first + threads, total: counts.iter().sum() }))
    }

    /// Rank 0's side of the briefing.
    pub(crate) fn brief(
        &mut self,
        briefing: &Briefing,
        proof: Option<&JointProof>,
    ) -> io::Result<()> {
        let mut words = Words::default();
        words.number(proof.map_or(0, |proof| 1 + usize::from(proof.has_extension)));
        words.number(briefing.first_fresh);
        words.clauses(briefing.formula.clauses());
        words.clauses(briefing.cubes.clauses());
        self.proof = proof.cloned().map_or(ProofRole::None, ProofRole::Writes);
        self.broadcast(words).map(drop)
    }

    /// The other ranks' side of the briefing, with the proof for a portfolio of `workers` to write to.
    pub(crate) fn await_briefing(
        &mut self,
        workers: usize,
    ) -> io::Result<Option<(Briefing, Option<JointProof>)>> {
        let Some(messages) = self.broadcast(Words::default())? else { return Ok(None) };
        let mut reader = Reader::new(&messages[0].to_all);
        let (proof_kind, first_fresh) = (reader.number()?, reader.number()?);
        let mut briefing = Briefing { formula: Cnf::default(), cubes: Cnf::default(), first_fresh };
        reader.clauses(&mut briefing.formula)?;
        reader.clauses(&mut briefing.cubes)?;
        self.variables = briefing.formula.variables();
        let proof = (proof_kind > 0).then(|| {
            let transcript = Transcript::new(proof_kind == 2);
            self.proof = ProofRole::Forwards(transcript.clone());
            JointProof::new(Box::new(transcript), workers, first_fresh, Default::default())
        });
        Ok(Some((briefing, proof)))
    }

    /// These rounds wait for rank 0 to read and simplify, however long that takes.
    fn broadcast(&mut self, words: Words) -> io::Result<Option<Vec<Message>>> {
        self.network.round(Message { to_all: words.0, to_leader: Vec::new() }, Duration::MAX)
    }

    /// Sits at `board` through `link` until some rank's work is over or `outer` is halted.
    /// A lone rank would send up to `literals` in a round.
    pub(crate) fn run(
        &mut self,
        board: &Board,
        mut link: Box<dyn Exchange>,
        outer: &Budget,
        literals: usize,
    ) -> io::Result<()> {
        let literals = (literals as f64 / (self.ranks as f64).sqrt()) as usize;
        let mut outgoing = Exports::default();
        loop {
            board.await_end(PERIOD);
            let is_over = board.stop.requested() || outer.is_halted() || self.proof_error.is_some();
            outgoing.append(&link.exchange(Exports::default()).unwrap_or_default());
            let Some(incoming) = self.exchange(&outgoing, literals, is_over)? else {
                return Ok(());
            };
            outgoing = link.exchange(incoming).unwrap_or_default();
        }
    }

    /// The other ranks' news, or nothing if the work of any is over.
    fn exchange(
        &mut self,
        outgoing: &Exports,
        literals: usize,
        is_over: bool,
    ) -> io::Result<Option<Exports>> {
        let mut words = Words::default();
        words.number(usize::from(is_over));
        words.list(outgoing.marks.iter().map(|mark| mark.0));
        words.clauses(shortest(&outgoing.clauses, literals).into_iter());
        self.stats.relay_rounds += 1;
        self.stats.relay_bytes_sent += size_of_val(words.0.as_slice()) as u64;
        let Some(messages) = self.round(words, Words::default())? else { return Ok(None) };
        let (mut incoming, mut goes_on) = (Exports::default(), !is_over);
        for (_, message) in
            messages.iter().enumerate().filter(|&(rank, _)| rank != self.network.rank())
        {
            self.stats.relay_bytes_received += size_of_val(message.to_all.as_slice()) as u64;
            let mut reader = Reader::new(&message.to_all);
            goes_on &= reader.number()? == 0;
            incoming.marks.extend(reader.list()?.iter().copied().map(Mark));
            reader.clauses(&mut incoming.clauses)?;
        }
        Ok(goes_on.then_some(incoming))
    }

    /// Tells rank 0 what this rank found, once all its workers have ended. Rank 0 gets the other
    /// ranks' findings.
    pub(crate) fn conclude(&mut self, finding: &Finding) -> io::Result<Vec<Finding>> {
        let mut words = Words::default();
        match finding {
            Finding::Nothing => words.number(0),
            Finding::Refutation => words.number(1),
            Finding::Failure => words.number(2),
            Finding::Model(model) => {
                words.number(3);
                let set = Var::first(self.variables).filter(|&var| model.value(var));
                words.clause(&set.map(Var::positive).collect::<Vec<Lit>>());
            }
        }
        let messages = self.round(Words::default(), words)?.filter(|_| self.network.rank() == 0);
        let others = messages.iter().flatten().skip(1);
        others
            .map(|message| read_finding(Reader::new(Reader::new(&message.to_leader).list()?)))
            .collect()
    }

    /// A round in which this rank's proof steps follow `to_leader`, and rank 0 writes them.
    fn round(&mut self, to_all: Words, to_leader: Words) -> io::Result<Option<Vec<Message>>> {
        let mut private = Words::default();
        private.list(to_leader.0.into_iter());
        if let ProofRole::Forwards(transcript) = &self.proof {
            private.0.append(&mut transcript.take().0);
        }
        let message = Message { to_all: to_all.0, to_leader: private.0 };
        let Some(messages) = self.network.round(message, PATIENCE)? else { return Ok(None) };
        if let (ProofRole::Writes(proof), None) = (&self.proof, &self.proof_error) {
            let replay = |message: &Message| {
                let mut reader = Reader::new(&message.to_leader);
                reader.list()?;
                proof.replay(reader.rest())
            };
            self.proof_error = messages.iter().try_for_each(replay).err();
        }
        Ok(Some(messages))
    }
}

fn read_finding(mut reader: Reader<'_>) -> io::Result<Finding> {
    Ok(match reader.number()? {
        0 => Finding::Nothing,
        1 => Finding::Refutation,
        2 => Finding::Failure,
        3 => Finding::Model(reader.list()?.iter().map(|&code| Lit::from_code(code)).collect()),
        _ => return Err(garbled()),
    })
}

/// The shortest of `clauses`, with up to `literals` in all.
fn shortest(clauses: &Cnf, mut literals: usize) -> Vec<&[Lit]> {
    let mut sorted: Vec<&[Lit]> = clauses.clauses().collect();
    sorted.sort_by_key(|clause| clause.len());
    let fits =
        |clause: &&[Lit]| literals.checked_sub(clause.len()).map(|left| literals = left).is_some();
    sorted.into_iter().take_while(fits).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortest_clauses_fill_the_allowance() {
        let clauses = Cnf::from_dimacs([vec![1, 2, 3], vec![4], vec![5, 6, 7, 8], vec![1, 9]]);
        let lengths =
            |literals| shortest(&clauses, literals).iter().map(|c| c.len()).collect::<Vec<_>>();
        assert_eq!([lengths(0), lengths(5), lengths(6)], [vec![], vec![1, 2], vec![1, 2, 3]]);
    }
}
