//! A small clause-learning solver for the many tiny questions of sweeping and of definition
//! extraction (Biere, Fazekas, Fleury and Froleyks, "Clausal Equivalence Sweeping").
//!
//! It runs on a kernel of its own, with its variables numbered locally, and neither restarts nor
//! forgets. Its lemmas are implied by unit propagation, in order, so they can enter the proof.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::formula::{Cnf, Lit, Var, VarMap, fingerprint};
use crate::kernel::{Clause, Kernel, Origin, Queue, Reason, Value};

/// The solver, reused from one formula to the next.
pub(super) struct Embedded {
    /// The local variable of each outer one that has occurred.
    local: VarMap<Option<Var>>,
    outer: Vec<Var>,
    formula: Cnf,
    kernel: Kernel,
    /// The ticks of that kernel which the outer one has been charged with.
    charged: u64,
    queue: Queue,
    phases: Vec<bool>,
    lemmas: Cnf,
    /// Fingerprints of the clauses that any conflict has rested on, if a core is wanted.
    used: Option<FxHashSet<u64>>,
    marks: Vec<bool>,
    seen: Vec<Var>,
    clause: Vec<Lit>,
}

impl Embedded {
    /// A solver for formulas over outer variables below `variables`.
    pub(super) fn new(variables: usize, tracks_core: bool) -> Embedded {
        Embedded {
            local: VarMap::new(variables, None),
            outer: Vec::new(),
            formula: Cnf::default(),
            kernel: Kernel::default(),
            charged: 0,
            queue: Queue::default(),
            phases: Vec::new(),
            lemmas: Cnf::default(),
            used: tracks_core.then(FxHashSet::default),
            marks: Vec::new(),
            seen: Vec::new(),
            clause: Vec::new(),
        }
    }

    /// Begins a new formula.
    pub(super) fn clear(&mut self) {
        self.outer.drain(..).for_each(|var| self.local[var] = None);
        self.formula.clear();
    }

    /// The local literal for an outer one.
    #[inline]
    pub(super) fn import(&mut self, lit: Lit) -> Lit {
        let var = *self.local[lit.var()].get_or_insert_with(|| {
            self.outer.push(lit.var());
            Var::new(self.outer.len() - 1)
        });
        var.lit(lit.is_positive())
    }

    /// Whether the outer variable is among the first `count` imported.
    #[inline]
    pub(super) fn is_among_first(&self, var: Var, count: usize) -> bool {
        self.local[var].is_some_and(|local| local.index() < count)
    }

    pub(super) fn export(&self, lit: Lit) -> Lit {
        self.outer[lit.var().index()].lit(lit.is_positive())
    }

    /// The outer variables, in order of import.
    pub(super) fn variables(&self) -> &[Var] {
        &self.outer
    }

    /// The clauses added, in local literals.
    pub(super) fn formula(&self) -> &Cnf {
        &self.formula
    }

    /// The clauses learned, in local literals.
    pub(super) fn lemmas(&self) -> &Cnf {
        &self.lemmas
    }

    /// Adds a clause of outer literals, with no variable twice.
    pub(super) fn add_clause(&mut self, lits: &[Lit]) {
        self.clause.clear();
        for &lit in lits {
            let local = self.import(lit);
            self.clause.push(local);
        }
        self.formula.add_clause(&self.clause);
    }

    /// Ends the adding of clauses.
    pub(super) fn start(&mut self) {
        let variables = self.outer.len();
        self.formula.declare_variables(variables);
        self.kernel.replace_formula(&self.formula);
        self.queue.set_order(Var::first(variables).rev().collect());
        self.phases.resize(variables, true);
        self.marks.resize(variables, false);
        self.lemmas.clear();
        self.used.iter_mut().for_each(FxHashSet::clear);
        self.kernel.budget.spend(self.formula.literals().len() as u64);
    }

    /// The work done since this was last asked.
    pub(super) fn take_ticks(&mut self) -> u64 {
        let spent = self.kernel.budget.spent();
        spent - std::mem::replace(&mut self.charged, spent)
    }

