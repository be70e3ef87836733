//! One pass over a formula that tells which deeper searches have a chance.

use rustc_hash::FxHashSet;

use crate::formula::{Cnf, Lit, Var};

/// A formula is regular if its literals occur in at most this many patterns.
const MAX_PATTERNS: usize = 24;
/// Shorter clauses are mostly gates.
const LONG: usize = 5;
/// How many suggestive clauses make a counting argument that clause learning would find hard.
const MIN_DEMANDS: usize = 8;

/// How much speaks for some structure.
pub(super) enum Signs {
    Absent,
    Weak,
    Strong,
}

/// Uniform clauses are no sign of symmetry if they hold fewer than one in this many variables, as the
/// outputs of a circuit do.
const MIN_SHARE: usize = 32;

/// How a literal occurs, in two bytes so that the table of a large formula stays in the cache.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Pattern {
    /// The number of its binary clauses, as far as a byte counts.
    binary: u8,
    /// A hash of the lengths of its other clauses.
    lengths: u8,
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
        let (mut long, mut binary, mut ternary) = (Vec::new(), 0, 0);
        for (at, clause) in cnf.clauses().enumerate() {
            let weight = fastrand::Rng::with_seed(clause.len() as u64).u8(..) | 1;
            for lit in clause {
                let pattern = &mut patterns[lit.index()];
                match clause.len() {
                    2 => pattern.binary = pattern.binary.saturating_add(1),
                    _ => pattern.lengths = pattern.lengths.wrapping_add(weight),
                }
            }
            long.extend((clause.len() >= LONG).then_some(at));
            binary += usize::from(clause.len() == 2);
            ternary += usize::from(clause.len() == 3);
        }
        // And-gates have few patterns too. They give two binary clauses for each ternary one.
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
            let excludes = move |&lit: &Lit| self.exclusions(lit) >= least;
            self.long_clauses(cnf).filter(move |clause| clause.iter().all(excludes))
        };
        let covered = |least: usize| excluding(least).map(<[Lit]>::len).sum::<usize>();
        self.is_regular
            || excluding(LONG).nth(MIN_DEMANDS - 1).is_some()
                && MIN_SHARE * covered(LONG) >= cnf.variables()
            || 4 * covered(2) >= cnf.variables()
    }

    /// How likely the formula is to have symmetries, by its long clauses whose literals all look alike.
    pub(super) fn signs_of_symmetry(&self, cnf: &Cnf) -> Signs {
        let look = |lit: Lit| [lit, !lit].map(|lit| self.patterns[lit.index()]);
        let is_uniform = |clause: &&[Lit]| clause.iter().all(|&lit| look(lit) == look(clause[0]));
        let covered: usize = self.long_clauses(cnf).filter(is_uniform).map(<[Lit]>::len).sum();
        match covered {
            _ if self.is_regular || 2 * covered >= cnf.variables() => Signs::Strong,
            _ if MIN_SHARE * covered >= cnf.variables() => Signs::Weak,
            _ => Signs::Absent,
        }
    }

    /// The long clauses whose literals each exclude enough others for a pigeonhole formula.
    pub(super) fn contested<'a>(&self, cnf: &'a Cnf) -> Vec<&'a [Lit]> {
        self.long_clauses(cnf)
            .filter(|clause| clause.iter().all(|&lit| self.exclusions(lit) >= clause.len()))
            .collect()
    }

    /// The clauses of one of these `lengths` whose literals may all exclude each other.
    pub(super) fn one_hot<'a>(&self, cnf: &'a Cnf, lengths: &[u8]) -> Vec<&'a [Lit]> {
        let fits =
            |clause: &&[Lit]| lengths.iter().any(|&length| usize::from(length) == clause.len());
        cnf.clauses()
            .filter(fits)
            .filter(|clause| clause.iter().all(|&lit| self.exclusions(lit) + 1 >= clause.len()))
            .collect()
    }

    fn exclusions(&self, lit: Lit) -> usize {
        match self.patterns[(!lit).index()].binary {
            u8::MAX => Var::MAX_DIMACS as usize,
            count => count.into(),
        }
    }

    fn long_clauses<'a>(&self, cnf: &'a Cnf) -> impl Iterator<Item = &'a [Lit]> {
        self.long.iter().map(|&at| cnf.clause(at))
    }
}
