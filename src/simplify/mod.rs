//! Simplification of the formula, before and during search (Järvisalo, Heule and Biere,
//! "Inprocessing Rules"). A file is one pass; this one says which run when, and for how long.
//!
//! Passes come in two phases. Probing derives units, equivalences and shorter clauses, and
//! elimination removes variables. A pass gets a share of the ticks that search has spent since its
//! phase last ran. Each takes and leaves the kernel at the root.

mod backbone;
mod classes;
mod congruence;
mod duplicates;
mod eliminate;
mod embedded;
mod factor;
mod lucky;
mod probe;
mod substitute;
mod subsume;
mod sweep;
mod timetable;
mod transitive;
mod vivify;

use fastrand::Rng;

use crate::budget::Backoff;
use crate::formula::{Lit, Model, Var};
use crate::kernel::{Kernel, Revisit};
use crate::options::SimplifyOptions;
use crate::proof::Reasoning;
pub(crate) use lucky::follow_hints;
use sweep::SweepAgenda;
pub(crate) use timetable::Phase;
use timetable::Timetable;
use vivify::{Selection, Vivifier};

/// A hash of a clause that ignores the order of its literals.
pub(crate) fn fingerprint(lits: &[Lit]) -> u64 {
    fingerprint_of(lits.iter().copied())
}

fn fingerprint_of(lits: impl Iterator<Item = Lit>) -> u64 {
    // The generator's first output mixes its seed thoroughly, as a sum of hashes requires.
    lits.fold(0, |sum, lit| sum.wrapping_add(Rng::with_seed(lit.code().into()).u64(..)))
}

/// What search tells a phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation {
    pub(crate) search_ticks: u64,
    /// The highest glues of the first and second tier of learned clauses.
    pub(crate) tiers: [u8; 2],
    /// Whether variables may be removed and added.
    pub(crate) may_change_variables: bool,
    /// Whether the formula is about to be copied for other solvers, which know only the user's
    /// variables.
    pub(crate) is_to_be_shared: bool,
    /// Whether the next calls are likely to bring eliminated variables straight back.
    pub(crate) expects_restoring: bool,
}

/// What lasts from one phase to the next.
pub(crate) struct Simplifier {
    options: SimplifyOptions,
    timetable: Timetable,
    rng: Rng,
    situation: Situation,
    /// The ticks of which the running phase's passes get their shares.
    earned: u64,
    /// How many clauses one elimination may add.
    bound: usize,
    /// What passes that ran out of ticks will go on with.
    backbone_candidates: Vec<Lit>,
    probe_roots: Vec<Lit>,
    transitive_sources: Vec<Lit>,
    sweep_agenda: SweepAgenda,
    congruence: Backoff,
    probing: Backoff,
    sweeping: Backoff,
    irredundant_vivification: Backoff,
}

impl Simplifier {
    pub(crate) fn new(options: &SimplifyOptions, seed: u64) -> Simplifier {
        Simplifier {
            options: options.clone(),
            timetable: Timetable::new(options),
            rng: Rng::with_seed(seed),
            situation: Situation {
                search_ticks: 0,
                tiers: [0; 2],
                may_change_variables: false,
                is_to_be_shared: false,
                expects_restoring: false,
            },
            earned: 0,
            bound: 0,
            backbone_candidates: Vec::new(),
            probe_roots: Vec::new(),
            transitive_sources: Vec::new(),
            sweep_agenda: SweepAgenda::default(),
            congruence: Backoff::default(),
            probing: Backoff::default(),
            sweeping: Backoff::default(),
            irredundant_vivification: Backoff::default(),
        }
    }

    /// The conflicts and the ticks of search before which no phase is due.
    pub(crate) fn horizon(&self, kernel: &Kernel) -> [u64; 2] {
        let due = Phase::ALL.map(|phase| self.timetable.due_at(phase, kernel.size()));
        due.into_iter().fold([u64::MAX; 2], |[a, b], [c, d]| [a.min(c), b.min(d)])
    }

    /// The first phase that is due after `search_ticks`.
    pub(crate) fn due(&self, kernel: &Kernel, search_ticks: u64) -> Option<Phase> {
        Phase::ALL.into_iter().find(|&phase| {
            let [conflicts, ticks] = self.timetable.due_at(phase, kernel.size());
            kernel.stats.search.conflicts >= conflicts || search_ticks >= ticks
        })
    }

