//! Bounded variable addition (Manthey, Heule and Biere, "Automated Reencoding of Boolean
//! Formulas"). Where each of `f` literals forms a clause with each of `q` remainders, a new
//! variable replaces those `f * q` clauses by `f + q`. The new clauses imply the old, so models
//! need no repair.

use std::collections::BinaryHeap;

use super::duplicates::remove_duplicate_binaries;
use super::pass::{Context, Pass};
use super::timetable::Round;
use crate::formula::{Lit, LitMap, Var};
use crate::kernel::{Clause, Kernel, Linkage, Origin, Revisit};
use crate::scope::Scope;

const MAX_CLAUSE_LEN: usize = 5;

/// A clause that is the `remainder`th remainder plus the literal `factor`.
#[derive(Clone, Copy)]
struct Match {
    remainder: u32,
    factor: Lit,
    clause: Clause,
}

struct Factorizer<'a> {
    kernel: &'a mut Kernel,
    /// How many clauses a new variable must save, and more. Below the bound of elimination, the
    /// two would undo each other.
    bound: usize,
    /// Literals by their number of occurrences when queued.
    agenda: BinaryHeap<(u32, Lit)>,
    /// The clauses of the first factor.
    remainders: Vec<Clause>,
    /// Grouped by remainder.
    matches: Vec<Match>,
    counts: LitMap<u32>,
    is_marked: LitMap<bool>,
}

pub(super) struct Factoring;

impl Pass for Factoring {
    fn name(&self) -> &'static str {
        "factor"
    }

    fn needs(&self) -> Scope {
        Scope::REWRITE | Scope::ADD_VARIABLES | Scope::DEFINITIONS
    }

    fn propagates(&self) -> bool {
        false
    }

    fn allowance(&mut self, kernel: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        // On a large formula it waits until elimination has had some rounds.
        let is_small = u64::from(kernel.variables.active().max(1).ilog10())
            <= 4 + context.runs(Round::Eliminate);
        let boost = if context.runs(Round::Probe) == 0 { 20 } else { 1 };
        (context.options.factor && is_small)
            .then(|| context.share(boost * context.options.factor_effort))
    }

    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>) {
        factor(kernel, *context.bound);
    }

    fn renumber(&mut self, _: &[Var]) {}
}

/// Factors around the variables with new clauses, most frequent literal first, until the budget ends. Leaves the lists detached.
fn factor(kernel: &mut Kernel, bound: usize) {
    if !kernel.variables.iter_active().any(|var| kernel.variables.is_due(var, Revisit::Factor)) {
        return;
    }
    kernel.relink(Linkage::Occurrences);
    remove_duplicate_binaries(kernel);
    let variables = kernel.variables.len();
    let mut factorizer = Factorizer {
        kernel,
        bound,
        agenda: BinaryHeap::new(),
        remainders: Vec::new(),
        matches: Vec::new(),
        counts: LitMap::new(variables, 0),
        is_marked: LitMap::new(variables, false),
    };
    for var in Var::first(variables) {
        if factorizer.kernel.variables.is_due(var, Revisit::Factor) {
            var.lits().into_iter().for_each(|lit| factorizer.queue(lit));
            factorizer.kernel.variables.set_due(var, Revisit::Factor, false);
        }
    }
    factorizer.run();
    kernel.detach();
}

fn saving(factors: usize, remainders: usize) -> usize {
    (factors * remainders).saturating_sub(factors + remainders)
}

