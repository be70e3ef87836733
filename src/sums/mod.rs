//! Reasoning on bounds on sums, such as "at most 12 of these days" or "at most 900 kilograms".
//!
//! A roster with one shift too many is refuted by adding up its bounds, and a tight one is found by moving
//! shifts about. Clause learning can do neither. The bounds are those that the user gave whole, those that
//! `adders` reads off binary counters, and those that `guess` suspects behind any other encoding. `relaxation`
//! looks for a contradictory sum of them, and `walk` for values that meet them all.
//!
//! A guess is only proved, by `confirm`, once a refutation needs it. Values need no proof, since search checks
//! them against the clauses.

mod adder;
mod adders;
mod confirm;
mod digits;
mod evidence;
mod guess;
mod horn;
mod inputs;
mod relaxation;
mod sets;
mod walk;
mod weights;

use rustc_hash::{FxHashMap, FxHashSet};

use adders::Counter;
use confirm::Confirmed;
pub(crate) use evidence::Evidence;
use guess::Guess;
pub(crate) use guess::{Oracle, Oracles};
use relaxation::Relaxed;

use crate::budget::Budget;
use crate::formula::{Cnf, Linear, Lit, Var};
use crate::proof::{Calculus, Derived, Proof};
use crate::stats::SumStats;

/// The ticks for the relaxation and for the walk, at least and for each term of the bounds.
const LEAST_TICKS: u64 = 20_000_000;
const TICKS_A_TERM: u64 = 5000;
/// The relaxation is solved again so often without the guesses that could not be confirmed.
const MAX_ROUNDS: usize = 3;
/// Values for bounds that explain less of the variables than this would only mislead search.
const LEAST_WALKED_SHARE: f64 = 0.5;

/// Why a bound holds.
enum Source {
    /// The user gave it whole.
    Whole,
    Clause,
    Adders(Counter),
    Guess(Guess),
}

struct Bound {
    linear: Linear,
    source: Source,
}

/// What the reasoning starts from.
pub(crate) struct Problem<'a> {
    /// The clauses as they are stored, with the literals of the root.
    pub(crate) clauses: &'a Cnf,
    pub(crate) whole: Vec<Linear>,
    /// The encodings to look for in the clauses.
    pub(crate) wanted: Evidence,
    /// Whether the proof can take a sum of the bounds.
    pub(crate) may_refute: bool,
    pub(crate) root: &'a [Lit],
    /// The part of it that follows from the user's clauses by propagation.
    pub(crate) given_root: &'a [Lit],
    pub(crate) assumptions: &'a [Lit],
    /// A key for each variable that follows the user's numbering.
    pub(crate) places: &'a dyn Fn(Var) -> usize,
    /// Whether a clause is the solver's own. One that breaks a symmetry would tie two encodings together.
    pub(crate) is_derived: &'a dyn Fn(&[Lit]) -> bool,
}

pub(crate) enum Finding {
    Nothing,
    /// A clause of negated assumptions, which the proof has unless it is empty.
    Clause(Vec<Lit>),
    /// A sum is contradictory, but too long for the proof.
    TooLong,
    /// Values that meet the bounds.
    Values(Vec<Lit>),
}

/// One turn.
pub(crate) struct Sums<'a> {
    pub(crate) proof: &'a mut Proof,
    pub(crate) budget: &'a mut Budget,
    pub(crate) stats: &'a mut SumStats,
    pub(crate) oracles: Oracles<'a>,
    /// The most proof lines for steps that the format lacks.
    pub(crate) lines: u64,
    pub(crate) seed: u64,
    pub(crate) details: Vec<String>,
}

