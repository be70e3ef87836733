//! Shrinks a core until no member can be dropped, by trying to drop each in turn.
//!
//! One solver holds all members, each under a selector that is assumed while the member is in doubt.
//! Both outcomes of a try settle more than one member. If the rest is unsatisfiable, all whose
//! selectors did not fail go too. If it has a model, flipping single variables finds further members
//! that are needed (Belov and Marques-Silva, "Accelerating MUS Extraction with Recursive Model
//! Rotation").
//!
//! Selectors hide the structure of the formula, and under assumptions only clause learning runs. So a
//! try that takes long alternates with a fresh solver, which has every technique, on the rest alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::core::{Core, lits_of};
use super::error::JobError;
use super::event::{Event, Observer};
use crate::budget::{Limits, Stop};
use crate::formula::{Cnf, Lit, Model, Var};
use crate::input::{Constraint, Formula};
use crate::solver::{Answer, Solver};

/// The conflicts of a try before a fresh solver has as many. Both double from then on.
const FIRST_CONFLICTS: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Needed,
    Dropped,
}

/// What the core is without one member.
enum Rest {
    Satisfiable(Model),
    /// The `unused` members play no part in that.
    Unsatisfiable {
        unused: Vec<usize>,
    },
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
    /// The clauses of all members, each ending in the negation of its selector.
    guarded: Cnf,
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
        let (mut solver, mut lits, mut guarded) =
            (Solver::default(), Cnf::default(), Cnf::default());
        solver.set_stop(stop.clone());
        for (index, &member) in members.iter().enumerate() {
            lits.add_clause(
                &lits_of(formula, member).iter().map(&mut rename).collect::<Vec<Lit>>(),
            );
            for clause in formula.clauses_of(member).map(|at| formula.cnf.clause(at)) {
                let own = clause.iter().map(&mut rename).chain([!selector(index)]);
                guarded.add_clause(&own.collect::<Vec<Lit>>());
            }
        }
        guarded.clauses().for_each(|clause| solver.add_clause(clause));
        let mut occurrences = vec![Vec::new(); lits.variables()];
        for (index, member) in lits.clauses().enumerate() {
            member.iter().for_each(|lit| occurrences[lit.var().index()].push(index));
        }
        occurrences.iter_mut().for_each(Vec::dedup);
        Shrinker {
            members,
            lits,
            guarded,
            fates: vec![Fate::Open; members.len()],
            occurrences,
            solver,
            stop,
        }
    }

    /// Says whether it got through.
    fn settle_all(&mut self, observer: &Observer) -> Result<bool, JobError> {
        let mut open: Vec<usize> = (0..self.members.len()).collect();
        let mut was_needed = false;
        // The last goes first, so that the next call's assumptions begin as this one's do.
        while let Some(candidate) = open.pop() {
            let rest = self.try_without(candidate, &open, was_needed)?;
            was_needed = matches!(rest, Some(Rest::Satisfiable(_)));
            match rest {
                Some(Rest::Satisfiable(model)) => self.keep(candidate, model)?,
                Some(Rest::Unsatisfiable { unused }) => {
                    unused
                        .into_iter()
                        .chain([candidate])
                        .for_each(|member| self.settle(member, Fate::Dropped));
                }
                None => return Ok(false),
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

    /// Decides the needed members together with the `open` ones, unless a stop comes first.
    fn try_without(
        &mut self,
        candidate: usize,
        open: &[usize],
        expects_model: bool,
    ) -> Result<Option<Rest>, JobError> {
        let mut assumptions: Vec<Lit> =
            open.iter().map(|&member| selector(member)).chain([!selector(candidate)]).collect();
        // These help to find a model. But a refutation that rests on them drops the candidate alone, so
        // they wait unless the last candidate was needed.
        let breaking = self.breaking(candidate);
        assumptions.extend(breaking.iter().filter(|_| expects_model));
        let mut conflicts = FIRST_CONFLICTS;
        while !self.stop.requested() {
            let limits = Limits::new(Some(conflicts), None);
            self.solver.set_limits(limits);
            match self.solver.solve_assuming(&assumptions)? {
                Answer::Satisfiable(model) => return Ok(Some(Rest::Satisfiable(model))),
                Answer::Unsatisfiable => {
                    let failed: FxHashSet<Lit> =
                        self.solver.failed_assumptions().iter().copied().collect();
                    let is_whole = !breaking.iter().any(|lit| failed.contains(lit));
                    let unused = open
                        .iter()
                        .copied()
                        .filter(|&member| is_whole && !failed.contains(&selector(member)));
                    return Ok(Some(Rest::Unsatisfiable { unused: unused.collect() }));
                }
                Answer::Unknown => {}
            }
            if !breaking.is_empty() && assumptions.len() == open.len() + 1 {
                assumptions.extend(&breaking);
                continue;
            }
            let mut solver = self.fresh_solver(candidate, limits);
            breaking.chunks(1).for_each(|unit| solver.add_clause(unit));
            match solver.solve_last()? {
                Answer::Satisfiable(model) => return Ok(Some(Rest::Satisfiable(model))),
                Answer::Unsatisfiable => {
                    return Ok(Some(Rest::Unsatisfiable { unused: Vec::new() }));
                }
                Answer::Unknown => conflicts = conflicts.saturating_mul(2),
            }
        }
        Ok(None)
    }

    /// Literals that every model of the rest has, since it must break `candidate`.
    fn breaking(&self, candidate: usize) -> Vec<Lit> {
        match self.members[candidate] {
            Constraint::Clause(_) => self.lits.clause(candidate).iter().map(|&lit| !lit).collect(),
            Constraint::Xor(_) => Vec::new(),
        }
    }

    /// A solver with the clauses of all members that are left but `candidate`, without selectors.
    fn fresh_solver(&self, candidate: usize, limits: Limits) -> Solver {
        let mut solver = Solver::default();
        solver.set_stop(self.stop.clone());
        solver.set_limits(limits);
        for (guard, clause) in self.guarded.clauses().filter_map(<[Lit]>::split_last) {
            let member = guard.var().index();
            if member != candidate && self.fates[member] != Fate::Dropped {
                solver.add_clause(clause);
            }
        }
        solver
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
