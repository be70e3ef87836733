//! Proves a guessed bound, by setting its encoding against a totalizer of our own (Bailleux and Boufkhad,
//! "Efficient CNF Encoding of Boolean Cardinality Constraints").
//!
//! Each node of a totalizer counts the inputs below it in unary. Clause learning shows that the encoding
//! forbids a count above the bound. That takes a few hundred conflicts if our tree groups the inputs as the
//! encoding does, so inputs are joined in the order in which they meet in its clauses. The nodes' small
//! inequalities then add up to the bound.
//!
//! An input of weight 3 is the unary number `[x, x, x]`. Inputs with weights are taken one after another, as a decision
//! diagram or a sequential counter takes them.

use std::collections::VecDeque;

use super::guess::{Guess, Oracle, Oracles};
use super::horn::Horn;
use crate::budget::Budget;
use crate::formula::{Classes, Cnf, Linear, Lists, Lit, Var};
use crate::proof::{Calculus, Derived};

/// The conflicts allowed, for each input and each literal that may be true.
const CONFLICTS_A_CELL: u64 = 60;
/// With weights, an encoding that has fewer clauses than this share of such cells counts in another way than ours.
const CELLS_A_CLAUSE: usize = 8;
/// So does one with more variables than this that are no threshold of our count.
const MAX_FAILED_TIES: usize = 10;

/// A unary number: literal `j` says that it is above `j`.
type Unary = Vec<Lit>;

/// The sum of two unary numbers, up to one more than the bound.
struct Node {
    parts: [Unary; 2],
    sum: Unary,
}

/// Why a guess holds. Its variables follow those of the encoding.
pub(super) struct Confirmed {
    nodes: Vec<Node>,
    /// Each with its new variable first.
    definitions: Cnf,
    /// The last says that the count is not too high.
    lemmas: Cnf,
}

pub(super) fn confirm(
    guess: &Guess,
    oracles: Oracles<'_>,
    budget: &mut Budget,
) -> Option<Confirmed> {
    let (mut root, cells) = (0, guess.inputs * (guess.most + 1));
    if guess.is_weighted()
        && (cells > CELLS_A_CLAUSE * guess.encoding.len() || guess.weights.contains(&0))
    {
        return None;
    }
    let unary = |(var, &weight): (Var, &u64)| vec![var.positive(); weight as usize];
    let mut counts: Vec<Unary> = Var::first(guess.inputs).zip(&guess.weights).map(unary).collect();
    let (mut nodes, mut definitions) = (Vec::new(), Cnf::new(guess.outer.len()));
    let horn = guess.is_weighted().then(|| Horn::new(&guess.encoding, guess.inputs)).flatten();
    let order = horn.as_ref().map(Horn::inputs_by_height);
    for [kept, joined] in order.as_deref().map_or_else(|| tree(guess), in_turn) {
        let parts = [kept, joined].map(|at| std::mem::take(&mut counts[at]));
        let len = (parts[0].len() + parts[1].len()).min(guess.most + 1);
        counts[kept] =
            (0..len).map(|at| Var::new(definitions.variables() + at).positive()).collect();
        let node = Node { parts, sum: counts[kept].clone() };
        node.define(&mut definitions);
        nodes.push(node);
        root = kept;
    }
    let mut both = guess.encoding.clone();
    definitions.clauses().for_each(|clause| both.add_clause(clause));
    let (mut oracle, too_many) = (oracles(&both, true), *counts[root].get(guess.most)?);
    if let Some((horn, order)) = horn.zip(order) {
        tie(&horn.thresholds(&order, &guess.weights), &nodes, oracle.as_mut(), budget)?;
    }
    let conflicts = CONFLICTS_A_CELL * cells as u64;
    if oracle.solve(&[too_many], conflicts, budget)? {
        return None;
    }
    let mut lemmas = oracle.into_lemmas();
    lemmas.add_clause(&[!too_many]);
    Some(Confirmed { nodes, definitions, lemmas })
}

