//! Gives choices an order (Sheng, Reeves and Heule, "Reencoding Unique Literal Clauses").
//!
//! A *choice* is a long clause whose literals occur nowhere else, or exclude each other: it picks one
//! value, such as the colour of a vertex. A counter adds a variable for each prefix of the values, so
//! that a learned clause can speak of a whole range in one literal. That helps only if like values are
//! neighbours, and have the same places in all choices, so the values are aligned first.
//!
//! The new variables are plain definitions. No model is lost, and none needs repair.

use super::duplicates::remove_duplicate_binaries;
use super::pass::{Context, Pass};
use crate::formula::{Lit, LitMap, Var, VarMap};
use crate::kernel::{Clause, ClauseRef, Kernel, Origin};
use crate::scope::Scope;

/// A shorter clause has hardly any range to speak of.
const MIN_VALUES: usize = 5;
/// Choices shape a formula if they hold one in this many of its variables.
const MIN_SHARE: usize = 5;
/// The ticks for each clause, besides a share of search.
const TICKS_A_CLAUSE: u64 = 10;

const NONE: u32 = u32::MAX;

struct Choice {
    clause: ClauseRef,
    values: Vec<Lit>,
    /// Whether a binary clause excludes each pair of values.
    is_exclusive: bool,
}

pub(super) struct Reencoding;

impl Pass for Reencoding {
    fn name(&self) -> &'static str {
        "reencode"
    }

    fn needs(&self) -> Scope {
        Scope::REWRITE | Scope::FINAL | Scope::ADD_VARIABLES | Scope::DEFINITIONS
    }

    fn propagates(&self) -> bool {
        false
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        context.options.reencode.then(|| context.share(1000) + TICKS_A_CLAUSE * context.clauses)
    }

    fn run(&mut self, kernel: &mut Kernel, _: &mut Context<'_>) {
        let lens = kernel.arena.irredundant().map(|clause| kernel.arena.header(clause).len());
        if !shapes_formula(lens.filter(|&len| len >= MIN_VALUES).sum(), kernel) {
            return;
        }
        kernel.detach();
        kernel.remove_root_literals();
        remove_duplicate_binaries(kernel);
        let mut choices = find_choices(kernel);
        align(kernel, &mut choices);
        // One clause over most variables, such as the output of a wide gate, is no choice among several.
        let is_lone = choices.first().is_some_and(|longest| !longest.is_exclusive);
        let counted = choices.iter().skip(usize::from(is_lone));
        if shapes_formula(counted.map(|choice| choice.values.len()).sum(), kernel) {
            for choice in &choices {
                if !kernel.must_stop() {
                    add_counter(kernel, choice);
                }
            }
        }
    }

    fn renumber(&mut self, _: &[Var]) {}
}

fn shapes_formula(values: usize, kernel: &Kernel) -> bool {
    values > 0 && MIN_SHARE * values >= kernel.variables.active()
}

/// Choices that share no variable, longest first, each with its values in the user's order.
fn find_choices(kernel: &mut Kernel) -> Vec<Choice> {
    let variables = kernel.variables.len();
    let (mut occurrences, mut long) = (LitMap::new(variables, 0u8), Vec::new());
    for clause in kernel.arena.irredundant() {
        let lits = kernel.arena.lits(clause);
        lits.iter().for_each(|&lit| occurrences[lit] = occurrences[lit].saturating_add(1));
        long.extend((lits.len() >= MIN_VALUES).then_some(clause));
    }
    long.sort_by_key(|&clause| !kernel.arena.header(clause).len());
    let (mut is_taken, mut is_marked) =
        (VarMap::new(variables, false), LitMap::new(variables, false));
    let mut choices = Vec::new();
    for clause in long {
        let lits = kernel.arena.lits(clause);
        if !kernel.has_budget() {
            break;
        } else if lits.iter().any(|lit| is_taken[lit.var()] || !kernel.trail.is_free(lit.var())) {
            continue;
        }
        let mut values = lits.to_vec();
        let is_unique =
            |&lit: &Lit| occurrences[lit] == 1 && kernel.watches.binaries(lit).is_empty();
        let is_unique = values.iter().all(is_unique);
        let is_exclusive = exclude_each_other(kernel, &values, &mut is_marked);
        if is_unique || is_exclusive {
            values.iter().for_each(|lit| is_taken[lit.var()] = true);
            values.sort_unstable_by_key(|&lit| kernel.numbering.external(lit));
            choices.push(Choice { clause, values, is_exclusive });
        }
    }
    choices
}

