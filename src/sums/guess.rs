//! Guesses the bound behind each encoding, whatever kind it is (after Biere, Le Berre, Lonca and Manthey,
//! "Detecting Cardinality Constraints in CNF", and Reeves, Heule and Bryant, "From Clauses to Klauses").
//!
//! An encoding is a set of clauses that hang together by variables other than inputs. If it can be run as a
//! circuit, `weights` learns its bound. Any other is asked how many of its inputs can be true. If that is the same in
//! several orders, it probably says "at most so many".

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::horn::Horn;
use super::inputs::{self, MAX_ENCODING_LEN};
use super::weights::{self, Threshold};
use crate::budget::Budget;
use crate::formula::{Classes, Cnf, Linear, Lists, Lit, Var, fingerprint};

/// `structure/counting` finds smaller bounds.
const LEAST_INPUTS: usize = 4;
/// The orders in which the inputs must give the same count.
const ORDERS: usize = 3;
/// The conflicts of one question.
const CONFLICTS: u64 = 200;
/// Measuring an encoding takes at least this many ticks for each of its literals.
const TICKS_A_LITERAL: u64 = 40;
/// A bound that is found earns this many times the ticks that it took.
const REWARD: u64 = 2;
/// A direct encoding has a clause for every subset. So many are looked up for each further literal.
const SUBSETS_TRIED: usize = 6;

/// A solver for the clauses of one encoding.
pub(crate) trait Oracle {
    /// Whether they have a model with `assumptions`, if so many `conflicts` tell.
    fn solve(&mut self, assumptions: &[Lit], conflicts: u64, budget: &mut Budget) -> Option<bool>;

    /// Keeps the negation of the assumptions that it has just refuted.
    fn keep(&mut self, lemma: &[Lit]);

    /// All that it has derived, each clause by unit propagation from those before.
    fn into_lemmas(self: Box<Self>) -> Cnf;
}

/// Makes an oracle for some clauses, which keeps its lemmas if asked.
pub(crate) type Oracles<'a> = &'a dyn Fn(&Cnf, bool) -> Box<dyn Oracle>;

/// That the true ones of the counted literals weigh at most `most`.
pub(super) struct Guess {
    /// The encoding, over variables of its own. The first are the inputs, and count where they are positive.
    pub(super) encoding: Cnf,
    /// The formula's literal for each of those variables.
    pub(super) outer: Vec<Lit>,
    pub(super) inputs: usize,
    /// One for each input.
    pub(super) weights: Vec<u64>,
    pub(super) most: usize,
}

impl Guess {
    pub(super) fn bound(&self) -> Linear {
        Linear::at_least(
            self.most as i128,
            self.weights.iter().zip(&self.outer).map(|(&weight, &lit)| (weight.into(), lit)),
        )
        .negated()
    }

    pub(super) fn is_weighted(&self) -> bool {
        self.weights.iter().any(|&weight| weight != 1)
    }

    pub(super) fn is_direct(&self) -> bool {
        self.outer.len() == self.inputs
    }

    pub(super) fn wires(&self) -> impl Iterator<Item = Var> {
        self.outer[self.inputs..].iter().map(|lit| lit.var())
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = Vec<Lit>> {
        let outer = |lit: &Lit| self.outer[lit.var().index()] ^ lit.is_negative();
        self.encoding.clauses().map(move |clause| clause.iter().map(outer).collect())
    }

    /// `clauses` as an encoding, unless an input has both signs in them.
    fn new<'a>(
        clauses: impl Iterator<Item = &'a [Lit]> + Clone,
        is_input: impl Fn(Var) -> bool,
    ) -> Option<Guess> {
        let mut outer = FxHashSet::default();
        for &lit in clauses.clone().flatten() {
            if !is_input(lit.var()) {
                outer.insert(lit.var().positive());
            } else if outer.insert(!lit) && outer.contains(&lit) {
                return None;
            }
        }
        let mut outer: Vec<Lit> = outer.into_iter().collect();
        outer.sort_unstable_by_key(|lit| (!is_input(lit.var()), *lit));
        let inputs = outer.partition_point(|lit| is_input(lit.var()));
        if inputs < LEAST_INPUTS {
            return None;
        }
        let inner: FxHashMap<Var, Lit> = outer
            .iter()
            .zip(Var::first(outer.len()))
            .map(|(lit, var)| (lit.var(), var.lit(lit.is_positive())))
            .collect();
        let mut encoding = Cnf::new(outer.len());
        clauses.for_each(|clause| {
            encoding.add_clause(
                &clause
                    .iter()
                    .map(|lit| inner[&lit.var()] ^ lit.is_negative())
                    .collect::<Vec<Lit>>(),
            )
        });
        Some(Guess { encoding, outer, inputs, weights: vec![1; inputs], most: 0 })
    }

