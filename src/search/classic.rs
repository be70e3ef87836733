//! The decision heuristics of three published solvers, with state of their own so that the
//! default search pays nothing for them.
//!
//! - Chaff (Moskewicz and others, "Chaff: Engineering an Efficient SAT Solver") counts each
//!   literal's occurrences in original and learned clauses, halves the counts now and then, and
//!   makes the free literal with the highest count true.
//! - BerkMin (Goldberg and Novikov, "BerkMin: a Fast and Robust Sat-Solver") counts occurrences in
//!   all clauses behind a conflict, and picks from the newest unsatisfied learned clause.
//! - TiniSat (Huang, "A Case for Simple SAT Solvers") does likewise within 256 clauses, and saves
//!   phases.

use fastrand::Rng;

use super::analyze::Analyzer;
use super::decide::is_open;
use super::heap::Heap;
use crate::formula::{Lit, Var};
use crate::kernel::{Clause, Kernel, Reason, Trail, UncheckedLitMap, UncheckedVarMap};
use crate::options::Decide;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
    Chaff,
    Berkmin,
    Tinisat,
}

/// The state of one classic heuristic.
#[derive(Clone, Debug)]
pub(super) struct Classic {
    rule: Rule,
    /// The decaying counts.
    counts: UncheckedLitMap<u32>,
    /// BerkMin's lasting count of the learned clauses with each literal.
    learned: UncheckedLitMap<u32>,
    /// TiniSat's saved phases.
    phases: UncheckedVarMap<Option<bool>>,
    /// The variables by `score`.
    heap: Heap,
    /// How many of the newest learned clauses are known to be satisfied.
    satisfied: usize,
    /// The trail from here on belongs to a conflict's level, whose phases are not saved.
    conflict_level_start: usize,
    conflicts: u64,
}

impl Classic {
    /// The state for `decide`, if that is a classic heuristic.
    pub(super) fn new(decide: Decide) -> Option<Box<Classic>> {
        let rule = match decide {
            Decide::Chaff => Rule::Chaff,
            Decide::Berkmin => Rule::Berkmin,
            Decide::Tinisat => Rule::Tinisat,
            Decide::Auto | Decide::Vsids | Decide::Vmtf => return None,
        };
        Some(Box::new(Classic {
            rule,
            counts: UncheckedLitMap::default(),
            learned: UncheckedLitMap::default(),
            phases: UncheckedVarMap::default(),
            heap: Heap::default(),
            satisfied: 0,
            conflict_level_start: usize::MAX,
            conflicts: 0,
        }))
    }

    /// Takes in the kernel's new variables, with their occurrences as first counts.
    pub(super) fn resize(&mut self, kernel: &Kernel) {
        let (known, variables) = (self.phases.entries().len(), kernel.variables.len());
        self.counts.resize(variables, 0);
        self.learned.resize(variables, 0);
        self.phases.resize(variables, None);
        if self.rule != Rule::Berkmin {
            let cnf = kernel.copy_clauses();
            let new = cnf.literals().iter().filter(|lit| lit.var().index() >= known);
            new.for_each(|&lit| self.counts[lit] += 1);
        }
        if self.rule == Rule::Tinisat {
            (known..variables)
                .map(Var::new)
                .for_each(|v| self.phases[v] = Some(self.stronger(v).is_positive()));
        }
        self.rebuild_heap();
    }

    pub(super) fn renumber(&mut self, kept: &[Var]) {
        self.counts.renumber(kept);
        self.learned.renumber(kept);
        self.phases.renumber(kept);
        self.rebuild_heap();
    }

    /// Notes that the stack of learned clauses may have changed.
    pub(super) fn rescan(&mut self) {
        self.satisfied = 0;
    }

    fn rebuild_heap(&mut self) {
        let variables = self.phases.entries().len();
        let mut heap = Heap::default();
        heap.resize(variables, 0.0);
        heap.rescore(|var, _| self.score(var));
        heap.refill(Var::first(variables));
        self.heap = heap;
    }

    fn score(&self, var: Var) -> f64 {
        let [positive, negative] = var.lits().map(|lit| f64::from(self.counts[lit]));
        if self.rule == Rule::Chaff { positive.max(negative) } else { positive + negative }
    }

