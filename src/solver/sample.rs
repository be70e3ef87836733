//! Lists different models that are spread over all solutions.
//!
//! For each model the variables are decided in a new random order, each with a value that it has seldom had
//! (Baranov, Legay and Meel, "Baital: An Adaptive Weighted Sampling Approach for Improved t-wise Coverage").

use std::iter::FusedIterator;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::answer::{Answer, SolveError};
use super::call::Call;
use super::enumerate::Models;
use super::{Solver, schedule};
use crate::formula::{Lit, Model, Var};

/// After so many known models in a row few are left, and those are listed in order.
const MAX_REPEATS: u32 = 32;

/// Varied models of a formula, from [`Solver::samples`]. Any two differ in a projected variable.
#[must_use]
pub struct Samples<'a> {
    /// It holds the call open, and takes over in the end.
    rest: Models<'a>,
    projection: Vec<Var>,
    /// In how many models each projected variable has been true.
    trues: Vec<u64>,
    /// The projected values of each model so far, a bit each.
    seen: FxHashSet<Vec<u64>>,
    repeats: u32,
    rng: Rng,
}

impl Solver {
    /// As [`Solver::models`], in an order that spreads the first models over all solutions, and that differs with
    /// the option `seed`. The sample is not uniform: it favours values that earlier models lack.
    ///
    /// ```
    /// use satsolve::{Lit, Solver};
    ///
    /// let clause: Vec<Lit> = (1..=50).map(|number| Lit::from_dimacs(number).unwrap()).collect();
    /// let vars: Vec<_> = clause.iter().map(|lit| lit.var()).collect();
    /// let mut solver = Solver::default();
    /// solver.add_clause(&clause);
    /// let models = solver.samples(&vars, &[])?.take(12).collect::<Result<Vec<_>, _>>()?;
    /// assert!(clause.iter().all(|&lit| models.iter().any(|model| model.satisfies(lit))));
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    pub fn samples(
        &mut self,
        projection: &[Var],
        assumptions: &[Lit],
    ) -> Result<Samples<'_>, SolveError> {
        let rng = Rng::with_seed(self.options.search.seed ^ self.search.spent());
        self.guarded(|solver| {
            solver.begin_call(Call { assumptions, projection: Some(projection), ..Call::default() })
        })?;
        Ok(Samples {
            rest: Models::new(self, projection),
            projection: projection.to_vec(),
            trues: vec![0; projection.len()],
            seen: FxHashSet::default(),
            repeats: 0,
            rng,
        })
    }

    /// Has search decide the user's `lits` first, in their order. The call must hold their variables.
    pub(super) fn steer_towards(&mut self, lits: &[Lit]) {
        let Solver { kernel, search, .. } = self;
        search.return_to_assumptions(kernel);
        let lits: Vec<Lit> = lits.iter().filter_map(|&lit| kernel.internal(lit)).collect();
        search.set_phases(kernel, &lits);
        search.suggest(kernel, lits);
    }
}

impl Samples<'_> {
    /// As [`Models::is_exhausted`].
    pub fn is_exhausted(&self) -> bool {
        self.rest.is_exhausted()
    }

    /// A model near random values, unless there is none or the call has ended.
    fn draw(&mut self) -> Option<Result<Model, SolveError>> {
        let count = self.seen.len() as u64;
        let value = |(&var, &trues): (&Var, &u64)| var.lit(self.rng.u64(..count + 2) > trues);
        let mut lits: Vec<Lit> = self.projection.iter().zip(&self.trues).map(value).collect();
        self.rng.shuffle(&mut lits);
        let answer = self.rest.solver.guarded(|solver| {
            solver.steer_towards(&lits);
            let found = schedule::run(solver);
            solver.search.return_to_assumptions(&mut solver.kernel);
            solver.check_proof().map(|()| solver.deliver(found))
        });
        match answer {
            Ok(Answer::Satisfiable(model)) => Some(Ok(model)),
            Ok(Answer::Unsatisfiable | Answer::Unknown) => None,
            Err(error) => Some(Err(error)),
        }
    }

    /// Notes `model`, and says whether it is new.
    fn note(&mut self, model: &Model) -> bool {
        let word = |vars: &[Var]| {
            vars.iter().fold(0, |bits, &var| bits << 1 | u64::from(model.value(var)))
        };
        let is_new = self.seen.insert(self.projection.chunks(64).map(word).collect());
        for (trues, &var) in self.trues.iter_mut().zip(&self.projection).filter(|_| is_new) {
            *trues += u64::from(model.value(var));
        }
        is_new
    }
}

impl Iterator for Samples<'_> {
    type Item = Result<Model, SolveError>;

    fn next(&mut self) -> Option<Result<Model, SolveError>> {
        while self.repeats < MAX_REPEATS {
            match self.draw() {
                Some(Ok(model)) if self.note(&model) => {
                    self.repeats = 0;
                    return Some(Ok(model));
                }
                Some(Ok(_)) => self.repeats += 1,
                // The list finds out why, and ends.
                None => self.repeats = MAX_REPEATS,
                Some(Err(error)) => {
                    self.repeats = MAX_REPEATS;
                    return Some(Err(error));
                }
            }
        }
        loop {
            match self.rest.next()? {
                Ok(model) if !self.note(&model) => {}
                other => return Some(other),
            }
        }
    }
}

impl FusedIterator for Samples<'_> {}
