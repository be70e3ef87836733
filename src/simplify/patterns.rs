//! Random testing of a formula whose variables are numbered from a circuit's inputs to its outputs, or the
//! other way round, as most tools write them. Many bugs that a model checker looks for show on one input in a
//! hundred, and yet lie behind multipliers that clause learning cannot see through.
//!
//! No gate is recovered. The variables enter in their order, each with the clauses in which it is the last, and
//! unit propagation runs on those. Take `-3 1`, `-3 2` and `3 -1 -2`. Variables 1 and 2 bring no clause, and get
//! random values. Variable 3 brings all three, which make it their conjunction. A pattern dies at a false clause.
//! Patterns run side by side, one in each bit of some words.
//!
//! Some encoders number the result of a comparison before the chain that fixes it. So a variable gets its random
//! value only once a window of later ones has entered. Others number a variable long before they use it, so each
//! waits for its first clause.

use fastrand::Rng;

use crate::formula::{Lists, Lit, LitMap, Model, Var, VarMap};
use crate::kernel::{Clause, ClauseRef, Kernel};

const WORDS: usize = 4;
const MAX_RUNS: usize = 64;
/// In variables. It holds a comparison of two words of 128 bits.
const WINDOW: usize = 512;

/// One bit for each pattern.
type Lanes = [u64; WORDS];

const NONE: Lanes = [0; WORDS];
const ALL: Lanes = [u64::MAX; WORDS];

#[inline(always)]
fn zip(a: Lanes, b: Lanes, operation: impl Fn(u64, u64) -> u64) -> Lanes {
    std::array::from_fn(|word| operation(a[word], b[word]))
}

/// The order of the variables, and their clauses.
struct Plan {
    order: Vec<Var>,
    /// Counted from 1. A fixed variable has 0.
    places: VarMap<u32>,
    /// The long clauses whose last variable has each place.
    brought: Lists<ClauseRef>,
}

/// One batch of patterns.
struct Run<'a> {
    kernel: &'a Kernel,
    plan: &'a Plan,
    false_in: &'a mut LitMap<Lanes>,
    live: Lanes,
    /// The clauses that have entered, for each variable of the window that lacks a value in some pattern.
    waiting: Vec<Vec<Clause>>,
    /// The variables that have gained values since their waiting clauses were visited.
    changed: Vec<Var>,
    ticks: u64,
}

/// A model, if a random pattern gives one before the budget ends. The root must be propagated.
pub(super) fn find_model(kernel: &mut Kernel, rng: &mut Rng) -> Option<Model> {
    let (plan, mut false_in) = (Plan::new(kernel)?, LitMap::new(kernel.variables.len(), NONE));
    kernel.trail.root().iter().for_each(|&lit| false_in[!lit] = ALL);
    for _ in 0..MAX_RUNS {
        let (waiting, changed) = (vec![Vec::new(); WINDOW], Vec::new());
        let mut run = Run {
            kernel,
            plan: &plan,
            false_in: &mut false_in,
            live: ALL,
            waiting,
            changed,
            ticks: 0,
        };
        let (entered, live, ticks) = (run.sweep(rng), run.live, run.ticks);
        kernel.budget.spend(ticks);
        if let Some(word) = live.iter().position(|&word| word != 0) {
            let lane = 1 << live[word].trailing_zeros();
            return Some(kernel.extend_model(|var| false_in[var.negative()][word] & lane != 0));
        }
        log::debug!("random tests: all died after {entered} of {} variables", plan.order.len());
        // Patterns that die early meet constraints that chance does not satisfy.
        if 10 * entered < 9 * plan.order.len() || !kernel.has_budget() {
            break;
        }
        plan.order.iter().flat_map(|var| var.lits()).for_each(|lit| false_in[lit] = NONE);
    }
    None
}

