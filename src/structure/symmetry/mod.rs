//! Symmetry breaking by units and binary clauses (Anders, Brenner and Rattan, "satsuma:
//! Structure-based Symmetry Breaking in SAT"; Anders, Codel and Heule, "Orbitopal Fixing in SAT").
//!
//! Each round takes one literal, the leader, and finds literals that symmetries map it to. If any
//! of them is true in some model then the leader is true in another, so each may be made to imply
//! the leader. Where they fill a clause that fixes the leader, and where they exclude each other
//! it fixes them. The formula is then simplified and searched afresh, which works through
//! interchangeable rows and columns one at a time, and keeps every witness a symmetry of all that
//! the proof holds.

mod orbit;
mod partition;

use std::borrow::Cow;
use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use self::orbit::{Orbit, OrbitSearch};
use self::partition::Partition;
use super::propagator::Propagator;
use super::{Conclusion, Context, Effort, Flow};
use crate::budget::Budget;
use crate::formula::{Cnf, Image, Lit};

/// How many cells may turn out to hold no symmetry before the search ends.
const MAX_BARREN: usize = 3;
/// The most binary clauses of one round.
const MAX_FOLLOWERS: usize = 256;
/// Rounds that fix the leader of a long clause are free, up to this many times the budget.
const REFUNDS: u64 = 10;
const REGULAR_REFUNDS: u64 = 200;

/// Breaks symmetries of `cnf` for as long as that fixes literals or the budget lasts.
pub(super) fn reason(cnf: &Cnf, context: &mut Context, effort: Effort) -> Flow {
    let before = context.stats.clone();
    let flow = rounds(cnf, context, effort);
    let generators = context.stats.symmetries - before.symmetries;
    if generators > 0 {
        let units = context.stats.symmetry_units - before.symmetry_units;
        let binaries = context.stats.symmetry_binaries - before.symmetry_binaries;
        context.detail(format!(
            "symmetry: {generators} generators gave {units} units and {binaries} binary clauses"
        ));
    }
    flow
}

fn rounds(cnf: &Cnf, context: &mut Context, effort: Effort) -> Flow {
    let Effort { ticks, is_regular } = effort;
    let (mut credit, mut refunds) =
        (ticks, ticks * if is_regular { REGULAR_REFUNDS } else { REFUNDS });
    let mut cnf = Cow::Borrowed(cnf);
    loop {
        let (start, known) = (context.stats.structure_ticks, context.added.len());
        let Some(round) = find_round(&cnf, context, credit, refunds) else { return Continue(()) };
        if !add_breaking_clauses(&round, context) {
            return Continue(());
        }
        context.extend(cnf.to_mut(), known);
        cnf = Cow::Owned(fix_literals(&cnf, &round, context, ticks)?);
        let cost = context.stats.structure_ticks - start;
        if round.fills_long_clause && cost <= refunds {
            refunds -= cost;
        } else {
            credit = credit.saturating_sub(cost);
        }
    }
}

struct Round {
    orbit: Orbit,
    /// The literals that will imply the leader.
    followers: Vec<Lit>,
    fills_long_clause: bool,
}

/// Literals of one clause that share a cell. The greatest is the most promising.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    fills_long_clause: bool,
    len: usize,
    /// How much the leader shortens other clauses.
    weight: u64,
    lits: Vec<Lit>,
}

fn find_round(cnf: &Cnf, context: &mut Context, credit: u64, refunds: u64) -> Option<Round> {
    if cnf.is_empty() || credit < 4 * cnf.literals().len() as u64 {
        return None;
    }
    let mut partition = context.with_budget(credit, |budget| Partition::new(cnf, budget))?;
    let (mut barren, mut spent) = (Vec::new(), 0);
    while barren.len() < MAX_BARREN {
        let target = best_target(cnf, &partition, &barren)?;
        let ticks = if target.fills_long_clause { credit.max(refunds) } else { credit };
        let mut budget = context.budget(ticks.saturating_sub(spent));
        barren.push(partition.cell_of(target.lits[0].code()));
        let round = search_round(cnf, &mut partition, &target, &mut budget);
        context.charge(&budget);
        spent += budget.spent();
        if round.is_some() || budget.exhausted() {
            return round;
        }
    }
    None
}

