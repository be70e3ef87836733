//! Gives a proof's own variables a new name each time that they are defined.
//!
//! DRAT proofs use a name again once all its clauses are deleted, and some checkers of LRAT refuse
//! that. A variable in no clause can be renamed without changing any step.

use rustc_hash::FxHashMap;

use crate::formula::{Lit, Var};

pub(super) struct FreshNames {
    /// The number of the formula's variables, which keep their names.
    kept: usize,
    highest: i64,
    /// For each other variable that is in a clause, its name and the number of those clauses.
    live: FxHashMap<Var, (i64, u32)>,
    /// Those variables, for the id of each lemma that has any.
    lemmas: FxHashMap<i64, Vec<Var>>,
}

impl FreshNames {
    pub(super) fn new(kept: usize) -> FreshNames {
        let (live, lemmas) = Default::default();
        FreshNames { kept, highest: kept as i64, live, lemmas }
    }

    /// The number to write for `lit` in the lemma `id`.
    #[inline]
    pub(super) fn number(&mut self, lit: Lit, id: i64) -> i64 {
        if lit.var().index() < self.kept {
            return lit.to_dimacs().into();
        }
        self.lemmas.entry(id).or_default().push(lit.var());
        let (name, clauses) = self.live.entry(lit.var()).or_insert_with(|| {
            self.highest += 1;
            (self.highest, 0)
        });
        *clauses += 1;
        if lit.is_positive() { *name } else { -*name }
    }

    pub(super) fn note_deleted(&mut self, id: i64) {
        for var in self.lemmas.remove(&id).into_iter().flatten() {
            if let Some((_, clauses)) = self.live.get_mut(&var) {
                *clauses -= 1;
                if *clauses == 0 {
                    self.live.remove(&var);
                }
            }
        }
    }
}
