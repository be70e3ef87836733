//! Chooses the symmetries that one round breaks.

use super::line::{self, Line};
use super::orbit::Orbit;
use super::partition::Partition;
use super::path::Path;
use super::permutation::Permutation;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Var};

/// How many cells may turn out to hold no symmetry before the search ends.
const MAX_BARREN: usize = 3;
/// The most followers of a cut outside a line.
const MAX_FOLLOWERS: usize = 256;
/// A line in a clause that is this long is taken without a look at others.
const GOOD_LENGTH: usize = 5;

pub(super) enum Plan {
    /// Literals that fix themselves, each with its symmetry.
    Flips(Vec<(Lit, Permutation)>),
    /// A line that lies in a clause.
    Columns(Line),
    /// Any other line.
    Sort(Line),
    /// One cut.
    Cut { leader: Lit, followers: Vec<Lit>, generators: Vec<Permutation>, fills_long_clause: bool },
}

/// Literals of one clause that share a cell. The greatest is the most promising.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    /// Whether they fill a long clause and are in no other, as the colours of a vertex are.
    is_choice: bool,
    fills_long_clause: bool,
    len: usize,
    /// How much the leader shortens other clauses.
    weight: u64,
    lits: Vec<Lit>,
}

impl Plan {
    /// A plan for a formula with this equitable partition. A target beyond `longest` ends the budget.
    pub(super) fn find(
        cnf: &Cnf,
        partition: &mut Partition,
        wants_lines: bool,
        longest: usize,
        budget: &mut Budget,
    ) -> Option<Plan> {
        budget.spend(cnf.literals().len() as u64);
        let mut weights = vec![0u64; 2 * cnf.variables()];
        for clause in cnf.clauses() {
            clause.iter().for_each(|&lit| weights[(!lit).index()] += weight(clause));
        }
        let mut barren = Vec::new();
        while barren.len() < MAX_BARREN && !budget.exhausted() {
            budget.spend(cnf.literals().len() as u64 / 2);
            let target = best_target(cnf, partition, &weights, &barren)?;
            if target.len > longest {
                budget.set_limit(budget.spent());
                return None;
            }
            let line = (wants_lines && barren.is_empty())
                .then(|| best_line(&target, partition, &weights, budget))
                .flatten();
            if let Some(plan) = line.or_else(|| cut(&target, partition, budget)) {
                return Some(plan);
            }
            barren.push(partition.cell_of(target.lits[0].code()));
        }
        None
    }

    /// How many symmetries the plan rests on.
    pub(super) fn generators(&self) -> usize {
        match self {
            Plan::Flips(flips) => flips.len(),
            Plan::Columns(line) | Plan::Sort(line) => line.swaps.len(),
            Plan::Cut { generators, .. } => generators.len(),
        }
    }

    /// Whether the plan removes enough models to be worth another round.
    pub(super) fn is_strong(&self) -> bool {
        !matches!(self, Plan::Cut { fills_long_clause: false, .. })
    }
}

/// What shortening `clause` counts for.
fn weight(clause: &[Lit]) -> u64 {
    1 << 16 >> clause.len().min(16)
}

/// The target's line, or a longer one through the literal that shortens clauses most.
fn best_line(
    target: &Target,
    partition: &mut Partition,
    weights: &[u64],
    budget: &mut Budget,
) -> Option<Plan> {
    let in_clause = Line::of(&target.lits, partition, budget);
    let length = in_clause.as_ref().map_or(0, |line| line.lits.len());
    if length >= GOOD_LENGTH || length > 0 && target.is_choice {
        return in_clause.map(Plan::Columns);
    }
    let least = length.max(line::MIN_LENGTH - 1);
    let lits = Var::first(partition.variables()).flat_map(Var::lits);
    let heaviest = lits
        .filter(|lit| weights[lit.index()] > 0 && partition.cell_size(lit.code()) > least)
        .max_by_key(|lit| weights[lit.index()]);
    let longer = heaviest.and_then(|first| Line::through(first, least, partition, budget));
    longer.map(Plan::Sort).or(in_clause.map(Plan::Columns))
}

fn best_target(
    cnf: &Cnf,
    partition: &Partition,
    weights: &[u64],
    barren: &[u32],
) -> Option<Target> {
    let mut best: Option<Target> = None;
    let mut by_cell = Vec::new();
    for clause in cnf.clauses() {
        if best
            .as_ref()
            .is_some_and(|best| clause.len() < best.len && (best.is_choice || clause.len() == 2))
        {
            continue;
        }
        by_cell.clear();
        let movable = clause.iter().filter(|lit| !partition.is_alone(lit.code()));
        by_cell.extend(movable.map(|&lit| (partition.cell_of(lit.code()), lit)));
        by_cell.sort_unstable();
        for part in by_cell.chunk_by(|a, b| a.0 == b.0).filter(|part| !barren.contains(&part[0].0))
        {
            let (len, leader) = (part.len(), part[0].1);
            let fills_long_clause = len == clause.len() && len > 2;
            let is_choice = fills_long_clause && weights[(!leader).index()] == weight(clause);
            let target = Target {
                is_choice,
                fills_long_clause,
                len,
                weight: weights[leader.index()],
                lits: Vec::new(),
            };
            if best.as_ref().is_none_or(|best| target > *best) {
                best =
                    Some(Target { lits: part.iter().map(|member| member.1).collect(), ..target });
            }
        }
    }
    best
}

fn cut(target: &Target, partition: &mut Partition, budget: &mut Budget) -> Option<Plan> {
    let (leader, mut generators) = (target.lits[0], Vec::new());
    let mut path = Path::new(partition, &target.lits, budget)?;
    path.reach(&target.lits, &mut generators, budget);
    let orbit = Orbit::new(leader, &generators, budget);
    let fills_long_clause =
        target.fills_long_clause && target.lits.iter().all(|&lit| orbit.contains(lit));
    let mut followers = target.lits[1..].to_vec();
    if !fills_long_clause {
        // Taking the whole orbit keeps the symmetries that fix the leader for later rounds.
        let mut cell = path.cell();
        cell.sort_by_key(|&lit| (lit != leader, lit != !leader));
        if cell.get(1) == Some(&!leader) {
            path.reach(&cell[..2], &mut generators, budget);
        }
        if !Orbit::new(leader, &generators, budget).contains(!leader) {
            path.reach(&cell, &mut generators, budget);
        }
        let orbit = Orbit::new(leader, &generators, budget);
        followers = match orbit.contains(!leader) {
            true => vec![!leader],
            false => orbit.lits[1..].iter().copied().take(MAX_FOLLOWERS).collect(),
        };
    }
    (!followers.is_empty()).then_some(Plan::Cut {
        leader,
        followers,
        generators,
        fills_long_clause,
    })
}
