//! One proof from several solvers.
//!
//! Each worker adds and deletes clauses as if it were alone. A clause is written for its first holder, and deleted
//! after its last, so the steps can interleave in any way. Whoever sends a clause or a briefing holds it until all
//! others have let go of the parcel. Only the leader defines variables, so its new names are fresh for all.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::holders::Holders;
use crate::formula::{Cnf, Image, Lit, Var};
use crate::proof::{ConstraintId, Derivation, ProofWriter, Reasoning};

/// A helper takes the lock once it has this many literals to write.
const BATCH_LITERALS: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StepKind {
    Implied,
    Redundant,
    Deleted,
}

/// What the checker is told about the next step, only to save it time.
#[derive(Clone, Copy, Default)]
pub(super) struct Hints<'a> {
    cone: &'a [Lit],
    antecedents: &'a [u32],
}

pub(super) struct Output {
    writer: Box<dyn ProofWriter>,
    /// Of the clauses added since the proof became a joint one.
    holders: Holders,
    /// Whether no clause will be shared or deleted again.
    is_dissolved: bool,
    /// Nothing may follow the empty clause.
    is_refuted: bool,
    /// Nor a gap.
    failure: Option<io::ErrorKind>,
}

impl Output {
    pub(super) fn step(
        &mut self,
        kind: StepKind,
        clause: &[Lit],
        hints: Hints<'_>,
    ) -> io::Result<()> {
        let is_needed = match kind {
            _ if self.is_dissolved => true,
            StepKind::Implied | StepKind::Redundant => self.holders.hold(clause),
            StepKind::Deleted => self.holders.release(clause).is_none_or(|left| left == 0),
        };
        self.write(|writer| {
            if is_needed && !hints.cone.is_empty() {
                writer.cone(hints.cone)?;
            }
            if is_needed && !hints.antecedents.is_empty() {
                writer.antecedents(hints.antecedents);
            }
            match kind {
                _ if !is_needed => Ok(()),
                StepKind::Implied => writer.add_implied(clause),
                StepKind::Redundant => writer.add_redundant(clause),
                StepKind::Deleted => writer.delete(clause),
            }
        })?;
        self.is_refuted |= clause.is_empty();
        Ok(())
    }

    fn write<T: Default>(
        &mut self,
        step: impl FnOnce(&mut dyn ProofWriter) -> io::Result<T>,
    ) -> io::Result<T> {
        match self.failure {
            Some(kind) => Err(kind.into()),
            None if self.is_refuted => Ok(T::default()),
            None => {
                step(self.writer.as_mut()).inspect_err(|error| self.failure = Some(error.kind()))
            }
        }
    }
}

/// The proof, for handing out writers.
#[derive(Clone)]
pub(crate) struct JointProof(Arc<Mutex<Output>>);

impl JointProof {
    pub(crate) fn new(writer: Box<dyn ProofWriter>) -> JointProof {
        let output = Output {
            writer,
            holders: Holders::default(),
            is_dissolved: false,
            is_refuted: false,
            failure: None,
        };
        JointProof(Arc::new(Mutex::new(output)))
    }

    /// A writer that takes every step that the format has, and passes it on at once.
    pub(crate) fn leaders_writer(&self) -> Box<dyn ProofWriter> {
        Box::new(LeadersWriter { proof: self.clone(), cone: Vec::new(), antecedents: Vec::new() })
    }

    /// A writer of implied clauses, which wait for [`ProofWriter::publish`].
    pub(crate) fn helpers_writer(&self) -> Box<dyn ProofWriter> {
        let (own, steps, antecedents, clauses) = Default::default();
        Box::new(HelpersWriter { proof: self.clone(), own, steps, antecedents, clauses })
    }

