//! Deletes binary clauses that a chain of others implies (Heule, Järvisalo and Biere, "Efficient
//! CNF Simplification Based on Binary Implication Graphs"), and learns the failed literals that
//! it meets. One traversal from a literal judges all its edges.

use super::pass::{Context, Pass, renumber_lits};
use crate::formula::{Lit, LitMap, Var};
use crate::kernel::Kernel;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Not,
    /// So far only by the source's own edge.
    Directly,
    Indirectly,
}

struct Reducer<'a> {
    kernel: &'a mut Kernel,
    reach: LitMap<Reach>,
    reached: Vec<Lit>,
    /// The targets of the source's edges that are not needed.
    transitive: Vec<Lit>,
}

#[derive(Default)]
pub(super) struct TransitiveReduction {
    /// What a run that was cut short has left for the next.
    sources: Vec<Lit>,
}

impl Pass for TransitiveReduction {
    fn name(&self) -> &'static str {
        "transitive"
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        context.options.transitive.then(|| context.share(context.options.transitive_effort))
    }

    fn run(&mut self, kernel: &mut Kernel, _: &mut Context<'_>) {
        reduce_transitively(kernel, &mut self.sources);
    }

    fn renumber(&mut self, kept: &[Var]) {
        renumber_lits(&mut self.sources, kept);
    }
}

/// Visits the literals left over from last time, or all, until the budget ends.
fn reduce_transitively(kernel: &mut Kernel, sources: &mut Vec<Lit>) {
    if sources.is_empty() {
        let lits = kernel.variables.iter_active().flat_map(Var::lits);
        sources.extend(lits.filter(|&lit| kernel.watches.binaries(!lit).len() > 1));
    }
    let reach = LitMap::new(kernel.variables.len(), Reach::Not);
    let mut reducer = Reducer { kernel, reach, reached: Vec::new(), transitive: Vec::new() };
    while reducer.kernel.has_budget()
        && let Some(source) = sources.pop()
    {
        if reducer.kernel.variables.is_active(source.var()) {
            reducer.reduce(source);
        }
    }
}

impl Reducer<'_> {
    fn reduce(&mut self, source: Lit) {
        let holds = self.traverse(source);
        self.reached.drain(..).for_each(|lit| self.reach[lit] = Reach::Not);
        if !holds {
            self.transitive.clear();
            self.kernel.stats.simplify.failed_literals += 1;
            self.kernel.derive_unit(!source);
            self.kernel.propagate_root();
        }
        for target in self.transitive.drain(..) {
            let entries = self.kernel.watches.len(target) + self.kernel.watches.len(!source);
            self.kernel.budget.spend(entries as u64 / 16);
            self.kernel.delete_binary([!source, target]);
            self.kernel.stats.simplify.transitive += 1;
        }
    }

    /// Follows the edges of `source` one by one. The source is never expanded again, so no path
    /// leans on an edge that is itself up for deletion. Returns false if the source fails.
    fn traverse(&mut self, source: Lit) -> bool {
        let Kernel { watches, trail, budget, .. } = &mut *self.kernel;
        self.reach[source] = Reach::Indirectly;
        self.reached.push(source);
        for &target in watches.binaries(!source).iter().filter(|lit| trail.is_free(lit.var())) {
            if self.reach[target] != Reach::Not {
                self.transitive.push(target);
                continue;
            }
            // Not yet `Directly`, or a cycle through the target would count as a second path.
            self.reach[target] = Reach::Indirectly;
            let mut next = self.reached.len();
            self.reached.push(target);
            while let Some(&lit) = self.reached.get(next) {
                next += 1;
                if self.reach[!lit] != Reach::Not {
                    return false;
                }
                budget.spend(2 + watches.binaries(!lit).len() as u64 / 8);
                for &implied in watches.binaries(!lit).iter().filter(|lit| trail.is_free(lit.var()))
                {
                    match std::mem::replace(&mut self.reach[implied], Reach::Indirectly) {
                        Reach::Not => self.reached.push(implied),
                        Reach::Directly => self.transitive.push(implied),
                        Reach::Indirectly => {}
                    }
                }
            }
            self.reach[target] = Reach::Directly;
        }
        true
    }
}