fn best_target(cnf: &Cnf, partition: &Partition, barren: &[u32]) -> Option<Target> {
    let mut weights = vec![0u64; 2 * cnf.variables()];
    for clause in cnf.clauses() {
        clause.iter().for_each(|&lit| weights[(!lit).index()] += 1 << 16 >> clause.len().min(16));
    }
    let mut best: Option<Target> = None;
    let mut by_cell = Vec::new();
    for clause in cnf.clauses() {
        if best.as_ref().is_some_and(|best| {
            clause.len() < best.len && (best.fills_long_clause || clause.len() == 2)
        }) {
            continue;
        }
        by_cell.clear();
        let movable = clause.iter().filter(|lit| !partition.is_alone(lit.code()));
        by_cell.extend(movable.map(|&lit| (partition.cell_of(lit.code()), lit)));
        by_cell.sort_unstable();
        for part in by_cell.chunk_by(|a, b| a.0 == b.0).filter(|part| !barren.contains(&part[0].0))
        {
            let (len, weight) = (part.len(), weights[part[0].1.index()]);
            let fills_long_clause = len == clause.len() && len > 2;
            let target = Target { fills_long_clause, len, weight, lits: Vec::new() };
            if best.as_ref().is_none_or(|best| target > *best) {
                best =
                    Some(Target { lits: part.iter().map(|member| member.1).collect(), ..target });
            }
        }
    }
    best
}

fn search_round(
    cnf: &Cnf,
    partition: &mut Partition,
    target: &Target,
    budget: &mut Budget,
) -> Option<Round> {
    let leader = target.lits[0];
    let mut search = OrbitSearch::new(cnf.variables(), partition, &target.lits, budget)?;
    search.reach(&target.lits, budget);
    if target.fills_long_clause && target.lits.iter().all(|&lit| search.orbit.contains(lit)) {
        let followers = target.lits[1..].to_vec();
        return Some(Round { orbit: search.orbit, followers, fills_long_clause: true });
    }
    // Taking the whole orbit keeps the symmetries that fix the leader for later rounds.
    let mut cell = search.cell();
    cell.sort_by_key(|&lit| (lit != leader, lit != !leader));
    if cell.get(1) == Some(&!leader) {
        search.reach(&cell[..2], budget);
    }
    if !search.orbit.contains(!leader) {
        search.reach(&cell, budget);
    }
    let followers = match search.orbit.contains(!leader) {
        true => vec![!leader],
        false => search.orbit.lits[1..].iter().copied().take(MAX_FOLLOWERS).collect(),
    };
    (!followers.is_empty()).then_some(Round {
        orbit: search.orbit,
        followers,
        fills_long_clause: false,
    })
}

/// A model with a true follower and a false leader becomes one with a true leader, which also
/// satisfies the round's earlier clauses.
fn add_breaking_clauses(round: &Round, context: &mut Context) -> bool {
    let leader = round.orbit.lits[0];
    let mut witnesses = FxHashMap::default();
    context.stats.symmetries += round.orbit.generators.len() as u64;
    for &follower in &round.followers {
        let clause = if follower == !leader { &[leader][..] } else { &[leader, !follower] };
        let witness = || {
            round
                .orbit
                .witness(follower, &mut witnesses)
                .moved()
                .map(|(var, image)| (var, Image::Lit(image)))
                .collect()
        };
        if !context.add_witnessed(clause, witness) {
            return false;
        }
        match clause.len() {
            1 => context.stats.symmetry_units += 1,
            _ => context.stats.symmetry_binaries += 1,
        }
    }
    true
}

/// Probes the leader and its followers under the new clauses, and gives what is left of them all.
fn fix_literals(cnf: &Cnf, round: &Round, context: &mut Context, ticks: u64) -> Flow<Cnf> {
    let mut propagator = context.with_budget(ticks, |budget| Propagator::new(cnf, budget));
    let mut budget = context.budget(ticks);
    let mut consistent = propagator.assume_units(&mut budget);
    for lit in [!round.orbit.lits[0]].into_iter().chain(round.followers.iter().copied()) {
        if consistent
            && !budget.exhausted()
            && propagator.is_open(lit)
            && propagator.fails(lit, &mut budget)
        {
            context.add_implied(&[!lit]);
            context.stats.symmetry_units += 1;
            consistent = propagator.assume(!lit, &mut budget);
        }
    }
    let residue = propagator.residue(&mut budget);
    context.charge(&budget);
    if consistent { Continue(residue) } else { Break(Conclusion::Refuted) }
}
