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

use super::digits::Comparison;
use crate::budget::Budget;
use crate::formula::{Cnf, Linear, Lists, Lit, Var, group_by_variables};
use crate::proof::{Calculus, Derived};

/// The most columns of a counter, so that its weights fit a multiplier.
const MAX_COLUMNS: i32 = 62;

#[derive(Clone)]
struct Adder {
    inputs: SmallVec<[Lit; 3]>,
    sum: Lit,
    carry: Lit,
}

impl Adder {
    /// The literals that weigh 1 on the side of the inputs.
    fn ports(&self) -> impl Iterator<Item = Lit> {
        self.inputs.iter().copied().chain([!self.sum])
    }

    /// The weight of `var` on the side of the inputs.
    fn weight(&self, var: Var) -> i32 {
        let terms = self.ports().map(|lit| (1, lit)).chain([(-2, self.carry)]);
        terms
            .filter(|term| term.1.var() == var)
            .map(|(weight, lit)| if lit.is_positive() { weight } else { -weight })
            .sum()
    }

    fn vars(&self) -> impl Iterator<Item = Var> {
        self.ports().chain([self.carry]).map(Lit::var)
    }

    /// Whether `clause` is over the adder's variables, and holds whatever the inputs are.
    fn implies(&self, clause: &[Lit]) -> bool {
        let holds = |row: u32| {
            let inputs = (0..).zip(&self.inputs).map(|(at, &lit)| lit ^ (row >> at & 1 == 0));
            let outputs = [
                self.sum ^ row.count_ones().is_multiple_of(2),
                self.carry ^ (row.count_ones() < 2),
            ];
            inputs.chain(outputs).any(|lit| clause.contains(&lit))
        };
        clause.iter().all(|lit| self.vars().any(|var| var == lit.var()))
            && (0..1 << self.inputs.len()).all(holds)
    }

    /// That the outputs weigh at least as much as the inputs.
    fn surplus(&self) -> Linear {
        Linear::at_least(
            0,
            self.inputs.iter().map(|&lit| (-1, lit)).chain([(1, self.sum), (2, self.carry)]),
        )
    }
}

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
            let linear = if *multiplier > 0 { adder.surplus() } else { adder.surplus().negated() };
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
    let adders = find_adders(cnf, budget);
    if adders.is_empty() || budget.exhausted() {
        return Vec::new();
    }
    let users = Lists::new(cnf.variables(), |emit| {
        (0u32..)
            .zip(&adders)
            .for_each(|(at, adder)| adder.vars().for_each(|var| emit(var.index(), at)));
    });
    let others = Lists::new(cnf.variables(), |emit| {
        for (at, clause) in (0u32..).zip(cnf.clauses()) {
            let is_within = |&user: &u32| adders[user as usize].implies(clause);
            let few =
                clause.iter().map(|lit| &users[lit.var().index()]).min_by_key(|users| users.len());
            if !few.is_some_and(|users| users.iter().any(is_within)) && !is_derived(clause) {
                clause.iter().for_each(|lit| emit(lit.var().index(), at));
            }
        }
    });
    budget.spend(2 * cnf.literals().len() as u64 + 100 * adders.len() as u64);
    let network =
        Network { cnf, adders: &adders, users, others, root: root.iter().copied().collect() };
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

impl Network<'_> {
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
                    is_counter &= users.len() == 1 || var != adder.carry.var();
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

