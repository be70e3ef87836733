//! All look-aheads of a node at once, one bit each.
//!
//! Every literal has the set of lanes in which it is true. A clause `a b c` propagates in all
//! lanes with three vector operations such as `true[a] |= true[!b] & true[!c]`, and no branch.
//! Sweeps over the short clauses repeat until nothing changes.
//!
//! Invariant: what is true in a lane follows by unit propagation from the lane's probe, the
//! decisions and the lemmas. The last pair of lanes never probes, so a literal that is true in
//! all lanes follows without any probe.

use super::lanes::{Lane, Lanes};
use super::sweep::{self, Reach, Survey};
use super::weights::Weights;
use crate::dpll::{Log, Residual};
use crate::formula::{Lit, LitMap, Var};

/// A look-ahead ends after this many sweeps without a failed probe, though long chains of
/// implications may not be through. A double look-ahead mostly succeeds, so it tries for longer.
const QUIET_SWEEPS: u32 = 2;
const QUIET_SWEEPS_BELOW: u32 = 5;

/// The most variables that one node probes.
pub(super) const MAX_CANDIDATES: usize = Lane::PAIRS - 1;

/// By lane: how much its probe constrains the formula.
pub(super) type Measures = [f32; Lane::COUNT];

pub(super) struct Probes {
    /// By literal: the lanes in which it is true. Stale for assigned variables.
    truth: LitMap<Lanes>,
    /// By pair of lanes.
    candidates: Vec<Var>,
    /// The lanes that probe.
    used: Lanes,
    /// The lanes whose probe is refuted.
    failed: Lanes,
    /// The quiet sweeps that end this look-ahead.
    patience: u32,
    /// Scratch space, with room for every literal.
    common: Vec<Lit>,
}

impl Probes {
    pub(super) fn new(variables: usize) -> Probes {
        Probes {
            truth: LitMap::new(variables, Lanes::NONE),
            candidates: Vec::new(),
            used: Lanes::NONE,
            failed: Lanes::NONE,
            patience: QUIET_SWEEPS,
            common: vec![Lit::default(); 2 * variables],
        }
    }

    pub(super) fn candidates(&self) -> &[Var] {
        &self.candidates
    }

    /// The literal that `lane` probes.
    pub(super) fn probe(&self, lane: Lane) -> Lit {
        self.candidates[lane.pair()].lit(lane.is_positive())
    }

    /// The lane that probes `lit`, whose variable is a candidate.
    pub(super) fn lane_of(&self, lit: Lit) -> Lane {
        let pair = self.candidates.iter().position(|&var| var == lit.var());
        Lane::new(pair.expect("only candidates are branched on"), lit.is_positive())
    }

    /// Starts a look-ahead on both literals of each candidate.
    pub(super) fn start(&mut self, residual: &Residual, candidates: &[Var]) {
        for var in residual.free() {
            var.lits().into_iter().for_each(|lit| self.truth[lit] = Lanes::NONE);
        }
        debug_assert!(candidates.len() <= MAX_CANDIDATES);
        candidates.clone_into(&mut self.candidates);
        (self.used, self.failed) = (Lanes::NONE, Lanes::NONE);
        for (pair, var) in self.candidates.iter().enumerate() {
            for positive in [true, false] {
                let lanes = Lanes::only(Lane::new(pair, positive));
                self.truth[var.lit(positive)] = lanes;
                self.used |= lanes;
            }
        }
    }

    /// Starts a double look-ahead: the probes of `outer`, each on top of that of `lane`.
    pub(super) fn start_below(&mut self, outer: &Probes, lane: Lane, residual: &Residual) {
        for lit in residual.free_lits() {
            let lanes = &outer.truth[lit];
            self.truth[lit] = if lanes.has(lane) { Lanes::ALL } else { *lanes };
        }
        self.candidates.clone_from(&outer.candidates);
        self.patience = QUIET_SWEEPS_BELOW;
        (self.used, self.failed) = (outer.used, outer.failed | Lanes::only(lane.partner()));
    }

    /// Takes note that a lemma refutes the probe of `lane`.
    pub(super) fn refute(&mut self, lane: Lane) {
        self.failed |= Lanes::only(lane);
    }

