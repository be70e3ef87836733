//! Breaks the ties that sorting leaves (lex-leader constraints: Crawford, Ginsberg, Luks and Roy,
//! "Symmetry-Breaking Predicates for Search Problems").
//!
//! Sorting orders interchangeable rows by one literal each, so rows that agree on it can still be
//! swapped. Here they are ordered by further columns too. For each pair of rows, a clause says that the
//! earlier one leads in a column unless they differ in one before. Its witness is the swap of the two,
//! which changes nothing in the columns where they agree.
//!
//! Such clauses hide all other symmetries of the rows' variables, so they come after the last round. They
//! are given to search as learned clauses, which it forgets unless they take part in conflicts.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::{FxHashMap, FxHashSet};

use super::breaker::{Breaking, CLAUSE_TICKS, Halt};
use super::line::Line;
use super::orbit::Orbit;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};
use crate::structure::Context;

/// Each column takes twice the clauses of the one before, and removes half as many models.
const MAX_COLUMNS: usize = 5;

/// A literal of each row, which the swaps exchange as they do the rows.
type Column = Vec<Lit>;

/// The clauses that have a variable of some rows.
struct Surroundings {
    /// Each with its literals sorted.
    clauses: Vec<Vec<Lit>>,
    occurrences: FxHashMap<Var, Vec<u32>>,
}

/// Orders the rows of `line`, which a round has sorted, by as many further columns as the budget pays for.
/// `cnf` is what all rounds have left.
pub(super) fn break_ties(
    line: &Line,
    cnf: &Cnf,
    context: &mut Context,
    budget: &mut Budget,
) -> Breaking {
    let near = Surroundings::new(line, cnf.clauses().chain(context.optional.clauses()), budget);
    if !near.allows_swaps(line, budget) {
        return Continue(());
    }
    // A checker goes through the clauses of both rows at each step.
    let rows = line.lits.len();
    let clause_ticks = CLAUSE_TICKS + (2 * near.literals() / rows) as u64;
    let mut columns = vec![line.lits.clone()];
    for column in near.columns(line).take(MAX_COLUMNS - 1) {
        let ticks = clause_ticks * (((rows * (rows - 1) / 2) as u64) << columns.len());
        if ticks > budget.left() {
            break;
        }
        budget.spend(ticks);
        order_by(&column, &columns, line, &near, context, budget)?;
        columns.push(column);
    }
    Continue(())
}

/// Has rows that agree on all `earlier` columns put their true literals of `column` first.
fn order_by(
    column: &[Lit],
    earlier: &[Column],
    line: &Line,
    near: &Surroundings,
    context: &mut Context,
    budget: &mut Budget,
) -> Breaking {
    for first in 0..line.swaps.len() {
        let mut orbit = Orbit::new(line.lits[first], &line.swaps[first..], budget);
        for second in first + 1..line.lits.len() {
            let swap = orbit.witness(line.lits[second]);
            let witness = || swap.witness(|var| near.occurrences.contains_key(&var));
            // As the rows are in order, either literal of a column, if false, shows that they agree on it.
            for choice in 0..1u32 << earlier.len() {
                let differs = |(at, column): (usize, &Column)| match choice >> at & 1 {
                    0 => column[first],
                    _ => !column[second],
                };
                let mut clause = vec![column[first], !column[second]];
                clause.extend(earlier.iter().enumerate().map(differs));
                if budget.is_halted() || !context.prove_witnessed(&clause, witness) {
                    return Break(Halt::Spent);
                }
                context.optional.add_clause(&clause);
                context.stats.tie_breakers += 1;
            }
        }
    }
    Continue(())
}

impl Surroundings {
    fn new<'a>(
        line: &Line,
        clauses: impl Iterator<Item = &'a [Lit]>,
        budget: &mut Budget,
    ) -> Surroundings {
        let moved: FxHashSet<Var> =
            line.swaps.iter().flat_map(|swap| swap.moved()).map(|(var, _)| var).collect();
        let mut near = Surroundings { clauses: Vec::new(), occurrences: FxHashMap::default() };
        for clause in clauses {
            budget.spend(clause.len() as u64);
            let own = || clause.iter().map(|lit| lit.var()).filter(|var| moved.contains(var));
            if own().next().is_some() {
                let index = near.clauses.len() as u32;
                own().for_each(|var| near.occurrences.entry(var).or_default().push(index));
                near.clauses.push(sorted(clause.iter().copied()));
            }
        }
        near
    }

    fn literals(&self) -> usize {
        self.clauses.iter().map(Vec::len).sum()
    }

    /// Whether the line is still sorted, and its swaps are symmetries of all other clauses.
    fn allows_swaps(&self, line: &Line, budget: &mut Budget) -> bool {
        let pairs = line.lits.iter().enumerate().flat_map(|(at, &leader)| {
            line.lits[at + 1..].iter().map(move |&follower| sorted([leader, !follower]))
        });
        let sorting: FxHashSet<Vec<Lit>> = pairs.collect();
        let mut others: FxHashSet<&Vec<Lit>> = self.clauses.iter().collect();
        let is_sorted = sorting.iter().all(|clause| others.remove(clause));
        is_sorted
            && line.swaps.iter().all(|swap| {
                let lists = swap.moved().filter_map(|(var, _)| self.occurrences.get(&var));
                lists.flatten().map(|&index| &self.clauses[index as usize]).all(|clause| {
                    budget.spend(2 * clause.len() as u64);
                    let image = sorted(clause.iter().map(|&lit| swap.apply(lit)));
                    !budget.exhausted() && (others.contains(&image) || sorting.contains(clause))
                })
            })
    }

    /// The other columns of `line`, those in most clauses first. No two share a variable.
    fn columns(&self, line: &Line) -> impl Iterator<Item = Column> {
        let occurrences = |var: Var| self.occurrences.get(&var).map_or(0, Vec::len);
        let mut heads: Vec<Var> =
            line.swaps[0].moved().map(|(var, _)| var).filter(|&var| occurrences(var) > 0).collect();
        heads.sort_unstable_by_key(|&var| (!occurrences(var), var));
        let mut taken: FxHashSet<Var> = line.lits.iter().map(|lit| lit.var()).collect();
        heads
            .into_iter()
            .filter_map(|head| line.column(head.positive()))
            .filter(move |column| column.iter().all(|lit| taken.insert(lit.var())))
    }
}

fn sorted(lits: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
    let mut lits: Vec<Lit> = lits.into_iter().collect();
    lits.sort_unstable();
    lits
}
