//! Replaces literals that imply each other through binary clauses by one of them (Aspvall, Plass
//! and Tarjan, "A Linear-Time Algorithm for Testing the Truth of Certain Quantified Boolean
//! Formulas"), and removes the duplicate clauses that result.

use super::classes::implications;
use super::duplicates::{remove_duplicate_binaries, remove_duplicates_among};
use super::pass::{Context, Pass};
use crate::formula::{Lit, LitMap, Var, VarMap};
use crate::kernel::{Clause, ClauseRef, Kernel, Origin};
use crate::proof::Proof;

#[derive(PartialEq, Eq)]
pub(super) enum Substitution {
    Always,
    /// Only if the pass before has found equivalences.
    AfterMerges,
}

impl Pass for Substitution {
    fn name(&self) -> &'static str {
        "substitute"
    }

    fn allowance(&mut self, _: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        let has_work = *self == Substitution::Always || context.has_equivalences;
        (context.options.substitute && has_work).then_some(u64::MAX)
    }

    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>) {
        context.has_equivalences = false;
        substitute(kernel);
    }

    fn renumber(&mut self, _: &[Var]) {}
}

/// Substitutes once. Leaves the lists detached if anything changed.
fn substitute(kernel: &mut Kernel) {
    let representatives = Components::find(kernel);
    if kernel.must_stop() {
        return;
    }
    let is_replaced = |var: &Var| representatives[*var].var() != *var;
    let replaced: Vec<Var> = kernel.variables.iter_active().filter(is_replaced).collect();
    if replaced.is_empty() {
        return;
    }
    kernel.detach();
    kernel.remove_root_literals();
    let mut is_target = VarMap::new(kernel.variables.len(), false);
    replaced.iter().for_each(|&var| is_target[representatives[var].var()] = true);
    let rename = |lit: Lit| representatives[lit.var()] ^ lit.is_negative();
    // With these implications at hand, each rewriting can cite its reasons.
    let cites = kernel.proof.takes_cones();
    for &var in &replaced {
        for clause in implications(var.positive(), representatives[var]) {
            if cites {
                kernel.proof.add(&clause);
            }
            kernel.export_fact(&clause);
            kernel.push_extension(clause[0], Clause::Binary(clause));
        }
    }
    // The binary clauses go last, since they are what justifies each rewriting.
    let suspects = rewrite_long(kernel, rename, &is_target);
    rewrite_binaries(kernel, rename);
    if kernel.is_refuted() {
        return;
    }
    for &var in &replaced {
        kernel.variables.deactivate(var);
        implications(var.positive(), representatives[var])
            .iter()
            .filter(|_| cites)
            .for_each(|clause| kernel.proof.delete(clause));
    }
    kernel.stats.simplify.substituted += replaced.len() as u64;
    remove_duplicates_among(kernel, suspects);
    remove_duplicate_binaries(kernel);
}

/// Returns the irredundant clauses that now have a representative, and so may be duplicates.
fn rewrite_long(
    kernel: &mut Kernel,
    rename: impl Fn(Lit) -> Lit,
    is_target: &VarMap<bool>,
) -> Vec<ClauseRef> {
    let (mut lits, mut suspects) = (Vec::new(), Vec::new());
    let mut walk = kernel.arena.walk_from(ClauseRef::START);
    while !kernel.is_refuted()
        && let Some(clause) = walk.next(&kernel.arena)
    {
        let old = kernel.arena.lits(clause);
        if !old.iter().any(|&lit| is_target[rename(lit).var()]) {
            continue;
        }
        if old.iter().any(|&lit| rename(lit) != lit) {
            lits.clear();
            lits.extend(old.iter().map(|&lit| rename(lit)));
            lits.sort_unstable();
            lits.dedup();
            if lits.windows(2).any(|pair| pair[0] == !pair[1]) {
                kernel.delete(clause);
            } else {
                cite_renaming(&mut kernel.proof, old, &rename);
                kernel.strengthen_at_root(clause, &lits);
            }
        }
        let header = kernel.arena.header(clause);
        suspects.extend((!header.is_garbage() && !header.is_learned()).then_some(clause));
    }
    suspects
}