    /// Whether the last model makes the local literal true.
    #[inline]
    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.kernel.trail.is_true(lit)
    }

    /// Makes the next model as unlike the last ones as chance will.
    pub(super) fn randomize_phases(&mut self, rng: &mut Rng) {
        self.backtrack(0);
        for chunk in self.phases.chunks_mut(64) {
            let bits = rng.u64(..);
            chunk.iter_mut().enumerate().for_each(|(index, phase)| *phase = bits >> index & 1 == 1);
        }
    }

    /// Whether there is a model with the local literals `assumptions`, if `ticks` suffice to tell.
    pub(super) fn solve(&mut self, assumptions: &[Lit], ticks: u64) -> Option<bool> {
        let limit = self.kernel.budget.spent().saturating_add(ticks);
        self.backtrack(0);
        while !self.kernel.is_refuted() {
            if let Some(conflict) = self.kernel.propagate() {
                self.learn(conflict);
                if self.kernel.budget.spent() > limit && !self.kernel.is_refuted() {
                    return None;
                }
                continue;
            }
            let trail = &mut self.kernel.trail;
            let decision = match assumptions.iter().find(|&&lit| !trail.is_true(lit)) {
                Some(&lit) if trail.value(lit) == Value::False => break,
                Some(&lit) => lit,
                None => match self.queue.peek(|var| trail.is_free(var)) {
                    Some(var) => var.lit(self.phases[var.index()]),
                    None => return Some(true),
                },
            };
            trail.decide(decision);
        }
        Some(false)
    }

    /// After a refutation without assumptions: whether the clause added at `index` is in an
    /// unsatisfiable subset.
    pub(super) fn is_in_core(&self, index: usize) -> bool {
        let clause = self.formula.clause(index);
        let is_used = self.used.as_ref().is_none_or(|used| used.contains(&fingerprint(clause)));
        // Without a conflict, two opposite units refuted the formula as it was loaded.
        is_used || self.used.as_ref().is_some_and(FxHashSet::is_empty) && clause.len() < 2
    }

    fn backtrack(&mut self, level: u32) {
        self.kernel.trail.backtrack_with(level, |lit| {
            self.phases[lit.var().index()] = lit.is_positive();
            self.queue.offer(lit.var());
        });
    }

    /// Learns the first-UIP clause of `conflict` and asserts it, or refutes the formula.
    fn learn(&mut self, conflict: Clause) {
        let level = self.kernel.trail.level();
        self.clause.clear();
        let mut open = self.see(conflict, level);
        let mut position = self.kernel.trail.lits().len();
        // Root literals are resolved too, only so that their reasons count as used.
        while position > 0 && (open > 0 || self.used.is_some()) {
            position -= 1;
            let lit = self.kernel.trail.lits()[position];
            let assignment = *self.kernel.trail.assignment(lit.var());
            if !self.marks[lit.var().index()] || (1..level).contains(&assignment.level) {
                continue;
            }
            open -= usize::from(assignment.level > 0);
            match assignment.reason() {
                _ if assignment.level > 0 && open == 0 => self.clause.insert(0, !lit),
                Reason::Binary(other) => open += self.see(Clause::Binary([lit, other]), level),
                Reason::Long(clause) => open += self.see(Clause::Long(clause), level),
                Reason::None => {
                    self.used.iter_mut().for_each(|used| _ = used.insert(fingerprint(&[lit])))
                }
            }
        }
        self.queue.bump(&self.seen);
        self.kernel.budget.spend(self.seen.len() as u64);
        self.seen.drain(..).for_each(|var| self.marks[var.index()] = false);
        if level == 0 { self.kernel.refute() } else { self.assert_lemma() }
    }

    /// Marks the variables of `clause`. Returns how many new ones are on `level` above the root.
    fn see(&mut self, clause: Clause, level: u32) -> usize {
        let lits = clause.lits(&self.kernel.arena);
        self.used.iter_mut().for_each(|used| _ = used.insert(fingerprint(lits)));
        let mut open = 0;
        for &lit in lits {
            if !std::mem::replace(&mut self.marks[lit.var().index()], true) {
                self.seen.push(lit.var());
                match self.kernel.trail.level_of(lit) {
                    0 => {}
                    own if own == level => open += 1,
                    _ => self.clause.push(lit),
                }
            }
        }
        open
    }

    fn assert_lemma(&mut self) {
        self.lemmas.add_clause(&self.clause);
        let level_at = |index: &usize| self.kernel.trail.level_of(self.clause[*index]);
        let Some(highest) = (1..self.clause.len()).max_by_key(level_at) else {
            self.backtrack(0);
            return self.kernel.insert_unit(self.clause[0]);
        };
        let level = level_at(&highest);
        self.clause.swap(1, highest);
        self.backtrack(level);
        let lemma = self.kernel.insert(&self.clause, Origin::Irredundant);
        self.kernel.trail.imply(self.clause[0], level, lemma.as_reason_of(self.clause[0]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_satisfiable(clauses: &[Vec<Lit>]) -> bool {
        let holds =
            |bits: u32, lit: &Lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive();
        (0..256).any(|bits| clauses.iter().all(|clause| clause.iter().any(|lit| holds(bits, lit))))
    }

    #[test]
    fn answers_and_cores_agree_with_brute_force() {
        let mut rng = Rng::with_seed(5);
        let mut solver = Embedded::new(8, true);
        let mut left_out = 0;
        for _ in 0..2000 {
            let mut clauses: Vec<Vec<Lit>> = Vec::new();
            solver.clear();
            for _ in 0..rng.usize(1..50) {
                let size = [1, 2, 2, 3, 3, 3, 3, 3, 3, 4][rng.usize(..10)];
                let vars = rng.choose_multiple(Var::first(8), size);
                clauses.push(vars.iter().map(|var| var.lit(rng.bool())).collect());
                solver.add_clause(clauses.last().unwrap());
            }
            let assumption = solver.import(Lit::from_code(rng.u32(..16)));
            solver.start();
            assert_eq!(solver.solve(&[], u64::MAX), Some(is_satisfiable(&clauses)));
            if is_satisfiable(&clauses) {
                clauses.push(vec![solver.export(assumption)]);
                assert_eq!(solver.solve(&[assumption], u64::MAX), Some(is_satisfiable(&clauses)));
            } else {
                let in_core = (0..clauses.len()).filter(|&index| solver.is_in_core(index));
                let core: Vec<_> = in_core.map(|index| clauses[index].clone()).collect();
                assert!(!is_satisfiable(&core));
                left_out += clauses.len() - core.len();
            }
        }
        assert!(left_out > 10_000);
    }
}
