//! Conflict analysis to the first unique implication point (Zhang, Madigan, Moskewicz and Malik,
//! "Efficient Conflict Driven Learning in a Boolean Satisfiability Solver"), strengthening
//! antecedents on the way (Han and Somenzi, "On-the-Fly Clause Improvement").

use super::consult::{Explained, Propagators};
use super::tiers::Tiers;
use crate::formula::{Lit, Var};
use crate::kernel::{Clause, ClauseRef, Kernel, Reason, Trail, UncheckedVarMap};

/// The variable took part in the analysis, and will be bumped.
pub(super) const SEEN: u8 = 1;
/// The literal is in the learned clause, or false whenever that clause is.
pub(super) const IMPLIED: u8 = 2;
/// Minimization found that the literal is not implied.
pub(super) const POISONED: u8 = 4;
/// Shrinking has reached the literal on its own level.
pub(super) const REACHED: u8 = 8;

/// How the learned clause meets one decision level.
#[derive(Clone, Copy, Debug)]
pub(super) struct LevelUse {
    /// The trail position of its earliest literal there, or the maximum if it has none.
    pub(super) earliest: u32,
    /// The last recount of a glue that met the level.
    stamp: u32,
}

pub(super) const UNUSED_LEVEL: u32 = u32::MAX;

/// What analysis ends with.
pub(super) enum Analysis {
    /// A new asserting clause, in [`Analyzer::clause`].
    New,
    /// A clause that was strengthened until it is asserting itself.
    Strengthened(Clause),
    /// Nothing, since a propagator has failed to give a reason.
    Abandoned,
}

/// The scratch data of analysis. All marks are clear between conflicts.
#[derive(Clone, Debug, Default)]
pub(super) struct Analyzer {
    pub(super) marks: UncheckedVarMap<u8>,
    /// The variables marked [`SEEN`].
    pub(super) seen: Vec<Var>,
    /// The variables with any other mark.
    pub(super) touched: Vec<Var>,
    /// The learned clause, with the asserted literal first.
    pub(super) clause: Vec<Lit>,
    pub(super) levels: Vec<LevelUse>,
    /// The levels below the conflict's that the clause has literals of.
    pub(super) used_levels: Vec<u32>,
    /// The trail positions of the clause's literals, under their levels.
    pub(super) keys: Vec<u64>,
    /// How many literals of the conflict's level the resolvent has.
    open: usize,
    /// The clause that the resolvent started from, or last equalled.
    conflict: Option<Clause>,
    stamp: u32,
}

impl Analyzer {
    /// Resolves `conflict`, which has two or more literals of the current level and none above.
    pub(super) fn derive(
        &mut self,
        kernel: &mut Kernel,
        (tiers, propagators): (&mut Tiers, &mut Propagators),
        conflict: Clause,
        strengthen: bool,
    ) -> Analysis {
        let level = kernel.trail.level();
        if self.levels.len() <= level as usize {
            self.levels.resize(level as usize + 1, LevelUse { earliest: UNUSED_LEVEL, stamp: 0 });
        }
        self.clause.clear();
        self.clause.push(Lit::default());
        (self.open, self.conflict) = (0, Some(conflict));
        if let Clause::Long(clause) = conflict {
            self.note_use(kernel, tiers, clause);
        }
        self.see_all(&kernel.trail, conflict.lits(&kernel.arena), level);
        // The clause that the resolvent equals, but for root literals, if there is one.
        let mut equal = Some(conflict);
        let mut position = kernel.trail.lits().len();
        loop {
            let pivot = self.next_pivot(&kernel.trail, &mut position, level);
            if self.open == 1 {
                self.clause[0] = !pivot;
                return equal.map_or(Analysis::New, Analysis::Strengthened);
            }
            let size_before = self.resolvent_size();
            self.open -= 1;
            match kernel.trail.assignment(pivot.var()).reason() {
                Reason::Binary(other) => {
                    self.see_all(&kernel.trail, &[other], level);
                    equal = None;
                }
                Reason::Long(reason) => {
                    self.note_use(kernel, tiers, reason);
                    let size = self.see_all(&kernel.trail, kernel.arena.lits(reason), level);
                    let subsumed = equal.take();
                    if self.resolvent_size() < size && size > 2 && strengthen {
                        let subsumed = subsumed.filter(|_| self.resolvent_size() < size_before);
                        self.cite(kernel, false);
                        equal = Some(strengthen_reason(kernel, reason, pivot, subsumed));
                        self.conflict = equal;
                    }
                }
                // A decision is the last literal of its level, so this one was assigned lazily.
                Reason::None => match propagators.give_reason(pivot, kernel) {
                    Explained::ByClause => (self.open, position) = (self.open + 1, position + 1),
                    Explained::AsUnit => equal = None,
                    Explained::Not => return Analysis::Abandoned,
                },
            }
        }
    }

    fn resolvent_size(&self) -> usize {
        self.open + self.clause.len() - 1
    }