fn rewrite_binaries(kernel: &mut Kernel, rename: impl Fn(Lit) -> Lit) {
    let mut outdated = Vec::new();
    for lit in Var::first(kernel.variables.len()).flat_map(Var::lits) {
        let stays = rename(lit) == lit;
        kernel.watches.retain_binaries(lit, |other| {
            let is_current = stays && rename(other) == other;
            outdated.extend((!is_current && lit < other).then_some([lit, other]));
            is_current
        });
    }
    for clause in &outdated {
        match clause.map(&rename) {
            _ if kernel.is_refuted() => return,
            [first, second] if first == !second => {}
            [first, second] if first == second => kernel.derive_unit(first),
            renamed => {
                cite_renaming(&mut kernel.proof, clause, &rename);
                kernel.proof.cite(clause);
                kernel.derive(&renamed, Origin::Irredundant);
            }
        }
    }
    outdated.into_iter().for_each(|clause| kernel.note_binary_deleted(clause));
}

fn cite_renaming(proof: &mut Proof, clause: &[Lit], rename: impl Fn(Lit) -> Lit) {
    clause
        .iter()
        .filter(|&&lit| rename(lit) != lit)
        .for_each(|&lit| proof.cite(&[!lit, rename(lit)]));
}

const UNVISITED: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// Tarjan's search for strongly connected components, with a stack of its own.
struct Components {
    /// For an open literal, the lowest place on `open`, counted from 1, that it is known to reach.
    lowest: LitMap<u32>,
    open: Vec<Lit>,
    /// The literals being expanded, each with its place on `open` and its next edge.
    path: Vec<(Lit, u32, u32)>,
    representatives: VarMap<Lit>,
}

impl Components {
    /// The representative of each variable's positive literal.
    fn find(kernel: &mut Kernel) -> VarMap<Lit> {
        let variables = kernel.variables.len();
        let mut components = Components {
            lowest: LitMap::new(variables, UNVISITED),
            open: Vec::new(),
            path: Vec::new(),
            representatives: Var::first(variables).map(Var::positive).collect(),
        };
        for lit in kernel.trail.lits().iter().flat_map(|lit| lit.var().lits()) {
            components.lowest[lit] = FINISHED;
        }
        for lit in Var::first(variables).flat_map(Var::lits) {
            if components.lowest[lit] == UNVISITED && !kernel.must_stop() {
                components.search_from(kernel, lit);
            }
        }
        kernel.budget.spend((2 * variables + kernel.counts().binary) as u64);
        components.representatives
    }

    fn enter(&mut self, lit: Lit) {
        self.open.push(lit);
        self.lowest[lit] = self.open.len() as u32;
        self.path.push((lit, self.lowest[lit], 0));
    }

    fn search_from(&mut self, kernel: &mut Kernel, root: Lit) {
        self.enter(root);
        'path: while let Some((lit, place, edge)) = self.path.pop() {
            for (index, &implied) in
                kernel.watches.binaries(!lit).iter().enumerate().skip(edge as usize)
            {
                if self.lowest[implied] == UNVISITED {
                    // The edge is looked at again on return, to take over what it reached.
                    self.path.push((lit, place, index as u32));
                    self.enter(implied);
                    continue 'path;
                }
                self.lowest[lit] = self.lowest[lit].min(self.lowest[implied]);
            }
            if self.lowest[lit] == place {
                self.close(kernel, place as usize - 1);
            }
        }
    }

    /// Ends the component that begins at `start` on `open`.
    fn close(&mut self, kernel: &mut Kernel, start: usize) {
        let members = &mut self.open[start..];
        members.iter().for_each(|&lit| self.lowest[lit] = FINISHED);
        if members.len() > 1 {
            members.sort_unstable_by_key(|lit| (!kernel.variables.is_frozen(lit.var()), *lit));
            let representative = members[0];
            if members[1] == !representative {
                kernel.derive_unit(representative);
                kernel.refute();
            }
            for lit in members.iter().filter(|lit| !kernel.variables.is_frozen(lit.var())) {
                self.representatives[lit.var()] = representative ^ lit.is_negative();
            }
        }
        self.open.truncate(start);
    }
}