    fn size(&self) -> u64 {
        self.encoding.literals().len() as u64
    }

    /// Measures the encoding if `budget` can afford that, and raises its limit on success.
    fn rewarded(self, oracles: Oracles<'_>, rng: &mut Rng, budget: &mut Budget) -> Option<Guess> {
        let before = budget.spent();
        budget.spend(self.size());
        let guess = match Horn::new(&self.encoding, self.inputs) {
            _ if budget.exhausted() => return None,
            Some(mut horn) => {
                let Threshold { weights, most } = weights::learn(&mut horn, rng, budget)?;
                Guess { weights, most: most as usize, ..self }
            }
            None if TICKS_A_LITERAL * self.size() > budget.left() => return None,
            None => self.measured(oracles, rng, budget)?,
        };
        budget.set_limit(budget.limit() + REWARD * (budget.spent() - before));
        Some(guess)
    }

    /// Finds how many inputs can be true.
    fn measured(
        mut self,
        oracles: Oracles<'_>,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Option<Guess> {
        let mut oracle = oracles(&self.encoding, false);
        let mut order: Vec<Lit> = Var::first(self.inputs).map(Var::positive).collect();
        let mut allows =
            |order: &[Lit], count: usize| oracle.solve(&order[..count], CONFLICTS, budget);
        let (mut possible, mut impossible) = (0, self.inputs);
        rng.shuffle(&mut order);
        if allows(&order, self.inputs)? {
            return None;
        }
        while impossible - possible > 1 {
            let count = possible.midpoint(impossible);
            *(if allows(&order, count)? { &mut possible } else { &mut impossible }) = count;
        }
        for _ in 1..ORDERS {
            rng.shuffle(&mut order);
            if !allows(&order, possible)? || allows(&order, impossible)? {
                return None;
            }
        }
        self.most = possible;
        (possible > 0).then_some(self)
    }
}

/// The likely bounds of `cnf`.
pub(super) fn find(
    cnf: &Cnf,
    places: &dyn Fn(Var) -> usize,
    oracles: Oracles<'_>,
    seed: u64,
    budget: &mut Budget,
) -> Vec<Guess> {
    // Passes over the formula are the caller's to pay for, so the budget starts after them.
    let (mut rng, left) = (Rng::with_seed(seed), budget.left());
    let mut readings = [
        inputs::by_numbering(cnf, places, budget),
        inputs::by_lengths(cnf),
        inputs::by_signs(cnf, budget),
    ]
    .map(|is_input| candidates(cnf, &is_input, budget));
    budget.set_limit(budget.spent() + left);
    // A wrong reading has scraps, and one large part in which inputs have both signs or which is no bound.
    let size = |guesses: &[Guess]| guesses.iter().map(Guess::size).sum::<u64>();
    readings.sort_by_key(|reading| std::cmp::Reverse((size(reading), reading.len())));
    let mut guesses = Vec::new();
    for reading in readings {
        if size(&reading) > size(&guesses) {
            let measured: Vec<Guess> = reading
                .into_iter()
                .filter_map(|it| it.rewarded(oracles, &mut rng, budget))
                .collect();
            guesses = std::cmp::max_by_key(measured, guesses, |guesses| size(guesses));
        }
    }
    let mut is_explained = vec![false; cnf.variables()];
    guesses.iter().flat_map(Guess::wires).for_each(|var| is_explained[var.index()] = true);
    guesses.extend(direct(cnf, &is_explained, &mut rng, budget));
    guesses
}

