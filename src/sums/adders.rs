//! Bounds that are encoded by adders (Warners, "A Linear-Time Transformation of Linear Inequalities into
//! Conjunctive Normal Form").
//!
//! Each adder is an equation: `sum + 2 carry = a + b + c`. In a *counter*, each carry is read by one adder at
//! most, which is in the next column. The equations, each times the weight of its column, add up to "the digits
//! equal the weighted inputs". The clauses over the digits then give the largest and the smallest number that
//! they may spell.
//!
//! The clauses need not say which variable is the sum: `!c + 2 carry = a + b + !sum` is the same equation. So
//! a variable that two adders share, and no other clause has, is taken for a wire either way. If it is an input
//! of two counters after all, the columns do not fit, and then only carries count as wires.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::adder::{Adder, Twin, find_adders};
use super::digits::Comparison;
use crate::budget::Budget;
use crate::formula::{Cnf, Linear, Lists, Lit, Var};
use crate::proof::{Calculus, Derived};

/// The most columns of a counter, so that its weights fit a multiplier.
const MAX_COLUMNS: i32 = 62;

/// The reasons for a bound.
#[derive(Clone)]
pub(super) struct Counter {
    /// Each with its multiplier, which is negative if the adder counts with all its literals negated.
    adders: Vec<(i128, Adder)>,
    /// What the clauses allow of the digits.
    limit: Linear,
    /// The steps that show it.
    lemmas: Cnf,
    /// The highest first.
    digits: Vec<Var>,
}

impl Counter {
    pub(super) fn wires(&self) -> impl Iterator<Item = Var> {
        let inputs: FxHashSet<Var> = self.bound().vars().collect();
        self.adders.iter().flat_map(|part| part.1.vars()).filter(move |var| !inputs.contains(var))
    }

    fn parts(&self) -> impl Iterator<Item = (u64, Linear, &Adder)> {
        self.adders.iter().map(|(multiplier, adder)| {
            let linear = if *multiplier > 0 { adder.surplus() } else { adder.shortfall() };
            (multiplier.unsigned_abs() as u64, linear, adder)
        })
    }

    fn bound(&self) -> Linear {
        let parts: Vec<_> = self.parts().collect();
        Linear::sum(parts.iter().map(|part| (part.0, &part.1)).chain([(1, &self.limit)]))
    }

    pub(super) fn derive(&self, calculus: &mut Calculus<'_>) -> Derived {
        calculus.rank(self.digits.iter().copied());
        let mut parts = vec![(1, calculus.by_lemmas(self.limit.clone(), &self.lemmas))];
        for (multiplier, linear, adder) in self.parts() {
            let cases: SmallVec<[Var; 3]> = adder.inputs.iter().map(|lit| lit.var()).collect();
            parts.push((multiplier, calculus.by_cases(linear, &[], &cases)));
        }
        calculus.sum_and_release(parts)
    }
}

/// The bounds of the counters in `cnf`.
pub(super) fn find(
    cnf: &Cnf,
    root: &[Lit],
    is_derived: &dyn Fn(&[Lit]) -> bool,
    budget: &mut Budget,
) -> Vec<(Linear, Counter)> {
    let (mut adders, twins) = find_adders(cnf, budget);
    if adders.is_empty() || budget.exhausted() {
        return Vec::new();
    }
    if !twins.is_empty() {
        let carries = Network::new(cnf, &adders, root, is_derived, budget).carries_of(&twins);
        twins.iter().zip(carries).for_each(|(twin, carry)| adders[twin.adder].carry = Some(carry));
    }
    let network = Network::new(cnf, &adders, root, is_derived, budget);
    let (mut is_taken, mut counters) = (vec![false; adders.len()], Vec::new());
    for by_sums in [true, false] {
        let mut is_seen = is_taken.clone();
        for first in 0..adders.len() {
            if !is_seen[first]
                && !budget.exhausted()
                && let Some(weights) = network.weigh(first, by_sums, &mut is_seen)
            {
                let before = counters.len();
                counters.extend(
                    [1, -1].into_iter().filter_map(|sign| network.counter(&weights, sign, budget)),
                );
                weights.iter().for_each(|&(_, at)| is_taken[at] = counters.len() > before);
            }
        }
    }
    counters.into_iter().map(|counter| (counter.bound(), counter)).collect()
}

struct Network<'a> {
    cnf: &'a Cnf,
    adders: &'a [Adder],
    /// The adders that have each variable.
    users: Lists<u32>,
    /// For each variable, its clauses that are no part of an adder.
    others: Lists<u32>,
    root: FxHashSet<Lit>,
}

