//! Backward rewriting (Ciesielski, Yu, Brown, Liu and Rossi, "Verification of Gate-Level Arithmetic Circuits
//! by Function Extraction").
//!
//! Two words of `n` bits are equal if their difference, the sum of `2^i (s_i - t_i)`, is zero modulo `2^n`.
//! Each gate in that polynomial is replaced by its fanins, from the outputs down, until nothing is left. For
//! a full adder, `s = a + b + d - 2c` turns `s + 2c` into `a + b + d`, so the carry needs no product.
//!
//! The order, and each variable's phase, are chosen to keep the polynomial short (Konrad and Scholl,
//! "Symbolic Computer Algebra for Multipliers Revisited: It's All About Orders and Phases").

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::adders::carries_of_sums;
use super::graph::{Gate, Graph, TRUE};
use super::polynomial::{Monomial, Polynomial, has, product, without};
use super::residue::Residue;
use super::words::Pair;
use crate::budget::Budget;
use crate::formula::{Classes, Lit, Var, VarMap};

/// Working out or adding one term takes about this many ticks.
const TICKS_A_TERM: u64 = 12;
/// A polynomial that has this part of the terms allowed is exploding if even the best step adds as large a part.
const EXPLOSIVE_PART: usize = 5;

/// A sum of monomials with small coefficients.
pub(super) type Expansion = SmallVec<[(i8, Monomial); 4]>;

/// One step, for the proof. Its terms add up to zero: they all are if a literal of `cofactor` is false, and
/// otherwise that shows under any values of `cases`.
pub(super) struct Equation {
    /// The step has taken this many times the terms off the polynomial.
    pub(super) weight: Residue,
    pub(super) terms: Expansion,
    pub(super) cofactor: Monomial,
    pub(super) cases: SmallVec<[Var; 3]>,
}

pub(super) enum Rewritten {
    /// The words are equal. There are equations if they were asked for.
    Zero(Vec<Equation>),
    /// They differ where these literals of inputs and free gates are true.
    Different(Vec<Lit>),
    TooLarge,
    OutOfBudget,
}

/// What a literal equals.
struct Rule {
    lit: Lit,
    expansion: Expansion,
    cases: SmallVec<[Var; 3]>,
}

/// A gate, or an adder under the name of its carry.
#[derive(Clone, Copy, Default)]
struct Block {
    sum: Option<Var>,
    /// How many gates that are still to be replaced read it.
    readers: u32,
    /// Its entry in the queue, while it is ready.
    growth: Option<i64>,
}

