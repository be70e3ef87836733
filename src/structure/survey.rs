//! One pass over a formula that tells which deeper searches have a chance.

use rustc_hash::FxHashSet;

use crate::formula::{Cnf, Lit};

/// A formula is regular if its literals occur in at most this many patterns.
const MAX_PATTERNS: usize = 24;
/// Shorter clauses are mostly gates.
const LONG: usize = 5;
/// How many suggestive clauses make a counting argument that clause learning would find hard.
const MIN_DEMANDS: usize = 8;

/// How a literal occurs.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Pattern {
    binary: u32,
    /// A hash of the lengths of its other clauses.
    lengths: u32,
}

pub(super) struct Survey {
    patterns: Vec<Pattern>,
    /// The positions of the long clauses.
    long: Vec<usize>,
    is_regular: bool,
}

impl Survey {
    pub(super) fn new(cnf: &Cnf) -> Survey {
        let mut patterns = vec![Pattern::default(); 2 * cnf.variables()];
        let mut long = Vec::new();
        for (at, clause) in cnf.clauses().enumerate() {
            let weight = fastrand::Rng::with_seed(clause.len() as u64).u32(..);
            for lit in clause {
                let pattern = &mut patterns[lit.index()];
                match clause.len() {
                    2 => pattern.binary += 1,
                    _ => pattern.lengths = pattern.lengths.wrapping_add(weight),
                }
            }
            long.extend((clause.len() >= LONG).then_some(at));
        }
        // And-gates have few patterns too. They give two binary clauses for each ternary one.
        let [binary, ternary] =
            [2, 3].map(|len| cnf.clauses().filter(|clause| clause.len() == len).count());
        let is_circuit = binary > ternary && 4 * ternary > cnf.len();
        let mut seen = FxHashSet::default();
        let is_regular = !is_circuit
            && patterns.iter().all(|&pattern| !seen.insert(pattern) || seen.len() <= MAX_PATTERNS);
        Survey { patterns, long, is_regular }
    }

    /// Whether each literal looks like many others, as in formulas built from one rule.
    pub(super) fn is_regular(&self) -> bool {
        self.is_regular
    }

    /// Whether the formula is regular, or has long clauses whose literals each exclude others:
    /// several clauses that exclude many, as under pairwise constraints, or a good part of the
    /// formula that excludes two, as under compact ones.
    pub(super) fn suggests_counting(&self, cnf: &Cnf) -> bool {
        let excluding = |least: usize| {
            let excludes = move |&lit: &Lit| self.patterns[(!lit).index()].binary as usize >= least;
            self.long_clauses(cnf).filter(move |clause| clause.iter().all(excludes))
        };
        self.is_regular
            || excluding(LONG).nth(MIN_DEMANDS - 1).is_some()
            || 4 * excluding(2).map(<[Lit]>::len).sum::<usize>() >= cnf.variables()
    }

    /// Whether the formula is regular, or has a long clause whose literals all look alike.
    pub(super) fn suggests_symmetry(&self, cnf: &Cnf) -> bool {
        let look = |lit: Lit| [lit, !lit].map(|lit| self.patterns[lit.index()]);
        let is_uniform = |clause: &[Lit]| clause.iter().all(|&lit| look(lit) == look(clause[0]));
        self.is_regular() || self.long_clauses(cnf).any(is_uniform)
    }

    fn long_clauses<'a>(&self, cnf: &'a Cnf) -> impl Iterator<Item = &'a [Lit]> {
        self.long.iter().map(|&at| cnf.clause(at))
    }
}