    /// After the last call, has every step written, even one that repeats a clause.
    pub(crate) fn dissolve(&self) {
        self.lock().is_dissolved = true;
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Output> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct LeadersWriter {
    proof: JointProof,
    cone: Vec<Lit>,
    antecedents: Vec<u32>,
}

impl LeadersWriter {
    fn add(&mut self, kind: StepKind, clause: &[Lit]) -> io::Result<()> {
        let result = self.proof.lock().step(
            kind,
            clause,
            Hints { cone: &self.cone, antecedents: &self.antecedents },
        );
        self.cone.clear();
        self.antecedents.clear();
        result
    }
}

impl ProofWriter for LeadersWriter {
    fn supports(&self, reasoning: Reasoning) -> bool {
        self.proof.lock().writer.supports(reasoning)
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.add(StepKind::Implied, clause)
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.add(StepKind::Redundant, clause)
    }

    fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) -> io::Result<()> {
        self.proof.lock().write(|writer| writer.add_witnessed(clause, witness))
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.proof.lock().step(StepKind::Deleted, clause, Hints::default())
    }

    fn saves_names(&self) -> bool {
        self.proof.lock().writer.saves_names()
    }

    fn takes_cones(&self) -> bool {
        self.proof.lock().writer.takes_cones()
    }

    fn cone(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.cone.extend(lits);
        Ok(())
    }

    fn antecedents(&mut self, hashes: &[u32]) {
        self.antecedents.extend(hashes);
    }

    fn derive(&mut self, derivation: Derivation<'_>) -> io::Result<ConstraintId> {
        self.proof.lock().write(|writer| writer.derive(derivation))
    }

    fn delete_constraints(&mut self, ids: &[ConstraintId]) -> io::Result<()> {
        self.proof.lock().write(|writer| writer.delete_constraints(ids))
    }

    fn finish(&mut self) -> io::Result<()> {
        let mut output = self.proof.lock();
        output.write(|_| Ok(()))?;
        output.writer.finish()
    }
}

struct HelpersWriter {
    proof: JointProof,
    /// What this helper has added. Its other clauses are the briefing's, and not its own to delete.
    own: Holders,
    /// Each step, and where its antecedents end.
    steps: Vec<(StepKind, usize)>,
    antecedents: Vec<u32>,
    clauses: Cnf,
}

impl HelpersWriter {
    fn step(&mut self, kind: StepKind, clause: &[Lit]) -> io::Result<()> {
        self.steps.push((kind, self.antecedents.len()));
        self.clauses.add_clause(clause);
        if self.clauses.literals().len() < BATCH_LITERALS { Ok(()) } else { self.publish() }
    }
}

impl ProofWriter for HelpersWriter {
    fn supports(&self, _: Reasoning) -> bool {
        false
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.own.hold(clause);
        self.step(StepKind::Implied, clause)
    }

    fn add_redundant(&mut self, _: &[Lit]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.own.release(clause).map_or(Ok(()), |_| self.step(StepKind::Deleted, clause))
    }

    fn takes_cones(&self) -> bool {
        self.proof.lock().writer.takes_cones()
    }

    fn antecedents(&mut self, hashes: &[u32]) {
        self.antecedents.extend(hashes);
    }

    fn publish(&mut self) -> io::Result<()> {
        let (mut output, mut start) = (self.proof.lock(), 0);
        for ((kind, end), clause) in self.steps.drain(..).zip(self.clauses.clauses()) {
            let antecedents = &self.antecedents[std::mem::replace(&mut start, end)..end];
            output.step(kind, clause, Hints { cone: &[], antecedents })?;
        }
        self.clauses.clear();
        self.antecedents.drain(..start);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.publish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::DratWriter;

    #[test]
    fn a_clause_is_written_for_its_first_holder_and_deleted_after_its_last() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let proof = JointProof::new(Box::new(DratWriter::new(file.reopen().unwrap(), false)));
        let (mut leader, mut helper) = (proof.leaders_writer(), proof.helpers_writer());
        let cnf = Cnf::from_dimacs([[1, 2], [2, 1], [3, 4]]);
        let [clause, turned, briefed] = [0, 1, 2].map(|index| cnf.clause(index));
        leader.add_implied(clause).unwrap();
        helper
            .add_implied(turned)
            .and_then(|()| helper.delete(briefed))
            .and_then(|()| helper.publish())
            .unwrap();
        leader.delete(clause).and_then(|()| leader.add_implied(briefed)).unwrap();
        helper
            .delete(turned)
            .and_then(|()| helper.finish())
            .and_then(|()| leader.finish())
            .unwrap();
        assert_eq!(std::fs::read_to_string(file.path()).unwrap(), "1 2 0\n3 4 0\nd 2 1 0\n");
    }
}
