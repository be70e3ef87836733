//! Failed-literal probing with full propagation, and hyper-binary resolution along the way
//! (Bacchus and Winter, "Effective Preprocessing with Hyper-Resolution and Equality Reduction";
//! dominators after Heule, Järvisalo and Biere, "Revisiting Hyper Binary Resolution").

use super::pass::{Context, Pass, renumber_lits};
use crate::budget::Backoff;
use crate::formula::{Lit, Var, VarMap};
use crate::kernel::{Clause, ClauseRef, Kernel, Origin, Reason};

struct Prober<'a> {
    kernel: &'a mut Kernel,
    /// For each literal that the probe implied, the latest one that implies it alone.
    dominators: VarMap<Lit>,
    /// How many more resolvents may be added that subsume nothing. They stay for good and stand
    /// in the way of elimination, so they are rationed.
    allowance: u64,
}

#[derive(Default)]
pub(super) struct Probing {
    /// What a run that was cut short has left for the next.
    roots: Vec<Lit>,
    backoff: Backoff,
}

impl Pass for Probing {
    fn name(&self) -> &'static str {
        "probe"
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        (context.options.probe && self.backoff.is_turn())
            .then(|| context.share(context.options.probe_effort))
    }

    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>) {
        let before = kernel.stats.simplify.failed_literals;
        let resolvents = kernel.variables.active() as u64 * context.options.hyper_binary / 1000;
        probe_roots(kernel, &mut self.roots, resolvents);
        self.backoff.note(kernel.stats.simplify.failed_literals > before);
    }

    fn renumber(&mut self, kept: &[Var]) {
        renumber_lits(&mut self.roots, kept);
    }
}

/// Probes the roots of the binary implication graph left over from last time, or all, until the budget ends. Whatever fails makes a root fail.
fn probe_roots(kernel: &mut Kernel, roots: &mut Vec<Lit>, allowance: u64) {
    if roots.is_empty() {
        let binaries = |lit: Lit| kernel.watches.binaries(lit).len();
        let lits = kernel.variables.iter_active().flat_map(Var::lits);
        roots.extend(lits.filter(|&lit| binaries(lit) == 0 && binaries(!lit) > 0));
        roots.sort_by_key(|&lit| binaries(!lit));
    }
    let dominators = VarMap::new(kernel.variables.len(), Lit::default());
    let mut prober = Prober { kernel, dominators, allowance };
    while prober.kernel.has_budget()
        && let Some(root) = roots.pop()
    {
        if prober.kernel.variables.is_active(root.var()) {
            prober.probe(root);
        }
    }
}

impl Prober<'_> {
    fn probe(&mut self, probe: Lit) {
        self.kernel.trail.decide(probe);
        let conflict = self.kernel.propagate();
        let resolvents = self.find_dominators();
        let failed = conflict.map(|conflict| self.dominator(conflict));
        conflict.into_iter().for_each(|conflict| self.kernel.cite_with_reasons(conflict));
        self.kernel.trail.backtrack(0);
        if let Some(failed) = failed {
            self.kernel.stats.simplify.failed_literals += 1;
            self.kernel.derive_unit(!failed);
            self.kernel.propagate_root();
        } else {
            resolvents.into_iter().for_each(|(lits, reason)| self.add_resolvent(lits, reason));
        }
    }

    /// Returns the hyper-binary resolvent of each long reason.
    fn find_dominators(&mut self) -> Vec<([Lit; 2], ClauseRef)> {
        let mut resolvents = Vec::new();
        for position in self.kernel.trail.len_at(0)..self.kernel.trail.lits().len() {
            let lit = self.kernel.trail.lits()[position];
            self.dominators[lit.var()] = match self.kernel.trail.assignment(lit.var()).reason() {
                Reason::None => lit,
                Reason::Binary(other) => !other,
                Reason::Long(reason) => {
                    let dominator = self.dominator(Clause::Long(reason));
                    resolvents.push(([!dominator, lit], reason));
                    dominator
                }
            };
        }
        resolvents
    }

    /// The latest literal that alone falsifies all false literals of `clause`.
    fn dominator(&mut self, clause: Clause) -> Lit {
        let Kernel { trail, arena, budget, .. } = &mut *self.kernel;
        budget.spend(clause.lits(arena).len() as u64 / 8);
        let position = |lit: Lit| trail.assignment(lit.var()).position;
        let meet = |mut first: Lit, mut second: Lit| {
            while first != second {
                let later =
                    if position(first) > position(second) { &mut first } else { &mut second };
                *later = self.dominators[later.var()];
                budget.spend(1);
            }
            first
        };
        let causes =
            clause.lits(arena).iter().filter(|&&l| trail.is_false(l) && trail.level_of(l) > 0);
        causes.map(|&lit| !lit).reduce(meet).expect("the root is propagated")
    }

    fn add_resolvent(&mut self, lits: [Lit; 2], reason: ClauseRef) {
        if self.kernel.arena.lits(reason).contains(&lits[0]) {
            self.kernel.rewrite(reason, &lits);
        } else if self.allowance > 0 {
            self.allowance -= 1;
            self.kernel.derive(&lits, Origin::Irredundant);
        } else {
            return;
        }
        self.kernel.stats.simplify.hyper_binaries += 1;
    }
}
