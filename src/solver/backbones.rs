//! Finds the *backbone*: the literals that hold in every model (Biere, Froleyks and Wang, "CadiBack:
//! Extracting Backbones with CaDiCaL").
//!
//! The literals of one model are the candidates, and each further model strikes out those that it lacks. So
//! search is steered towards models that lack as many as can be. What is left is proved in growing groups.

use std::time::Instant;

use super::answer::{Answer, SolveError};
use super::call::Call;
use super::{Solver, schedule};
use crate::budget::Limits;
use crate::formula::{Lit, Var};

/// A group that is proved makes the next this many times as large, and one that is not makes it as much smaller.
const GROWTH: usize = 4;

impl Solver {
    /// Passes to `found` each literal over `vars` that holds in every model with the `assumptions`.
    ///
    /// The answer is a model once all have been found, and unknown if a limit or a stop came first. The limits
    /// hold for the whole search.
    ///
    /// ```
    /// use satsolve::{Lit, Solver};
    ///
    /// let [a, b, c] = [1, 2, 3].map(|number| Lit::from_dimacs(number).unwrap());
    /// let (mut solver, mut backbone) = (Solver::default(), Vec::new());
    /// [[a, b], [a, !b], [b, c]].iter().for_each(|clause| solver.add_clause(clause));
    /// solver.backbones(&[a, b, c].map(Lit::var), &[], |lit| backbone.push(lit))?;
    /// assert_eq!(backbone, [a]);
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    pub fn backbones(
        &mut self,
        vars: &[Var],
        assumptions: &[Lit],
        mut found: impl FnMut(Lit),
    ) -> Result<Answer, SolveError> {
        let limits = self.limits;
        let answer = self.find_backbones(vars, assumptions, &mut found);
        self.limits = limits;
        answer
    }

    fn find_backbones(
        &mut self,
        vars: &[Var],
        assumptions: &[Lit],
        found: &mut dyn FnMut(Lit),
    ) -> Result<Answer, SolveError> {
        let stats = &self.kernel.stats;
        let (ends, start) =
            (self.limits.starting_at(&stats.search, &stats.engines), Instant::now());
        let first = self.solve_assuming(assumptions)?;
        let Answer::Satisfiable(model) = &first else { return Ok(first) };
        let mut candidates: Vec<Lit> = vars.iter().map(|&var| var.lit(model.value(var))).collect();
        candidates.sort_unstable();
        candidates.dedup();
        let mut group = candidates.len();
        loop {
            let is_fixed = |lit: &mut Lit| self.fixed_value(lit.var()).is_some();
            candidates.extract_if(.., is_fixed).for_each(&mut *found);
            if candidates.is_empty() {
                self.failed.clear();
                return Ok(first);
            }
            self.limits = self.left_of(ends, start);
            // A temporary clause has no place in a proof.
            let size = if self.is_proving() { 1 } else { group.clamp(1, candidates.len()) };
            match self.refute_group(&candidates, size, assumptions)? {
                Answer::Satisfiable(model) => {
                    let before = candidates.len();
                    candidates.retain(|&lit| model.satisfies(lit));
                    group = (size / GROWTH).max(before - candidates.len());
                }
                Answer::Unsatisfiable => {
                    for lit in candidates.drain(..size) {
                        self.add_clause(
                            &assumptions.iter().map(|&it| !it).chain([lit]).collect::<Vec<Lit>>(),
                        );
                        found(lit);
                    }
                    group = GROWTH * size;
                }
                Answer::Unknown => return Ok(Answer::Unknown),
            }
        }
    }

    /// What is left of limits that end at the counts `ends`, and whose time runs from `start`.
    fn left_of(&self, ends: Limits, start: Instant) -> Limits {
        let (search, engines) = (&self.kernel.stats.search, &self.kernel.stats.engines);
        let left = |end: Option<u64>, used: u64| end.map(|end| end.saturating_sub(used));
        Limits {
            conflicts: left(ends.conflicts, search.conflicts + engines.tree_leaves),
            decisions: left(ends.decisions, search.decisions + engines.tree_branches),
            propagations: left(ends.propagations, search.propagations),
            time: ends.time.map(|time| time.saturating_sub(start.elapsed())),
        }
    }

    /// Looks for a model that lacks one of the first `size` `candidates`, and as many others as it can.
    fn refute_group(
        &mut self,
        candidates: &[Lit],
        size: usize,
        assumptions: &[Lit],
    ) -> Result<Answer, SolveError> {
        let negated: Vec<Lit> = candidates.iter().map(|&lit| !lit).collect();
        let vars: Vec<Var> = candidates.iter().map(|lit| lit.var()).collect();
        let solve = |solver: &mut Solver, assumptions: &[Lit]| {
            solver.guarded(|solver| {
                solver.drop_assumptions();
                solver.begin_call(Call {
                    assumptions,
                    projection: Some(&vars),
                    ..Call::default()
                })?;
                solver.steer_towards(&negated);
                schedule::answer(solver)
            })
        };
        match negated[..size] {
            [lit] => solve(self, &[assumptions, &[lit]].concat()),
            _ => {
                self.with_temporary_clause((&negated[..size], assumptions), solve).map(|end| end.0)
            }
        }
    }
}