    /// Propagates in all lanes, and spreads to all what failed probes and both probes of a
    /// variable imply. Says whether no variable failed both ways.
    pub(super) fn saturate(&mut self, residual: &Residual, log: &mut Log) -> bool {
        if !self.failed.is_empty() {
            self.spread(residual, log);
        }
        let mut before = Lanes::NONE;
        let (mut quiet_sweeps, mut reach) = (0, Reach::Ternary);
        loop {
            let alive = self.used & !self.failed;
            let Survey { clashes, checksum } =
                sweep::sweep(&mut self.truth, residual, alive, reach);
            log.budget.spend(sweep::cost(residual, reach));
            reach = reach.other();
            quiet_sweeps += 1;
            if !(clashes & alive).is_empty() {
                if !self.fail(clashes & alive, log) {
                    return false;
                }
                self.spread(residual, log);
                quiet_sweeps = 0;
            } else if checksum == before || quiet_sweeps == self.patience || log.budget.is_halted()
            {
                return true;
            }
            before = checksum;
        }
    }

    /// Refutes the probes of `lanes`, and says whether each variable has one left.
    fn fail(&mut self, mut lanes: Lanes, log: &mut Log) -> bool {
        self.failed |= lanes;
        let both_ways = self.failed.paired().first();
        if let Some(lane) = both_ways {
            lanes = lanes & (Lanes::only(lane) | Lanes::only(lane.partner()));
        }
        lanes.for_each(|lane| {
            log.stats.failed_lookaheads += 1;
            log.lemmas.add(&[!self.probe(lane)], log.proof);
        });
        both_ways.is_none()
    }

    /// Makes true in all lanes what is true in every lane of some variable that has not
    /// failed.
    fn spread(&mut self, residual: &Residual, log: &mut Log) {
        let found = sweep::find_common(&self.truth, residual, self.failed, &mut self.common);
        for &lit in &self.common[..found] {
            let witnesses = (self.truth[lit] | self.failed).paired();
            if (witnesses & self.failed).is_empty() {
                self.justify(lit, witnesses, log);
            }
            self.truth[lit] = Lanes::ALL;
        }
    }

    /// Derives `lit`, which both probes of a variable imply.
    #[inline(never)]
    fn justify(&self, lit: Lit, witnesses: Lanes, log: &mut Log) {
        if let Some(lane) = (witnesses & self.used).first() {
            log.stats.necessary_assignments += 1;
            log.lemmas.add(&[lit, !self.probe(lane)], log.proof);
            log.lemmas.add(&[lit], log.proof);
        }
    }

    /// The literals that are true in `lane`.
    pub(super) fn implied<'a>(
        &'a self,
        lane: Lane,
        residual: &'a Residual,
    ) -> impl Iterator<Item = Lit> + 'a {
        residual.free_lits().filter(move |&lit| self.truth[lit].has(lane))
    }

    /// The literals that are true without any probe.
    pub(super) fn forced<'a>(&'a self, residual: &'a Residual) -> impl Iterator<Item = Lit> + 'a {
        self.implied(Lane::new(MAX_CANDIDATES, true), residual)
    }

    /// For each lane, the weight of the clauses that its literals shorten.
    pub(super) fn measure(&self, residual: &Residual, weights: &Weights) -> Measures {
        let mut measures = [0.0; Lane::COUNT];
        let alive = self.used & !self.failed;
        for var in residual.free() {
            for lit in var.lits() {
                let gain = weights.gain(lit);
                (self.truth[lit] & alive).for_each(|lane| measures[lane.index()] += gain);
            }
        }
        measures
    }

    /// Of `lanes`, those that satisfy every clause that they touch.
    pub(super) fn autarkies(&self, mut lanes: Lanes, residual: &Residual) -> Lanes {
        for (length, lits) in residual.by_length() {
            for clause in lits.chunks_exact(length) {
                let (mut satisfied, mut touched) = (Lanes::NONE, Lanes::NONE);
                for &lit in clause {
                    satisfied |= self.truth[lit];
                    touched |= self.truth[!lit];
                }
                lanes = lanes & (satisfied | !touched);
                if lanes.is_empty() {
                    return lanes;
                }
            }
        }
        lanes
    }
}