    /// Runs `phase`, or puts it off if search has done too little to pay for a walk over the
    /// formula. Says whether it ran.
    pub(crate) fn run(&mut self, phase: Phase, kernel: &mut Kernel, situation: Situation) -> bool {
        let Some(earned) = self.timetable.begin(phase, kernel, situation.search_ticks) else {
            return false;
        };
        (self.earned, self.situation) = (earned, situation);
        match phase {
            Phase::Preprocess => self.preprocess(kernel),
            Phase::Probe => self.probe(kernel),
            Phase::Eliminate => self.eliminate(kernel),
        }
        if !kernel.must_stop() {
            kernel.profiled("relink", Kernel::reattach);
            kernel.debug_check();
        }
        self.timetable.end(phase, kernel);
        true
    }

    /// A model, if one of a few assignments that need no search is one.
    pub(crate) fn find_lucky_model(&self, kernel: &mut Kernel) -> Option<Model> {
        if !self.options.lucky || kernel.must_stop() {
            return None;
        }
        let ticks = 1_000_000 + 5 * kernel.size() as u64;
        let model = kernel.metered("lucky", ticks, lucky::find_lucky_model);
        kernel.stats.simplify.lucky += u64::from(model.is_some());
        model
    }

    /// Renumbers the variables if many are inactive. Returns the old variable of each new one.
    pub(crate) fn compact(&mut self, kernel: &mut Kernel) -> Option<Vec<Var>> {
        let is_sparse = 10 * kernel.variables.active() < 9 * kernel.variables.len();
        if !self.options.compact
            || !is_sparse
            || !self.situation.may_change_variables
            || kernel.must_stop()
        {
            return None;
        }
        let kept = kernel.profiled("compact", Kernel::compact_variables)?;
        for lits in [
            &mut self.backbone_candidates,
            &mut self.probe_roots,
            &mut self.transitive_sources,
            &mut self.sweep_agenda.remaining,
        ] {
            let rename = |lit: &Lit| {
                Some(Var::new(kept.binary_search(&lit.var()).ok()?).lit(lit.is_positive()))
            };
            *lits = lits.iter().filter_map(rename).collect();
        }
        kernel.stats.simplify.compactions += 1;
        Some(kept)
    }

    fn preprocess(&mut self, kernel: &mut Kernel) {
        self.substitute(kernel);
        self.close_gates(kernel);
        self.probe_backbone(kernel);
        self.sweep(kernel);
        self.factor(kernel);
    }

    fn probe(&mut self, kernel: &mut Kernel) {
        self.close_gates(kernel);
        self.probe_backbone(kernel);
        self.vivify(kernel);
        self.sweep(kernel);
        self.probe_roots(kernel);
        self.substitute(kernel);
        if self.options.transitive {
            let (ticks, sources) =
                (self.share(self.options.transitive_effort), &mut self.transitive_sources);
            watched_pass(kernel, "transitive", ticks, |k| {
                transitive::reduce_transitively(k, sources)
            });
        }
        self.factor(kernel);
    }

    /// The ticks for a pass with `effort` per mille.
    fn share(&self, effort: u64) -> u64 {
        self.earned.saturating_mul(effort) / 1000
    }

    fn substitute(&mut self, kernel: &mut Kernel) {
        if self.options.substitute && self.situation.may_change_variables {
            watched_pass(kernel, "substitute", u64::MAX, substitute::substitute);
        }
    }

    fn close_gates(&mut self, kernel: &mut Kernel) {
        if self.options.congruence && self.congruence.is_turn() {
            let before = kernel.stats.simplify.congruent;
            let ticks = self.share(100) + 100 * kernel.size() as u64;
            watched_pass(kernel, "congruence", ticks, congruence::close_gates);
            let merged = kernel.stats.simplify.congruent - before;
            self.congruence.note(1000 * merged > kernel.variables.active() as u64);
            if merged > 0 {
                self.substitute(kernel);
            }
        }
    }

    fn probe_backbone(&mut self, kernel: &mut Kernel) {
        if self.options.backbone {
            let (ticks, candidates) =
                (self.share(self.options.backbone_effort), &mut self.backbone_candidates);
            watched_pass(kernel, "backbone", ticks, |k| backbone::probe_backbone(k, candidates));
        }
    }

    fn probe_roots(&mut self, kernel: &mut Kernel) {
        if self.options.probe && self.probing.is_turn() {
            let before = kernel.stats.simplify.failed_literals;
            let allowance = kernel.variables.active() as u64 * self.options.hyper_binary / 1000;
            let (ticks, roots) = (self.share(self.options.probe_effort), &mut self.probe_roots);
            watched_pass(kernel, "probe", ticks, |k| probe::probe_roots(k, roots, allowance));
            self.probing.note(kernel.stats.simplify.failed_literals > before);
        }
    }

