//! Says whether a lemma is redundant with respect to all clauses that are there, and which of its
//! two readings a line has if it repeats its first literal.

use super::candidates::Candidates;
use super::database::Database;
use super::propagator::Value;
use super::store::Slot;
use super::witness::Witness;
use crate::check::{CheckError, Goals, Monitor};
use crate::formula::{Image, Lit};

/// The reading of a line that holds both as one clause and as a shorter one with a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::check) enum Doubt {
    AsClause,
    AsWitnessed,
}

pub(super) struct Judge<'a> {
    goals: &'a Goals,
    candidates: Candidates,
    /// How many literals of a lemma, from the first on, are tried as the pivot.
    pivots: usize,
    /// Whether a witness has held, which shows that the proof is DSR.
    is_dsr: bool,
    doubt: Doubt,
}

impl<'a> Judge<'a> {
    pub(super) fn new(goals: &'a Goals, pivots: usize, doubt: Doubt) -> Judge<'a> {
        Judge { goals, candidates: Candidates::new(|_| true), pivots, is_dsr: false, doubt }
    }

    /// Must hear of every clause that is added.
    pub(super) fn note(&mut self, database: &Database, slot: Slot) {
        self.candidates.insert(&database.propagator.store, slot);
    }

    /// Makes the lemma of `line` the clause in hand, and gives its witness, if any.
    ///
    /// DRAT lets a lemma repeat its first literal, DSR opens a witness that way, and neither has a
    /// header. So until a witness has held, the reading that holds is taken. If both do, the doubt
    /// decides. If neither does, the line is a clause, unless it is a tautology or has the third copy that opens DSR's pairs.
    /// The choice cannot make a wrong proof pass, since the lemma is checked as it was read.
    pub(super) fn take_lemma(
        &mut self,
        database: &mut Database,
        line: &[Lit],
        monitor: &Monitor<'_>,
    ) -> Result<Witness, CheckError> {
        let Some((clause, witness)) = Witness::split_off(line) else {
            database.take(line);
            return Ok(Witness::default());
        };
        if !self.is_dsr && self.is_plain(database, line, clause, &witness, monitor)? {
            database.take(line);
            return Ok(Witness::default());
        }
        database.take(clause);
        Ok(database.import(&witness))
    }

    /// Whether `line` is one clause, and not `clause` with `witness`.
    fn is_plain(
        &mut self,
        database: &mut Database,
        line: &[Lit],
        clause: &[Lit],
        witness: &Witness,
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        let rest = &line[clause.len()..];
        if rest.iter().all(|&lit| lit == line[0]) {
            return Ok(true);
        }
        database.take(line);
        let (whole, has_pairs) = (database.clause.clone(), rest[1..].contains(&line[0]));
        let holds_whole = database.implies(&whole) || self.is_rat(database, &whole, monitor)?;
        let may_be_clause = holds_whole && !has_pairs && !database.is_tautology();
        if may_be_clause && self.doubt == Doubt::AsClause {
            return Ok(true);
        }
        database.take(clause);
        let (lemma, witness) = (database.clause.clone(), database.import(witness));
        let holds_witnessed = self.is_witnessed(database, &lemma, &witness, monitor)?;
        self.is_dsr = holds_witnessed && !may_be_clause;
        Ok(!holds_witnessed && (holds_whole || !has_pairs))
    }

    /// RAT is the case in which the witness makes one literal true.
    pub(super) fn is_rat(
        &mut self,
        database: &mut Database,
        lemma: &[Lit],
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        for &pivot in lemma.iter().take(self.pivots) {
            let witness =
                [(pivot.var(), Image::Constant(pivot.is_positive()))].into_iter().collect();
            if self.is_witnessed(database, lemma, &witness, monitor)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A fixed literal counts as a clause.
    pub(super) fn is_witnessed(
        &mut self,
        database: &mut Database,
        lemma: &[Lit],
        witness: &Witness,
        monitor: &Monitor<'_>,
    ) -> Result<bool, CheckError> {
        let Database { propagator, numbering, .. } = &*database;
        if witness.variables().any(|var| self.goals.mention(numbering.named(var.positive()).var()))
        {
            return Ok(false);
        }
        let units: Vec<Lit> =
            witness.touched().filter(|&lit| propagator.trail.value(lit) == Value::True).collect();
        for slot in self.candidates.with_any(witness.touched(), propagator) {
            monitor.poll_stop()?;
            let obligation = witness.obligation(lemma, database.propagator.store.lits(slot));
            if obligation.is_some_and(|clause| !database.implies(&clause)) {
                return Ok(false);
            }
        }
        let mut others =
            units.chunks(1).chain([lemma]).filter_map(|clause| witness.obligation(lemma, clause));
        Ok(others.all(|clause| database.implies(&clause)))
    }
}
