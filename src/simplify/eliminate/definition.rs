//! Finds a definition of the pivot of any shape (Fleury and Biere, "Mining Definitions in Kissat
//! with Kittens"). If the pivot's clauses are unsatisfiable with the pivot struck out, the others
//! fix its value, and an unsatisfiable core serves as a gate.

use fastrand::Rng;

use super::neighbourhood::Neighbourhood;
use crate::formula::Lit;
use crate::kernel::Kernel;
use crate::simplify::embedded::Embedded;

const MAX_TICKS: u64 = 100_000;

/// Marks the clauses of a definition, and says whether there is one. If one polarity's clauses
/// suffice, it derives that unit instead.
pub(super) fn mark_definition(
    kernel: &mut Kernel,
    clauses: &mut Neighbourhood,
    solver: &mut Embedded,
    rng: &mut Rng,
) -> bool {
    let places = |side: usize| (0..clauses.sides[side].len()).map(move |index| (side, index));
    let mut core: Vec<(usize, usize)> = places(0).chain(places(1)).collect();
    // The second run, on the first core in another order, mostly gives a smaller one.
    for _ in 0..2 {
        solver.clear();
        core.iter().for_each(|&(side, index)| {
            solver.add_clause(clauses.lits(&clauses.sides[side][index]))
        });
        solver.start();
        let answer = solver.solve(&[], MAX_TICKS);
        kernel.budget.spend(solver.take_ticks());
        if answer != Some(false) {
            return false;
        }
        let mut positions = 0..;
        core.retain(|_| positions.next().is_some_and(|position| solver.is_in_core(position)));
        if core.iter().all(|&(side, _)| side == core[0].0) {
            derive_unit(kernel, solver, clauses.pivot.lits()[core[0].0]);
            return false;
        }
        rng.shuffle(&mut core);
    }
    core.into_iter().for_each(|(side, index)| clauses.sides[side][index].is_gate = true);
    kernel.stats.simplify.definitions += 1;
    true
}

/// Replays the refutation of the clauses with `unit`, with that literal put back into each lemma.
fn derive_unit(kernel: &mut Kernel, solver: &Embedded, unit: Lit) {
    let restore =
        |lemma: &[Lit]| lemma.iter().map(|&lit| solver.export(lit)).chain([unit]).collect();
    let lemmas: Vec<Vec<Lit>> = solver.lemmas().clauses().map(restore).collect();
    lemmas.iter().for_each(|lemma| kernel.proof.add(lemma));
    kernel.derive_unit(unit);
    lemmas.iter().for_each(|lemma| kernel.proof.delete(lemma));
    kernel.stats.simplify.definition_units += 1;
}