impl Sums<'_> {
    /// Finding bounds may take `ticks`. Those that are found earn more.
    pub(crate) fn run(&mut self, problem: Problem<'_>, ticks: u64) -> Finding {
        let mut bounds = self.recover(&problem, ticks);
        bounds.extend(
            problem
                .whole
                .iter()
                .map(|linear| Bound { linear: linear.clone(), source: Source::Whole }),
        );
        if bounds.is_empty() {
            return Finding::Nothing;
        }
        let terms: usize = bounds.iter().map(|bound| bound.linear.vars().len()).sum();
        let ticks = ticks.max(LEAST_TICKS + TICKS_A_TERM * terms as u64);
        let share = add_clauses(&problem, &mut bounds);
        let fixed: FxHashMap<Var, Lit> =
            problem.root.iter().chain(problem.assumptions).map(|&lit| (lit.var(), lit)).collect();
        // The bounds of a circuit's few counters say little of the formula.
        let ticks = (ticks as f64 * share * share) as u64;
        for _ in 0..MAX_ROUNDS {
            let rows: Vec<Linear> = bounds
                .iter()
                .map(|bound| bound.linear.divided(bound.linear.divisor()).given(&fixed))
                .collect();
            let variables =
                rows.iter().flat_map(Linear::vars).max().map_or(0, |var| var.index() + 1);
            let multipliers = match self
                .budget
                .with_part(ticks / 4, |budget| relaxation::solve(&rows, variables, budget))
            {
                Relaxed::Contradiction(multipliers) => multipliers,
                Relaxed::Point(_) if share < LEAST_WALKED_SHARE && problem.whole.is_empty() => {
                    break;
                }
                Relaxed::Point(point) => return self.walk(&rows, &point, ticks),
            };
            if !problem.may_refute {
                break;
            }
            match self.confirm(&bounds, &multipliers) {
                Ok(confirmed) => {
                    return self.refute(
                        &bounds,
                        &multipliers,
                        &confirmed,
                        (&fixed, problem.assumptions),
                    );
                }
                Err(wrong) => _ = bounds.swap_remove(wrong),
            }
        }
        Finding::Nothing
    }

    fn recover(&mut self, problem: &Problem<'_>, ticks: u64) -> Vec<Bound> {
        let Problem { clauses, root, is_derived, places, wanted, .. } = *problem;
        let (mut counters, mut guesses) = (Vec::new(), Vec::new());
        if wanted.adders {
            counters = self
                .budget
                .with_part(ticks, |budget| adders::find(clauses, root, is_derived, budget));
        }
        if wanted.others {
            let wires = counters.iter().flat_map(|(_, counter)| counter.wires()).collect();
            let rest = simplified(problem, &wires);
            guesses = self.budget.with_part(ticks, |budget| {
                guess::find(&rest, places, self.oracles, self.seed, budget)
            });
        }
        self.stats.adder_bounds += counters.len() as u64;
        self.stats.guessed_bounds += guesses.len() as u64;
        if counters.len() + guesses.len() > 0 {
            self.details.push(format!(
                "sums: {} bounds behind adders, and {} behind other encodings",
                counters.len(),
                guesses.len()
            ));
        }
        let counters = counters
            .into_iter()
            .map(|(linear, counter)| Bound { linear, source: Source::Adders(counter) });
        counters
            .chain(
                guesses
                    .into_iter()
                    .map(|guess| Bound { linear: guess.bound(), source: Source::Guess(guess) }),
            )
            .collect()
    }

    fn walk(&mut self, rows: &[Linear], point: &[f64], ticks: u64) -> Finding {
        let (values, flips) =
            self.budget.with_part(ticks, |budget| walk::run(rows, point, self.seed, budget));
        self.stats.bound_flips += flips;
        self.stats.bound_solutions += u64::from(values.is_some());
        let outcome = if values.is_some() { "meets" } else { "does not meet" };
        self.details.push(format!(
            "sums: a walk of {flips} flips {outcome} all {} bounds and clauses",
            rows.len()
        ));
        values.map_or(Finding::Nothing, Finding::Values)
    }

    /// Proves the guesses that have a multiplier, or gives the place of one that it cannot.
    fn confirm(
        &mut self,
        bounds: &[Bound],
        multipliers: &[u64],
    ) -> Result<FxHashMap<usize, Confirmed>, usize> {
        let mut confirmed = FxHashMap::default();
        for (at, bound) in bounds.iter().enumerate().filter(|&(at, _)| multipliers[at] > 0) {
            if let Source::Guess(guess) = &bound.source {
                confirmed.insert(at, confirm::confirm(guess, self.oracles, self.budget).ok_or(at)?);
                self.stats.confirmed_bounds += 1;
            }
        }
        Ok(confirmed)
    }

    /// Proves the sum with these `multipliers`, which is contradictory under the `fixed` literals.
    fn refute(
        &mut self,
        bounds: &[Bound],
        multipliers: &[u64],
        confirmed: &FxHashMap<usize, Confirmed>,
        (fixed, assumptions): (&FxHashMap<Var, Lit>, &[Lit]),
    ) -> Finding {
        let used = || (0..bounds.len()).filter(|&at| multipliers[at] > 0);
        let rounded: Vec<Linear> =
            used().map(|at| bounds[at].linear.divided(bounds[at].linear.divisor())).collect();
        let sum = Linear::sum(used().map(|at| multipliers[at]).zip(&rounded));
        let is_assumed: FxHashSet<Lit> = assumptions.iter().copied().collect();
        let clause: Vec<Lit> = sum
            .weights()
            .map(|term| term.1)
            .filter(|lit| is_assumed.contains(&!*lit) && fixed[&lit.var()] == !*lit)
            .collect();
        let argument = |calculus: &mut Calculus<'_>| {
            let derived: Vec<Derived> =
                used().map(|at| derive(&bounds[at], confirmed.get(&at), calculus)).collect();
            let sum =
                calculus.sum(&used().map(|at| multipliers[at]).zip(&derived).collect::<Vec<_>>());
            // Only the fixed variables stay, so that unit propagation can evaluate what is left.
            let open = sum.linear.weights().filter(|term| !fixed.contains_key(&term.1.var()));
            let axioms = Linear::at_least(0, open.map(|(weight, lit)| (weight, !lit)));
            calculus.weaken(&sum, &axioms);
            calculus.conclude(&clause);
        };
        if self.proof.is_active() {
            if Calculus::rehearse(self.proof, self.budget, self.lines, argument).is_err() {
                return Finding::TooLong;
            }
            argument(&mut Calculus::new(self.proof, self.budget, false));
        }
        if self.budget.is_halted() {
            return Finding::Nothing;
        }
        self.stats.sum_refutations += 1;
        self.details
            .push(format!("sums: a sum of {} bounds and clauses is contradictory", used().count()));
        Finding::Clause(clause)
    }
}

