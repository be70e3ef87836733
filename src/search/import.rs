//! Takes in other workers' clauses in the middle of search, and undoes only the levels that a clause contradicts
//! (Fleury and Biere, "Scalable Proof Producing Multi-Threaded SAT Solving with Gimsatul through Sharing instead of
//! Copying Clauses").

use super::Search;
use crate::formula::Lit;
use crate::kernel::{Kernel, Origin};

impl Search {
    /// Takes in a clause that the proof has under its `shared` names, unless a variable of it is gone.
    pub(crate) fn import(&mut self, kernel: &mut Kernel, shared: &[Lit], glue: u8) {
        let Some(lits) = open_literals(kernel, shared) else { return };
        kernel.stats.parallel.imported += 1;
        if lits.len() > 1 {
            kernel.proof.add(&lits);
            self.make_room_for(kernel, &lits);
        }
        let glue = usize::from(glue).min(lits.len().saturating_sub(1)) as u8;
        let origin = Origin::Learned { glue, usage: self.tiers.initial_usage() };
        self.take_clause_by(kernel, lits, |lits, kernel| kernel.insert(lits, origin));
    }

    /// Backtracks until the clause `lits` is no longer false. It is no conflict of this search, so nothing is
    /// learned or bumped.
    fn make_room_for(&mut self, kernel: &mut Kernel, lits: &[Lit]) {
        if lits.iter().all(|&lit| kernel.trail.is_false(lit)) {
            let highest = lits.iter().map(|&lit| kernel.trail.level_of(lit)).max().unwrap_or(1);
            self.backtrack(kernel, highest - 1);
        }
    }
}

/// The internal literals of a clause that have no value at the root, unless it is true there or has a removed
/// variable.
fn open_literals(kernel: &mut Kernel, shared: &[Lit]) -> Option<Vec<Lit>> {
    kernel.budget.spend(shared.len() as u64);
    let (mut lits, mut lacks_variable) = (Vec::with_capacity(shared.len()), false);
    for external in shared.iter().map(|&lit| kernel.unshared(lit)) {
        match kernel.root_value(external.var()) {
            Some(value) if value == external.is_positive() => return None,
            Some(_) => {}
            None if kernel.is_present(external) => lits.extend(kernel.internal(external)),
            None => lacks_variable = true,
        }
    }
    kernel.stats.parallel.imports_dropped += u64::from(lacks_variable);
    (!lacks_variable && !kernel.is_refuted()).then_some(lits)
}
