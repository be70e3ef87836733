//! One clausal proof from several solvers.
//!
//! A checker counts copies of a clause, so workers that each add, use and delete their own copies
//! can interleave their steps in any way. A clause that is passed on has one more copy, which
//! stays for good and is written before the clause is sent. Fresh variables are dealt out in turn,
//! so that a redundant clause meets only its own worker's.
//!
//! In another process, the joint proof is a transcript, which the leader's replays.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::wire::{Reader, Words, garbled};
use crate::formula::{Cnf, Lit, Var};
use crate::proof::{ProofWriter, Reasoning};

/// A worker takes the lock once it has this many literals to write.
const BATCH: usize = 1 << 15;

struct Output {
    writer: Box<dyn ProofWriter>,
    /// Nothing may follow the empty clause.
    is_refuted: bool,
    /// The names that some of the user's variables have had since symmetries were broken.
    aliases: FxHashMap<Var, Var>,
}

impl Output {
    fn write(&mut self, step: Tag, clause: &[Lit]) -> io::Result<()> {
        if self.is_refuted {
            return Ok(());
        }
        self.is_refuted = clause.is_empty();
        let alias = |lit: &Lit| {
            self.aliases.get(&lit.var()).map_or(*lit, |name| name.lit(lit.is_positive()))
        };
        let renamed: Option<Vec<Lit>> =
            (!self.aliases.is_empty()).then(|| clause.iter().map(alias).collect());
        let clause = renamed.as_deref().unwrap_or(clause);
        match step {
            Tag::Implied => self.writer.add_implied(clause),
            Tag::Redundant => self.writer.add_redundant(clause),
            Tag::Deleted => self.writer.delete(clause),
        }
    }
}

/// The proof, for handing out writers.
#[derive(Clone)]
pub(crate) struct JointProof {
    output: Arc<Mutex<Output>>,
    workers: usize,
    /// The names from here on are fresh.
    first_fresh: usize,
    pub(super) has_extension: bool,
    takes_cones: bool,
}

#[derive(Clone, Copy)]
enum Tag {
    Implied,
    Redundant,
    Deleted,
}

struct WorkerWriter {
    proof: JointProof,
    index: usize,
    /// Each step, and where its antecedents end.
    steps: Vec<(Tag, usize)>,
    antecedents: Vec<u32>,
    clauses: Cnf,
    renamed: Vec<Lit>,
}

impl JointProof {
    pub(crate) fn new(
        writer: Box<dyn ProofWriter>,
        workers: usize,
        first_fresh: usize,
        aliases: FxHashMap<Var, Var>,
    ) -> JointProof {
        let takes_cones = writer.takes_cones();
        let has_extension = writer.supports(Reasoning::Extension);
        let output = Arc::new(Mutex::new(Output { writer, is_refuted: false, aliases }));
        JointProof { output, workers, first_fresh, has_extension, takes_cones }
    }

    /// The writer of worker `index`. Finishing that of worker 0 finishes the proof.
    pub(crate) fn writer(&self, index: usize) -> Box<dyn ProofWriter> {
        Box::new(WorkerWriter {
            proof: self.clone(),
            index,
            steps: Vec::new(),
            antecedents: Vec::new(),
            clauses: Cnf::default(),
            renamed: Vec::new(),
        })
    }

    /// Writes the steps of a [`Transcript`].
    pub(super) fn replay(&self, steps: &[u32]) -> io::Result<()> {
        let (mut reader, mut output) = (Reader::new(steps), self.lock());
        let mut clause = Vec::new();
        while !reader.is_empty() {
            let kinds = [Tag::Implied, Tag::Redundant, Tag::Deleted];
            let step = *kinds.get(reader.number()?).ok_or_else(garbled)?;
            reader.clause(&mut clause)?;
            output.write(step, &clause)?;
        }
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Output> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl WorkerWriter {
    fn step(&mut self, step: Tag, clause: &[Lit]) -> io::Result<()> {
        let JointProof { workers, first_fresh, .. } = self.proof;
        self.renamed.clear();
        self.renamed.extend(clause.iter().map(|&lit| {
            match lit.var().index().checked_sub(first_fresh) {
                Some(nth) => {
                    Var::new(first_fresh + nth * workers + self.index).lit(lit.is_positive())
                }
                None => lit,
            }
        }));
        self.steps.push((step, self.antecedents.len()));
        self.clauses.add_clause(&self.renamed);
        if self.clauses.literals().len() < BATCH { Ok(()) } else { self.publish() }
    }
}

impl ProofWriter for WorkerWriter {
    fn supports(&self, reasoning: Reasoning) -> bool {
        reasoning == Reasoning::Extension && self.proof.has_extension
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(Tag::Implied, clause)
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(Tag::Redundant, clause)
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(Tag::Deleted, clause)
    }

    fn takes_cones(&self) -> bool {
        self.proof.takes_cones
    }

    fn antecedents(&mut self, hashes: &[u32]) {
        self.antecedents.extend(hashes);
    }

    fn publish(&mut self) -> io::Result<()> {
        let mut output = self.proof.lock();
        let mut start = 0;
        for ((step, end), clause) in self.steps.drain(..).zip(self.clauses.clauses()) {
            if start < end {
                output
                    .writer
                    .antecedents(&self.antecedents[std::mem::replace(&mut start, end)..end]);
            }
            output.write(step, clause)?;
        }
        self.clauses.clear();
        self.antecedents.drain(..start);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.publish()?;
        if self.index == 0 {
            self.proof.lock().writer.finish()?;
        }
        Ok(())
    }
}

/// Steps on their way to the leader's process. Clones share them.
#[derive(Clone)]
pub(super) struct Transcript {
    steps: Arc<Mutex<Words>>,
    has_extension: bool,
}

impl Transcript {
    pub(super) fn new(has_extension: bool) -> Transcript {
        Transcript { steps: Arc::default(), has_extension }
    }

    /// The steps since the last call.
    pub(super) fn take(&self) -> Words {
        std::mem::take(&mut self.steps.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn step(&self, step: Tag, clause: &[Lit]) -> io::Result<()> {
        let mut steps = self.steps.lock().unwrap_or_else(PoisonError::into_inner);
        steps.number(step as usize);
        steps.clause(clause);
        Ok(())
    }
}

impl ProofWriter for Transcript {
    fn supports(&self, reasoning: Reasoning) -> bool {
        reasoning == Reasoning::Extension && self.has_extension
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(Tag::Implied, clause)
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(Tag::Redundant, clause)
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(Tag::Deleted, clause)
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