    fn stronger(&self, var: Var) -> Lit {
        var.lit(self.counts[var.positive()] > self.counts[var.negative()])
    }

    fn count(&mut self, lits: &[Lit]) {
        for &lit in lits {
            self.counts[lit] = self.counts[lit].saturating_add(1);
            self.heap.raise(lit.var(), self.score(lit.var()) - self.heap.score(lit.var()));
        }
    }

    /// Counts the literals of a finished analysis, and lets the counts decay when it is time.
    pub(super) fn bump(&mut self, kernel: &Kernel, conflict: Clause, analyzer: &Analyzer) {
        analyzer
            .clause
            .iter()
            .for_each(|&lit| self.learned[lit] = self.learned[lit].saturating_add(1));
        if self.rule == Rule::Chaff {
            self.count(&analyzer.clause);
        } else {
            self.count(conflict.lits(&kernel.arena));
            // Analysis resolved on the seen variables of the conflict's level, but for the last.
            for &var in analyzer.seen.iter().filter(|&&var| var != analyzer.clause[0].var()) {
                let assignment = kernel.trail.assignment(var);
                match assignment.reason() {
                    _ if assignment.level < kernel.trail.level() => {}
                    Reason::Binary(other) => {
                        self.count(&[var.lit(kernel.trail.is_true(var.positive())), other])
                    }
                    Reason::Long(clause) => self.count(kernel.arena.lits(clause)),
                    Reason::None => {}
                }
            }
        }
        let (period, divisor) = match self.rule {
            Rule::Chaff => (256, 2),
            Rule::Berkmin => (100, 4),
            Rule::Tinisat => (128, 2),
        };
        self.conflicts += 1;
        if self.conflicts.is_multiple_of(period) {
            self.counts.entries_mut().iter_mut().for_each(|count| *count /= divisor);
            self.rebuild_heap();
        }
    }

    /// Notes that the next backtrack leaves a conflict on `level`.
    pub(super) fn note_backjump(&mut self, kernel: &Kernel, level: u32) {
        self.conflict_level_start = kernel.trail.len_at(level - 1);
    }

    pub(super) fn backtrack(&mut self, trail: &mut Trail, level: u32) {
        let end =
            std::mem::replace(&mut self.conflict_level_start, usize::MAX).min(trail.lits().len());
        for lit in &trail.lits()[trail.len_at(level)..end] {
            self.phases[lit.var()] = Some(lit.is_positive());
        }
        trail.backtrack_with(level, |lit| self.heap.offer(lit.var()));
        self.rescan();
    }

    /// The next decision, or nothing if every active variable is assigned.
    pub(super) fn pick(&mut self, kernel: &mut Kernel, rng: &mut Rng) -> Option<Lit> {
        let from_clause = self.pick_from_learned(kernel);
        kernel.stats.search.clause_decisions += u64::from(from_clause.is_some());
        let var = from_clause.or_else(|| self.heap.peek(|var| is_open(kernel, var)))?;
        let mut larger = |[positive, negative]: [u32; 2]| {
            var.lit(if positive == negative { rng.bool() } else { positive > negative })
        };
        let counts = var.lits().map(|lit| self.counts[lit]);
        Some(match self.rule {
            Rule::Chaff => larger(counts),
            // Clauses learned under a literal hold its negation, so this evens out the two.
            Rule::Berkmin if from_clause.is_some() => {
                larger(var.lits().map(|lit| self.learned[lit]))
            }
            Rule::Berkmin => !larger(var.lits().map(|lit| binary_neighbourhood(kernel, lit))),
            Rule::Tinisat => match self.phases[var] {
                Some(phase) if counts[0].abs_diff(counts[1]) <= 32 => var.lit(phase),
                _ => self.stronger(var),
            },
        })
    }