/// The active variables in the user's order, or in its reverse if gates seem to come before their inputs.
fn order(kernel: &Kernel) -> Vec<Var> {
    const SAMPLE: usize = 1000;
    let name = |lit: Lit| kernel.numbering.external(lit).var();
    let mut order: Vec<Var> = kernel.variables.iter_active().collect();
    order.sort_by_cached_key(|var| name(var.positive()));
    // The output of an AND gate has a binary clause with each input, all under one of its literals.
    let is_output = |lit: Lit, lits: &[Lit]| {
        let implied = kernel.watches.binaries(!lit);
        implied.len() < SAMPLE && lits.iter().all(|&it| it == lit || implied.contains(&!it))
    };
    let lean = |clause: ClauseRef| {
        let lits = kernel.arena.lits(clause);
        let ends =
            [lits.iter().max_by_key(|&&it| name(it)), lits.iter().min_by_key(|&&it| name(it))];
        let [last, first] = ends.map(|end| end.is_some_and(|&lit| is_output(lit, lits)));
        i64::from(last) - i64::from(first)
    };
    let step = kernel.counts().irredundant / SAMPLE + 1;
    if kernel.arena.irredundant().step_by(step).map(lean).sum::<i64>() < 0 {
        order.reverse();
    }
    order
}

fn places(kernel: &Kernel, order: &[Var]) -> VarMap<u32> {
    let mut places = VarMap::new(kernel.variables.len(), 0);
    order.iter().zip(1..).for_each(|(&var, place)| places[var] = place);
    places
}

/// Moves each variable to just before the first that brings one of its clauses. No clause changes hands.
fn postpone_until_used(kernel: &Kernel, order: &mut [Var]) {
    let places = places(kernel, order);
    let mut first_uses = VarMap::new(kernel.variables.len(), u32::MAX);
    for &var in order.iter() {
        let others = var.lits().into_iter().flat_map(|lit| kernel.watches.binaries(lit));
        first_uses[var] =
            others.map(|it| places[it.var()].max(places[var])).min().unwrap_or(u32::MAX);
    }
    for lits in kernel.arena.irredundant().map(|clause| kernel.arena.lits(clause)) {
        let last = lits.iter().map(|lit| places[lit.var()]).max().unwrap_or(0);
        lits.iter().for_each(|lit| first_uses[lit.var()] = first_uses[lit.var()].min(last));
    }
    order.sort_by_key(|&var| first_uses[var]);
}

impl Plan {
    /// Gives up if the call is halted between two passes over the formula.
    fn new(kernel: &mut Kernel) -> Option<Plan> {
        let goes_on = |kernel: &Kernel| (!kernel.budget.is_halted_by_now()).then_some(());
        let mut order = order(kernel);
        goes_on(kernel)?;
        postpone_until_used(kernel, &mut order);
        goes_on(kernel)?;
        let places = places(kernel, &order);
        let brought = Lists::new(order.len() + 1, |emit| {
            for clause in kernel.arena.irredundant() {
                let last = kernel.arena.lits(clause).iter().map(|lit| places[lit.var()]).max();
                emit(last.unwrap_or(0) as usize, clause);
            }
        });
        kernel.budget.spend((kernel.counts().irredundant + order.len()) as u64);
        goes_on(kernel).map(|()| Plan { order, places, brought })
    }
}

