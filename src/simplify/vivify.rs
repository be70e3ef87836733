//! Shortens or deletes a clause by assuming its literals false one by one and propagating (Piette,
//! Hamadi and Saïs, "Vivifying Propositional Clausal Formulae"; Luo, Li, Xiao, Manyà and Lü, "An
//! Effective Learnt Clause Minimization Approach for CDCL SAT Solvers").
//!
//! Literals are assumed most frequent first and clauses taken in the order of those sequences, so
//! that neighbours share their first decisions and the propagation that goes with them.

use std::ops::{Range, RangeInclusive};

use super::pass::{Context, Pass};
use crate::budget::Backoff;
use crate::formula::{Lit, LitMap, Var, VarMap};
use crate::kernel::{Clause, ClauseRef, Kernel, Reason, Value};
use crate::scope::Scope;

/// The clauses that one round of vivification works on.
#[derive(Clone, Debug)]
enum Selection {
    /// Learned clauses with these glues.
    Learned(RangeInclusive<u8>),
    Irredundant,
}

/// Hardly a clause of this length is vivified in fewer ticks, which bounds how many are worth
/// copying and sorting.
fn least_ticks(len: usize) -> u64 {
    (len as u64 * len.min(40) as u64 / 2).max(10)
}

/// What assuming a clause's literals false ran into.
#[derive(Clone, Copy)]
enum Obstacle {
    Conflict(Clause),
    /// This literal of the clause became true.
    Implied(Lit),
}

#[derive(Default)]
pub(super) struct Vivification {
    /// Of the irredundant clauses' turn.
    backoff: Backoff,
}

impl Pass for Vivification {
    fn name(&self) -> &'static str {
        "vivify"
    }

    fn needs(&self) -> Scope {
        Scope::empty()
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        context.options.vivify.then(|| context.share(context.options.vivify_effort))
    }

    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>) {
        // The ticks go 3:3:1:3 to the three tiers and the irredundant clauses. What one leaves goes
        // to the next.
        let (start, tenth) = (kernel.budget.spent(), kernel.budget.left() / 10);
        let [tier1, tier2] = context.situation.tiers;
        let mut vivifier = Vivifier::new(kernel);
        for (glues, tenths) in [(0..=tier1, 3), (tier1 + 1..=tier2, 6), (tier2 + 1..=u8::MAX, 7)] {
            vivifier.run(&Selection::Learned(glues), start + tenths * tenth);
        }
        if vivifier.kernel.scope.contains(Scope::REWRITE) && self.backoff.is_turn() {
            let (tried, improved) = vivifier.run(&Selection::Irredundant, start + 10 * tenth);
            self.backoff.note(100 * improved > tried);
        }
    }

    fn renumber(&mut self, _: &[Var]) {}
}

/// The scratch data of vivification.
struct Vivifier<'a> {
    kernel: &'a mut Kernel,
    counts: LitMap<u32>,
    is_in_clause: LitMap<bool>,
    is_seen: VarMap<bool>,
    /// The variables that the last analysis met.
    seen: Vec<Var>,
    /// The literals of the clause that turned out to be needed.
    needed: Vec<Lit>,
}