pub(super) struct Rewriter<'a> {
    graph: &'a Graph,
    /// The bits of earlier words, which are read through their representatives.
    merged: &'a Classes,
    /// Gates that are left as they are, like inputs.
    free: &'a FxHashSet<Var>,
    budget: &'a mut Budget,
    polynomial: Polynomial,
    carries: FxHashMap<Var, Var>,
    blocks: VarMap<Block>,
    queue: BinaryHeap<(Reverse<i64>, Var)>,
    equations: Option<Vec<Equation>>,
    /// The most terms so far.
    pub(super) peak: usize,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        merged: &'a Classes,
        free: &'a FxHashSet<Var>,
        records: bool,
        budget: &'a mut Budget,
    ) -> Rewriter<'a> {
        budget.spend(graph.len() as u64);
        Rewriter {
            polynomial: Polynomial::new(graph.len()),
            carries: FxHashMap::default(),
            blocks: VarMap::new(graph.len(), Block::default()),
            queue: BinaryHeap::new(),
            equations: records.then(Vec::new),
            peak: 0,
            graph,
            merged,
            free,
            budget,
        }
    }

    /// Rewrites the difference of `word`, whose literals are representatives, in at most `max_terms` terms.
    pub(super) fn run(&mut self, word: &[Pair], max_terms: usize) -> Rewritten {
        for (exponent, pair) in word.iter().enumerate() {
            let weight = Residue::power_of_two(exponent, word.len());
            for (&lit, sign) in pair.iter().zip([1, -1]) {
                let value = self.interpolate(&[lit], |values| i8::from(values[0]));
                value.into_iter().for_each(|(factor, monomial)| {
                    self.polynomial.add(monomial, weight.times(sign * factor))
                });
            }
        }
        log::trace!("rewriting {word:?}");
        self.find_blocks(word);
        while self.polynomial.len() > 0 {
            self.peak = self.peak.max(self.polynomial.len());
            if self.polynomial.len() > max_terms {
                return Rewritten::TooLarge;
            } else if self.budget.exhausted() {
                return Rewritten::OutOfBudget;
            }
            self.rate_touched();
            let Some(block) = self.next_block() else {
                return Rewritten::Different(self.witness());
            };
            let before = self.polynomial.len();
            self.replace(block);
            if before > max_terms / EXPLOSIVE_PART
                && self.polynomial.len() > before + before / EXPLOSIVE_PART
            {
                return Rewritten::TooLarge;
            }
        }
        Rewritten::Zero(self.equations.take().unwrap_or_default())
    }

    fn block_of(&self, node: Var) -> Var {
        self.carries.get(&node).copied().unwrap_or(node)
    }

    fn fanins(&self, node: Var) -> SmallVec<[Lit; 3]> {
        self.graph.gate(node).fanins().iter().map(|&lit| self.merged.peek(lit)).collect()
    }

    /// Pairs the sums and carries below `word`, and counts their readers.
    fn find_blocks(&mut self, word: &[Pair]) {
        let mut is_below = VarMap::new(self.graph.len(), false);
        word.iter().flatten().for_each(|lit| is_below[lit.var()] = true);
        let mut cone = Vec::new();
        for node in self.graph.gates().rev() {
            if is_below[node] && !self.free.contains(&node) {
                self.fanins(node).iter().for_each(|lit| is_below[lit.var()] = true);
                cone.push(node);
            }
        }
        self.budget.spend(4 * cone.len() as u64);
        self.carries = carries_of_sums(self.graph, cone.iter().copied());
        self.carries.retain(|sum, _| is_below[*sum] && !self.free.contains(sum));
        self.carries.iter().for_each(|(&sum, &carry)| self.blocks[carry].sum = Some(sum));
        cone.retain(|node| !self.carries.contains_key(node));
        for &block in &cone {
            for lit in self.fanins(block) {
                let below = self.block_of(lit.var());
                self.blocks[below].readers += 1;
            }
        }
        for block in cone {
            if self.blocks[block].readers == 0 {
                self.rate(block);
            }
        }
    }

    fn rate_touched(&mut self) {
        let mut touched = std::mem::take(&mut self.polynomial.touched);
        touched.iter_mut().for_each(|node| *node = self.block_of(*node));
        touched.retain(|&block| self.blocks[block].growth.is_some());
        touched.sort_unstable();
        touched.dedup();
        touched.into_iter().for_each(|block| self.rate(block));
    }

    /// Enters `block` in the queue, by how much replacing it would lengthen the polynomial.
    fn rate(&mut self, block: Var) {
        let mut change: FxHashMap<Monomial, Residue> = FxHashMap::default();
        let add = |change: &mut FxHashMap<Monomial, Residue>,
                   monomial: Monomial,
                   weight: &Residue,
                   factor: i8| {
            change.entry(monomial).or_insert_with(|| weight.times(0)).add(weight, factor);
        };
        for rule in self.rules(block) {
            let var = rule.lit.var();
            let mut terms = self.polynomial.terms_with(var);
            for (monomial, weight) in &mut terms {
                let pending = change.insert(monomial.clone(), weight.times(-1));
                pending.iter().for_each(|pending| weight.add(pending, 1));
            }
            let is_new = |monomial: &Monomial, _: &mut Residue| {
                has(monomial, var) && self.polynomial.coefficient(monomial).is_none()
            };
            terms.extend(change.extract_if(is_new));
            for (monomial, weight) in terms.iter().filter(|term| !term.1.is_zero()) {
                let cofactor = without(monomial, var);
                self.budget.spend(TICKS_A_TERM * (1 + rule.expansion.len() as u64));
                rule.expansion.iter().for_each(|(factor, part)| {
                    add(&mut change, product(&cofactor, part), weight, *factor)
                });
            }
        }
        let growth =
            change.iter().map(|(monomial, weight)| self.polynomial.growth(monomial, weight)).sum();
        if self.blocks[block].growth.replace(growth) != Some(growth) {
            self.queue.push((Reverse(growth), block));
        }
    }

    fn next_block(&mut self) -> Option<Var> {
        loop {
            let (Reverse(growth), block) = self.queue.pop()?;
            if self.blocks[block].growth.take_if(|own| *own == growth).is_some() {
                return Some(block);
            }
        }
    }

    fn replace(&mut self, block: Var) {
        let before = self.polynomial.len();
        self.rules(block).iter().for_each(|rule| self.apply(rule));
        log::trace!(
            "{block:?} = {:?} with the sum {:?}: {before} terms, then {}",
            self.graph.gate(block),
            self.blocks[block].sum,
            self.polynomial.len()
        );
        let (fanins, has_grown) = (self.fanins(block), self.polynomial.len() > before);
        for node in fanins
            .iter()
            .map(|lit| lit.var())
            .filter(|&node| self.graph.is_gate(node) && !self.free.contains(&node))
        {
            if has_grown {
                self.try_other_phase(node);
            }
            let below = self.block_of(node);
            self.blocks[below].readers -= 1;
            if self.blocks[below].readers == 0 {
                self.rate(below);
            }
        }
    }

    /// The rules for the sum of `block`, if it has one, and then for its own gate.
    fn rules(&mut self, block: Var) -> SmallVec<[Rule; 2]> {
        self.budget.spend(4 * TICKS_A_TERM);
        let (gate, fanins): (&Gate, _) = (self.graph.gate(block), self.fanins(block));
        let cases: SmallVec<[Var; 3]> =
            fanins.iter().map(|lit| lit.var()).filter(|&var| var != TRUE.var()).collect();
        let count =
            |values: &[bool]| values[..fanins.len()].iter().filter(|&&value| value).count() as u32;
        let own = self.polynomial.phase(block).unwrap_or(block.positive());
        let mut rules = SmallVec::new();
        if let Some(lit) = self.blocks[block].sum.and_then(|sum| self.polynomial.phase(sum)) {
            // The sum's gate reads the positive literals of the carry's fanins.
            let negated = gate.fanins().iter().filter(|lit| lit.is_negative()).count()
                + usize::from(lit.is_negative());
            let expansion =
                self.interpolate(&[&fanins[..], &[block.positive()]].concat(), |values| {
                    let sum = count(values) as i8 - 2 * i8::from(values[fanins.len()]);
                    if negated % 2 == 1 { 1 - sum } else { sum }
                });
            rules.push(Rule { lit, expansion, cases: cases.clone() });
        }
        let expansion = self.interpolate(&fanins, |values| {
            i8::from(gate.value(count(values)) == own.is_positive())
        });
        rules.push(Rule { lit: own, expansion, cases });
        rules
    }

    /// The polynomial of `function` of the values of `lits`. A variable that does not occur yet gets the
    /// phase of its first literal.
    fn interpolate(&self, lits: &[Lit], function: impl Fn(&[bool]) -> i8) -> Expansion {
        let mut factors = Monomial::new();
        for lit in lits.iter().filter(|lit| lit.var() != TRUE.var()) {
            if !has(&factors, lit.var()) {
                factors.push(self.polynomial.phase(lit.var()).unwrap_or(*lit));
            }
        }
        factors.sort_unstable();
        let value = |row: usize, lit: Lit| match factors
            .iter()
            .position(|factor| factor.var() == lit.var())
        {
            Some(at) => (row >> at & 1 == 1) == (factors[at] == lit),
            None => lit == TRUE,
        };
        let values =
            |row: usize| lits.iter().map(|&lit| value(row, lit)).collect::<SmallVec<[bool; 4]>>();
        let mut table: SmallVec<[i8; 16]> =
            (0..1 << factors.len()).map(|row| function(&values(row))).collect();
        // The Möbius transform turns a table of values into the coefficients of its polynomial.
        for bit in (0..factors.len()).map(|at| 1 << at) {
            (0..table.len())
                .filter(|row| row & bit != 0)
                .for_each(|row| table[row] -= table[row ^ bit]);
        }
        let monomial = |row: usize| {
            (0..factors.len()).filter(|at| row >> at & 1 == 1).map(|at| factors[at]).collect()
        };
        (0..table.len())
            .filter(|&row| table[row] != 0)
            .map(|row| (table[row], monomial(row)))
            .collect()
    }

    fn apply(&mut self, rule: &Rule) {
        let terms = self.polynomial.terms_with(rule.lit.var());
        // All old terms go first, since the rule may bring the variable back in its other phase.
        terms
            .iter()
            .for_each(|(monomial, weight)| self.polynomial.add(monomial.clone(), weight.times(-1)));
        for (monomial, weight) in terms {
            self.budget.spend(TICKS_A_TERM * (1 + rule.expansion.len() as u64));
            let cofactor = without(&monomial, rule.lit.var());
            let parts =
                rule.expansion.iter().map(|(factor, part)| (*factor, product(&cofactor, part)));
            parts
                .clone()
                .for_each(|(factor, part)| self.polynomial.add(part, weight.times(factor)));
            if let Some(equations) = &mut self.equations {
                let terms =
                    parts.map(|(factor, part)| (-factor, part)).chain([(1, monomial)]).collect();
                equations.push(Equation { weight, terms, cofactor, cases: rule.cases.clone() });
            }
        }
    }

    /// Writes `node` as one less its negation, if that shortens the polynomial.
    fn try_other_phase(&mut self, node: Var) {
        let Some(lit) = self.polynomial.phase(node) else { return };
        let terms = self.polynomial.terms_with(node);
        self.budget.spend(TICKS_A_TERM * terms.len() as u64);
        let growth = |(monomial, weight): &(Monomial, Residue)| {
            self.polynomial.growth(&without(monomial, node), weight)
        };
        if terms.iter().map(growth).sum::<i64>() < 0 {
            let expansion =
                [(1, Monomial::new()), (-1, Monomial::from_slice(&[!lit]))].into_iter().collect();
            self.apply(&Rule { lit, expansion, cases: SmallVec::from_slice(&[node]) });
        }
    }

    /// Values of the inputs under which only one shortest monomial is left, so that the sum is not zero.
    fn witness(&self) -> Vec<Lit> {
        let shortest = self.polynomial.monomials().min_by_key(|monomial| monomial.len());
        let phases = Var::first(self.graph.len()).filter_map(|node| self.polynomial.phase(node));
        phases.map(|lit| lit ^ !shortest.is_some_and(|monomial| monomial.contains(&lit))).collect()
    }
}