impl<'a> Network<'a> {
    fn new(
        cnf: &'a Cnf,
        adders: &'a [Adder],
        root: &[Lit],
        is_derived: &dyn Fn(&[Lit]) -> bool,
        budget: &mut Budget,
    ) -> Network<'a> {
        let users = Lists::new(cnf.variables(), |emit| {
            (0u32..)
                .zip(adders)
                .for_each(|(at, adder)| adder.vars().for_each(|var| emit(var.index(), at)));
        });
        let others = Lists::new(cnf.variables(), |emit| {
            for (at, clause) in (0u32..).zip(cnf.clauses()) {
                let is_within = |&user: &u32| adders[user as usize].implies(clause);
                let few = clause
                    .iter()
                    .map(|lit| &users[lit.var().index()])
                    .min_by_key(|users| users.len());
                if !few.is_some_and(|users| users.iter().any(is_within)) && !is_derived(clause) {
                    clause.iter().for_each(|lit| emit(lit.var().index(), at));
                }
            }
        });
        budget.spend(2 * cnf.literals().len() as u64 + 100 * adders.len() as u64);
        Network { cnf, adders, users, others, root: root.iter().copied().collect() }
    }

    /// A carry for each of the `twins`: one that is read in the next column, if that can be told.
    fn carries_of(&self, twins: &[Twin]) -> Vec<Lit> {
        let (mut multipliers, mut is_seen) =
            (vec![0; self.adders.len()], vec![false; self.adders.len()]);
        for twin in twins {
            if !is_seen[twin.adder] {
                self.weigh(twin.adder, true, &mut is_seen)
                    .iter()
                    .flatten()
                    .for_each(|&(weight, at)| multipliers[at] = weight.abs());
            }
        }
        let mut taken = FxHashSet::default();
        let choose = |twin: &Twin| {
            let fits = |carry: &Lit| {
                self.users[carry.var().index()]
                    .iter()
                    .any(|&reader| multipliers[reader as usize] == 2 * multipliers[twin.adder])
            };
            let best = twin
                .carries
                .iter()
                .copied()
                .max_by_key(|carry| (!taken.contains(carry), fits(carry)));
            let carry = best.expect("a twin has carries");
            taken.insert(carry);
            carry
        };
        twins.iter().map(choose).collect()
    }

    /// The adders that are wired to `first`, with multipliers under which the wires cancel, if there are such.
    fn weigh(
        &self,
        first: usize,
        by_sums: bool,
        is_seen: &mut [bool],
    ) -> Option<Vec<(i128, usize)>> {
        // The column of each adder, and whether it is negated.
        let mut places = FxHashMap::from_iter([(first, (0i32, false))]);
        let (mut order, mut open, mut is_counter) = (Vec::new(), vec![first], true);
        while let Some(at) = open.pop() {
            is_seen[at] = true;
            order.push(at);
            let (adder, (column, is_negated)) = (&self.adders[at], places[&at]);
            for var in adder.vars() {
                let users = &self.users[var.index()];
                let &[one, two] = users else {
                    is_counter &= users.len() == 1 || Some(var) != adder.carry.map(Lit::var);
                    continue;
                };
                let other = if one as usize == at { two } else { one } as usize;
                let is_plain = by_sums && self.others[var.index()].is_empty();
                let (own, theirs) = (adder.weight(var), self.adders[other].weight(var));
                if !is_plain && own.abs() == theirs.abs() {
                    continue;
                }
                let place = (column + own.abs() - theirs.abs(), is_negated != (own * theirs > 0));
                match places.insert(other, place) {
                    Some(known) => is_counter &= known == place,
                    None => open.push(other),
                }
            }
        }
        let lowest = places.values().map(|place| place.0).min()?;
        let weight = |at: usize| {
            let (column, is_negated) = places[&at];
            (column - lowest < MAX_COLUMNS)
                .then(|| (if is_negated { -1 } else { 1 } << (column - lowest), at))
        };
        order
            .into_iter()
            .map(weight)
            .collect::<Option<Vec<_>>>()
            .filter(|weights| is_counter && weights.len() > 1)
    }

    /// The counter whose digits, times `sign`, are bounded from above, if the clauses bound them.
    fn counter(
        &self,
        weights: &[(i128, usize)],
        sign: i128,
        budget: &mut Budget,
    ) -> Option<Counter> {
        let adders: Vec<(i128, Adder)> =
            weights.iter().map(|&(weight, at)| (sign * weight, self.adders[at].clone())).collect();
        let mut counter = Counter {
            adders,
            limit: Linear::default(),
            lemmas: Cnf::default(),
            digits: Vec::new(),
        };
        let total = counter.bound();
        let lone: FxHashSet<Var> =
            total.vars().filter(|var| self.users[var.index()].len() == 1).collect();
        // A digit is compared with other digits alone, perhaps through variables of no adder.
        let is_near =
            |lit: &Lit| lone.contains(&lit.var()) || self.users[lit.var().index()].is_empty();
        let clauses =
            |var: Var| self.others[var.index()].iter().map(|&at| self.cnf.clause(at as usize));
        let is_digit = |var: Var| lone.contains(&var) && clauses(var).flatten().all(is_near);
        let mut digits: Vec<(i128, Lit)> =
            total.weights().filter(|term| is_digit(term.1.var())).collect();
        digits.sort_by_key(|term| -term.0);
        let largest;
        (largest, counter.lemmas) =
            Comparison::gather(&digits, &self.root, clauses)?.largest(budget)?;
        counter.limit = Linear::at_least(largest, digits.iter().copied()).negated();
        counter.digits = digits.iter().map(|term| term.1.var()).collect();
        (counter.bound().degree() > 0).then_some(counter)
    }
}