impl Factorizer<'_> {
    fn queue(&mut self, lit: Lit) {
        let occurrences = self.kernel.watches.len(lit);
        if occurrences > 2 {
            self.agenda.push((occurrences as u32, lit));
        }
    }

    fn run(&mut self) {
        while self.kernel.has_budget()
            && let Some((queued_with, first)) = self.agenda.pop()
        {
            let Kernel { watches, arena, .. } = &mut *self.kernel;
            watches.retain(first, |watch| !arena.header(watch.clause).is_garbage());
            if watches.len(first) < queued_with as usize {
                self.queue(first);
            } else if self.kernel.trail.is_free(first.var()) {
                self.collect_matches(first);
                if let Some((factors, remainders)) = self.choose_factors(first) {
                    self.replace(&factors, &remainders);
                }
            }
        }
        for (_, lit) in self.agenda.drain() {
            self.kernel.variables.set_due(lit.var(), Revisit::Factor, true);
        }
    }

    /// Finds every clause that differs from one with `first` in just that literal.
    fn collect_matches(&mut self, first: Lit) {
        let Kernel { watches, arena, .. } = &*self.kernel;
        let binaries = watches.binaries(first).iter().map(|&other| Clause::Binary([first, other]));
        let short = watches
            .long(first)
            .iter()
            .filter(|watch| arena.header(watch.clause).len() <= MAX_CLAUSE_LEN);
        self.remainders.clear();
        self.remainders.extend(binaries.chain(short.map(|watch| Clause::Long(watch.clause))));
        self.kernel.budget.spend(self.kernel.watches.len(first) as u64);
        self.matches.clear();
        for remainder in 0..self.remainders.len() as u32 {
            if !self.kernel.has_budget() {
                break;
            }
            match self.remainders[remainder as usize] {
                Clause::Binary([_, shared]) => {
                    let factors = self
                        .kernel
                        .watches
                        .binaries(shared)
                        .iter()
                        .filter(|lit| lit.var() != first.var());
                    self.matches.extend(factors.map(|&factor| Match {
                        remainder,
                        factor,
                        clause: Clause::Binary([factor, shared]),
                    }));
                    self.kernel
                        .budget
                        .spend(1 + self.kernel.watches.binaries(shared).len() as u64 / 4);
                }
                Clause::Long(_) => self.match_long(first, remainder),
            }
        }
    }

    fn match_long(&mut self, first: Lit, remainder: u32) {
        let Kernel { watches, arena, budget, .. } = &mut *self.kernel;
        let Clause::Long(own) = self.remainders[remainder as usize] else { return };
        let shared = arena.lits(own).iter().copied().filter(|&lit| lit != first);
        let Some(rarest) = shared.clone().min_by_key(|&lit| watches.long(lit).len()) else {
            return;
        };
        shared.clone().for_each(|lit| self.is_marked[lit] = true);
        let start = self.matches.len();
        budget.spend(2 + watches.long(rarest).len() as u64);
        for clause in
            watches.long(rarest).iter().map(|watch| watch.clause).filter(|&clause| clause != own)
        {
            let header = arena.header(clause);
            if header.len() != arena.header(own).len() || header.is_garbage() {
                continue;
            }
            let mut strangers = arena.lits(clause).iter().filter(|&&lit| !self.is_marked[lit]);
            let (Some(&factor), None) = (strangers.next(), strangers.next()) else { continue };
            // Of duplicate clauses only one may take part, or another would be deleted twice.
            if factor == first && clause < own {
                self.matches.drain(start..).for_each(|entry| self.counts[entry.factor] = 0);
                break;
            }
            if factor.var() != first.var() && std::mem::replace(&mut self.counts[factor], 1) == 0 {
                self.matches.push(Match { remainder, factor, clause: Clause::Long(clause) });
            }
        }
        self.matches[start..].iter().for_each(|entry| self.counts[entry.factor] = 0);
        shared.for_each(|lit| self.is_marked[lit] = false);
    }

    /// Adds factors greedily, each time the one that keeps the most remainders. Returns the
    /// factors and remainders at the point of greatest saving, if that is enough.
    fn choose_factors(&mut self, first: Lit) -> Option<(Vec<Lit>, Vec<u32>)> {
        let mut rows: Vec<&[Match]> =
            self.matches.chunk_by(|a, b| a.remainder == b.remainder).collect();
        let mut candidates = Vec::new();
        for entry in &self.matches {
            self.counts[entry.factor] += 1;
            candidates.extend((self.counts[entry.factor] == 2).then_some(entry.factor));
        }
        let (mut factors, mut best, mut best_saving) = (vec![first], None, self.bound);
        loop {
            candidates.retain(|&lit| self.counts[lit] > 1 && Some(&lit) != factors.last());
            let rank =
                |lit: &&Lit| (self.counts[**lit], self.kernel.watches.len(**lit), !lit.code());
            let Some(&next) =
                candidates.iter().max_by_key(rank).filter(|_| !self.kernel.must_stop())
            else {
                break;
            };
            factors.push(next);
            self.kernel.budget.spend(
                (candidates.len() + rows.iter().map(|row| row.len()).sum::<usize>() / 8) as u64,
            );
            rows.retain(|row| {
                let stays = row.iter().any(|entry| entry.factor == next);
                row.iter().filter(|_| !stays).for_each(|entry| self.counts[entry.factor] -= 1);
                stays
            });
            if saving(factors.len(), rows.len()) > best_saving {
                best_saving = saving(factors.len(), rows.len());
                best = Some((factors.len(), rows.iter().map(|row| row[0].remainder).collect()));
            }
        }
        self.matches.iter().for_each(|entry| self.counts[entry.factor] = 0);
        let (count, remainders) = best?;
        factors.truncate(count);
        Some((factors, remainders))
    }

    /// `remainders` must be increasing.
    fn replace(&mut self, factors: &[Lit], remainders: &[u32]) {
        let kernel = &mut *self.kernel;
        let new = kernel.introduce_variable().positive();
        self.counts.resize(kernel.variables.len(), 0);
        self.is_marked.resize(kernel.variables.len(), false);
        let originals = remainders.iter().map(|&index| self.remainders[index as usize]);
        let mut clauses: Vec<Vec<Lit>> = factors.iter().map(|&factor| vec![new, factor]).collect();
        for clause in originals.clone() {
            let rest = clause.lits(&kernel.arena).iter().filter(|&&lit| lit != factors[0]);
            clauses.push([!new].iter().chain(rest).copied().collect());
        }
        for clause in &clauses {
            kernel.proof.add_redundant(clause);
            kernel.insert(clause, Origin::Irredundant);
        }
        factors.iter().for_each(|&lit| self.is_marked[lit] = true);
        let replaced = self
            .matches
            .iter()
            .filter(|m| self.is_marked[m.factor] && remainders.binary_search(&m.remainder).is_ok());
        let mut binaries = Vec::new();
        for clause in originals.chain(replaced.map(|entry| entry.clause)) {
            match clause {
                Clause::Binary(lits) => binaries.push(lits),
                Clause::Long(clause) => kernel.delete(clause),
            }
        }
        kernel.delete_binaries(&binaries);
        factors.iter().for_each(|&lit| self.is_marked[lit] = false);
        kernel.budget.spend(4 * (factors.len() * remainders.len()) as u64);
        kernel.stats.simplify.factored += 1;
        [factors[0], new, !new].into_iter().for_each(|lit| self.queue(lit));
    }
}