/// Has the proof hold `bound`, divided by what its weights have in common.
fn derive(bound: &Bound, confirmed: Option<&Confirmed>, calculus: &mut Calculus<'_>) -> Derived {
    let derived = match (&bound.source, confirmed) {
        (Source::Whole, _) => calculus.given(bound.linear.clone()),
        (Source::Adders(counter), _) => counter.derive(calculus),
        (Source::Guess(guess), Some(confirmed)) => confirmed.derive(guess, calculus),
        (Source::Guess(_), None) => unreachable!("every guess of the sum is confirmed"),
        (Source::Clause, _) => calculus.by_cases(bound.linear.clone(), &[], &[]),
    };
    if calculus.has_given_up() {
        return derived;
    }
    debug_assert_eq!(derived.linear, bound.linear);
    match bound.linear.divisor() {
        1 => derived,
        divisor => {
            let rounded = calculus.divide(&derived, &Linear::default(), divisor);
            calculus.release(derived);
            rounded
        }
    }
}

/// What the root leaves of the user's clauses that have none of the `wires`.
fn simplified(problem: &Problem<'_>, wires: &FxHashSet<Var>) -> Cnf {
    let Problem { clauses, given_root: root, is_derived, .. } = problem;
    let mut values = vec![None; clauses.variables()];
    root.iter().for_each(|lit| values[lit.var().index()] = Some(*lit));
    let (mut rest, mut open) = (Cnf::new(clauses.variables()), Vec::new());
    rest.reserve(clauses.len(), clauses.literals().len());
    let stays = |lit: &Lit| {
        values[lit.var().index()] != Some(*lit) && (wires.is_empty() || !wires.contains(&lit.var()))
    };
    for clause in clauses.clauses().filter(|clause| clause.iter().all(stays) && !is_derived(clause))
    {
        open.clear();
        open.extend(clause.iter().filter(|lit| values[lit.var().index()].is_none()));
        rest.add_clause(&open);
    }
    rest
}

/// Adds the clauses that are no part of an encoding: all if the walk is to meet them, and otherwise those over the
/// bounds' variables. Gives the share of the formula's variables that the bounds explain.
fn add_clauses(problem: &Problem<'_>, bounds: &mut Vec<Bound>) -> f64 {
    let variables = problem.clauses.variables();
    let (mut is_input, mut is_inner) = (vec![false; variables], vec![false; variables]);
    let mut encoding: FxHashSet<Vec<Lit>> = FxHashSet::default();
    for bound in bounds.iter() {
        bound.linear.vars().for_each(|var| is_input[var.index()] = true);
        match &bound.source {
            Source::Adders(counter) => counter.wires().for_each(|var| is_inner[var.index()] = true),
            Source::Guess(guess) if guess.is_direct() => {
                encoding.extend(guess.clauses().map(sorted))
            }
            Source::Guess(guess) => guess.wires().for_each(|var| is_inner[var.index()] = true),
            Source::Whole | Source::Clause => {}
        }
    }
    problem.root.iter().for_each(|lit| is_input[lit.var().index()] = true);
    let explained = (0..variables).filter(|&index| is_input[index] || is_inner[index]).count();
    let share = explained as f64 / variables.max(1) as f64;
    let takes_all = share >= LEAST_WALKED_SHARE || !problem.whole.is_empty();
    let is_wanted = |lit: &Lit| takes_all || is_input[lit.var().index()];
    for clause in problem
        .clauses
        .clauses()
        .filter(|clause| clause.iter().all(|lit| is_wanted(lit) && !is_inner[lit.var().index()]))
    {
        if encoding.is_empty() || !encoding.contains(&sorted(clause)) {
            bounds.push(Bound {
                linear: Linear::at_least(1, clause.iter().map(|&lit| (1, lit))),
                source: Source::Clause,
            });
        }
    }
    share
}

fn sorted(clause: impl AsRef<[Lit]>) -> Vec<Lit> {
    let mut lits = clause.as_ref().to_vec();
    lits.sort_unstable();
    lits
}
