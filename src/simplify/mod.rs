//! Simplification of the formula, before and during search (Järvisalo, Heule and Biere,
//! "Inprocessing Rules"). A file is one pass; this one lists them and runs them.
//!
//! Passes come in rounds. Probing derives units, equivalences and shorter clauses, and elimination
//! removes variables. A pass gets a share of the ticks that search has spent since its round last
//! ran.

mod backbone;
mod classes;
mod congruence;
mod duplicates;
mod eliminate;
mod embedded;
mod factor;
mod lucky;
mod pass;
mod patterns;
mod probe;
mod reencode;
mod substitute;
mod subsume;
mod sweep;
mod timetable;
mod transitive;
mod vivify;

use fastrand::Rng;

use crate::budget::Deadline;
use crate::formula::Var;
use crate::kernel::Kernel;
use crate::options::SimplifyOptions;
pub(crate) use lucky::{find_lucky_model, follow_hints, try_patterns};
pub(crate) use pass::Situation;
use pass::{Context, Pass};
pub(crate) use timetable::Round;
use timetable::Timetable;

/// A pass, and the rounds that it takes part in.
type Entry = (&'static [Round], Box<dyn Pass>);

/// Every pass, in the order in which they run.
fn passes() -> Vec<Entry> {
    use Round::{Eliminate, Preprocess, Probe};
    fn entry(rounds: &'static [Round], pass: impl Pass + 'static) -> Entry {
        (rounds, Box::new(pass))
    }
    vec![
        entry(&[Preprocess], substitute::Substitution::Always),
        entry(&[Preprocess], reencode::Reencoding),
        entry(&[Preprocess, Probe], congruence::CongruenceClosure::default()),
        entry(&[Preprocess, Probe], substitute::Substitution::AfterMerges),
        entry(&[Preprocess, Probe], backbone::Backbone::default()),
        entry(&[Probe], vivify::Vivification::default()),
        entry(&[Preprocess, Probe], sweep::Sweeping::default()),
        entry(&[Preprocess, Probe], substitute::Substitution::AfterMerges),
        entry(&[Probe], probe::Probing::default()),
        entry(&[Probe], substitute::Substitution::Always),
        entry(&[Probe], transitive::TransitiveReduction::default()),
        entry(&[Preprocess, Probe], factor::Factoring),
        entry(&[Eliminate], subsume::Subsumption::default()),
        entry(&[Eliminate], eliminate::Elimination),
    ]
}

/// What lasts from one round to the next.
pub(crate) struct Simplifier {
    options: SimplifyOptions,
    timetable: Timetable,
    passes: Vec<Entry>,
    rng: Rng,
    /// See [`Context::bound`].
    bound: usize,
}

impl Simplifier {
    pub(crate) fn new(options: &SimplifyOptions, seed: u64) -> Simplifier {
        Simplifier {
            options: options.clone(),
            timetable: Timetable::new(options),
            passes: passes(),
            rng: Rng::with_seed(seed),
            bound: 0,
        }
    }

    /// For a copy of the solver: the same timetable, with passes that start afresh.
    pub(crate) fn fork(&self) -> Simplifier {
        let (options, timetable) = (self.options.clone(), self.timetable.clone());
        Simplifier {
            options,
            timetable,
            passes: passes(),
            rng: self.rng.clone(),
            bound: self.bound,
        }
    }

    /// How many clauses one elimination may add. It rises as elimination runs out of work.
    pub(crate) fn bound(&self) -> usize {
        self.bound
    }

    pub(crate) fn deadline(&self, round: Round, kernel: &Kernel) -> Deadline {
        self.timetable.deadline(round, kernel.irredundant_clauses())
    }

    /// Whether the first elimination, which removes the most, is still to come.
    pub(crate) fn awaits_elimination(&self, kernel: &Kernel) -> bool {
        self.timetable.runs(Round::Eliminate) == 0
            && self.deadline(Round::Eliminate, kernel) != Deadline::NEVER
    }

    /// Runs `round`, or puts it off if search has done too little to pay for a walk over the
    /// formula. Says whether it ran.
    pub(crate) fn run(&mut self, round: Round, kernel: &mut Kernel, situation: Situation) -> bool {
        let Some(earned) = self.timetable.begin(round, kernel, situation.search_ticks) else {
            return false;
        };
        self.run_with(round, kernel, situation, earned);
        true
    }

    /// Runs `round` as if search had spent `earned` ticks since it last did.
    pub(crate) fn run_with(
        &mut self,
        round: Round,
        kernel: &mut Kernel,
        situation: Situation,
        earned: u64,
    ) {
        let mut context = Context {
            options: &self.options,
            situation,
            timetable: &self.timetable,
            rng: &mut self.rng,
            bound: &mut self.bound,
            earned,
            clauses: kernel.irredundant_clauses() as u64,
            follows_circuit: round == Round::Preprocess && kernel.stats.circuit.circuit_twins > 0,
            has_equivalences: false,
            cycles: 0,
            repeats: true,
        };
        while std::mem::take(&mut context.repeats) {
            for (_, pass) in self.passes.iter_mut().filter(|entry| entry.0.contains(&round)) {
                run_pass(pass.as_mut(), kernel, &mut context);
            }
            context.cycles += 1;
        }
        reattach(kernel);
        self.timetable.end(round, kernel);
    }

    /// Renumbers the variables if many are inactive. Returns the old variable of each new one.
    pub(crate) fn compact(&mut self, kernel: &mut Kernel) -> Option<Vec<Var>> {
        let is_sparse = 10 * kernel.variables.active() < 9 * kernel.variables.len();
        if !self.options.compact || !is_sparse || kernel.must_stop() {
            return None;
        }
        let kept = kernel.profiled("compact", Kernel::compact_variables)?;
        self.passes.iter_mut().for_each(|(_, pass)| pass.renumber(&kept));
        kernel.stats.simplify.compactions += 1;
        Some(kept)
    }
}

fn run_pass(pass: &mut dyn Pass, kernel: &mut Kernel, context: &mut Context<'_>) {
    if !kernel.must_stop()
        && kernel.scope.contains(pass.needs())
        && let Some(ticks) = pass.allowance(kernel, context)
        && (!pass.propagates() || reattach(kernel))
    {
        kernel.metered(pass.name(), ticks, |kernel| pass.run(kernel, context));
    }
}

/// Readies the kernel for propagation, and says whether the call goes on.
fn reattach(kernel: &mut Kernel) -> bool {
    let goes_on = !kernel.must_stop() && kernel.profiled("relink", Kernel::reattach);
    if goes_on {
        kernel.debug_check();
    }
    goes_on
}
