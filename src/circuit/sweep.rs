//! Merges equal nodes from the inputs upwards (Mishchenko, Chatterjee, Jiang and Brayton, "FRAIGs: A
//! Unifying Representation for Logic Synthesis and Verification").
//!
//! Simulation proposes an earlier node for each gate, and the prover compares the two. A merge makes
//! the questions above it easy, and a counterexample splits the classes. A pair that is too hard
//! waits for the next round, which allows more conflicts. Each merge extends the budget.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::account::{Account, REWARD, TWIN_REWARD};
use super::candidates::Candidates;
use super::exhaust::{Exhaustion, Simulated};
use super::log::Log;
use super::merges::Merges;
use super::netlist::{Netlist, TRUE};
use super::patterns::{self, MAX_BATCH, WORDS};
use super::prover::{Comparison, Prover};
use super::simulate::Simulator;
use super::twins::Twins;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var, VarMap};
use crate::options::CircuitOptions;
use crate::proof::Proof;
use crate::stats::CircuitStats;

/// Random simulation ends with the first run that moves fewer than one candidate in this many.
const SETTLED: usize = 500;
/// Two gates with the same clauses need no more conflicts than their truth table has rows.
const TWIN_CONFLICTS: u64 = 200;
/// Each failure allows a gate this many times the conflicts.
const GROWTH: u64 = 4;
const FAR_DIVISOR: u64 = 5;

/// What sweeping has found.
pub(crate) struct Swept {
    /// The proof has their clauses.
    pub(crate) merges: Merges,
    /// Values of inputs that satisfy the constraints, whatever the other inputs are.
    pub(crate) solution: Option<Vec<Lit>>,
    /// Gates that simulate like others, if some that are left look like the bits of sums or their comparison.
    pub(crate) suspects: Vec<Var>,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    /// Whether it, or a node below it, waits for a counterexample to be simulated.
    waits: bool,
    is_visited: bool,
    /// How often it has been too hard.
    failures: u8,
}

struct Sweeper<'a> {
    netlist: &'a Netlist,
    options: &'a CircuitOptions,
    stats: &'a mut CircuitStats,
    rng: Rng,
    prover: Prover<'a>,
    /// The inputs and the gates on which the constraints depended when the round began.
    inputs: Vec<Var>,
    gates: Vec<Var>,
    simulator: Simulator<WORDS>,
    candidates: Candidates,
    standings: VarMap<Standing>,
    twins: Twins,
    /// For each leader, the latest member of its class that was too hard to compare with it.
    deputies: FxHashMap<Var, Var>,
    counterexamples: Cnf,
    /// The ticks at which the work since the last simulation will have paid for the next.
    simulate_at: u64,
    solution: Option<Vec<Lit>>,
    account: Account,
}

/// Sweeps until nothing is left to try, or `budget` ends, which it extends for each merge.
pub(crate) fn sweep(
    netlist: &Netlist,
    options: &CircuitOptions,
    seed: u64,
    (proof, budget, stats): (&mut Proof, &mut Budget, &mut CircuitStats),
) -> Swept {
    let prover = Prover::new(netlist, Log::new(proof, netlist), budget);
    let mut sweeper = Sweeper::new(netlist, options, seed, prover, stats);
    let mut suspects = Vec::new();
    if !sweeper.merge_twins() || sweeper.drop_unused() {
        sweeper.simulate_randomly();
        sweeper.stats.circuit_candidates += sweeper.candidates.len() as u64;
        while sweeper.goes_on() && sweeper.round() && sweeper.drop_unused() {}
        suspects = sweeper.suspects();
    }
    sweeper.stats.circuit_conflicts += sweeper.prover.conflicts;
    Swept { solution: sweeper.solution, suspects, merges: sweeper.prover.finish() }
}

/// The inputs and gates that the constraints depend on, and a simulator for them.
fn compile(
    netlist: &Netlist,
    merges: &Merges,
    constraints: &Cnf,
) -> (Vec<Var>, Vec<Var>, Simulator<WORDS>) {
    let (inputs, gates) = merges.cone(netlist, constraints.literals());
    let place = |lit: Lit| merges.find(lit);
    let simulator =
        Simulator::new(netlist, gates.iter().copied(), constraints, netlist.len(), place);
    (inputs, gates, simulator)
}