impl<'a> Vivifier<'a> {
    fn new(kernel: &'a mut Kernel) -> Vivifier<'a> {
        let variables = kernel.variables.len();
        Vivifier {
            kernel,
            counts: LitMap::new(variables, 0),
            is_in_clause: LitMap::new(variables, false),
            is_seen: VarMap::new(variables, false),
            seen: Vec::new(),
            needed: Vec::new(),
        }
    }

    /// Vivifies until `limit` ticks: first the clauses not yet tried in this cycle, and once those
    /// are done the others. Returns how many it tried and how many it improved.
    fn run(&mut self, selection: &Selection, limit: u64) -> (u64, u64) {
        self.kernel.budget.set_limit(limit);
        let arena = &self.kernel.arena;
        let all: Vec<ClauseRef> = match selection {
            Selection::Learned(glues) => {
                self.kernel.learned().filter(|&c| glues.contains(&arena.header(c).glue)).collect()
            }
            Selection::Irredundant => arena.irredundant().collect(),
        };
        let (old, new): (Vec<ClauseRef>, _) =
            all.iter().partition(|&&c| arena.header(c).is_vivified());
        let (mut tried, mut improved) = (0, 0);
        for mut clauses in [new, old] {
            if !self.kernel.has_budget() {
                break;
            }
            clauses
                .iter()
                .for_each(|&clause| self.kernel.arena.header_mut(clause).set_vivified(false));
            let mut left = self.kernel.budget.left();
            let exhausts = |&clause: &ClauseRef| {
                left = left.saturating_sub(least_ticks(self.kernel.arena.header(clause).len()));
                left == 0
            };
            clauses.drain(..clauses.iter().rposition(exhausts).unwrap_or(0));
            let (lits, schedule) = self.schedule(&clauses);
            for (clause, range) in schedule {
                if !self.kernel.has_budget() {
                    break;
                }
                self.kernel.arena.header_mut(clause).set_vivified(true);
                tried += 1;
                improved += u64::from(self.vivify(clause, &lits[range]));
            }
            self.kernel.trail.backtrack(0);
        }
        (tried, improved)
    }

    /// The clauses in the order to try them, each with its literals in the order to assume them.
    fn schedule(&mut self, clauses: &[ClauseRef]) -> (Vec<Lit>, Vec<(ClauseRef, Range<usize>)>) {
        let (mut lits, mut schedule) = (Vec::new(), Vec::with_capacity(clauses.len()));
        for &clause in clauses {
            let start = lits.len();
            lits.extend_from_slice(self.kernel.arena.lits(clause));
            schedule.push((clause, start..lits.len()));
        }
        let mut distinct = Vec::new();
        for &lit in &lits {
            distinct.extend((self.counts[lit] == 0).then_some(lit));
            self.counts[lit] += 1;
        }
        // Ranks stand in for the literals while sorting, which then compares plain numbers.
        distinct.sort_unstable_by_key(|&lit| {
            u64::from(!self.counts[lit]) << 32 | u64::from(lit.code())
        });
        distinct.iter().zip(0..).for_each(|(&lit, rank)| self.counts[lit] = rank);
        let mut ranks: Vec<u32> = lits.into_iter().map(|lit| self.counts[lit]).collect();
        schedule.iter().for_each(|(_, range)| ranks[range.clone()].sort_unstable());
        schedule.sort_by(|(_, a), (_, b)| ranks[a.clone()].cmp(&ranks[b.clone()]));
        distinct.iter().for_each(|&lit| self.counts[lit] = 0);
        (ranks.into_iter().map(|rank| distinct[rank as usize]).collect(), schedule)
    }

    /// Returns whether `clause`, whose literals are `lits`, was shortened or deleted.
    fn vivify(&mut self, clause: ClauseRef, lits: &[Lit]) -> bool {
        let Kernel { trail, arena, .. } = &mut *self.kernel;
        if lits.iter().any(|&lit| trail.is_true(lit) && trail.level_of(lit) == 0) {
            self.kernel.delete(clause);
            return false;
        }
        // The clause must not vouch for itself through a decision that is reused.
        if let Some(implied) = trail.implied_by(clause, arena.lits(clause)) {
            trail.backtrack(trail.level_of(implied) - 1);
        }
        self.kernel.budget.spend(1);
        lits.iter().for_each(|&lit| self.is_in_clause[lit] = true);
        let improved = match self.assume(clause, lits) {
            Some(obstacle) => self.exploit(clause, obstacle),
            None => self.drop_unassumed(clause),
        };
        lits.iter().for_each(|&lit| self.is_in_clause[lit] = false);
        improved
    }

    /// Makes `lits` false, reusing the decisions on the trail for as long as they match.
    fn assume(&mut self, clause: ClauseRef, lits: &[Lit]) -> Option<Obstacle> {
        let mut level = 0;
        for &lit in lits {
            let trail = &mut self.kernel.trail;
            if level < trail.level() && trail.decision(level + 1) == !lit {
                level += 1;
                continue;
            }
            if trail.is_free(lit.var()) || trail.level_of(lit) > level {
                trail.backtrack(level);
            }
            match trail.value(lit) {
                Value::False => {}
                Value::True => return Some(Obstacle::Implied(lit)),
                Value::Free => {
                    level += 1;
                    trail.decide(!lit);
                    if let Some(conflict) = self.kernel.propagate_without(clause) {
                        return Some(Obstacle::Conflict(conflict));
                    }
                }
            }
        }
        self.kernel.trail.backtrack(level);
        None
    }

    /// The other clauses imply this one. Deletes or shortens it, as the reasons allow.
    fn exploit(&mut self, clause: ClauseRef, obstacle: Obstacle) -> bool {
        let (subsuming, uses_learned) = self.analyze(obstacle);
        let shortens =
            subsuming.is_none() && self.needed.len() < self.kernel.arena.header(clause).len();
        if shortens && self.kernel.proof.takes_cones() {
            self.kernel.cite_reasons(self.seen.iter().copied());
            if let Obstacle::Conflict(conflict) = obstacle {
                self.kernel.cite(conflict);
            }
        }
        if let Obstacle::Conflict(_) = obstacle {
            self.kernel.trail.backtrack(self.kernel.trail.level() - 1);
        }
        let header = *self.kernel.arena.header(clause);
        let is_superfluous = if header.is_learned() {
            matches!(obstacle, Obstacle::Implied(_))
        } else {
            !uses_learned
        };
        if let Some(subsuming) = subsuming {
            self.kernel.delete_subsumed(clause, subsuming);
        } else if shortens {
            self.shorten(clause);
            return true;
        } else if is_superfluous {
            self.kernel.delete(clause);
        } else {
            return false;
        }
        self.kernel.stats.simplify.vivify_deleted += 1;
        true
    }

    /// Collects the literals whose assumption led to `obstacle`. Returns a reason that subsumes the
    /// clause if it meets one, and whether a learned clause took part.
    fn analyze(&mut self, obstacle: Obstacle) -> (Option<Clause>, bool) {
        self.needed.clear();
        self.seen.clear();
        let (mut subsuming, mut uses_learned) = (None, false);
        let mut reason = match obstacle {
            Obstacle::Conflict(conflict) => Some(conflict),
            Obstacle::Implied(lit) => {
                self.needed.push(lit);
                self.is_seen[lit.var()] = true;
                self.seen.push(lit.var());
                None
            }
        };
        let Kernel { trail, arena, budget, .. } = &mut *self.kernel;
        let mut next = 0;
        loop {
            if let Some(reason) = reason {
                let mut subsumes = true;
                for &lit in reason.lits(arena).iter().filter(|&&lit| trail.level_of(lit) > 0) {
                    subsumes &= self.is_in_clause[lit];
                    if !std::mem::replace(&mut self.is_seen[lit.var()], true) {
                        self.seen.push(lit.var());
                    }
                }
                if let Clause::Long(long) = reason {
                    uses_learned |= arena.header(long).is_learned();
                    budget.spend(1);
                }
                if subsumes {
                    subsuming = Some(reason);
                    break;
                }
            }
            let Some(&var) = self.seen.get(next) else { break };
            next += 1;
            let lit = var.lit(trail.is_true(var.positive()));
            reason = trail.reason_clause(lit);
            self.needed.extend((trail.assignment(var).reason() == Reason::None).then_some(!lit));
        }
        self.seen.iter().for_each(|&var| self.is_seen[var] = false);
        (subsuming, uses_learned)
    }

    /// All literals became false without conflict. Those that were implied false can go, and so
    /// can the last one assumed if making it true instead conflicts.
    fn drop_unassumed(&mut self, clause: ClauseRef) -> bool {
        let trail = &mut self.kernel.trail;
        self.needed.clear();
        self.needed.extend((1..=trail.level()).map(|level| !trail.decision(level)));
        if self.needed.len() == self.kernel.arena.header(clause).len() {
            let level = trail.level() - 1;
            trail.backtrack(level);
            trail.decide(self.needed[level as usize]);
            let conflict = self.kernel.propagate_without(clause);
            if let Some(conflict) = conflict {
                self.kernel.cite(Clause::Long(clause));
                self.kernel.cite_with_reasons(conflict);
            }
            self.kernel.trail.backtrack(level);
            if conflict.is_none() {
                return false;
            }
            self.needed.pop();
        } else {
            self.kernel.cite_with_reasons(Clause::Long(clause));
        }
        self.shorten(clause);
        true
    }

    /// Replaces the clause by the needed literals, keeping the decisions that leave two free.
    fn shorten(&mut self, clause: ClauseRef) {
        let trail = &mut self.kernel.trail;
        let level =
            |lit: Lit| if trail.is_free(lit.var()) { u32::MAX } else { trail.level_of(lit) };
        self.needed.sort_unstable_by_key(|&lit| !level(lit));
        let second_highest = self.needed.get(1).map_or(1, |&lit| level(lit));
        trail.backtrack(second_highest - 1);
        self.kernel.stats.simplify.vivify_shortened += 1;
        if self.needed.len() > 1 {
            self.kernel.rewrite(clause, &self.needed);
        } else {
            self.kernel.strengthen_at_root(clause, &self.needed);
            self.kernel.propagate_root();
        }
    }
}
