//! A total assignment with the clauses that it leaves false, kept up to date flip by flip.
//!
//! Each clause stores how many of its literals are true and the exclusive or of their
//! variables. With one true literal that names the *critical* variable, whose flip would break
//! the clause, without a look at the clause (Balint, Biere, Fröhlich and Schöning, "Improving
//! Implementation of SLS Solvers for SAT and New Heuristics for k-SAT with Long Clauses").

use std::hint::select_unpredictable;

use super::occurrences::{ClauseId, Occurrences};
use super::terrain::Terrain;
use crate::formula::{Cnf, Lit, Var};
use crate::kernel::prefetch;

/// From this many false clauses on, picks are drawn ahead.
const LONG_LIST: usize = 100;

/// From this many clauses on, their states outgrow the inner caches.
const MANY_CLAUSES: usize = 50_000;

/// What a walker caches about each variable, told of every change that a flip makes.
pub(super) trait Scores {
    /// `var` has become (`change` 1) or ceased to be (-1) the critical variable of `clause`.
    /// A `change` of 0 means nothing; it spares the caller a branch that it would mispredict.
    fn critical(&mut self, clause: ClauseId, var: Var, change: i32);

    /// `clause` has become (`change` 1) or ceased to be (-1) false.
    fn falsified(&mut self, _cnf: &Cnf, _clause: ClauseId, _change: i32) {}
}

/// For a walker that needs no scores.
impl Scores for () {
    fn critical(&mut self, _: ClauseId, _: Var, _: i32) {}
}

/// A value for each variable of `cnf`: its hint, or else a random one.
pub(super) fn random_values(cnf: &Cnf, hints: &[Lit], rng: &mut fastrand::Rng) -> Vec<bool> {
    let mut values: Vec<bool> = (0..cnf.variables()).map(|_| rng.bool()).collect();
    hints.iter().for_each(|lit| values[lit.var().index()] = lit.is_positive());
    values
}

#[derive(Clone, Copy)]
struct ClauseState {
    true_literals: u32,
    /// The exclusive or of the true literals' variables. A false clause has none, and keeps
    /// its position in the list of false clauses here.
    link: u32,
}

/// The assignment with the fewest false clauses so far. Saving a new one costs only the
/// variables flipped since the last.
struct Best {
    values: Vec<bool>,
    unsatisfied: usize,
    flipped: Vec<Var>,
    is_flipped: Vec<bool>,
}

impl Best {
    #[inline]
    fn note_flip(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_flipped[var.index()], true) {
            self.flipped.push(var);
        }
    }

    #[inline]
    fn follow(&mut self, values: &[bool], unsatisfied: usize) {
        if unsatisfied < self.unsatisfied {
            self.unsatisfied = unsatisfied;
            for var in self.flipped.drain(..) {
                self.values[var.index()] = values[var.index()];
                self.is_flipped[var.index()] = false;
            }
        }
    }
}

/// The state that the flipping walkers share.
pub(crate) struct Assignment {
    terrain: Terrain,
    values: Vec<bool>,
    states: Vec<ClauseState>,
    unsatisfied: Vec<ClauseId>,
    /// The next picks, as positions in `unsatisfied`.
    upcoming: [usize; 4],
    best: Best,
    flips: u64,
}

impl Assignment {
    /// Starts from `start`, a value for each variable, and tells `scores` about every clause.
    pub(super) fn new(terrain: Terrain, start: &[bool], scores: &mut impl Scores) -> Self {
        let cnf = terrain.cnf();
        let values = start[..cnf.variables()].to_vec();
        let mut unsatisfied = Vec::new();
        let mut states = Vec::with_capacity(cnf.len());
        for (index, clause) in cnf.clauses().enumerate() {
            debug_assert!(!clause.is_empty());
            let id = ClauseId::new(index);
            let mut state = ClauseState { true_literals: 0, link: 0 };
            for lit in clause {
                let is_true = u32::from(values[lit.var().index()] == lit.is_positive());
                state.true_literals += is_true;
                state.link ^= is_true * lit.var().index() as u32;
            }
            if state.true_literals == 0 {
                state.link = unsatisfied.len() as u32;
                unsatisfied.push(id);
                scores.falsified(cnf, id, 1);
            } else if state.true_literals == 1 {
                scores.critical(id, Var::new(state.link as usize), 1);
            }
            states.push(state);
        }
        let best = Best {
            values: values.clone(),
            unsatisfied: unsatisfied.len(),
            flipped: Vec::new(),
            is_flipped: vec![false; values.len()],
        };
        Assignment {
            terrain,
            values,
            states,
            unsatisfied,
            upcoming: [usize::MAX; 4],
            best,
            flips: 0,
        }
    }

    #[inline]
    pub(super) fn clause(&self, id: ClauseId) -> &[Lit] {
        self.terrain.cnf().clause(id.index())
    }