/// The encodings that these inputs leave, not yet measured.
fn candidates(cnf: &Cnf, is_input: &[bool], budget: &mut Budget) -> Vec<Guess> {
    let encodings = encodings(cnf, is_input, budget);
    budget.spend(4 * encodings.len() as u64);
    let parts = encodings.chunk_by(|a, b| a.0 == b.0).filter(|part| part.len() >= LEAST_INPUTS);
    parts
        .filter_map(|part| {
            Guess::new(part.iter().map(|entry| cnf.clause(entry.1 as usize)), |var| {
                is_input[var.index()]
            })
        })
        .collect()
}

/// The clauses with a variable that is no input, each after the first such variable of its encoding, sorted.
fn encodings(cnf: &Cnf, is_input: &[bool], budget: &mut Budget) -> Vec<(u32, u32)> {
    let inner = |at: usize| {
        cnf.clause(at).iter().map(|lit| lit.var().index()).filter(|&var| !is_input[var])
    };
    let short = || (0..cnf.len()).filter(|&at| cnf.clause(at).len() <= MAX_ENCODING_LEN);
    let mut classes = Classes::new(cnf.variables());
    short()
        .flat_map(|at| inner(at).zip(inner(at).skip(1)))
        .for_each(|(first, second)| _ = classes.join(first, second));
    let key = |at: usize| Some((classes.representative(inner(at).next()?) as u32, at as u32));
    let mut keyed: Vec<(u32, u32)> = short().filter_map(key).collect();
    keyed.sort_unstable();
    budget.spend(2 * cnf.literals().len() as u64);
    keyed
}

/// The bounds that have a clause for each set of literals that is one too many.
fn direct(cnf: &Cnf, is_explained: &[bool], rng: &mut Rng, budget: &mut Budget) -> Vec<Guess> {
    let is_plain = |clause: &[Lit]| {
        clause.len() > 2 && clause.iter().all(|lit| !is_explained[lit.var().index()])
    };
    let plain = || (0u32..).zip(cnf.clauses()).filter(|(_, clause)| is_plain(clause));
    budget.spend(4 * cnf.literals().len() as u64);
    if budget.exhausted() {
        return Vec::new();
    }
    let known: FxHashSet<u64> = plain().map(|(_, clause)| fingerprint(clause)).collect();
    let lists = Lists::new(2 * cnf.variables(), |emit| {
        plain().for_each(|(at, clause)| clause.iter().for_each(|lit| emit(lit.index(), at)))
    });
    let (mut is_covered, mut guesses) = (vec![false; cnf.len()], Vec::new());
    for (at, first) in plain() {
        if is_covered[at as usize]
            || budget.exhausted()
            || lists[first[0].index()].len() < first.len()
        {
            continue;
        }
        let (mut lits, before) = (first.to_vec(), budget.spent());
        for other in lists[first[0].index()]
            .iter()
            .map(|&other| cnf.clause(other as usize))
            .filter(|other| other.len() == first.len())
        {
            budget.spend(other.len() as u64);
            let Some(&new) = other.iter().find(|lit| lits.iter().all(|own| own.var() != lit.var()))
            else {
                continue;
            };
            let mut is_there = |_| {
                rng.shuffle(&mut lits);
                known.contains(&fingerprint(&[&lits[..first.len() - 1], &[new]].concat()))
            };
            if (0..SUBSETS_TRIED).all(&mut is_there) {
                lits.push(new);
            }
        }
        if lits.len() > first.len() {
            let is_within = |at: &u32| {
                cnf.clause(*at as usize).len() == first.len()
                    && cnf.clause(*at as usize).iter().all(|lit| lits.contains(lit))
            };
            let mut own: Vec<u32> = lits
                .iter()
                .flat_map(|lit| &lists[lit.index()])
                .copied()
                .filter(is_within)
                .collect();
            budget.spend(own.len() as u64 * first.len() as u64);
            own.sort_unstable();
            own.dedup();
            own.iter().for_each(|&at| is_covered[at as usize] = true);
            let guess = Guess::new(own.iter().map(|&at| cnf.clause(at as usize)), |_| true);
            guesses.extend(guess.map(|guess| Guess { most: first.len() - 1, ..guess }));
            budget.set_limit(budget.limit() + REWARD * (budget.spent() - before));
        }
    }
    guesses
}