/// Shows for each variable of the encoding that it is true once our count of the inputs up to its own has reached its
/// threshold. Each of those follows at once from the ones before, while search would take long to find them.
fn tie(
    thresholds: &[(Var, usize, u64)],
    nodes: &[Node],
    oracle: &mut dyn Oracle,
    budget: &mut Budget,
) -> Option<()> {
    let mut failures = 0;
    for &(var, place, weight) in thresholds {
        let count = place.checked_sub(1).map_or(&nodes[0].parts[0], |before| &nodes[before].sum);
        let Some(&reached) = count.get((weight as usize).wrapping_sub(1)) else { continue };
        match oracle.solve(&[var.negative(), reached], CONFLICTS_A_CELL, budget) {
            Some(false) => oracle.keep(&[var.positive(), !reached]),
            _ if failures < MAX_FAILED_TIES => failures += 1,
            _ => return None,
        }
    }
    Some(())
}

/// Pairs of groups of inputs to join, each by its first member. A wave spreads from every input through the
/// clauses, and two groups are joined when their waves meet.
fn tree(guess: &Guess) -> Vec<[usize; 2]> {
    let cnf = &guess.encoding;
    let clauses = Lists::new(cnf.variables(), |emit| {
        (0u32..)
            .zip(cnf.clauses())
            .for_each(|(at, clause)| clause.iter().for_each(|lit| emit(lit.var().index(), at)));
    });
    if let Some(order) = chain(guess, &clauses) {
        return in_turn(&order);
    }
    let mut owners: Vec<Option<usize>> =
        (0..cnf.variables()).map(|var| (var < guess.inputs).then_some(var)).collect();
    let (mut queue, mut meetings): (VecDeque<(usize, usize)>, Vec<_>) =
        ((0..guess.inputs).map(|var| (var, 0)).collect(), Vec::new());
    while let Some((var, depth)) = queue.pop_front() {
        let owner = owners[var].expect("a wave has reached it");
        for other in
            clauses[var].iter().flat_map(|&at| cnf.clause(at as usize)).map(|lit| lit.var().index())
        {
            match owners[other] {
                Some(rival) if rival != owner => meetings.push((depth, [owner, rival])),
                Some(_) => {}
                None => {
                    owners[other] = Some(owner);
                    queue.push_back((other, depth + 1));
                }
            }
        }
    }
    meetings.extend((1..guess.inputs).map(|input| (usize::MAX, [0, input])));
    let (mut classes, mut sizes, mut joins) =
        (Classes::new(guess.inputs), vec![1; guess.inputs], Vec::new());
    for wave in meetings.chunk_by(|a, b| a.0 == b.0) {
        // Of groups that meet at once, small ones are joined first, which keeps the tree balanced.
        for largest in (1..=guess.inputs.ilog2() + 1).map(|power| 1 << power) {
            for &(_, pair) in wave {
                let [first, second] = pair.map(|input| classes.representative(input));
                if sizes[first] + sizes[second] <= largest && classes.join(first, second) {
                    sizes[first.min(second)] = sizes[first] + sizes[second];
                    joins.push([first.min(second), first.max(second)]);
                }
            }
        }
    }
    joins
}

fn in_turn(order: &[usize]) -> Vec<[usize; 2]> {
    order[1..].iter().map(|&input| [order[0], input]).collect()
}

/// The inputs in order, if the encoding takes them one after another, as a sequential counter does.
fn chain(guess: &Guess, clauses: &Lists<u32>) -> Option<Vec<usize>> {
    let by_distance = |start: usize| {
        let mut distances = vec![usize::MAX; guess.outer.len()];
        let mut queue = VecDeque::from([start]);
        distances[start] = 0;
        while let Some(var) = queue.pop_front() {
            for lit in clauses[var].iter().flat_map(|&at| guess.encoding.clause(at as usize)) {
                if distances[lit.var().index()] == usize::MAX {
                    distances[lit.var().index()] = distances[var] + 1;
                    queue.push_back(lit.var().index());
                }
            }
        }
        let mut inputs: Vec<(usize, usize)> = distances.into_iter().zip(0..guess.inputs).collect();
        inputs.sort_unstable();
        inputs
    };
    let inputs = by_distance(by_distance(0)[guess.inputs - 1].1);
    let levels = inputs.chunk_by(|a, b| a.0 == b.0).count();
    (4 * levels > 3 * guess.inputs).then(|| inputs.iter().map(|entry| entry.1).collect())
}

/// The values that a unary number can have.
fn values(number: &Unary) -> Vec<usize> {
    (0..=number.len())
        .filter(|&value| value == 0 || number.get(value) != number.get(value - 1))
        .collect()
}