    pub(super) fn occurrences(&self) -> &Occurrences {
        self.terrain.occurrences()
    }

    #[inline]
    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.var().index()] == lit.is_positive()
    }

    #[inline]
    pub(super) fn is_false(&self, id: ClauseId) -> bool {
        self.states[id.index()].true_literals == 0
    }

    /// The variable of the clause's only true literal.
    #[inline]
    pub(super) fn critical_variable(&self, id: ClauseId) -> Option<Var> {
        let state = self.states[id.index()];
        (state.true_literals == 1).then(|| Var::new(state.link as usize))
    }

    /// The clauses that are false now, in no order.
    #[inline]
    pub(super) fn unsatisfied(&self) -> &[ClauseId] {
        &self.unsatisfied
    }

    /// The literals of a false clause picked at random.
    ///
    /// A flip is a chain of dependent cache misses. In a long list a position mostly keeps its
    /// clause for a few flips, so positions are drawn early and their memory loads meanwhile.
    #[inline]
    pub(super) fn pick_unsatisfied(&mut self, rng: &mut fastrand::Rng) -> &[Lit] {
        let mut position = rng.u32(..self.unsatisfied.len() as u32) as usize;
        if self.unsatisfied.len() >= LONG_LIST {
            let [due, next, second, third] = self.upcoming;
            self.upcoming = [next, second, third, position];
            prefetch(self.clause(self.unsatisfied[position]).as_ptr());
            if let Some(&id) = self.unsatisfied.get(second) {
                self.clause(id).iter().take(4).for_each(|&lit| self.occurrences().prefetch(lit));
            }
            if due < self.unsatisfied.len() {
                position = due;
            }
        }
        self.clause(self.unsatisfied[position])
    }

    pub(crate) fn best_unsatisfied(&self) -> usize {
        self.best.unsatisfied
    }

    pub(crate) fn best_values(&self) -> &[bool] {
        &self.best.values
    }

    pub(crate) fn flips(&self) -> u64 {
        self.flips
    }

    /// Flips `var` and returns the ticks that it took.
    #[inline]
    pub(super) fn flip(&mut self, var: Var, scores: &mut impl Scores) -> u64 {
        self.flips += 1;
        let ticks = self.toggle(var, scores);
        self.best.follow(&self.values, self.unsatisfied.len());
        ticks
    }

    /// Moves to a random assignment, which counts as no flip, and returns the ticks.
    pub(super) fn scramble(&mut self, rng: &mut fastrand::Rng, scores: &mut impl Scores) -> u64 {
        let chosen = Var::first(self.values.len()).filter(|_| rng.bool());
        let ticks = chosen.map(|var| self.toggle(var, scores)).sum();
        self.best.follow(&self.values, self.unsatisfied.len());
        ticks
    }

    #[inline]
    fn toggle(&mut self, var: Var, scores: &mut impl Scores) -> u64 {
        let value = &mut self.values[var.index()];
        *value = !*value;
        let (cnf, occurrences) = (self.terrain.cnf(), self.terrain.occurrences());
        let made = occurrences.of(var.lit(*value));
        let lost = occurrences.of(var.lit(!*value));
        let (states, code) = (self.states.as_mut_slice(), var.index() as u32);

        if states.len() >= MANY_CLAUSES {
            // Lets the misses overlap, which the branches below would put in sequence.
            for id in made.iter().chain(lost) {
                prefetch(states.as_ptr().wrapping_add(id.index()));
            }
        }
        for &id in made {
            let ClauseState { true_literals, link } = states[id.index()];
            if true_literals == 0 {
                let last = self.unsatisfied[self.unsatisfied.len() - 1];
                self.unsatisfied.swap_remove(link as usize);
                states[last.index()].link = link;
                states[id.index()] = ClauseState { true_literals: 1, link: code };
                scores.falsified(cnf, id, -1);
                scores.critical(id, var, 1);
            } else {
                states[id.index()] =
                    ClauseState { true_literals: true_literals + 1, link: link ^ code };
                let relieved = select_unpredictable(true_literals == 1, link, code);
                scores.critical(id, Var::new(relieved as usize), -i32::from(true_literals == 1));
            }
        }
        for &id in lost {
            let state = &mut states[id.index()];
            state.true_literals -= 1;
            state.link ^= code;
            if state.true_literals == 0 {
                debug_assert_eq!(state.link, 0, "a clause names a variable twice");
                state.link = self.unsatisfied.len() as u32;
                self.unsatisfied.push(id);
                scores.critical(id, var, -1);
                scores.falsified(cnf, id, 1);
            } else {
                let burdened = select_unpredictable(state.true_literals == 1, state.link, code);
                scores.critical(
                    id,
                    Var::new(burdened as usize),
                    i32::from(state.true_literals == 1),
                );
            }
        }

        self.best.note_flip(var);
        (2 + made.len() + lost.len()) as u64
    }
}