    /// Splits the ticks 3:3:1:3 among the three tiers and the irredundant clauses. What one leaves
    /// goes to the next.
    fn vivify(&mut self, kernel: &mut Kernel) {
        if !self.options.vivify {
            return;
        }
        let tenth = self.share(self.options.vivify_effort) / 10;
        let [tier1, tier2] = self.situation.tiers;
        let backoff = &mut self.irredundant_vivification;
        watched_pass(kernel, "vivify", 0, |kernel| {
            let start = kernel.budget.spent();
            let mut vivifier = Vivifier::new(kernel);
            for (glues, tenths) in
                [(0..=tier1, 3), (tier1 + 1..=tier2, 6), (tier2 + 1..=u8::MAX, 7)]
            {
                vivifier.run(&Selection::Learned(glues), start + tenths * tenth);
            }
            if backoff.is_turn() {
                let (tried, improved) = vivifier.run(&Selection::Irredundant, start + 10 * tenth);
                backoff.note(100 * improved > tried);
            }
        });
    }

    fn sweep(&mut self, kernel: &mut Kernel) {
        if self.options.sweep && self.sweeping.is_turn() {
            let before = kernel.stats.simplify.clone();
            let ticks = self.share(self.options.sweep_effort);
            let (options, agenda, rng) = (&self.options, &mut self.sweep_agenda, &mut self.rng);
            let visited =
                watched_pass(kernel, "sweep", ticks, |k| sweep::sweep(k, options, agenda, rng));
            let merged = kernel.stats.simplify.sweep_equivalences - before.sweep_equivalences;
            let found = merged + kernel.stats.simplify.sweep_units - before.sweep_units;
            self.sweeping.note(1000 * found > visited.unwrap_or(0));
            if merged > 0 {
                self.substitute(kernel);
            }
        }
    }

    fn factor(&mut self, kernel: &mut Kernel) {
        let is_allowed = self.situation.may_change_variables
            && !self.situation.is_to_be_shared
            && kernel.proof.supports(Reasoning::Extension);
        // On a large formula it waits until elimination has had some rounds.
        let is_small = kernel.variables.active().max(1).ilog10()
            <= 4 + self.timetable.runs(Phase::Eliminate) as u32;
        if self.options.factor && is_allowed && is_small && !kernel.must_stop() {
            let is_first = self.timetable.runs(Phase::Probe) == 0;
            let effort = self.options.factor_effort * if is_first { 20 } else { 1 };
            kernel
                .metered("factor", self.share(effort), |kernel| factor::factor(kernel, self.bound));
        }
    }

    /// Rounds of subsumption and elimination. Once no variable is left to try, the bound rises.
    fn eliminate(&mut self, kernel: &mut Kernel) {
        let size = kernel.size() as u64;
        let Situation { may_change_variables, expects_restoring, .. } = self.situation;
        let may_eliminate = self.options.eliminate && may_change_variables;
        let pauses = may_eliminate && self.options.eliminate_pause && expects_restoring;
        kernel.stats.simplify.eliminations_paused += u64::from(pauses);
        let mut is_complete = false;
        for _ in 0..self.options.eliminate_rounds {
            let before = kernel.stats.simplify.eliminated;
            if self.options.subsume && !kernel.must_stop() {
                let ticks = self.share(self.options.subsume_effort) + 20 * size;
                kernel.metered("subsume", ticks, |kernel| {
                    kernel.detach();
                    kernel.sweep_root();
                    duplicates::remove_duplicate_binaries(kernel);
                    subsume::subsume(kernel);
                });
            }
            if may_eliminate && !pauses && !kernel.must_stop() {
                let ticks = self.share(self.options.eliminate_effort) + 50 * size;
                let (options, rng) = (&self.options, &mut self.rng);
                is_complete = kernel.metered("eliminate", ticks, |k| {
                    eliminate::eliminate(k, options, rng, self.bound)
                });
            }
            if kernel.stats.simplify.eliminated == before {
                break;
            }
        }
        let raised = (2 * self.bound).max(1).min(self.options.eliminate_bound as usize);
        if is_complete && raised > self.bound {
            self.bound = raised;
            for var in Var::first(kernel.variables.len()) {
                kernel.variables.set_due(var, Revisit::Eliminate, true);
            }
        }
    }
}

/// Runs a pass that propagates, with the tick count at which it must end.
fn watched_pass<T>(
    kernel: &mut Kernel,
    name: &'static str,
    ticks: u64,
    pass: impl FnOnce(&mut Kernel) -> T,
) -> Option<T> {
    if kernel.must_stop() || !kernel.profiled("relink", Kernel::reattach) {
        return None;
    }
    kernel.debug_check();
    Some(kernel.metered(name, ticks, pass))
}
