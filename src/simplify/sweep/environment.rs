//! Collects the irredundant clauses near a variable, with equivalent literals already joined.

use rustc_hash::FxHashSet;

use crate::formula::{Cnf, Lit, Var};
use crate::kernel::{Clause, ClauseRef, Kernel};
use crate::simplify::classes::Classes;
use crate::simplify::embedded::Embedded;
use crate::simplify::fingerprint;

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
    /// Where each variable's clauses begin in `clauses`; they end where the next one's begin.
    starts: Vec<u32>,
    clauses: Vec<ClauseRef>,
    /// Fingerprints of the clauses encoded. A collision only leaves a clause out.
    encoded: FxHashSet<u64>,
    shortened: Cnf,
    lits: Vec<Lit>,
}

impl Environments {
    pub(super) fn new(kernel: &Kernel) -> Environments {
        let occurrences = || {
            kernel
                .arena
                .irredundant()
                .flat_map(|c| kernel.arena.lits(c).iter().map(move |l| (l.var(), c)))
        };
        let mut starts = vec![0u32; kernel.variables.len() + 1];
        occurrences().for_each(|(var, _)| starts[var.index()] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut clauses = vec![ClauseRef::START; total as usize];
        for (var, clause) in occurrences() {
            starts[var.index()] -= 1;
            clauses[starts[var.index()] as usize] = clause;
        }
        Environments {
            starts,
            clauses,
            encoded: FxHashSet::default(),
            shortened: Cnf::default(),
            lits: Vec::new(),
        }
    }

    fn long(&self, var: Var) -> std::ops::Range<usize> {
        self.starts[var.index()] as usize..self.starts[var.index() + 1] as usize
    }

    pub(super) fn occurrences(&self, kernel: &Kernel, var: Var) -> usize {
        self.long(var).len()
            + var.lits().iter().map(|&lit| kernel.watches.binaries(lit).len()).sum::<usize>()
    }

    /// The encoded clauses in which two literals fell together. These propagate where their
    /// originals do not, so the proof needs them before any lemma.
    pub(super) fn shortened(&self) -> &Cnf {
        &self.shortened
    }

    /// Starts `solver` on the clauses around `centre`, breadth first. The centre is its first variable.
    pub(super) fn encode(
        &mut self,
        kernel: &mut Kernel,
        classes: &mut Classes,
        solver: &mut Embedded,
        centre: Var,
        reach: Reach,
    ) {
        self.encoded.clear();
        self.shortened.clear();
        solver.clear();
        solver.import(centre.positive());
        let (mut expanded, mut ticks) = (0, 0);
        'layers: for _ in 0..reach.depth {
            for index in std::mem::replace(&mut expanded, solver.variables().len())..expanded {
                let members: Vec<Var> = classes.members(solver.variables()[index]).collect();
                for member in members {
                    let binaries = |lit: Lit| {
                        kernel
                            .watches
                            .binaries(lit)
                            .iter()
                            .map(move |&other| Clause::Binary([lit, other]))
                    };
                    let mut binaries = member.lits().into_iter().flat_map(binaries);
                    let mut long = self.long(member);
                    while let Some(clause) = long
                        .next()
                        .map(|i| Clause::Long(self.clauses[i]))
                        .or_else(|| binaries.next())
                    {
                        ticks += 2;
                        self.encode_clause(kernel, classes, solver, clause);
                        if solver.variables().len() >= reach.variables
                            || solver.formula().len() >= reach.clauses
                        {
                            break 'layers;
                        }
                    }
                }
            }
        }
        kernel.spend(ticks);
        solver.start();
    }

    fn encode_clause(
        &mut self,
        kernel: &Kernel,
        classes: &mut Classes,
        solver: &mut Embedded,
        clause: Clause,
    ) {
        self.lits.clear();
        let mut is_renamed = false;
        for &lit in clause.lits(&kernel.arena).iter().filter(|&&lit| !kernel.trail.is_false(lit)) {
            if kernel.trail.is_true(lit) {
                return;
            }
            let representative = classes.find(lit);
            is_renamed |= representative != lit;
            self.lits.push(representative);
        }
        let len = self.lits.len();
        if is_renamed {
            self.lits.sort_unstable();
            self.lits.dedup();
            if self.lits.windows(2).any(|pair| pair[0] == !pair[1]) {
                return;
            }
        }
        if self.encoded.insert(fingerprint(&self.lits)) {
            solver.add_clause(&self.lits);
            if self.lits.len() < len {
                self.shortened.add_clause(&self.lits);
            }
        }
    }
}
