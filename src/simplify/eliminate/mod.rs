//! Bounded variable elimination (Eén and Biere, "Effective Preprocessing in SAT through Variable
//! and Clause Elimination"): replaces a variable's clauses by their resolvents where those are
//! not many more.
//!
//! While it runs, a binary clause of an eliminated variable stays in its other literal's
//! list, since removing it would take time linear in that list. The run ends by purging them.

mod agenda;
mod definition;
mod gates;
mod neighbourhood;
mod table;

use fastrand::Rng;

use super::embedded::Embedded;
use super::pass::{Context, Pass};
use crate::formula::{Cnf, Lit, LitMap, Var};
use crate::kernel::{Clause, ClauseRef, Kernel, Linkage, Origin, Revisit};
use crate::options::SimplifyOptions;
use agenda::Agenda;
use neighbourhood::Neighbourhood;

/// A variable with more clauses stays, unless it is pure.
const MAX_OCCURRENCES: usize = 2_000;
/// A run starts with this many ticks for each clause besides its share, and each eliminated variable earns it more.
/// So it goes through a fresh circuit of any size, and soon leaves a formula that has little to give.
const TICKS_A_CLAUSE: u64 = 5;
const REWARD_TICKS: u64 = 500;
/// A tick of elimination pays for rebuilding so many slots of the lists.
const SLOTS_A_TICK: u64 = 2;

/// One run of elimination.
struct Eliminator<'a> {
    kernel: &'a mut Kernel,
    options: &'a SimplifyOptions,
    /// How many clauses one elimination may add.
    bound: usize,
    agenda: Agenda,
    clauses: Neighbourhood,
    resolvents: Cnf,
    /// The two clauses behind each resolvent.
    parents: Vec<[Clause; 2]>,
    is_marked: LitMap<bool>,
    embedded: Embedded,
    rng: &'a mut Rng,
    /// The root literals before this position have been propagated through the occurrences.
    propagated: usize,
}

pub(super) struct Elimination;

impl Pass for Elimination {
    fn name(&self) -> &'static str {
        "eliminate"
    }

    fn propagates(&self) -> bool {
        false
    }

    fn allowance(&mut self, kernel: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        let options = context.options;
        let pauses =
            options.eliminate && options.eliminate_pause && context.situation.expects_restoring;
        kernel.stats.simplify.eliminations_paused += u64::from(pauses);
        (options.eliminate && !pauses)
            .then(|| context.share(options.eliminate_effort) + TICKS_A_CLAUSE * context.clauses)
    }

    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>) {
        let (options, before) = (context.options, kernel.stats.simplify.eliminated);
        let is_complete = eliminate(kernel, options, context.rng, *context.bound);
        context.repeats = kernel.stats.simplify.eliminated > before
            && context.cycles + 1 < options.eliminate_rounds;
        // Once no variable is left to try, the bound rises.
        let raised = (2 * *context.bound).max(1).min(options.eliminate_bound as usize);
        if is_complete && !context.repeats && raised > *context.bound {
            *context.bound = raised;
            for var in Var::first(kernel.variables.len()) {
                kernel.variables.set_due(var, Revisit::Eliminate, true);
            }
        }
    }

    fn renumber(&mut self, _: &[Var]) {}
}

/// Tries the variables whose clauses have changed, cheapest first, until the budget ends. Says
/// whether it got through them. Leaves the lists detached.
fn eliminate(kernel: &mut Kernel, options: &SimplifyOptions, rng: &mut Rng, bound: usize) -> bool {
    kernel.relink(Linkage::Occurrences);
    let variables = kernel.variables.len();
    let mut eliminator = Eliminator {
        agenda: Agenda::new(kernel),
        clauses: Neighbourhood::default(),
        resolvents: Cnf::default(),
        parents: Vec::new(),
        is_marked: LitMap::new(variables, false),
        embedded: Embedded::new(variables, true),
        propagated: 0,
        kernel,
        options,
        bound,
        rng,
    };
    let is_complete = eliminator.run();
    drop(eliminator);
    purge(kernel);
    is_complete
}