fn exclude_each_other(kernel: &mut Kernel, lits: &[Lit], is_marked: &mut LitMap<bool>) -> bool {
    lits.iter().for_each(|&lit| is_marked[!lit] = true);
    let excludes_the_others = |&lit: &Lit| {
        let others = kernel.watches.binaries(!lit);
        kernel.budget.spend(1 + others.len() as u64 / 8);
        others.iter().filter(|&&other| is_marked[other]).count() + 1 == lits.len()
    };
    let is_exclusive = lits.iter().all(excludes_the_others);
    lits.iter().for_each(|&lit| is_marked[!lit] = false);
    is_exclusive
}

/// Values of different choices that exclude each other, such as one colour on neighbouring vertices, are
/// of one *kind*. Sorts all values by kind, and drops the choices that have a kind twice.
fn align(kernel: &mut Kernel, choices: &mut Vec<Choice>) {
    let variables = kernel.variables.len();
    let (mut owners, mut kinds) = (LitMap::new(variables, NONE), LitMap::new(variables, NONE));
    for (choice, index) in choices.iter().zip(0..) {
        choice.values.iter().for_each(|&value| owners[value] = index);
    }
    let (mut next_kind, mut is_marked) = (0, VarMap::new(variables, false));
    choices.retain_mut(|Choice { values, .. }| {
        if values.iter().all(|&value| kinds[value] == NONE) {
            let owner = owners[values[0]];
            put_like_values_together(kernel, values, |lit| owners[lit] != owner, &mut is_marked);
        }
        for &first in values.iter() {
            let mut open: Vec<Lit> = (kinds[first] == NONE).then_some(first).into_iter().collect();
            while let Some(value) = open.pop() {
                if std::mem::replace(&mut kinds[value], next_kind) == NONE {
                    let rivals = kernel.watches.binaries(!value).iter().map(|&other| !other);
                    kernel.budget.spend(rivals.len() as u64);
                    let is_foreign = |&rival: &Lit| ![NONE, owners[value]].contains(&owners[rival]);
                    open.extend(rivals.filter(is_foreign).filter(|&rival| kinds[rival] == NONE));
                }
            }
            next_kind += 1;
        }
        values.sort_unstable_by_key(|&value| kinds[value]);
        values.windows(2).all(|pair| kinds[pair[0]] != kinds[pair[1]])
    });
}

/// Two values are the more alike, the more variables they both decide, as overlapping positions do. Chains
/// the values by that, where it is clearly better than the order that they have.
fn put_like_values_together(
    kernel: &mut Kernel,
    values: &mut Vec<Lit>,
    is_outside: impl Fn(Lit) -> bool,
    is_marked: &mut VarMap<bool>,
) {
    let implied = |&value: &Lit| {
        let outside = kernel.watches.binaries(!value).iter().filter(|&&lit| is_outside(!lit));
        outside.map(|lit| lit.var()).collect()
    };
    let decided: Vec<Vec<Var>> = values.iter().map(implied).collect();
    let ticks =
        (values.len() * decided.iter().map(|vars| 1 + vars.len()).sum::<usize>()) as u64 / 2;
    if 2 * ticks > kernel.budget.left() {
        return;
    }
    kernel.budget.spend(ticks);
    let mut likeness_to = |one: usize| -> Vec<usize> {
        decided[one].iter().for_each(|&var| is_marked[var] = true);
        let shared = |vars: &Vec<Var>| vars.iter().filter(|&&var| is_marked[var]).count();
        let row = decided.iter().map(shared).collect();
        decided[one].iter().for_each(|&var| is_marked[var] = false);
        row
    };
    let likeness: Vec<Vec<usize>> = (0..values.len()).map(&mut likeness_to).collect();
    let chain = chain(&likeness);
    let chained: usize = chain.windows(2).map(|pair| likeness[pair[0]][pair[1]]).sum();
    let given: usize = (1..values.len()).map(|at| likeness[at - 1][at]).sum();
    if 2 * chained > 3 * given {
        *values = chain.into_iter().map(|at| values[at]).collect();
    }
}

