//! Takes in a whole formula at once, so that every list is laid out once, at its exact size.

use super::{Kernel, Linkage, Origin};
use crate::formula::{Cnf, Lit};

impl Kernel {
    /// Adds the clauses of `cnf`, in the user's numbering, none of whose variables may have been
    /// removed. Returns whether all were added: a stop request or a full arena ends it early.
    pub(crate) fn load(&mut self, cnf: &Cnf) -> bool {
        self.proof.reserve_names(cnf.variables());
        let (mut units, mut binaries) = (Vec::new(), Vec::new());
        let (mut lits, mut sorted) = (Vec::new(), Vec::new());
        let mut has_empty = false;
        for clause in cnf.clauses() {
            if self.stop.requested() || self.arena.lacks_room_for(clause.len()) {
                return false;
            }
            lits.clear();
            lits.extend(clause.iter().map(|&lit| self.import(lit)));
            if repeats_a_variable(&lits, &mut sorted) && !self.drop_repeats(&mut lits) {
                continue;
            }
            match *lits.as_slice() {
                [] => has_empty = true,
                [unit] => units.push(unit),
                [first, second] => binaries.push([first, second]),
                _ => {
                    self.arena.push(&lits, Origin::Irredundant);
                    self.counts.irredundant += 1;
                }
            }
        }
        self.fit_to_numbering();
        self.counts.binary += binaries.len();
        if self.counts.learned == 0 {
            self.first_learned = self.arena.end();
        }
        self.rebuild_lists(Linkage::Watched, &binaries);
        self.trail.propagated = 0;
        self.swept = 0;
        if has_empty {
            self.refute();
        }
        units.into_iter().for_each(|unit| self.insert_unit(unit));
        true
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
