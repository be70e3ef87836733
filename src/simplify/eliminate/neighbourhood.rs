//! A copy of one variable's clauses, so that gate detection and resolution read one small block.

use crate::formula::{Lit, LitMap, Var};
use crate::kernel::{Clause, Kernel};

/// One clause, without the pivot and without root-false literals. It is never empty, since the
/// root is propagated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cofactor {
    start: u32,
    end: u32,
    pub(super) clause: Clause,
    /// Whether the clause is one of those that define the pivot.
    pub(super) is_gate: bool,
}

impl Cofactor {
    pub(super) fn len(&self) -> usize {
        (self.end - self.start) as usize
    }
}

/// The unsatisfied clauses of a pivot variable.
#[derive(Debug, Default)]
pub(super) struct Neighbourhood {
    pub(super) pivot: Var,
    /// The clauses with the positive and with the negative literal.
    pub(super) sides: [Vec<Cofactor>; 2],
    lits: Vec<Lit>,
}

impl Neighbourhood {
    /// Copies the clauses of `pivot`, and rids its lists of stale entries.
    pub(super) fn gather(&mut self, kernel: &mut Kernel, pivot: Var, is_marked: &mut LitMap<bool>) {
        let Kernel { watches, arena, trail, variables, budget, .. } = kernel;
        self.pivot = pivot;
        self.lits.clear();
        for (side, own) in self.sides.iter_mut().zip(pivot.lits()) {
            side.clear();
            budget
                .spend(2 + watches.long(own).len() as u64 + watches.binaries(own).len() as u64 / 4);
            watches.long(own).iter().for_each(|watch| arena.prefetch(watch.clause));
            watches.retain_binaries(own, |other| {
                variables.is_active(other.var()) || !trail.is_free(other.var())
            });
            let first = self.lits.len();
            for &other in watches.binaries(own) {
                if trail.is_free(other.var()) && !std::mem::replace(&mut is_marked[other], true) {
                    let start = self.lits.len() as u32;
                    self.lits.push(other);
                    side.push(Cofactor {
                        start,
                        end: start + 1,
                        clause: Clause::Binary([own, other]),
                        is_gate: false,
                    });
                }
            }
            let binaries = first..self.lits.len();
            watches.retain(own, |watch| !arena.header(watch.clause).is_garbage());
            for watch in watches.long(own) {
                let lits = arena.lits(watch.clause);
                budget.spend(lits.len() as u64 / 8);
                // A clause that one of the binary ones subsumes would only add subsumed resolvents.
                if !lits.iter().any(|&lit| is_marked[lit]) {
                    let start = self.lits.len() as u32;
                    self.lits
                        .extend(lits.iter().filter(|&&lit| lit != own && !trail.is_false(lit)));
                    side.push(Cofactor {
                        start,
                        end: self.lits.len() as u32,
                        clause: Clause::Long(watch.clause),
                        is_gate: false,
                    });
                }
            }
            self.lits[binaries].iter().for_each(|&lit| is_marked[lit] = false);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }

    #[inline]
    pub(super) fn lits(&self, cofactor: &Cofactor) -> &[Lit] {
        &self.lits[cofactor.start as usize..cofactor.end as usize]
    }
}
