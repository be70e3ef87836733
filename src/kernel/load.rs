//! Takes in the user's clauses. Many at once are staged, so that every list is laid out once, at
//! its exact size.

use super::numbering::Whereabouts;
use super::{Counts, Kernel, Linkage, Origin};
use crate::formula::{Cnf, Lit, Var};

/// The clauses that wait until all variables are known.
#[derive(Default)]
struct ShortClauses {
    has_empty: bool,
    units: Vec<Lit>,
    binaries: Vec<[Lit; 2]>,
}

impl Kernel {
    /// Adds the clauses of `cnf`, in external numbering, whose variables must have been restored.
    /// Returns whether all were added: a full arena ends it early, and so may a stop request.
    pub(crate) fn load(&mut self, cnf: &Cnf, obeys_stop: bool) -> bool {
        let is_bulk = cnf.len() >= (self.irredundant_clauses() + self.counts.learned) / 2;
        let mut short = ShortClauses::default();
        let (mut lits, mut sorted) = (Vec::new(), Vec::new());
        let mut remaining = cnf.len();
        for clause in cnf.clauses() {
            if obeys_stop && self.budget.is_halted() || self.arena.lacks_room_for(clause.len()) {
                break;
            }
            remaining -= 1;
            lits.clear();
            lits.extend(clause.iter().map(|&lit| self.internal_or_new(lit)));
            if repeats_a_variable(&lits, &mut sorted) && !self.drop_repeats(&mut lits) {
                continue;
            }
            if is_bulk {
                self.stage(&lits, &mut short);
            } else {
                self.fit_to_numbering();
                self.insert_at_root(&lits);
            }
        }
        self.fit_to_numbering();
        if is_bulk && remaining == 0 {
            self.variables.note_all_added();
            self.finish_loading(short);
        }
        remaining == 0
    }

    /// The internal literals for external ones, which are restored or added as needed.
    pub(crate) fn internalize(&mut self, lits: &[Lit]) -> Vec<Lit> {
        self.restore(lits);
        let internal = lits.iter().map(|&lit| self.internal_or_new(lit)).collect();
        self.fit_to_numbering();
        internal
    }

    /// The internal literal for an external one, if it has one now.
    pub(crate) fn internal(&self, external: Lit) -> Option<Lit> {
        match self.numbering.whereabouts(external.var()) {
            Whereabouts::Internal(var) => Some(var.lit(external.is_positive())),
            Whereabouts::Unknown | Whereabouts::Removed | Whereabouts::Fixed(_) => None,
        }
    }

    /// Whether the solver has never met `external`.
    pub(crate) fn is_unknown(&self, external: Var) -> bool {
        self.numbering.whereabouts(external) == Whereabouts::Unknown
    }

    /// Whether `external` has an internal variable that needs no restoring.
    pub(crate) fn is_present(&self, external: Lit) -> bool {
        self.internal(external).is_some_and(|lit| !self.is_removed(lit.var()))
    }

    /// The value that an external variable has at the root.
    pub(crate) fn root_value(&self, external: Var) -> Option<bool> {
        match self.numbering.whereabouts(external) {
            Whereabouts::Internal(var) if !self.trail.is_free(var) => {
                self.trail.is_at_root(var.positive()).then(|| self.trail.is_true(var.positive()))
            }
            Whereabouts::Fixed(value) => Some(value),
            _ => None,
        }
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
        (self.trail.propagated, self.cleaned) = (0, 0);
        if short.has_empty {
            self.refute();
        }
        short.units.into_iter().for_each(|unit| self.insert_unit(unit));
    }

    /// A new variable is only numbered here, and waits for `fit_to_numbering`.
    #[inline]
    fn internal_or_new(&mut self, external: Lit) -> Lit {
        self.internal(external)
            .unwrap_or_else(|| self.add_variable(external.var()).lit(external.is_positive()))
    }

    fn add_variable(&mut self, external: Var) -> Var {
        let before = self.numbering.whereabouts(external);
        self.proof.push_name(Some(external));
        let var = self.numbering.push(external);
        if let Whereabouts::Fixed(value) = before {
            self.fit_to_numbering();
            self.insert_unit(var.lit(value));
        }
        var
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