impl Node {
    /// Adds the clauses that define the sum, and keep its literals in order.
    fn define(&self, definitions: &mut Cnf) {
        let [first, second] = &self.parts;
        let steps = values(second);
        for (below, &output) in self.sum.iter().enumerate() {
            // The least value that is enough alone needs no help, and neither do those above it.
            let enough = steps.partition_point(|&right| right <= below);
            for &right in
                steps.iter().take(enough + 1).rev().filter(|&&right| below < right + first.len())
            {
                let reached = [(first, (below + 1).saturating_sub(right)), (second, right)]
                    .into_iter()
                    .filter(|side| side.1 > 0);
                definitions.add_clause(
                    &[output]
                        .into_iter()
                        .chain(reached.map(|(part, count)| !part[count - 1]))
                        .collect::<Vec<Lit>>(),
                );
            }
            // Likewise the largest value that is too little whatever the first part is.
            let too_little = steps.partition_point(|&right| right + first.len() <= below);
            for &right in steps[too_little.saturating_sub(1)..enough].iter().rev() {
                let exceeded =
                    [first.get(below - right), second.get(right)].into_iter().flatten().copied();
                definitions
                    .add_clause(&[!output].into_iter().chain(exceeded).collect::<Vec<Lit>>());
            }
            if below > 0 {
                definitions.add_clause(&[!output, self.sum[below - 1]]);
            }
        }
    }

    /// That the sum is at least its parts, and the lemmas that show it: one for each pair of their values.
    fn inequality(&self, name: impl Fn(Lit) -> Lit) -> (Linear, Cnf) {
        let terms = self
            .parts
            .iter()
            .flatten()
            .map(|&lit| (-1, name(lit)))
            .chain(self.sum.iter().map(|&lit| (1, name(lit))));
        let is_not = |part: &Unary, value: usize| {
            let (above, reached) =
                (part.get(value).copied(), value.checked_sub(1).map(|below| !part[below]));
            above.into_iter().chain(reached).map(&name).collect::<Vec<Lit>>()
        };
        let mut lemmas = Cnf::default();
        for left in values(&self.parts[0]) {
            let own = is_not(&self.parts[0], left);
            values(&self.parts[1])
                .into_iter()
                .filter(|&right| right < self.parts[1].len())
                .for_each(|right| {
                    lemmas.add_clause(&[own.clone(), is_not(&self.parts[1], right)].concat())
                });
            lemmas.add_clause(&own);
        }
        (Linear::at_least(0, terms), lemmas)
    }
}

impl Confirmed {
    /// Has the proof hold the bound of `guess`.
    pub(super) fn derive(&self, guess: &Guess, calculus: &mut Calculus<'_>) -> Derived {
        let mut names = guess.outer.clone();
        names.resize_with(self.definitions.variables(), || calculus.fresh());
        let name = |lit: Lit| names[lit.var().index()] ^ lit.is_negative();
        let named = |clause: &[Lit]| clause.iter().copied().map(name).collect::<Vec<Lit>>();
        self.definitions.clauses().for_each(|clause| calculus.define(&named(clause)));
        self.lemmas.clauses().for_each(|lemma| calculus.lemma(&named(lemma)));
        self.lemmas
            .clauses()
            .filter(|lemma| lemma.len() > 1)
            .for_each(|lemma| calculus.forget(&named(lemma)));

        // Each node comes after those below it, so its parts are on top of the stack of sums or are inputs.
        let mut below: Vec<(Lit, Derived)> = Vec::new();
        for node in &self.nodes {
            let (linear, lemmas) = node.inequality(name);
            let mut sum = calculus.by_lemmas(linear, &lemmas);
            for part in &node.parts {
                if let Some(at) = below.iter().position(|entry| entry.0 == part[0]) {
                    sum = calculus.sum_and_release(vec![(1, sum), (1, below.swap_remove(at).1)]);
                }
            }
            below.push((node.sum[0], sum));
        }
        let (root, (_, total)) =
            (&self.nodes[self.nodes.len() - 1].sum, below.pop().expect("the tree has a root"));
        // The last digit is false, and each other is at most 1.
        let limit =
            Linear::at_least(guess.most as i128, root.iter().map(|&lit| (1, name(lit)))).negated();
        let limit = calculus.by_cases(limit, &[], &[]);
        calculus.sum_and_release(vec![(1, total), (1, limit)])
    }
}
