//! Shrinks a core until no member can be dropped, by trying to drop each in turn.
//!
//! Both outcomes of a try settle more than one member. If the rest is unsatisfiable, all that
//! its proof does not use goes too. If it has a model, flipping single variables finds further
//! members that are needed (Belov and Marques-Silva, "Accelerating MUS Extraction with Recursive
//! Model Rotation").

use rustc_hash::FxHashMap;
use satsolve::budget::Stop;
use satsolve::check::{self, CheckError, Mode, Monitor};
use satsolve::formula::{Cnf, Lit, Model, Var};
use satsolve::options::Options;
use satsolve::solver::{Answer, Solver};

use super::Failure;
use super::cores::Core;
use super::scratch::ScratchProof;
use crate::cli::{Error, progress};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Needed,
    Dropped,
}

/// Shrinks `core`, which is a core still if this fails or is stopped.
pub(super) fn shrink(core: &mut Core<'_>, stop: &Stop) -> Result<(), Failure> {
    let mut shrinker = Shrinker::new(core, stop);
    let outcome = shrinker.settle_all();
    let mut fates = shrinker.fates.into_iter();
    core.members.retain(|_| fates.next() != Some(Fate::Dropped));
    outcome
}

/// Members go by their position in the first core.
struct Shrinker<'a> {
    core: &'a Core<'a>,
    fates: Vec<Fate>,
    /// The members that hold each variable, each once.
    occurrences: FxHashMap<Var, Vec<usize>>,
    stop: &'a Stop,
}

impl<'a> Shrinker<'a> {
    fn new(core: &'a Core<'a>, stop: &'a Stop) -> Shrinker<'a> {
        let mut occurrences: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        for (index, &member) in core.members.iter().enumerate() {
            for lit in core.lits(member) {
                occurrences.entry(lit.var()).or_default().push(index);
            }
        }
        occurrences.values_mut().for_each(Vec::dedup);
        Shrinker { core, fates: vec![Fate::Open; core.members.len()], occurrences, stop }
    }

    fn settle_all(&mut self) -> Result<(), Failure> {
        let bar = progress::bar("shrinking", self.fates.len() as u64);
        while let Some(candidate) = self.fates.iter().position(|&fate| fate == Fate::Open) {
            self.try_without(candidate)?;
            bar.set_position(self.fates.iter().filter(|&&fate| fate != Fate::Open).count() as u64);
        }
        Ok(())
    }

    fn try_without(&mut self, candidate: usize) -> Result<(), Failure> {
        let mut rest = Cnf::default();
        // The member behind each clause of `rest`.
        let mut owners = Vec::new();
        for (index, &member) in self.core.members.iter().enumerate() {
            if index != candidate && self.fates[index] != Fate::Dropped {
                self.core.encode(member, &mut rest);
                owners.resize(rest.len(), index);
            }
        }
        let proof = ScratchProof::new()?;
        match self.solve(&rest, &proof)? {
            Answer::Satisfiable(model) if model.first_falsified(&rest).is_none() => {
                self.rotate(candidate, model);
            }
            Answer::Satisfiable(_) => Err(Error::internal("a model of part of the core is wrong"))?,
            Answer::Unsatisfiable => {
                let mut monitor = Monitor::new(self.stop, None);
                let verified =
                    check::check(&rest, proof.into_reader()?, Mode::Backward, &mut monitor)?;
                let used = verified.core.expect("a backward check gives a core");
                self.keep_only(used.iter().map(|&clause| owners[clause]));
            }
            Answer::Unknown => Err(CheckError::Stopped)?,
        }
        Ok(())
    }

    fn keep_only(&mut self, members: impl Iterator<Item = usize>) {
        let mut fates = vec![Fate::Dropped; self.fates.len()];
        members.for_each(|member| fates[member] = self.fates[member]);
        self.fates = fates;
    }

    fn solve(&self, cnf: &Cnf, proof: &ScratchProof) -> Result<Answer, Error> {
        let mut solver = Solver::with_writer(Options::default(), Box::new(proof.writer()));
        solver.set_stop(self.stop.clone());
        solver.add_formula(cnf);
        if !solver.is_loaded() {
            return Ok(Answer::Unknown);
        }
        let answer = solver.solve_last().map_err(Error::new)?;
        solver.finish_proof().map_err(Error::new)?;
        Ok(answer)
    }

    /// Marks `broken`, the one member that `model` breaks, and walks to the neighbouring models
    /// that break just one other.
    fn rotate(&mut self, broken: usize, mut model: Model) {
        let lits = |index: usize| self.core.lits(self.core.members[index]).iter();
        let flip = |model: &mut Model, lit: Lit| model.set(lit ^ model.satisfies(lit));
        self.fates[broken] = Fate::Needed;
        // Each entry has the flip that led to a member, and the member's literals still to try.
        let mut path = vec![(None, lits(broken))];
        while let Some((entered_by, untried)) = path.last_mut().filter(|_| !self.stop.requested()) {
            let Some(&lit) = untried.next() else {
                if let Some(lit) = *entered_by {
                    flip(&mut model, lit);
                }
                path.pop();
                continue;
            };
            flip(&mut model, lit);
            let mut now_broken = self.occurrences[&lit.var()].iter().copied().filter(|&index| {
                self.fates[index] != Fate::Dropped
                    && !self.core.holds(self.core.members[index], &model)
            });
            match (now_broken.next(), now_broken.next()) {
                (Some(only), None) if self.fates[only] == Fate::Open => {
                    self.fates[only] = Fate::Needed;
                    path.push((Some(lit), lits(only)));
                }
                _ => flip(&mut model, lit),
            }
        }
    }
}