impl Eliminator<'_> {
    fn run(&mut self) -> bool {
        let (mut room, mut paid_at) = self.next_collection();
        loop {
            self.propagate();
            let is_due =
                self.kernel.watches.pool_len() > room && self.kernel.budget.spent() >= paid_at;
            if is_due && !self.kernel.is_refuted() {
                purge(self.kernel);
                self.kernel.relink(Linkage::Occurrences);
                (room, paid_at) = self.next_collection();
                continue;
            }
            if !self.kernel.has_budget() || self.kernel.arena.lacks_room_for(0) {
                return false;
            }
            let Some(var) = self.agenda.pop() else { return true };
            if self.kernel.variables.is_due(var, Revisit::Eliminate)
                && !self.kernel.variables.is_frozen(var)
            {
                self.try_variable(var);
                self.kernel.variables.set_due(var, Revisit::Eliminate, false);
            }
        }
    }

    /// The size of the lists' pool and the ticks that must both be reached before garbage is collected. Resolvents
    /// are soon replaced in turn, so without that a round would take several times the formula's memory. But a few
    /// resolvents can move a few huge lists, which fills the pool anew after each collection.
    fn next_collection(&self) -> (usize, u64) {
        let (slots, slack) =
            (self.kernel.watches.pool_len(), self.options.eliminate_slack as usize);
        (slots + (slots / 2).max(slack), self.kernel.budget.spent() + slots as u64 / SLOTS_A_TICK)
    }

    fn try_variable(&mut self, var: Var) {
        let [positive, negative] = var.lits().map(|lit| self.agenda.occurrences(lit));
        let is_pure = positive.min(negative) == 0;
        if !is_pure && (positive + negative > MAX_OCCURRENCES || self.is_in_giant_clause(var)) {
            return;
        }
        self.clauses.gather(self.kernel, var, &mut self.is_marked);
        let allowed = self.clauses.len() + self.bound;
        let has_gate = self.options.gates
            && gates::mark_gate(self.kernel, &mut self.clauses, &mut self.is_marked);
        let mut fits = self.resolve(has_gate, allowed);
        if !fits && !has_gate && self.options.definitions {
            let (kernel, clauses) = (&mut *self.kernel, &mut self.clauses);
            let is_defined = table::mark_definition(kernel, clauses).unwrap_or_else(|| {
                definition::mark_definition(kernel, clauses, &mut self.embedded, self.rng)
            });
            fits = is_defined && self.resolve(true, allowed);
        }
        if fits {
            self.replace_clauses(var);
        }
    }

    /// The length above which a clause is never resolved.
    fn giant(&self) -> usize {
        2 * self.options.eliminate_size as usize
    }

    /// Whether a clause with `var` is far too long for a resolvent. Copying it for each of its
    /// variables would take quadratic time.
    fn is_in_giant_clause(&mut self, var: Var) -> bool {
        let giant = self.giant();
        let Kernel { watches, arena, budget, .. } = &mut *self.kernel;
        let mut clauses = var.lits().into_iter().flat_map(|lit| watches.long(lit));
        let is_giant = clauses.any(|watch| {
            let header = arena.header(watch.clause);
            header.len() > giant && !header.is_garbage()
        });
        budget.spend(
            u64::from(is_giant)
                * var.lits().map(|lit| watches.long(lit).len() as u64).iter().sum::<u64>(),
        );
        is_giant
    }

    /// Collects the resolvents, and says whether they are within the bounds. With a gate, those
    /// between two other clauses are implied and left out.
    fn resolve(&mut self, has_gate: bool, allowed: usize) -> bool {
        let max_len = self.options.eliminate_size as usize;
        let [positive, negative] = &self.clauses.sides;
        let (mut resolvent, mut steps, mut fits) = (Vec::new(), 0, true);
        self.resolvents.clear();
        self.parents.clear();
        for first in positive {
            let first_lits = self.clauses.lits(first);
            first_lits.iter().for_each(|&lit| self.is_marked[lit] = true);
            for second in
                negative.iter().filter(|second| !has_gate || first.is_gate || second.is_gate)
            {
                let second_lits = self.clauses.lits(second);
                steps += 1 + second_lits.len() as u64 / 8;
                if second_lits.iter().any(|&lit| self.is_marked[!lit]) {
                    continue;
                }
                first_lits.clone_into(&mut resolvent);
                resolvent.extend(second_lits.iter().filter(|&&lit| !self.is_marked[lit]));
                fits = resolvent.len() <= max_len && self.resolvents.len() < allowed;
                if !fits {
                    break;
                }
                self.resolvents.add_clause(&resolvent);
                self.parents.push([first.clause, second.clause]);
            }
            first_lits.iter().for_each(|&lit| self.is_marked[lit] = false);
            if !fits {
                break;
            }
        }
        self.kernel.budget.spend(steps);
        fits
    }

    fn replace_clauses(&mut self, var: Var) {
        let kernel = &mut *self.kernel;
        for (resolvent, parents) in self.resolvents.clauses().zip(&self.parents) {
            parents.iter().for_each(|&parent| kernel.cite(parent));
            if let &[unit] = resolvent {
                kernel.derive_unit(unit);
            } else if !kernel.is_refuted() {
                kernel.derive(resolvent, Origin::Irredundant);
                self.agenda.note_added(resolvent);
            }
        }
        if kernel.is_refuted() {
            return;
        }
        for pivot in var.lits() {
            for index in 0..kernel.watches.binaries(pivot).len() {
                let clause = [pivot, kernel.watches.binaries(pivot)[index]];
                kernel.push_extension(pivot, Clause::Binary(clause));
                kernel.note_binary_deleted(clause);
                self.agenda.note_removed(&clause[1..]);
            }
            kernel.watches.retain_binaries(pivot, |_| false);
            for index in 0..kernel.watches.long(pivot).len() {
                let clause = kernel.watches.long(pivot)[index].clause;
                kernel.push_extension(pivot, Clause::Long(clause));
                kernel.delete(clause);
                self.agenda.note_removed(kernel.arena.lits(clause));
            }
        }
        kernel
            .budget
            .spend(2 * self.resolvents.literals().len() as u64 + 2 * self.clauses.len() as u64);
        kernel.budget.set_limit(kernel.budget.limit().saturating_add(REWARD_TICKS));
        kernel.variables.deactivate(var);
        kernel.stats.simplify.eliminated += 1;
    }

    /// Unit propagation over the occurrence lists, which also deletes satisfied long clauses.
    fn propagate(&mut self) {
        let (giant, kernel) = (self.giant(), &mut *self.kernel);
        while !kernel.is_refuted()
            && let Some(&lit) = kernel.trail.lits().get(self.propagated)
        {
            self.propagated += 1;
            for index in 0..kernel.watches.binaries(!lit).len() {
                let other = kernel.watches.binaries(!lit)[index];
                if !kernel.is_removed(other.var()) {
                    kernel.proof.cite(&[!lit, other]);
                    kernel.derive_unit(other);
                }
            }
            for side in [lit, !lit] {
                for index in 0..kernel.watches.long(side).len() {
                    let clause = kernel.watches.long(side)[index].clause;
                    // A giant clause waits for the watches, or each of its units would scan it.
                    if kernel.arena.header(clause).len() <= giant {
                        revisit(kernel, &mut self.agenda, clause);
                    }
                }
            }
        }
        kernel.settle_root();
    }
}

