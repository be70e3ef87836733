//! Takes in a whole formula at once, so that every list is laid out once, at its exact size.

use super::{Counts, Kernel, Linkage, Origin};
use crate::formula::{Cnf, Lit};

/// The clauses that wait until all variables are known.
#[derive(Default)]
struct ShortClauses {
    has_empty: bool,
    units: Vec<Lit>,
    binaries: Vec<[Lit; 2]>,
}

impl Kernel {
    /// Adds the clauses of `cnf`, in the user's numbering, none of whose variables may have been
    /// removed. Returns whether all were added: a stop request or a full arena ends it early.
    pub(crate) fn load(&mut self, cnf: &Cnf) -> bool {
        self.proof.reserve_names(cnf.variables());
        let mut short = ShortClauses::default();
        let (mut lits, mut sorted) = (Vec::new(), Vec::new());
        for clause in cnf.clauses() {
            if self.stop.requested() || self.arena.lacks_room_for(clause.len()) {
                return false;
            }
            lits.clear();
            lits.extend(clause.iter().map(|&lit| self.import(lit)));
            if !repeats_a_variable(&lits, &mut sorted) || self.drop_repeats(&mut lits) {
                self.stage(&lits, &mut short);
            }
        }
        self.fit_to_numbering();
        self.finish_loading(short);
        true
    }

    /// Makes this a kernel for `cnf` alone, reusing its memory. The variables are taken as they
    /// are, none twice in a clause, and there is no way back to a user's.
    pub(crate) fn replace_formula(&mut self, cnf: &Cnf) {
        self.trail.clear();
        self.arena.clear();
        self.resize(0);
        self.resize(cnf.variables());
        (self.counts, self.refuted) = (Counts::default(), false);
        let mut short = ShortClauses::default();
        short.binaries.reserve(cnf.len());
        cnf.clauses().for_each(|clause| self.stage(clause, &mut short));
        self.finish_loading(short);
    }

    #[inline]
    fn stage(&mut self, lits: &[Lit], short: &mut ShortClauses) {
        match *lits {
            [] => short.has_empty = true,
            [unit] => short.units.push(unit),
            [first, second] => short.binaries.push([first, second]),
            _ => {
                self.arena.push(lits, Origin::Irredundant);
                self.counts.irredundant += 1;
            }
        }
    }

    fn finish_loading(&mut self, short: ShortClauses) {
        self.counts.binary += short.binaries.len();
        if self.counts.learned == 0 {
            self.first_learned = self.arena.end();
        }
        self.rebuild_lists(Linkage::Watched, &short.binaries);
        (self.trail.propagated, self.swept) = (0, 0);
        if short.has_empty {
            self.refute();
        }
        short.units.into_iter().for_each(|unit| self.insert_unit(unit));
    }

    #[inline]
    fn import(&mut self, user: Lit) -> Lit {
        let var = self.numbering.internal(user.var()).unwrap_or_else(|| {
            self.proof.push_name(Some(user.var()));
            self.numbering.push(Some(user.var()))
        });
        var.lit(user.is_positive())
    }

    /// Leaves each literal once. Returns false for a tautology.
    #[cold]
    fn drop_repeats(&mut self, lits: &mut Vec<Lit>) -> bool {
        lits.sort_unstable();
        lits.dedup();
        let is_tautology = lits.windows(2).any(|pair| pair[0] == !pair[1]);
        if !is_tautology {
            // Checkers differ on what a deletion matches, so the proof gets a clean copy.
            self.proof.add(lits);
        }
        !is_tautology
    }
}

#[inline]
fn repeats_a_variable(lits: &[Lit], sorted: &mut Vec<Lit>) -> bool {
    if lits.len() <= 12 {
        return (1..lits.len()).any(|i| lits[..i].iter().any(|lit| lit.var() == lits[i].var()));
    }
    sorted.clear();
    sorted.extend_from_slice(lits);
    sorted.sort_unstable();
    sorted.windows(2).any(|pair| pair[0].var() == pair[1].var())
}
