//! One adder, and how to find them in clauses.
//!
//! Encoders leave out what the bound does not need: the carry of a high adder that must not overflow, and the sum of a
//! low one whose digit may be anything.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::budget::Budget;
use crate::formula::{Cnf, Linear, Lit, Var, group_by_variables};

#[derive(Clone)]
pub(super) struct Adder {
    pub(super) inputs: SmallVec<[Lit; 3]>,
    sum: Option<Lit>,
    /// None if the clauses let at most one input be true, as where the bound leaves no room for a carry.
    pub(super) carry: Option<Lit>,
}

impl Adder {
    /// The literals that weigh 1 on the side of the inputs.
    fn ports(&self) -> impl Iterator<Item = Lit> {
        self.inputs.iter().copied().chain(self.sum.map(|sum| !sum))
    }

    /// The weight of `var` on the side of the inputs.
    pub(super) fn weight(&self, var: Var) -> i32 {
        let terms = self.ports().map(|lit| (1, lit)).chain(self.carry.map(|carry| (-2, carry)));
        terms
            .filter(|term| term.1.var() == var)
            .map(|(weight, lit)| if lit.is_positive() { weight } else { -weight })
            .sum()
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.ports().chain(self.carry).map(Lit::var)
    }

    /// Whether `clause` is over the adder's variables, and holds whatever the inputs are.
    pub(super) fn implies(&self, clause: &[Lit]) -> bool {
        let holds = |row: u32| {
            let inputs = (0..).zip(&self.inputs).map(|(at, &lit)| lit ^ (row >> at & 1 == 0));
            let carry = self.carry.map(|carry| carry ^ (row.count_ones() < 2));
            let outputs = self
                .sum
                .map(|sum| sum ^ row.count_ones().is_multiple_of(2))
                .into_iter()
                .chain(carry);
            carry.is_none() && row.count_ones() > 1
                || inputs.chain(outputs).any(|lit| clause.contains(&lit))
        };
        clause.iter().all(|lit| self.vars().any(|var| var == lit.var()))
            && (0..1 << self.inputs.len()).all(holds)
    }

    /// The outputs less the inputs.
    fn balance(&self) -> impl Iterator<Item = (i128, Lit)> {
        let outputs =
            self.sum.map(|sum| (1, sum)).into_iter().chain(self.carry.map(|carry| (2, carry)));
        self.inputs.iter().map(|&lit| (-1, lit)).chain(outputs)
    }

    /// That the outputs weigh at least as much as the inputs. A missing sum may be 1.
    pub(super) fn surplus(&self) -> Linear {
        Linear::at_least(-i128::from(self.sum.is_none()), self.balance())
    }

    /// That they weigh no more.
    pub(super) fn shortfall(&self) -> Linear {
        Linear::at_least(0, self.balance()).negated()
    }
}

/// An adder with the same inputs as another, as happens in two columns. The carry of either would do for it, but only one
/// is in its column. Until that is known it goes without.
pub(super) struct Twin {
    pub(super) adder: usize,
    pub(super) carries: SmallVec<[Lit; 2]>,
}

/// For each pair of literals, the rest of the binary and ternary clauses that have it.
#[derive(Default)]
struct Thirds(FxHashMap<[Lit; 2], SmallVec<[Option<Lit>; 2]>>);

impl Thirds {
    fn enter(&mut self, a: Lit, b: Lit, third: Option<Lit>) {
        self.0.entry([a.min(b), a.max(b)]).or_default().push(third);
    }

    fn of(&self, a: Lit, b: Lit) -> &[Option<Lit>] {
        self.0.get(&[a.min(b), a.max(b)]).map_or(&[], |thirds| thirds)
    }

    /// The literals that are true exactly if two of the `inputs` are.
    fn carries(&self, inputs: &[Lit]) -> impl Iterator<Item = Lit> {
        let is_carry = move |&carry: &Lit| match *inputs {
            [a, b] => [a, b].iter().all(|&input| self.of(input, !carry).contains(&None)),
            [a, b, c] => [(a, b), (a, c), (b, c)].iter().all(|&(a, b)| {
                self.of(!a, !b).contains(&Some(carry)) && self.of(a, b).contains(&Some(!carry))
            }),
            _ => false,
        };
        self.of(!inputs[0], !inputs[1]).iter().flatten().copied().filter(is_carry)
    }

    fn are_exclusive(&self, inputs: &[Lit]) -> bool {
        (1..inputs.len()).all(|at| {
            inputs[..at].iter().all(|&other| self.of(!inputs[at], !other).contains(&None))
        })
    }