/// Deletes `clause` if it is satisfied, and asserts it if it is unit.
fn revisit(kernel: &mut Kernel, agenda: &mut Agenda, clause: ClauseRef) {
    if kernel.arena.header(clause).is_garbage() || kernel.is_refuted() {
        return;
    }
    let lits = kernel.arena.lits(clause);
    let open: Vec<Lit> = lits.iter().copied().filter(|&lit| !kernel.trail.is_false(lit)).collect();
    kernel.budget.spend(1 + lits.len() as u64 / 8);
    match *open.as_slice() {
        [] => return kernel.refute(),
        [unit] => {
            kernel.cite(Clause::Long(clause));
            kernel.derive_unit(unit);
        }
        _ if open.iter().any(|&lit| kernel.trail.is_true(lit)) => {}
        _ => return,
    }
    if !kernel.is_refuted() {
        kernel.delete(clause);
        agenda.note_removed(&open);
    }
}

/// Drops what still mentions an eliminated variable: stale binary entries and learned clauses.
fn purge(kernel: &mut Kernel) {
    kernel.detach();
    if kernel.is_refuted() {
        return;
    }
    let Kernel { watches, variables, trail, .. } = kernel;
    for lit in Var::first(variables.len()).flat_map(Var::lits) {
        watches.retain_binaries(lit, |other| {
            variables.is_active(other.var()) || !trail.is_free(other.var())
        });
    }
    let is_outdated =
        |&c: &ClauseRef| kernel.arena.lits(c).iter().any(|lit| kernel.is_removed(lit.var()));
    for clause in kernel.learned().filter(is_outdated).collect::<Vec<ClauseRef>>() {
        kernel.delete(clause);
    }
}