/// A path that starts where least is shared, and always goes on to the likest.
fn chain(likeness: &[Vec<usize>]) -> Vec<usize> {
    let mut rest: Vec<usize> = (0..likeness.len()).collect();
    rest.sort_by_cached_key(|&at| likeness[at].iter().sum::<usize>());
    let mut chain = vec![rest.remove(0)];
    while let Some(place) =
        (0..rest.len()).min_by_key(|&at| !likeness[chain[chain.len() - 1]][rest[at]])
    {
        chain.push(rest.remove(place));
    }
    chain
}

/// Replaces the clause, and any exclusions between its values, by a counter.
fn add_counter(kernel: &mut Kernel, Choice { clause, values, is_exclusive }: &Choice) {
    let (mut earlier, last) = (values[0], values[values.len() - 1]);
    for (at, &value) in values.iter().enumerate().skip(1) {
        // The exclusion of the first two values stays as it is.
        if *is_exclusive && at > 1 {
            kernel.derive(&[!earlier, !value], Origin::Irredundant);
        }
        if value != last {
            let prefix = kernel.introduce_variable().positive();
            for lits in [&[prefix, !earlier][..], &[prefix, !value], &[!prefix, earlier, value]] {
                kernel.proof.add_redundant(lits);
                kernel.insert(lits, Origin::Irredundant);
            }
            // Elimination would take the counter apart again.
            kernel.variables.freeze(prefix.var());
            earlier = prefix;
        }
    }
    kernel.cite(Clause::Long(*clause));
    kernel.derive(&[earlier, last], Origin::Irredundant);
    kernel.delete(*clause);
    if *is_exclusive {
        let pairs =
            (2..values.len()).flat_map(|at| values[..at].iter().map(move |&it| [!it, !values[at]]));
        kernel.delete_binaries(&pairs.collect::<Vec<[Lit; 2]>>());
    }
    kernel.stats.simplify.reencoded += 1;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Cnf;

    /// The aligned values of each choice, in the user's numbers.
    fn aligned(clauses: Vec<Vec<i32>>) -> Vec<Vec<i32>> {
        let mut kernel = Kernel::default();
        kernel.load(&Cnf::from_dimacs(clauses), false);
        let mut choices = find_choices(&mut kernel);
        align(&mut kernel, &mut choices);
        let number = |&lit: &Lit| kernel.numbering.external(lit).to_dimacs();
        choices.iter().map(|choice| choice.values.iter().map(number).collect()).collect()
    }

    #[test]
    fn values_that_exclude_each_other_get_the_same_place_unless_they_cannot() {
        let mut clauses = vec![vec![1, 2, 3, 4, 5], vec![6, 7, 8, 9, 10]];
        clauses.extend([8, 6, 10, 7, 9].into_iter().zip(1..).map(|(a, b)| vec![-a, -b]));
        assert_eq!(aligned(clauses.clone()), [[1, 2, 3, 4, 5], [8, 6, 10, 7, 9]]);
        clauses.push(vec![-1, -6]);
        assert!(aligned(clauses).is_empty());
    }

    #[test]
    fn overlapping_positions_become_neighbours_whatever_their_numbers() {
        let positions = [3, 6, 1, 5, 2, 4];
        let mut clauses = vec![positions.to_vec()];
        for (value, start) in positions.into_iter().zip(10..) {
            clauses.extend((start..start + 2).map(|cell| vec![-value, cell]));
        }
        assert_eq!(aligned(clauses), [positions]);
    }
}