impl Run<'_> {
    /// Gives all variables values, unless every pattern dies first. Returns how many have entered.
    fn sweep(&mut self, rng: &mut Rng) -> usize {
        // In the last word values lean to one side, for long carry chains hardly ever switch under even odds.
        let (leaning, towards) = (rng.u32(1..4), rng.u64(..));
        let mut random = || {
            let mut lanes: Lanes = std::array::from_fn(|_| rng.u64(..));
            (0..leaning).for_each(|_| lanes[WORDS - 1] &= rng.u64(..));
            lanes[WORDS - 1] ^= towards;
            lanes
        };
        let (order, mut clauses) = (&self.plan.order, Vec::new());
        for step in 0..order.len() + WINDOW {
            if let Some(leaving) = step.checked_sub(WINDOW) {
                self.decide(order[leaving], &mut clauses, &mut random);
            }
            if let Some(&var) = order.get(step) {
                self.enter(var, &mut clauses);
            }
            let is_overdrawn = self.ticks > self.kernel.budget.left().saturating_mul(2);
            if self.live == NONE || is_overdrawn || self.kernel.budget.is_halted() {
                self.live = NONE;
                return step;
            }
        }
        order.len()
    }

    #[inline(always)]
    fn open_lanes(&self, var: Var) -> Lanes {
        let [positive, negative] = var.lits().map(|lit| self.false_in[lit]);
        zip(zip(positive, negative, |a, b| a | b), self.live, |set, live| live & !set)
    }

    #[inline(always)]
    fn slot(&self, var: Var) -> usize {
        self.plan.places[var] as usize % WINDOW
    }

    /// Puts in `clauses` those that `var` brings.
    #[inline(always)]
    fn collect(&mut self, var: Var, clauses: &mut Vec<Clause>) {
        let place = self.plan.places[var];
        clauses.clear();
        for lit in var.lits() {
            let others = self.kernel.watches.binaries(lit);
            let earlier = others.iter().filter(|other| self.plan.places[other.var()] < place);
            clauses.extend(earlier.map(|&other| Clause::Binary([lit, other])));
            self.ticks += others.len() as u64 / 8;
        }
        clauses.extend(self.plan.brought[place as usize].iter().map(|&it| Clause::Long(it)));
    }

    fn enter(&mut self, var: Var, clauses: &mut Vec<Clause>) {
        self.collect(var, clauses);
        clauses.iter().for_each(|&clause| self.visit(clause));
        let kernel = self.kernel;
        for &clause in clauses.iter() {
            let mut is_waiting = false;
            for lit in clause.lits(&kernel.arena) {
                if self.open_lanes(lit.var()) != NONE {
                    let slot = self.slot(lit.var());
                    self.waiting[slot].push(clause);
                    is_waiting = true;
                }
            }
            if is_waiting {
                self.visit(clause);
            }
        }
        self.propagate();
    }

    /// Gives `var` a value wherever it has none, as it leaves the window.
    fn decide(&mut self, var: Var, clauses: &mut Vec<Clause>, random: &mut impl FnMut() -> Lanes) {
        let open = self.open_lanes(var);
        if open != NONE {
            self.collect(var, clauses);
            let occurs =
                |lit: Lit| clauses.iter().any(|it| it.lits(&self.kernel.arena).contains(&lit));
            // A gate that has only one direction serves its readers best by taking the other.
            let value = match var.lits().map(occurs) {
                [false, true] => ALL,
                [true, false] => NONE,
                _ => random(),
            };
            self.assign(var.positive(), zip(open, value, |open, value| open & value));
            self.assign(var.negative(), zip(open, value, |open, value| open & !value));
            self.propagate();
        }
        let slot = self.slot(var);
        self.waiting[slot].clear();
    }

    #[inline(always)]
    fn assign(&mut self, lit: Lit, lanes: Lanes) {
        self.false_in[!lit] = zip(self.false_in[!lit], lanes, |a, b| a | b);
        if self.changed.last() != Some(&lit.var()) {
            self.changed.push(lit.var());
        }
    }

    /// Goes from the earliest variable on, so that most get all their values at once.
    fn propagate(&mut self) {
        while !self.changed.is_empty() {
            let earliest =
                (0..self.changed.len()).min_by_key(|&at| self.plan.places[self.changed[at]]);
            let var = self.changed[earliest.unwrap_or(0)];
            self.ticks += self.changed.len() as u64 / 16;
            self.changed.retain(|&other| other != var);
            for index in 0..self.waiting[self.slot(var)].len() {
                self.visit(self.waiting[self.slot(var)][index]);
            }
        }
    }

    /// Ends the patterns in which `clause` is false, and asserts it in those where it is unit.
    #[inline(always)]
    fn visit(&mut self, clause: Clause) {
        let kernel = self.kernel;
        let lits = clause.lits(&kernel.arena);
        let (mut all_false, mut one_left) = (ALL, NONE);
        for &lit in lits {
            let is_false = self.false_in[lit];
            one_left = zip(zip(one_left, is_false, |a, b| a & b), all_false, |a, b| a | b);
            all_false = zip(all_false, is_false, |a, b| a & b);
        }
        self.ticks += 1 + lits.len() as u64 / 8;
        self.live = zip(self.live, all_false, |live, dead| live & !dead);
        for &lit in lits {
            let gain = zip(one_left, self.open_lanes(lit.var()), |a, b| a & b);
            if gain != NONE {
                self.assign(lit, gain);
            }
        }
    }
}
