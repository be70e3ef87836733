//! Shrinks a core until no member can be dropped, by trying to drop each in turn.
//!
//! One solver holds all members, each under a selector that is assumed while the member is in doubt.
//! Both outcomes of a try settle more than one member. If the rest is unsatisfiable, all whose
//! selectors did not fail go too. If it has a model, flipping single variables finds further members
//! that are needed (Belov and Marques-Silva, "Accelerating MUS Extraction with Recursive Model
//! Rotation").

use rustc_hash::FxHashMap;

use super::core::{Core, lits_of};
use super::error::JobError;
use super::event::{Event, Observer};
use crate::budget::Stop;
use crate::formula::{Cnf, Lit, Model, Var};
use crate::input::{Constraint, Formula};
use crate::solver::{Answer, Solver};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Needed,
    Dropped,
}

/// Shrinks `core`, which is a core still if this is stopped.
pub(super) fn shrink(
    core: &mut Core,
    formula: &Formula,
    stop: &Stop,
    observer: &Observer,
) -> Result<(), JobError> {
    let mut shrinker = Shrinker::new(&core.members, formula, stop);
    core.is_minimal = shrinker.settle_all(observer)?;
    let mut fates = shrinker.fates.into_iter();
    core.members.retain(|_| fates.next() != Some(Fate::Dropped));
    Ok(())
}

/// Members go by their position in the first core, which is also their selector's variable. The
/// formula's variables are numbered after those.
struct Shrinker<'a> {
    members: &'a [Constraint],
    lits: Cnf,
    fates: Vec<Fate>,
    /// The members that hold each variable, each once.
    occurrences: Vec<Vec<usize>>,
    solver: Solver,
    stop: &'a Stop,
}

fn selector(member: usize) -> Lit {
    Var::new(member).positive()
}

impl<'a> Shrinker<'a> {
    fn new(members: &'a [Constraint], formula: &Formula, stop: &'a Stop) -> Shrinker<'a> {
        let mut names: FxHashMap<Var, Var> = FxHashMap::default();
        let mut rename = |lit: &Lit| {
            let next = Var::new(members.len() + names.len());
            names.entry(lit.var()).or_insert(next).lit(lit.is_positive())
        };
        let (mut solver, mut lits) = (Solver::default(), Cnf::default());
        solver.set_stop(stop.clone());
        for (index, &member) in members.iter().enumerate() {
            lits.add_clause(
                &lits_of(formula, member).iter().map(&mut rename).collect::<Vec<Lit>>(),
            );
            for clause in formula.clauses_of(member).map(|at| formula.cnf.clause(at)) {
                let guarded = clause.iter().map(&mut rename).chain([!selector(index)]);
                solver.add_clause(&guarded.collect::<Vec<Lit>>());
            }
        }
        let mut occurrences = vec![Vec::new(); lits.variables()];
        for (index, member) in lits.clauses().enumerate() {
            member.iter().for_each(|lit| occurrences[lit.var().index()].push(index));
        }
        occurrences.iter_mut().for_each(Vec::dedup);
        Shrinker {
            members,
            lits,
            fates: vec![Fate::Open; members.len()],
            occurrences,
            solver,
            stop,
        }
    }

    /// Says whether it got through.
    fn settle_all(&mut self, observer: &Observer) -> Result<bool, JobError> {
        let mut open: Vec<usize> = (0..self.members.len()).collect();
        // The last goes first, so that the next call's assumptions begin as this one's do.
        while let Some(candidate) = open.pop() {
            let assumptions: Vec<Lit> =
                open.iter().map(|&member| selector(member)).chain([!selector(candidate)]).collect();
            match self.solver.solve_assuming(&assumptions)? {
                Answer::Satisfiable(model) => self.keep(candidate, model)?,
                Answer::Unsatisfiable => {
                    let mut failed = self.solver.failed_assumptions().to_vec();
                    failed.sort_unstable();
                    let unused = open
                        .iter()
                        .filter(|&&member| failed.binary_search(&selector(member)).is_err());
                    unused
                        .chain([&candidate])
                        .for_each(|&member| self.settle(member, Fate::Dropped));
                }
                Answer::Unknown => return Ok(false),
            }
            open.retain(|&member| self.fates[member] == Fate::Open);
            let total = self.members.len() as u64;
            observer.tell(Event::Working {
                label: "shrinking",
                done: total - open.len() as u64,
                total,
            });
        }
        Ok(true)
    }

    fn settle(&mut self, member: usize, fate: Fate) {
        self.fates[member] = fate;
        self.solver.add_clause(&[selector(member) ^ (fate == Fate::Dropped)]);
    }

    fn is_broken(&self, member: usize, model: &Model) -> bool {
        let mut true_lits = self.lits.clause(member).iter().filter(|&&lit| model.satisfies(lit));
        self.fates[member] != Fate::Dropped
            && match self.members[member] {
                Constraint::Clause(_) => true_lits.next().is_none(),
                Constraint::Xor(_) => true_lits.count() % 2 == 0,
            }
    }

    /// Keeps `broken`, the one member that `model` breaks, and walks to the neighbouring models that
    /// break just one other.
    fn keep(&mut self, broken: usize, mut model: Model) -> Result<(), JobError> {
        if !(0..self.members.len()).filter(|&member| self.is_broken(member, &model)).eq([broken]) {
            return Err(JobError::Internal("a model of part of the core is wrong".to_owned()));
        }
        let flip = |model: &mut Model, lit: Lit| model.set(lit ^ model.satisfies(lit));
        self.settle(broken, Fate::Needed);
        // Each entry has the flip that led to a member, the member, and its next literal to try.
        let mut path = vec![(None, broken, 0)];
        while let Some((entered_by, member, next)) = path.pop().filter(|_| !self.stop.requested()) {
            let Some(&lit) = self.lits.clause(member).get(next) else {
                entered_by.into_iter().for_each(|lit| flip(&mut model, lit));
                continue;
            };
            path.push((entered_by, member, next + 1));
            flip(&mut model, lit);
            let neighbours = self.occurrences[lit.var().index()].iter().copied();
            let mut now_broken = neighbours.filter(|&other| self.is_broken(other, &model));
            match (now_broken.next(), now_broken.next()) {
                (Some(only), None) if self.fates[only] == Fate::Open => {
                    self.settle(only, Fate::Needed);
                    path.push((Some(lit), only, 0));
                }
                _ => flip(&mut model, lit),
            }
        }
        Ok(())
    }
}
