//! Forward subsumption and strengthening of irredundant clauses (Eén and Biere, "Effective
//! Preprocessing in SAT through Variable and Clause Elimination").
//!
//! Clauses are checked shortest first against those before them, each of which is indexed under
//! one literal only (Zhang, "On Subsumption Removal and On-the-Fly CNF Simplification").

use super::duplicates::remove_duplicate_binaries;
use super::pass::{Context, Pass};
use crate::formula::{Lit, LitMap, Var};
use crate::kernel::{Clause, ClauseRef, Kernel, Revisit};

/// Longer clauses are not checked, and longer lists not scanned.
const MAX_LEN: usize = 1_000;

const END: u32 = u32::MAX;

/// A clause in the index.
struct Entry {
    clause: ClauseRef,
    /// One bit for each variable, modulo 64.
    signature: u64,
    next: u32,
}

/// What a shorter clause does to the one being checked.
enum Effect {
    Subsumes,
    Removes(Lit),
}

struct Subsumer<'a> {
    kernel: &'a mut Kernel,
    /// For each literal, the first entry of its chain and the chain's length.
    chains: LitMap<(u32, u32)>,
    entries: Vec<Entry>,
    is_marked: LitMap<bool>,
    lits: Vec<Lit>,
    /// The variables of clauses shortened here, which may now subsume others.
    shortened: Vec<Var>,
}

fn signature(lits: &[Lit]) -> u64 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().index() % 64))
}

#[derive(Default)]
pub(super) struct Subsumption {
    /// Where a run that was cut short has stopped, in the order of the candidates.
    resume_at: Place,
}

/// A clause's length, and how many candidates of that length come before it.
type Place = (u32, usize);

impl Pass for Subsumption {
    fn name(&self) -> &'static str {
        "subsume"
    }

    fn propagates(&self) -> bool {
        false
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        context
            .options
            .subsume
            .then(|| context.share(context.options.subsume_effort) + 20 * context.clauses)
    }

    fn run(&mut self, kernel: &mut Kernel, _: &mut Context<'_>) {
        kernel.detach();
        kernel.remove_root_literals();
        remove_duplicate_binaries(kernel);
        self.resume_at = subsume(kernel, self.resume_at);
    }

    fn renumber(&mut self, _: &[Var]) {}
}

/// Checks the clauses that a changed one could subsume, from `start` on and until the budget ends.
/// Returns where to go on. The lists must be detached.
fn subsume(kernel: &mut Kernel, start: Place) -> Place {
    let due = |kernel: &Kernel, clause: ClauseRef| {
        let lits = kernel.arena.lits(clause).iter();
        lits.filter(|lit| kernel.variables.is_due(lit.var(), Revisit::Subsume)).count()
    };
    let sized =
        kernel.arena.irredundant().map(|clause| (kernel.arena.header(clause).len() as u32, clause));
    let mut candidates: Vec<(u32, ClauseRef)> =
        sized.filter(|&(len, c)| len as usize <= MAX_LEN && due(kernel, c) > 1).collect();
    candidates.sort_by_key(|&(len, _)| len);
    let variables = kernel.variables.len();
    let mut subsumer = Subsumer {
        kernel,
        chains: LitMap::new(variables, (END, 0)),
        entries: Vec::new(),
        is_marked: LitMap::new(variables, false),
        lits: Vec::new(),
        shortened: Vec::new(),
    };
    let first_of = |len: u32| candidates.partition_point(|candidate| candidate.0 < len);
    let first = (first_of(start.0) + start.1).min(first_of(start.0 + 1));
    for (position, &(len, clause)) in candidates.iter().enumerate() {
        // Those that the last run has checked are only indexed, which sorting them has paid for.
        if position >= first {
            if !subsumer.kernel.has_budget() {
                return (len, position - first_of(len));
            }
            subsumer.check(clause);
        }
        let header = subsumer.kernel.arena.header(clause);
        // A clause with an unchanged variable is old, and has had its chance to subsume.
        if !header.is_garbage() && due(subsumer.kernel, clause) == header.len() {
            subsumer.index(clause);
        }
    }
    let Subsumer { kernel, shortened, .. } = subsumer;
    // What has changed between two parts of a run may subsume clauses of the first part.
    if first == 0 {
        Var::first(variables)
            .for_each(|var| kernel.variables.set_due(var, Revisit::Subsume, false));
    }
    shortened.into_iter().for_each(|var| kernel.variables.set_due(var, Revisit::Subsume, true));
    Place::default()
}