/// The XORs of two or three inputs whose carry is there too.
fn find_adders(cnf: &Cnf, budget: &mut Budget) -> Vec<Adder> {
    let short =
        || (0u32..).zip(cnf.clauses()).filter(|(_, clause)| (3..=4).contains(&clause.len()));
    let groups = group_by_variables(short, cnf.len(), |len| 1 << (len - 1));
    budget.spend(2 * cnf.len() as u64 + 4 * groups.len() as u64);
    let xors: Vec<(Vec<Var>, bool)> =
        groups.chunk_by(|a, b| a.0 == b.0).filter_map(|group| xor(cnf, group)).collect();
    let mut is_in_xor = vec![false; cnf.variables()];
    xors.iter().flat_map(|xor| &xor.0).for_each(|var| is_in_xor[var.index()] = true);
    let mut thirds: FxHashMap<[Lit; 2], SmallVec<[Option<Lit>; 2]>> = FxHashMap::default();
    for clause in cnf
        .clauses()
        .filter(|clause| clause.len() <= 3 && clause.iter().any(|lit| is_in_xor[lit.var().index()]))
    {
        budget.spend(12);
        let mut enter = |a: Lit, b: Lit, third: Option<Lit>| {
            thirds.entry([a.min(b), a.max(b)]).or_default().push(third)
        };
        match *clause {
            _ if budget.exhausted() => return Vec::new(),
            [a, b] => enter(a, b, None),
            [a, b, c] => [(a, b, c), (a, c, b), (b, c, a)]
                .into_iter()
                .for_each(|(a, b, c)| enter(a, b, Some(c))),
            _ => {}
        }
    }
    let thirds =
        |a: Lit, b: Lit| thirds.get(&[a.min(b), a.max(b)]).map_or(&[][..], |thirds| thirds);
    let adder = |(vars, is_odd): &(Vec<Var>, bool), sum: Var, signs: u32| {
        let others = vars.iter().filter(|&&var| var != sum);
        let inputs: SmallVec<[Lit; 3]> =
            (0..).zip(others).map(|(at, var)| var.lit(signs >> at & 1 == 0)).collect();
        let is_carry = |&carry: &Lit| match inputs[..] {
            [a, b] => [a, b].iter().all(|&input| thirds(input, !carry).contains(&None)),
            [a, b, c] => [(a, b), (a, c), (b, c)].iter().all(|&(a, b)| {
                thirds(!a, !b).contains(&Some(carry)) && thirds(a, b).contains(&Some(!carry))
            }),
            _ => false,
        };
        let carry = thirds(!inputs[0], !inputs[1])
            .iter()
            .flatten()
            .copied()
            .filter(|lit| !vars.contains(&lit.var()))
            .find(is_carry)?;
        Some(Adder { inputs, sum: sum.lit(*is_odd == (signs.count_ones() % 2 == 1)), carry })
    };
    budget.spend(30 * xors.len() as u64);
    let mut is_made = vec![false; cnf.variables()];
    let found = xors.iter().filter_map(|xor| {
        xor.0.iter().find_map(|&sum| (0..4).find_map(|signs| adder(xor, sum, signs)))
    });
    found
        .filter(|adder| !std::mem::replace(&mut is_made[adder.carry.var().index()], true))
        .collect()
}

/// The variables of the clauses in `group` and whether an odd number is true, if they make an XOR.
fn xor(cnf: &Cnf, group: &[(u64, u32)]) -> Option<(Vec<Var>, bool)> {
    let vars: Vec<Var> = cnf.clause(group[0].1 as usize).iter().map(|lit| lit.var()).collect();
    let forbidden = |&(_, at): &(u64, u32)| {
        let clause = Some(cnf.clause(at as usize)).filter(|clause| clause.len() == vars.len())?;
        clause
            .iter()
            .map(|lit| {
                Some(
                    u32::from(lit.is_negative())
                        << vars.iter().position(|&var| var == lit.var())?,
                )
            })
            .sum::<Option<u32>>()
    };
    let rows = group.iter().filter_map(forbidden).fold(0u32, |rows, row| rows | 1 << row);
    let is_forbidden = |is_odd: bool| {
        (0..1u32 << vars.len())
            .all(|row| (row.count_ones() % 2 == 1) != is_odd || rows >> row & 1 == 1)
    };
    let is_odd = [true, false].into_iter().find(|&is_odd| is_forbidden(!is_odd))?;
    Some((vars, is_odd))
}
