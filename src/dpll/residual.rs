//! What is left of the formula at a node: no true clause, no false literal, sorted by length.
//!
//! A node copies what it needs from its parent, so backtracking undoes nothing, and every pass
//! over the clauses runs through contiguous memory with loops of fixed length.

use super::trail::{FALSE, TRUE, Trail};
use crate::formula::{Cnf, Lit, Var};

/// Runs `$body` with `$length` a constant for the common lengths, so that its loops unroll.
macro_rules! with_constant {
    ($length:ident, $body:expr) => {
        with_constant!($length, $body, 2 3 4 5 6 7 8)
    };
    ($length:ident, $body:expr, $($constant:literal)+) => {
        match $length {
            $($constant => {
                let $length = $constant;
                $body
            })+
            _ => $body,
        }
    };
}
pub(crate) use with_constant;

/// Clauses of one length, back to back. The storage only grows, so that a pass may write a
/// clause first and decide afterwards, without a branch, whether to keep it.
#[derive(Default)]
struct Bucket {
    storage: Vec<Lit>,
    used: usize,
}

impl Bucket {
    /// Room for at least `count` more literals.
    fn room(&mut self, count: usize) -> &mut [Lit] {
        if self.storage.len() < self.used + count {
            self.storage.resize(self.used + count, Lit::default());
        }
        &mut self.storage[self.used..]
    }

    fn literals(&self) -> &[Lit] {
        &self.storage[..self.used]
    }
}

/// A formula under a partial assignment.
#[derive(Default)]
pub(crate) struct Residual {
    /// By clause length.
    buckets: Vec<Bucket>,
    free: Vec<Var>,
}

impl Residual {
    pub(crate) fn new(cnf: &Cnf) -> Residual {
        let longest = cnf.clauses().map(<[Lit]>::len).max().unwrap_or(0);
        let mut buckets: Vec<Bucket> = (0..=longest.max(2)).map(|_| Bucket::default()).collect();
        for clause in cnf.clauses() {
            let bucket = &mut buckets[clause.len()];
            bucket.storage.extend_from_slice(clause);
            bucket.used += clause.len();
        }
        Residual { buckets, free: Var::first(cnf.variables()).collect() }
    }

    /// The unassigned variables, whether they still occur or not.
    pub(crate) fn free(&self) -> &[Var] {
        &self.free
    }

    /// Both literals of each unassigned variable.
    pub(crate) fn free_lits(&self) -> impl Iterator<Item = Lit> {
        self.free.iter().flat_map(|var| var.lits())
    }

    /// The literals of all clauses of this length.
    pub(crate) fn of_length(&self, length: usize) -> &[Lit] {
        self.buckets.get(length).map_or(&[], Bucket::literals)
    }

    /// Each length from two up that some clause has, with the literals of those clauses.
    pub(crate) fn by_length(&self) -> impl Iterator<Item = (usize, &[Lit])> {
        let all = self.buckets.iter().map(Bucket::literals).enumerate();
        all.skip(2).filter(|(_, lits)| !lits.is_empty())
    }

    /// The clauses of two or more literals, shortest first.
    pub(super) fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.by_length().flat_map(|(length, lits)| lits.chunks_exact(length))
    }

    pub(super) fn to_cnf(&self, variables: usize) -> Cnf {
        let mut cnf = Cnf::new(variables);
        self.clauses().for_each(|clause| cnf.add_clause(clause));
        cnf
    }

    pub(crate) fn literal_count(&self) -> usize {
        self.buckets.iter().map(|bucket| bucket.used).sum()
    }

    /// Becomes `source` under the assignment of `trail`, unit clauses included. Says whether
    /// no clause became empty. `shortened` is scratch space.
    pub(super) fn reduce(
        &mut self,
        source: &Residual,
        trail: &Trail,
        shortened: &mut Vec<u32>,
    ) -> bool {
        self.buckets.resize_with(source.buckets.len(), Bucket::default);
        self.buckets[0].used = 0;
        for length in 1..source.buckets.len() {
            let lits = source.buckets[length].literals();
            self.buckets[length].used = 0;
            if !lits.is_empty()
                && !with_constant!(length, self.filter(lits, length, trail, shortened))
            {
                return false;
            }
        }
        self.free.resize(source.free.len(), Var::default());
        let mut kept = 0;
        for &var in &source.free {
            self.free[kept] = var;
            kept += usize::from(trail.is_free(var));
        }
        self.free.truncate(kept);
        true
    }

    /// Takes over the clauses of one length: first those that stay as they are, then the few
    /// that lose literals.
    #[inline(always)]
    fn filter(
        &mut self,
        lits: &[Lit],
        length: usize,
        trail: &Trail,
        shortened: &mut Vec<u32>,
    ) -> bool {
        if shortened.len() < lits.len() {
            shortened.resize(lits.len(), 0);
        }
        let (values, shortened) = (trail.values(), shortened.as_mut_slice());
        let room = self.buckets[length].room(lits.len());
        let (mut kept, mut noted) = (0, 0);
        for (index, clause) in lits.chunks_exact(length).enumerate() {
            let seen = clause.iter().fold(0, |seen, &lit| seen | values[lit]);
            room[kept..kept + length].copy_from_slice(clause);
            kept += length * usize::from(seen == 0);
            shortened[noted] = index as u32;
            noted += usize::from(seen & (FALSE | TRUE) == FALSE);
        }
        self.buckets[length].used = kept;

        for &index in &shortened[..noted] {
            let clause = &lits[index as usize * length..][..length];
            let left = clause.iter().filter(|&&lit| values[lit] == 0).count();
            if left == 0 {
                return false;
            }
            let bucket = &mut self.buckets[left];
            let room = bucket.room(length);
            let mut written = 0;
            for &lit in clause {
                room[written] = lit;
                written += usize::from(values[lit] == 0);
            }
            bucket.used += left;
        }
        true
    }
}