    /// The adder whose sum is a variable of the XOR, with each carry that would do for it.
    fn adder_around(&self, vars: &[Var], is_odd: bool) -> Option<(Adder, SmallVec<[Lit; 2]>)> {
        let readings = || {
            vars.iter().flat_map(|&sum| {
                (0..1u32 << (vars.len() - 1)).map(move |signs| {
                    let others = vars.iter().filter(|&&var| var != sum);
                    let inputs =
                        (0..).zip(others).map(|(at, var)| var.lit(signs >> at & 1 == 0)).collect();
                    Adder {
                        inputs,
                        sum: Some(sum.lit(is_odd == (signs.count_ones() % 2 == 1))),
                        carry: None,
                    }
                })
            })
        };
        let with_carries = |adder: Adder| {
            let carries: SmallVec<[Lit; 2]> =
                self.carries(&adder.inputs).filter(|lit| !vars.contains(&lit.var())).collect();
            (!carries.is_empty()).then_some((adder, carries))
        };
        let without =
            || Some((readings().find(|adder| self.are_exclusive(&adder.inputs))?, SmallVec::new()));
        readings().find_map(with_carries).or_else(without)
    }

    /// The adder without a sum, if any, of which `!a !b carry` is a clause.
    fn adder_of_carry(&self, [a, b, carry]: [Lit; 3]) -> Option<Adder> {
        let thirds = self.of(!a, carry).iter().flatten().filter(|third| third.var() != b.var());
        let mut readings = thirds.map(|&third| smallvec![a, b, !third]).chain([smallvec![a, b]]);
        let inputs = readings
            .find(|inputs: &SmallVec<[Lit; 3]>| self.carries(inputs).any(|it| it == carry))?;
        Some(Adder { inputs, sum: None, carry: Some(carry) })
    }
}

/// The adders in `cnf`, and those of them that have yet to be given their carries.
pub(super) fn find_adders(cnf: &Cnf, budget: &mut Budget) -> (Vec<Adder>, Vec<Twin>) {
    let short =
        || (0u32..).zip(cnf.clauses()).filter(|(_, clause)| (3..=4).contains(&clause.len()));
    let groups = group_by_variables(short, cnf.len(), |len| 1 << (len - 1));
    budget.spend(2 * cnf.len() as u64 + 4 * groups.len() as u64);
    let xors: Vec<(Vec<Var>, bool)> =
        groups.chunk_by(|a, b| a.0 == b.0).filter_map(|group| xor(cnf, group)).collect();
    let [mut is_in_xor, mut is_carry, mut is_sum] = [(); 3].map(|()| vec![false; cnf.variables()]);
    xors.iter().flat_map(|xor| &xor.0).for_each(|var| is_in_xor[var.index()] = true);
    let near = || {
        cnf.clauses().filter(|clause| {
            clause.len() <= 3 && clause.iter().any(|lit| is_in_xor[lit.var().index()])
        })
    };
    let mut thirds = Thirds::default();
    for clause in near() {
        budget.spend(12);
        match *clause {
            _ if budget.exhausted() => return Default::default(),
            [a, b] => thirds.enter(a, b, None),
            [a, b, c] => {
                rotations([a, b, c]).into_iter().for_each(|[a, b, c]| thirds.enter(a, b, Some(c)))
            }
            _ => {}
        }
    }
    budget.spend(30 * xors.len() as u64);
    let (mut adders, mut twins) = (Vec::new(), Vec::new());
    for (mut adder, carries) in
        xors.iter().filter_map(|(vars, is_odd)| thirds.adder_around(vars, *is_odd))
    {
        match carries[..] {
            [] => {}
            [carry] if is_carry[carry.var().index()] => continue,
            [carry] => adder.carry = Some(carry),
            _ => twins.push(Twin { adder: adders.len(), carries: carries.clone() }),
        }
        carries.iter().for_each(|carry| is_carry[carry.var().index()] = true);
        adder.sum.iter().for_each(|sum| is_sum[sum.var().index()] = true);
        adders.push(adder);
    }
    // An adder without a sum ends a column: it reads a sum, and its carry goes into an XOR.
    for [a, b, carry] in near().filter_map(|clause| clause.try_into().ok()).flat_map(rotations) {
        let at = carry.var().index();
        let reads_sum = is_sum[a.var().index()] || is_sum[b.var().index()];
        if reads_sum
            && is_in_xor[at]
            && !is_carry[at]
            && !is_sum[at]
            && let Some(adder) = thirds.adder_of_carry([!a, !b, carry])
        {
            is_carry[at] = true;
            adders.push(adder);
        }
    }
    (adders, twins)
}

fn rotations([a, b, c]: [Lit; 3]) -> [[Lit; 3]; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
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