    /// The best free variable of the newest unsatisfied learned clause.
    fn pick_from_learned(&mut self, kernel: &Kernel) -> Option<Var> {
        let window = match self.rule {
            Rule::Chaff => 0,
            Rule::Berkmin => usize::MAX,
            Rule::Tinisat => 256,
        };
        for clause in kernel.recent.iter().rev().take(window).skip(self.satisfied) {
            let lits = clause.lits(&kernel.arena);
            if !lits.iter().any(|&lit| kernel.trail.is_true(lit)) {
                let free = lits.iter().map(|lit| lit.var()).filter(|&var| is_open(kernel, var));
                if let Some(best) = free.max_by_key(|&var| self.heap.priority(var)) {
                    return Some(best);
                }
            }
            self.satisfied += 1;
        }
        None
    }
}

/// BerkMin's estimate of how much falsifying `lit` propagates: its open binary clauses, and those
/// that each of them reaches in turn, up to a hundred.
fn binary_neighbourhood(kernel: &Kernel, lit: Lit) -> u32 {
    let open =
        |lit: Lit| kernel.watches.binaries(lit).iter().filter(|l| kernel.trail.is_free(l.var()));
    open(lit).flat_map(|other| open(!*other).chain([other])).take(100).count() as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Cnf;
    use crate::kernel::Origin;

    fn lit(number: i32) -> Lit {
        Lit::from_dimacs(number).unwrap()
    }

    /// Literal -2 occurs most often, variable 1 does, and literal 6 is in the most binary clauses.
    fn start(decide: Decide) -> (Kernel, Box<Classic>) {
        let mut kernel = Kernel::default();
        let mut clauses = vec![vec![1, -2, 3], vec![1, -2, 4], vec![1, -2, 5], vec![-1, -2, 6]];
        clauses.extend([vec![-1, 3, 4], vec![6, -5]]);
        kernel.load(&Cnf::from_dimacs(clauses), false);
        let mut classic = Classic::new(decide).unwrap();
        classic.resize(&kernel);
        (kernel, classic)
    }

    fn pick(kernel: &mut Kernel, classic: &mut Classic) -> Lit {
        classic.rescan();
        classic.pick(kernel, &mut Rng::with_seed(0)).unwrap()
    }

    fn learn(kernel: &mut Kernel, lits: [i32; 3]) {
        let clause = kernel.insert(&lits.map(lit), Origin::Learned { glue: 2, usage: 0 });
        kernel.recent.push(clause);
    }

    #[test]
    fn first_decisions_follow_literal_counts_variable_counts_or_binary_clauses() {
        for (decide, expected) in [(Decide::Chaff, -2), (Decide::Tinisat, 1), (Decide::Berkmin, -6)]
        {
            let (mut kernel, mut classic) = start(decide);
            assert_eq!(pick(&mut kernel, &mut classic), lit(expected), "{decide}");
        }
    }

    #[test]
    fn tinisat_looks_at_256_learned_clauses_and_berkmin_at_all() {
        for (decide, newer, from_clause) in [
            (Decide::Tinisat, 255, 1),
            (Decide::Tinisat, 256, 0),
            (Decide::Berkmin, 256, 1),
            (Decide::Chaff, 0, 0),
        ] {
            let (mut kernel, mut classic) = start(decide);
            learn(&mut kernel, [3, 4, 5]);
            (0..newer).for_each(|_| learn(&mut kernel, [6, 4, 5]));
            kernel.trail.decide(lit(6));
            let picked = pick(&mut kernel, &mut classic).var().to_dimacs();
            assert_eq!(kernel.stats.search.clause_decisions, from_clause);
            assert_eq!((3..=5).contains(&picked), from_clause == 1);
        }
    }

    #[test]
    fn tinisat_saves_phases_below_the_conflict_until_counts_differ_by_over_32() {
        let (mut kernel, mut classic) = start(Decide::Tinisat);
        kernel.trail.decide(lit(-1));
        kernel.trail.decide(lit(2));
        classic.note_backjump(&kernel, 2);
        classic.backtrack(&mut kernel.trail, 0);
        assert_eq!(classic.phases[lit(2).var()], Some(false));
        classic.count(&[lit(1); 31]);
        assert_eq!(pick(&mut kernel, &mut classic), lit(-1));
        classic.count(&[lit(1)]);
        assert_eq!(pick(&mut kernel, &mut classic), lit(1));
    }
}