    /// Adds the unseen literals to the resolvent. Returns how many of `lits` are above the root.
    #[inline(always)]
    fn see_all(&mut self, trail: &Trail, lits: &[Lit], level: u32) -> usize {
        let mut size = lits.len();
        for &lit in lits {
            if self.marks[lit.var()] != 0 {
                continue;
            }
            let own_level = trail.level_of(lit);
            if own_level == 0 {
                size -= 1;
                continue;
            }
            self.marks[lit.var()] = SEEN;
            self.seen.push(lit.var());
            if own_level == level {
                self.open += 1;
            } else {
                self.clause.push(lit);
            }
        }
        size
    }

    /// The latest seen literal of `level` before `position`.
    #[inline(always)]
    fn next_pivot(&self, trail: &Trail, position: &mut usize, level: u32) -> Lit {
        let is_pivot = |lit: &Lit| self.marks[lit.var()] != 0 && trail.level_of(*lit) == level;
        *position = trail.lits()[..*position].iter().rposition(is_pivot).expect("an open literal");
        trail.lits()[*position]
    }

    /// Marks a learned antecedent as used, and lowers its glue if its levels are now fewer.
    #[inline]
    fn note_use(&mut self, kernel: &mut Kernel, tiers: &mut Tiers, clause: ClauseRef) {
        let header = *kernel.arena.header(clause);
        if !header.is_learned() {
            return;
        }
        self.stamp = self.stamp.wrapping_add(1);
        let mut glue = 0;
        for &lit in kernel.arena.lits(clause) {
            let level = &mut self.levels[kernel.trail.level_of(lit) as usize];
            glue += u8::from(level.stamp != self.stamp);
            level.stamp = self.stamp;
            if glue >= header.glue {
                break;
            }
        }
        let header = kernel.arena.header_mut(clause);
        header.glue = header.glue.min(glue);
        tiers.note_use(header);
    }

    /// Also bumps the variables one step behind the learned clause (Liang and others, "Learning
    /// Rate Based Branching Heuristic for SAT Solvers"). Gives up, and says so, if that makes more
    /// than `limit` in all.
    pub(super) fn see_reason_side(&mut self, kernel: &mut Kernel, limit: usize) -> bool {
        let before = self.seen.len();
        for index in 0..self.clause.len() {
            let binary;
            let lits = match kernel.trail.assignment(self.clause[index].var()).reason() {
                Reason::None => continue,
                Reason::Binary(other) => {
                    binary = [other];
                    &binary
                }
                Reason::Long(clause) => {
                    kernel.budget.spend(1);
                    kernel.arena.lits(clause)
                }
            };
            for &lit in lits {
                if self.marks[lit.var()] & SEEN == 0 && kernel.trail.level_of(lit) > 0 {
                    self.marks[lit.var()] |= SEEN;
                    self.seen.push(lit.var());
                }
            }
            if self.seen.len() > limit {
                self.seen.drain(before..).for_each(|var| self.marks[var] = 0);
                return false;
            }
        }
        true
    }

    /// Cites the clauses that the clause so far was derived from.
    #[inline]
    pub(super) fn cite(&mut self, kernel: &mut Kernel, is_whole: bool) {
        if kernel.proof.takes_cones() {
            // The first place is blank until the clause is whole.
            let own = &self.clause[usize::from(!is_whole)..];
            own.iter().for_each(|lit| self.marks[lit.var()] |= REACHED);
            let implied = self.touched.iter().filter(|&&var| self.marks[var] == IMPLIED);
            kernel.cite_reasons(
                self.seen
                    .iter()
                    .filter(|&&var| self.marks[var] & REACHED == 0)
                    .chain(implied)
                    .copied(),
            );
            own.iter().for_each(|lit| self.marks[lit.var()] &= !REACHED);
            self.conflict.into_iter().for_each(|conflict| kernel.cite(conflict));
        }
    }

    /// Clears the marks for the next conflict.
    pub(super) fn reset(&mut self) {
        self.seen.drain(..).for_each(|var| self.marks[var] = 0);
        self.touched.drain(..).for_each(|var| self.marks[var] = 0);
        for level in self.used_levels.drain(..) {
            self.levels[level as usize].earliest = UNUSED_LEVEL;
        }
    }
}

/// Removes `pivot` from its `reason`, which then equals the resolvent, and deletes the previous
/// resolvent's clause if that is now `subsumed`.
#[cold]
fn strengthen_reason(
    kernel: &mut Kernel,
    reason: ClauseRef,
    pivot: Lit,
    subsumed: Option<Clause>,
) -> Clause {
    let stays = |lit: &Lit| *lit != pivot && kernel.trail.level_of(*lit) > 0;
    let mut lits: Vec<Lit> = kernel.arena.lits(reason).iter().copied().filter(stays).collect();
    for place in 0..2 {
        let highest = (place..lits.len()).max_by_key(|&index| kernel.trail.level_of(lits[index]));
        lits.swap(place, highest.unwrap_or(place));
    }
    let strengthened = kernel.rewrite(reason, &lits);
    kernel.stats.search.strengthened_on_the_fly += 1;
    if let Some(Clause::Long(old)) = subsumed {
        kernel.delete_subsumed(old, strengthened);
    }
    strengthened
}
