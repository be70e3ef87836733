//! Runs an encoding as a circuit, on many sets of inputs at once.
//!
//! Most encodings have clauses of one direction only. `-a -b c` says that `c` is reached once `a` and `b` are, and
//! `-c -d` that `c` and `d` must not both be. Such *Horn* clauses allow a set of inputs exactly if what it reaches
//! breaks none of the second kind.

use rustc_hash::FxHashSet;

use crate::formula::{Cnf, Lists, Lit, Var};

const WORDS: usize = 4;
/// The sets that are run at once.
pub(super) const LANES: usize = 64 * WORDS;

/// A bit for each set.
type Lanes = [u64; WORDS];

/// Horn clauses without a cycle.
pub(super) struct Horn {
    /// The negative literals of each clause, after all clauses that reach one of them.
    bodies: Cnf,
    /// The variable that each clause reaches. One more than the encoding has stands for a broken clause.
    heads: Vec<usize>,
    inputs: usize,
    reached: Vec<Lanes>,
}

/// Leaves out `-c a` beside `-a -b c`. Decision diagrams have it to propagate backwards, and it would make a cycle.
fn without_converses(encoding: &Cnf) -> Cnf {
    let mut converses = FxHashSet::default();
    for clause in encoding.clauses().filter(|clause| clause.len() > 2) {
        for &head in clause.iter().filter(|lit| lit.is_positive()) {
            converses
                .extend(clause.iter().filter(|lit| lit.is_negative()).map(|&lit| [!head, !lit]));
        }
    }
    let is_converse = |clause: &[Lit]| matches!(*clause, [a, b] if converses.contains(&[a, b]) || converses.contains(&[b, a]));
    let mut forwards = Cnf::new(encoding.variables());
    encoding
        .clauses()
        .filter(|clause| !is_converse(clause))
        .for_each(|clause| forwards.add_clause(clause));
    forwards
}

impl Horn {
    /// `encoding` as a circuit over its first variables, the `inputs`, if it is one.
    pub(super) fn new(encoding: &Cnf, inputs: usize) -> Option<Horn> {
        let encoding = &without_converses(encoding);
        let broken = encoding.variables();
        let head = |clause: &[Lit]| {
            let mut heads = clause.iter().filter(|lit| lit.is_positive());
            let first = heads.next().map_or(broken, |lit| lit.var().index());
            heads.next().is_none().then_some(first)
        };
        let heads: Vec<usize> = encoding.clauses().map(head).collect::<Option<_>>()?;
        let body = |at: usize| encoding.clause(at).iter().copied().filter(|lit| lit.is_negative());
        let readers = Lists::new(broken + 1, |emit| {
            (0..encoding.len()).for_each(|at| body(at).for_each(|lit| emit(lit.var().index(), at)));
        });
        // What each clause and each variable still waits for.
        let mut literals: Vec<usize> = (0..encoding.len()).map(|at| body(at).count()).collect();
        let mut clauses = vec![0usize; broken + 1];
        heads.iter().for_each(|&head| clauses[head] += 1);
        let mut ready: Vec<usize> = (0..broken).filter(|&var| clauses[var] == 0).collect();
        let mut horn = Horn {
            bodies: Cnf::default(),
            heads: Vec::new(),
            inputs,
            reached: vec![Lanes::default(); broken + 1],
        };
        let mut can_be_reached: Vec<bool> = (0..=broken).map(|var| var < inputs).collect();
        while let Some(var) = ready.pop() {
            for &at in &readers[var] {
                literals[at] -= 1;
                if literals[at] == 0 {
                    if body(at).all(|lit| can_be_reached[lit.var().index()]) {
                        horn.bodies.add_clause(&body(at).collect::<Vec<Lit>>());
                        horn.heads.push(heads[at]);
                        can_be_reached[heads[at]] = true;
                    }
                    clauses[heads[at]] -= 1;
                    ready.extend((clauses[heads[at]] == 0).then_some(heads[at]));
                }
            }
        }
        (clauses.iter().all(|&waiting| waiting == 0)).then_some(horn)
    }

    pub(super) fn inputs(&self) -> usize {
        self.inputs
    }

    /// The ticks of one [`Horn::allows`].
    pub(super) fn ticks(&self) -> u64 {
        self.heads.len() as u64 / 3 + self.inputs as u64
    }

    /// Whether each of up to [`LANES`] `sets` of inputs is allowed.
    pub(super) fn allows<'a>(
        &mut self,
        sets: impl ExactSizeIterator<Item = &'a [usize]>,
    ) -> Vec<bool> {
        let count = sets.len();
        self.reached.fill(Lanes::default());
        for (lane, set) in sets.enumerate() {
            set.iter().for_each(|&input| self.reached[input][lane / 64] |= 1 << (lane % 64));
        }
        for (body, &head) in self.bodies.clauses().zip(&self.heads) {
            let mut all = [u64::MAX; WORDS];
            for lit in body {
                all.iter_mut()
                    .zip(self.reached[lit.var().index()])
                    .for_each(|(all, word)| *all &= word);
            }
            self.reached[head].iter_mut().zip(all).for_each(|(word, all)| *word |= all);
        }
        let broken = self.reached[self.reached.len() - 1];
        (0..count).map(|lane| broken[lane / 64] >> (lane % 64) & 1 == 0).collect()
    }

    /// For each variable: the last place in `order` of an input that it reads, and the least weight that reaches it.
    /// They come after all that they read.
    pub(super) fn thresholds(&self, order: &[usize], weights: &[u64]) -> Vec<(Var, usize, u64)> {
        let mut known = vec![(0, u64::MAX); self.reached.len()];
        order.iter().enumerate().for_each(|(place, &input)| known[input] = (place, weights[input]));
        let mut finished_at = vec![0; known.len()];
        for (at, (body, &head)) in self.bodies.clauses().zip(&self.heads).enumerate() {
            let parts = body.iter().map(|lit| known[lit.var().index()]);
            let (place, weight) = parts
                .fold((0, 0u64), |all, part| (all.0.max(part.0), all.1.saturating_add(part.1)));
            known[head] = (known[head].0.max(place), known[head].1.min(weight));
            finished_at[head] = at;
        }
        let mut inner: Vec<usize> = (self.inputs..known.len() - 1).collect();
        inner.sort_by_key(|&var| (known[var].0, finished_at[var]));
        inner.into_iter().map(|var| (Var::new(var), known[var].0, known[var].1)).collect()
    }

    /// The inputs by the longest way from each to a broken clause, the farthest first. A counter or a decision diagram
    /// takes them in this order.
    pub(super) fn inputs_by_height(&self) -> Vec<usize> {
        let mut heights = vec![0usize; self.reached.len()];
        for (body, &head) in self.bodies.clauses().zip(&self.heads).rev() {
            for var in body.iter().map(|lit| lit.var().index()) {
                heights[var] = heights[var].max(heights[head] + 1);
            }
        }
        let mut inputs: Vec<usize> = (0..self.inputs).collect();
        inputs.sort_by_key(|&input| std::cmp::Reverse(heights[input]));
        inputs
    }
}
