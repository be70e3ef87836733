//! Collects the irredundant clauses near a variable, with equivalent literals already joined.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::formula::{Cnf, Lists, Lit, Var, fingerprint};
use crate::kernel::{ClauseRef, Kernel};
use crate::simplify::classes::Equivalences;
use crate::simplify::embedded::Embedded;

/// A variable with more clauses, such as a reset signal, would fill the environment with unrelated
/// gates. Unless it is the centre, they are left out.
const MAX_OCCURRENCES: usize = 100;

/// A longer clause would fill the environment by itself, and constrain next to nothing in it.
const MAX_CLAUSE_LEN: usize = 64;
/// How many earlier clauses are searched for a duplicate. One that slips through does no harm.
const COMPARED: usize = 64;

/// How large an environment may grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reach {
    depth: u32,
    variables: usize,
    clauses: usize,
}

impl Reach {
    pub(super) fn in_cycle(cycle: u32) -> Reach {
        let doublings = (cycle - 1).min(5);
        Reach { depth: (cycle + 1).min(3), variables: 256 << doublings, clauses: 1024 << doublings }
    }
}

/// The occurrences of each variable in long clauses, and scratch data.
pub(super) struct Environments {
    clauses: Lists<ClauseRef>,
    /// Fingerprints of the clauses encoded for one class. A collision only leaves a clause out.
    encoded: Vec<u64>,
    shortened: Cnf,
    lits: Vec<Lit>,
}

impl Environments {
    pub(super) fn new(kernel: &Kernel) -> Environments {
        let clauses = Lists::new(kernel.variables.len(), |emit| {
            for clause in kernel.arena.irredundant() {
                kernel.arena.lits(clause).iter().for_each(|lit| emit(lit.var().index(), clause));
            }
        });
        Environments { clauses, encoded: Vec::new(), shortened: Cnf::default(), lits: Vec::new() }
    }

    pub(super) fn occurrences(&self, kernel: &Kernel, var: Var) -> usize {
        self.clauses[var.index()].len()
            + var.lits().iter().map(|&lit| kernel.watches.binaries(lit).len()).sum::<usize>()
    }

    /// The encoded clauses in which two literals fell together. These propagate where their
    /// originals do not, so the proof needs them before any lemma.
    pub(super) fn shortened(&self) -> &Cnf {
        &self.shortened
    }

    /// Gives `solver` the clauses around `centre`, breadth first. The centre is its first variable.
    pub(super) fn encode(
        &mut self,
        kernel: &mut Kernel,
        classes: &mut Equivalences,
        solver: &mut Embedded,
        centre: Var,
        reach: Reach,
    ) {
        self.shortened.clear();
        solver.clear();
        solver.import(centre.positive());
        let mut encoder =
            Encoder { kernel, classes, solver, reach, expanded: 0, has_renamed: false, ticks: 0 };
        _ = (0..reach.depth).try_for_each(|_| {
            let layer = encoder.expanded..encoder.solver.variables().len();
            layer.into_iter().try_for_each(|_| self.expand_next(&mut encoder))
        });
        let ticks = encoder.ticks;
        kernel.budget.spend(ticks);
    }

    /// Encodes the clauses of the next variable's class, and breaks once the environment is full.
    fn expand_next(&mut self, encoder: &mut Encoder<'_>) -> ControlFlow<()> {
        let representative = encoder.solver.variables()[encoder.expanded];
        self.encoded.clear();
        encoder.has_renamed = false;
        let mut member = representative;
        loop {
            if encoder.expanded == 0 || self.occurrences(encoder.kernel, member) <= MAX_OCCURRENCES
            {
                self.encode_clauses_of(encoder, member)?;
            }
            member = encoder.classes.next(member);
            if member == representative {
                encoder.expanded += 1;
                return Continue(());
            }
        }
    }

    fn encode_clauses_of(&mut self, encoder: &mut Encoder<'_>, var: Var) -> ControlFlow<()> {
        let Kernel { arena, watches, .. } = encoder.kernel;
        let first_long = self.clauses[var.index()].iter().take(MAX_OCCURRENCES);
        first_long.for_each(|&clause| arena.prefetch(clause));
        for lit in var.lits() {
            for &other in watches.binaries(lit) {
                self.encode_clause(encoder, &[lit, other])?;
            }
        }
        (0..self.clauses[var.index()].len()).try_for_each(|at| {
            self.encode_clause(encoder, arena.lits(self.clauses[var.index()][at]))
        })
    }

    #[inline(always)]
    fn encode_clause(&mut self, encoder: &mut Encoder<'_>, clause: &[Lit]) -> ControlFlow<()> {
        let Encoder { kernel, classes, solver, reach, .. } = encoder;
        encoder.ticks += 1;
        if clause.len() > MAX_CLAUSE_LEN {
            return Continue(());
        }
        encoder.ticks += clause.len() as u64 / 8;
        self.lits.clear();
        let mut is_renamed = false;
        for &lit in clause.iter().filter(|&&lit| !kernel.trail.is_false(lit)) {
            let representative = classes.find(lit);
            // A variable that was expanded earlier has brought the clause in, or ruled it out.
            if kernel.trail.is_true(lit)
                || solver.is_among_first(representative.var(), encoder.expanded)
            {
                return Continue(());
            }
            is_renamed |= representative != lit;
            self.lits.push(representative);
        }
        let len = self.lits.len();
        if is_renamed {
            encoder.has_renamed = true;
            self.lits.sort_unstable();
            self.lits.dedup();
            if self.lits.windows(2).any(|pair| pair[0] == !pair[1]) {
                return Continue(());
            }
        }
        let fingerprint = fingerprint(&self.lits);
        if encoder.has_renamed
            && self.encoded.iter().rev().take(COMPARED).any(|&old| old == fingerprint)
        {
            return Continue(());
        }
        self.encoded.push(fingerprint);
        solver.add_clause(&self.lits);
        encoder.ticks += 2;
        if self.lits.len() < len {
            self.shortened.add_clause(&self.lits);
        }
        let is_full =
            solver.variables().len() >= reach.variables || solver.formula().len() >= reach.clauses;
        if is_full { Break(()) } else { Continue(()) }
    }
}

/// The state of one encoding.
struct Encoder<'a> {
    kernel: &'a Kernel,
    classes: &'a mut Equivalences,
    solver: &'a mut Embedded,
    reach: Reach,
    /// The solver's variables before this one have had their clauses encoded.
    expanded: usize,
    /// Whether joining has changed a clause of the next one, so that two may have become the same.
    has_renamed: bool,
    ticks: u64,
}