impl<'a> Sweeper<'a> {
    fn new(
        netlist: &'a Netlist,
        options: &'a CircuitOptions,
        seed: u64,
        prover: Prover<'a>,
        stats: &'a mut CircuitStats,
    ) -> Sweeper<'a> {
        let (inputs, gates, mut simulator) =
            compile(netlist, &prover.merges, netlist.constraints());
        prover.budget.spend(simulator.run().1 + 4 * gates.len() as u64);
        Sweeper {
            rng: Rng::with_seed(seed),
            candidates: Candidates::new([&inputs[..], &gates].concat(), netlist.len(), &simulator),
            standings: VarMap::new(netlist.len(), Standing::default()),
            twins: Twins::default(),
            deputies: FxHashMap::default(),
            counterexamples: Cnf::default(),
            simulate_at: 0,
            solution: None,
            account: Account::new(netlist, prover.budget),
            netlist,
            options,
            stats,
            prover,
            inputs,
            gates,
            simulator,
        }
    }

    /// If an unmerged candidate reads two nodes that are true about half of the time: all candidates and merged
    /// gates, with their leaders. The low bits of a word are easy, and may have merged.
    fn suspects(&mut self) -> Vec<Var> {
        patterns::randomize(&mut self.simulator, &self.inputs, &mut self.rng);
        self.simulator.run();
        let merges = &self.prover.merges;
        let is_even = |lit: &&Lit| {
            let ones: u32 = self
                .simulator
                .block(merges.find(**lit).var().positive())
                .0
                .iter()
                .map(|word| word.count_ones())
                .sum();
            (ones as usize).abs_diff(32 * WORDS) < 16 * WORDS
        };
        let is_suspect = |gate: &Var| {
            !merges.is_merged(*gate)
                && self.netlist.fanins(*gate).iter().filter(is_even).count() >= 2
        };
        if !self
            .gates
            .iter()
            .any(|gate| self.candidates.leader(*gate).is_some() && is_suspect(gate))
        {
            return Vec::new();
        }
        let leader = |gate: Var| {
            self.candidates
                .leader(gate)
                .or(merges.is_merged(gate).then(|| merges.find(gate.positive())))
        };
        self.netlist
            .gates()
            .filter_map(|gate| Some([gate, leader(gate)?.var()]))
            .flatten()
            .collect()
    }

    fn goes_on(&self) -> bool {
        self.solution.is_none() && !self.prover.budget.exhausted()
    }

    /// Merges what needs no simulation, which may be all. Says whether there was any.
    fn merge_twins(&mut self) -> bool {
        let before = self.stats.circuit_twins;
        for gate in self.gates.clone() {
            if !self.goes_on() {
                break;
            }
            self.try_twin(gate);
            self.account.note_visit();
        }
        self.account.forget_shares();

        self.stats.circuit_twins > before
    }

    fn simulate_randomly(&mut self) {
        while self.goes_on() && self.simulate() * SETTLED > self.candidates.len() {}
    }

    /// Simulates random patterns, or the counterexamples if there are any. Returns how many candidates
    /// that moved.
    fn simulate(&mut self) -> usize {
        patterns::randomize(&mut self.simulator, &self.inputs, &mut self.rng);
        if !self.counterexamples.is_empty() {
            patterns::vary(&mut self.simulator, &self.counterexamples, &mut self.rng);
            self.counterexamples.clear();
        }
        let (lane, ticks) = self.simulator.run();
        if let Some(lane) = lane {
            let value = |&input: &Var| input.lit(self.simulator.block(input.positive()).get(lane));
            self.solution = Some(self.inputs.iter().map(value).collect());
        }
        let compared = self.candidates.len() as u64;
        let moved = self.candidates.refine(&self.simulator);
        let ticks = ticks + compared / 2 + 2 * self.inputs.len() as u64;
        self.prover.budget.spend(ticks + 2 * moved as u64);
        self.simulate_at = self.prover.budget.spent() + ticks;
        moved
    }

    /// Begins a new round without the gates that no longer matter. Says whether the constraints can
    /// still hold.
    fn drop_unused(&mut self) -> bool {
        self.prover.forget_all();
        let constraints = self.prover.merges.constraints(self.netlist);
        (self.inputs, self.gates, self.simulator) =
            compile(self.netlist, &self.prover.merges, &constraints);
        let mut is_used = VarMap::new(self.netlist.len(), false);
        self.inputs.iter().chain(&self.gates).for_each(|&node| is_used[node] = true);
        self.candidates.retain(|node| is_used[node]);
        self.twins = Twins::default();
        self.deputies.clear();
        self.counterexamples.clear();
        self.prover.budget.spend((self.netlist.len() + constraints.literals().len()) as u64);
        constraints.clauses().all(|clause| !clause.is_empty())
    }

    /// Visits every gate, unless it gets stuck. Says whether some pair was too hard.
    fn round(&mut self) -> bool {
        let mut agenda: Vec<Var> = self.gates.iter().rev().copied().collect();
        let mut waiting = Vec::new();
        while self.goes_on() && !self.account.is_stuck() {
            let is_paid = self.prover.budget.spent() >= self.simulate_at;
            let is_full = self.counterexamples.len() == MAX_BATCH;
            if !waiting.is_empty() && (is_paid || is_full || agenda.is_empty()) {
                self.simulate();
                agenda.extend(waiting.drain(..).rev());
            }
            let Some(gate) = agenda.pop() else { break };
            self.standings[gate].waits = !self.visit(gate);
            if self.standings[gate].waits {
                waiting.push(gate);
            } else if !std::mem::replace(&mut self.standings[gate].is_visited, true) {
                self.account.note_visit();
            }
        }
        self.account.end_round()
    }

    fn is_waiting(&self, lit: Lit) -> bool {
        self.standings[self.prover.merges.find(lit).var()].waits
    }

    /// Merges `gate` if it can. Says whether the round is done with it.
    fn visit(&mut self, gate: Var) -> bool {
        let fanins = self.netlist.fanins(gate);
        self.prover.budget.spend(1 + fanins.len() as u64 / 2);
        if fanins.iter().any(|&lit| self.is_waiting(lit)) {
            return false;
        }
        if self.try_twin(gate) {
            return true;
        }
        let Some(leader) = self.candidates.leader(gate) else { return true };
        !self.is_waiting(leader) && self.try_class(gate, leader)
    }

    /// Says whether that has ended without a counterexample.
    fn try_class(&mut self, gate: Var, leader: Lit) -> bool {
        for earlier in self.deputy(gate, leader).into_iter().chain([leader]) {
            let before = self.prover.budget.spent();
            let comparison = self.compare(gate, earlier, self.conflicts_for(gate, earlier));
            let ticks = self.prover.budget.spent() - before;
            match comparison {
                Comparison::Equal => {
                    self.merge(gate, self.prover.merges.find(earlier), REWARD);
                    return true;
                }
                Comparison::Different(inputs) => {
                    self.counterexamples.add_clause(&inputs);
                    self.stats.circuit_refuted += 1;
                    return false;
                }
                Comparison::Undecided if self.prover.merges.is_merged(gate) => return true,
                Comparison::Undecided => {
                    self.stats.circuit_undecided += 1;
                    self.account.note_waste(ticks);
                }
            }
        }

        self.standings[gate].failures = self.standings[gate].failures.saturating_add(1);
        self.deputies.insert(leader.var(), gate);
        true
    }

    /// Two versions of a signal lie at about the same depth. A gate that equals a far earlier one is more
    /// likely a redundancy, which is dear to prove and decides nothing.
    fn conflicts_for(&self, gate: Var, earlier: Lit) -> u64 {
        let growth = GROWTH.saturating_pow(self.standings[gate].failures.into());
        let conflicts = self.options.circuit_conflicts.saturating_mul(growth);
        let is_near = 2 * gate.index() < 3 * earlier.var().index();
        if is_near { conflicts } else { conflicts.div_ceil(FAR_DIVISOR) }
    }

    /// A member of the class of `gate` that may be easier to compare with it than `leader` is. Two copies of
    /// a gate that is nearly constant are such a pair.
    fn deputy(&self, gate: Var, leader: Lit) -> Option<Lit> {
        let deputy = *self.deputies.get(&leader.var()).filter(|&&deputy| deputy < gate)?;
        let its_leader = self.candidates.leader(deputy).filter(|lit| lit.var() == leader.var())?;
        Some(deputy.lit(its_leader == leader))
    }

    /// Says whether `gate` is merged afterwards.
    fn try_twin(&mut self, gate: Var) -> bool {
        let Prover { merges, budget, .. } = &mut self.prover;
        budget.spend(1 + self.netlist.clauses(gate).len() as u64);
        if !merges.is_merged(gate)
            && let Some(twin) = self.twins.find(self.netlist, merges, gate)
        {
            let (is_plain, twin) =
                (self.twins.are_same_and(self.netlist, merges, gate, twin), merges.find(twin));
            // The prover must learn of a constant, so it gets those.
            if !self.is_waiting(twin)
                && (is_plain && twin.var() != TRUE.var()
                    || matches!(self.prover.compare(gate, twin, TWIN_CONFLICTS), Comparison::Equal))
            {
                self.merge(gate, twin, TWIN_REWARD);
                self.stats.circuit_twins += 1;
            }
        }
        self.prover.merges.is_merged(gate)
    }

    fn compare(&mut self, gate: Var, leader: Lit, conflicts: u64) -> Comparison {
        let (leader, before) = (self.prover.merges.find(leader), self.prover.budget.spent());
        match self.prover.compare(gate, leader, conflicts) {
            Comparison::Undecided => {
                self.compare_on_cut(gate, leader, self.prover.budget.spent() - before)
            }
            decided => decided,
        }
    }

    /// Gives exhaustive simulation a turn, after `ticks` of vain search. It leaves
    /// no proof.
    fn compare_on_cut(&mut self, gate: Var, leader: Lit, ticks: u64) -> Comparison {
        let Prover { merges, log, budget, .. } = &mut self.prover;
        if !self.options.circuit_exhaust || log.is_active() || merges.is_merged(gate) {
            return Comparison::Undecided;
        }
        let pair = [gate.positive(), leader];
        let cut = Exhaustion::of_pair(self.netlist, merges, pair, budget, ticks);
        match cut.map(|mut cut| cut.run(budget)) {
            Some(Simulated::Unsatisfiable) => {
                self.stats.circuit_cuts += 1;
                Comparison::Equal
            }
            Some(Simulated::Satisfied(lits))
                if lits.iter().all(|lit| !self.netlist.is_gate(lit.var())) =>
            {
                Comparison::Different(lits)
            }
            _ => Comparison::Undecided,
        }
    }

    fn merge(&mut self, gate: Var, earlier: Lit, reward: u64) {
        self.prover.merge(gate, earlier);
        self.stats.circuit_merges += 1;
        self.account.note_merge(reward, self.prover.budget);
    }
}
