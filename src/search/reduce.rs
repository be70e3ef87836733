//! Forgets learned clauses, to keep propagation fast and memory bounded.

use super::Search;
use super::mode::Mode;
use super::tiers::FRESH;
use crate::budget::log_growth;
use crate::kernel::{ClauseRef, Kernel, Linkage};
use crate::options::Reduce;

/// A clause is ranked by its size plus this many times its glue. Size matters besides glue, since a long
/// clause costs more to watch and makes what is learned from it long too.
const GLUE_WEIGHT: u32 = 2;
/// Near the limit on memory, this share of all learned clauses is forgotten.
const THRIFTY_SHARE: f64 = 0.9;

impl Search {
    pub(super) fn reduce(&mut self, kernel: &mut Kernel) {
        kernel.stats.search.reductions += 1;
        let count = kernel.stats.search.reductions;
        let timer = kernel.stats.profile.start();
        // Removing root literals walks the whole formula, so search must have earned it.
        let cleaning_cost = kernel.arena.lines() + kernel.variables.len() as u64;
        let cleans = kernel.has_new_root_literals()
            && kernel.budget.spent() - self.cleaned_at > 100 * cleaning_cost;
        if cleans {
            self.backtrack(kernel, 0);
            kernel.settle_root();
        }
        let useless = match self.options.reduce {
            Reduce::Tiers if kernel.is_short_of_memory() => {
                kernel.stats.search.thrifty_reductions += 1;
                by_tiers(kernel, [0, 0], THRIFTY_SHARE)
            }
            Reduce::Tiers => {
                let limits =
                    [self.tiers.limits(Mode::Focused)[0], self.tiers.limits(Mode::Stable)[1]];
                by_tiers(kernel, limits, share_to_forget(count))
            }
            Reduce::Berkmin => by_age_and_activity(kernel, count),
            Reduce::Chaff => by_relevance(kernel),
            Reduce::None => Vec::new(),
        };
        kernel.stats.search.reduced += useless.len() as u64;
        useless.into_iter().for_each(|clause| kernel.delete(clause));
        if cleans {
            kernel.relink(Linkage::Watched);
            self.cleaned_at = kernel.budget.spent();
        } else {
            kernel.collect_learned();
        }
        let gap = match self.options.reduce {
            Reduce::Tiers | Reduce::None => gap_after(count, self.options.reduce_interval),
            Reduce::Berkmin | Reduce::Chaff => self.options.reduce_interval,
        };
        self.next_reduce = kernel.stats.search.conflicts + gap;
        kernel.stats.profile.record("reduce", timer, 0);
    }
}

fn gap_after(reductions: u64, interval: u64) -> u64 {
    (interval as f64 * (reductions as f64).sqrt()) as u64
}

/// Half at first, and slowly more.
fn share_to_forget(reductions: u64) -> f64 {
    0.9 - 0.4 / log_growth(reductions)
}

fn is_reason(kernel: &Kernel, clause: ClauseRef) -> bool {
    kernel.trail.implied_by(clause, kernel.arena.lits(clause)).is_some()
}

/// Spares the first tier until long unused and the second while in use. Of the rest, picks the
/// `share` with the highest glue and size.
fn by_tiers(kernel: &mut Kernel, [tier1, tier2]: [u8; 2], share: f64) -> Vec<ClauseRef> {
    let mut candidates = Vec::new();
    for clause in kernel.learned().collect::<Vec<ClauseRef>>() {
        let header = *kernel.arena.header(clause);
        kernel.arena.header_mut(clause).usage = header.usage.saturating_sub(1);
        let is_spared = (header.glue <= tier1 && header.usage > 0)
            || (header.glue <= tier2 && header.usage >= FRESH - 1);
        if !is_spared && !is_reason(kernel, clause) {
            candidates
                .push((!(GLUE_WEIGHT * u32::from(header.glue) + header.len() as u32), clause));
        }
    }
    let count = (candidates.len() as f64 * share) as usize;
    if count < candidates.len() {
        candidates.select_nth_unstable(count);
    }
    candidates[..count].iter().map(|&(_, clause)| clause).collect()
}

/// BerkMin's rule: the oldest sixteenth must be very short or very active to stay, the others
/// only somewhat. The newest clause always stays.
fn by_age_and_activity(kernel: &Kernel, reductions: u64) -> Vec<ClauseRef> {
    let learned = kernel.counts().learned;
    let is_useless = |&(index, clause): &(usize, ClauseRef)| {
        let header = kernel.arena.header(clause);
        let (size, activity) =
            if index < learned / 16 { (9, 60 + reductions / 2) } else { (43, 7) };
        header.len() >= size && u64::from(header.usage) <= activity && !is_reason(kernel, clause)
    };
    let all_but_newest = kernel.learned().enumerate().take(learned.saturating_sub(1));
    all_but_newest.filter(is_useless).map(|(_, clause)| clause).collect()
}

/// Chaff's rule: a clause goes once more than a hundred of its literals are unassigned.
fn by_relevance(kernel: &Kernel) -> Vec<ClauseRef> {
    let free = |clause| kernel.arena.lits(clause).iter().filter(|l| kernel.trail.is_free(l.var()));
    kernel.learned().filter(|&clause| free(clause).count() > 100).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Cnf, Var};
    use crate::kernel::{Clause, Origin};

    /// A kernel with one learned clause for each size, glue and usage.
    fn with_learned(rows: &[(usize, u8, u8)]) -> (Kernel, Vec<ClauseRef>) {
        let mut kernel = Kernel::default();
        kernel.load(&Cnf::from_dimacs([(1..=200).collect::<Vec<_>>()]), false);
        let mut learn = |&(size, glue, usage)| {
            let lits: Vec<_> = Var::first(size).map(Var::negative).collect();
            match kernel.insert(&lits, Origin::Learned { glue, usage }) {
                Clause::Long(clause) => clause,
                Clause::Binary(_) => unreachable!(),
            }
        };
        let clauses = rows.iter().map(&mut learn).collect();
        (kernel, clauses)
    }

    #[test]
    fn reductions_grow_rarer_and_harsher() {
        assert_eq!([1, 4, 100].map(|n| gap_after(n, 1000)), [1000, 2000, 10_000]);
        assert_eq!([1, 91].map(|n| (100.0 * share_to_forget(n)).round()), [50.0, 70.0]);
    }

    #[test]
    fn tiers_spare_used_clauses_and_the_worst_of_the_rest_go() {
        let rows = [(30, 2, 1), (30, 6, 30), (9, 6, 29), (8, 6, 29), (9, 7, 31), (9, 2, 0)];
        let (mut kernel, clauses) = with_learned(&rows);
        let mut useless = by_tiers(&mut kernel, [2, 6], 0.5);
        useless.sort();
        assert_eq!(useless, [clauses[2], clauses[4]]);
        assert_eq!(kernel.arena.header(clauses[0]).usage, 0);
    }

    #[test]
    fn berkmin_is_harsher_on_old_clauses_and_chaff_on_long_ones() {
        let mut rows = vec![(9, 5, 60), (42, 5, 0), (43, 5, 7), (101, 5, 8)];
        rows.resize(16, (3, 2, 0));
        let (kernel, clauses) = with_learned(&rows);
        assert_eq!(by_age_and_activity(&kernel, 1), [clauses[0], clauses[2]]);
        assert_eq!(by_relevance(&kernel), [clauses[3]]);
    }
}