impl Subsumer<'_> {
    fn index(&mut self, clause: ClauseRef) {
        let lits = self.kernel.arena.lits(clause);
        // Lookups come from clauses with either polarity.
        let load = |lit: &&Lit| {
            self.chains[**lit].1 as usize
                + lit.var().lits().map(|l| self.kernel.watches.len(l)).iter().sum::<usize>()
        };
        let Some(&rarest) = lits.iter().min_by_key(load) else { return };
        let (next, len) = self.chains[rarest];
        if (len as usize) < MAX_LEN {
            self.chains[rarest] = (self.entries.len() as u32, len + 1);
            self.entries.push(Entry { clause, signature: signature(lits), next });
        }
    }

    fn check(&mut self, clause: ClauseRef) {
        while !self.kernel.arena.header(clause).is_garbage() && !self.kernel.is_refuted() {
            self.kernel.arena.lits(clause).clone_into(&mut self.lits);
            self.lits.iter().for_each(|&lit| self.is_marked[lit] = true);
            let found = self.find_shorter();
            self.lits.iter().for_each(|&lit| self.is_marked[lit] = false);
            match found {
                None => return,
                Some((subsuming, Effect::Subsumes)) => {
                    self.kernel.delete_subsumed(clause, subsuming);
                    self.kernel.stats.simplify.subsumed += 1;
                }
                Some((shorter, Effect::Removes(removed))) => {
                    self.kernel.cite(shorter);
                    self.lits.retain(|&lit| lit != removed);
                    self.kernel.rewrite(clause, &self.lits);
                    self.shortened.extend(self.lits.iter().map(|lit| lit.var()));
                    self.kernel.stats.simplify.strengthened += 1;
                }
            }
        }
    }

    /// A clause that subsumes the marked one, or does so but for one negated literal.
    fn find_shorter(&mut self) -> Option<(Clause, Effect)> {
        let Kernel { watches, arena, variables, budget, .. } = &mut *self.kernel;
        let outside = !signature(&self.lits);
        let is_marked = &self.is_marked;
        for &own in self.lits.iter().filter(|lit| variables.is_due(lit.var(), Revisit::Subsume)) {
            let binaries = Some(watches.binaries(own))
                .filter(|list| list.len() <= MAX_LEN)
                .unwrap_or_default();
            budget.spend(2 + binaries.len() as u64 / 4);
            if let Some(&other) =
                binaries.iter().find(|&&other| is_marked[other] | is_marked[!other])
            {
                let effect =
                    if is_marked[other] { Effect::Subsumes } else { Effect::Removes(!other) };
                return Some((Clause::Binary([own, other]), effect));
            }
            for lit in [own, !own] {
                let mut next = self.chains[lit].0;
                while let Some(entry) = self.entries.get(next as usize) {
                    next = entry.next;
                    budget.spend(1);
                    if entry.signature & outside == 0
                        && let Some(effect) = effect_of(arena.lits(entry.clause), is_marked)
                    {
                        return Some((Clause::Long(entry.clause), effect));
                    }
                }
            }
        }
        None
    }
}

fn effect_of(shorter: &[Lit], is_marked: &LitMap<bool>) -> Option<Effect> {
    let mut strangers = shorter.iter().filter(|&&lit| !is_marked[lit]);
    match strangers.next() {
        None => Some(Effect::Subsumes),
        Some(&lit) => {
            (is_marked[!lit] && strangers.next().is_none()).then_some(Effect::Removes(!lit))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Cnf;

    #[test]
    fn runs_that_are_cut_short_reach_the_longest_clause() {
        let mut clauses: Vec<Vec<i32>> = (1..=100).map(|var| vec![var, var + 1, var + 2]).collect();
        clauses.push(vec![100, 101, 102, 103]);
        let mut kernel = Kernel::default();
        kernel.load(&Cnf::from_dimacs(clauses), false);
        kernel.detach();
        let mut place = Place::default();
        for _ in 0..20 {
            place = kernel.metered("subsume", 200, |kernel| subsume(kernel, place));
        }
        assert_eq!(kernel.stats.simplify.subsumed, 1);
    }
}
