//! The partial assignment: values, the order in which they were given, levels and reasons.
//!
//! After chronological backtracking (Nadel and Ryvchin, "Chronological Backtracking") a literal
//! may stand later than its level. The trail knows up to where that can be so, and everything
//! behind that point takes the cheaper ordered paths.

use super::Clause;
use super::arena::ClauseRef;
use super::maps::{UncheckedLitMap, UncheckedVarMap};
use crate::formula::{Lit, Var};

/// The value of a literal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(i8)]
pub(crate) enum Value {
    False = -1,
    #[default]
    Free = 0,
    True = 1,
}

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// It is a decision, or a unit clause.
    None,
    /// A binary clause whose other literal, given here, is false.
    Binary(Lit),
    Long(ClauseRef),
}

const BINARY_TAG: u32 = 1 << 31;
const NO_REASON: u32 = BINARY_TAG - 1;

/// How an assigned variable got its value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Assignment {
    pub(crate) level: u32,
    /// The index on the trail.
    pub(crate) position: u32,
    reason: u32,
}

impl Assignment {
    #[inline(always)]
    pub(crate) fn reason(&self) -> Reason {
        match self.reason {
            word if word >= BINARY_TAG => Reason::Binary(Lit::from_code(word - BINARY_TAG)),
            NO_REASON => Reason::None,
            word => Reason::Long(ClauseRef(word)),
        }
    }

    #[inline(always)]
    fn pack(reason: Reason) -> u32 {
        match reason {
            Reason::None => NO_REASON,
            Reason::Binary(other) => other.code() | BINARY_TAG,
            Reason::Long(clause) => clause.0,
        }
    }
}

/// The assigned literals.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trail {
    values: UncheckedLitMap<Value>,
    assignments: UncheckedVarMap<Assignment>,
    /// Has capacity for every variable.
    lits: Vec<Lit>,
    /// Where the decision of each level above the root stands.
    decisions: Vec<u32>,
    /// The literals before this position have been propagated.
    pub(super) propagated: usize,
    /// No literal from this position on stands later than its level.
    pub(super) ordered_from: usize,
}

impl Trail {
    pub(super) fn resize(&mut self, variables: usize) {
        self.values.resize(variables, Value::Free);
        self.assignments.resize(variables, Assignment::default());
        self.lits.reserve(variables - self.lits.len());
    }

    /// Drops all variables, and keeps the memory.
    pub(super) fn clear(&mut self) {
        self.lits.clear();
        self.decisions.clear();
        self.resize(0);
        (self.propagated, self.ordered_from) = (0, 0);
    }

    #[inline(always)]
    pub(crate) fn value(&self, lit: Lit) -> Value {
        self.values[lit]
    }

    #[inline(always)]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] as i8 > 0
    }

    #[inline(always)]
    pub(crate) fn is_false(&self, lit: Lit) -> bool {
        (self.values[lit] as i8) < 0
    }

    #[inline(always)]
    pub(crate) fn is_free(&self, var: Var) -> bool {
        self.values[var.positive()] == Value::Free
    }

    /// Meaningful only while `var` is assigned.
    #[inline(always)]
    pub(crate) fn assignment(&self, var: Var) -> &Assignment {
        &self.assignments[var]
    }

    /// The level of an assigned literal.
    #[inline(always)]
    pub(crate) fn level_of(&self, lit: Lit) -> u32 {
        self.assignments[lit.var()].level
    }

    /// The current decision level; the root is 0.
    #[inline(always)]
    pub(crate) fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    /// The true literals, in order of assignment.
    #[inline(always)]
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The literals of the root.
    pub(crate) fn root(&self) -> &[Lit] {
        &self.lits[..self.len_at(0)]
    }

    /// Whether the assigned literal `lit` belongs to the root.
    #[inline]
    pub(crate) fn is_at_root(&self, lit: Lit) -> bool {
        self.level() == 0 || self.level_of(lit) == 0
    }

    /// How many literals were assigned before the level above `level` was opened.
    #[inline]
    pub(crate) fn len_at(&self, level: u32) -> usize {
        self.decisions.get(level as usize).map_or(self.lits.len(), |&start| start as usize)
    }

    /// The decision that opened `level`.
    #[inline]
    pub(crate) fn decision(&self, level: u32) -> Lit {
        self.lits[self.decisions[level as usize - 1] as usize]
    }

    /// The clause that implied the true literal `lit`.
    #[inline]
    pub(crate) fn reason_clause(&self, lit: Lit) -> Option<Clause> {
        match self.assignments[lit.var()].reason() {
            Reason::None => None,
            Reason::Binary(other) => Some(Clause::Binary([lit, other])),
            Reason::Long(clause) => Some(Clause::Long(clause)),
        }
    }

    /// The literal that `clause` is the reason of, if any.
    pub(crate) fn implied_by(&self, clause: ClauseRef, lits: &[Lit]) -> Option<Lit> {
        let has_reason = |lit: Lit| self.assignments[lit.var()].reason == clause.0;
        lits[..2].iter().copied().find(|&lit| self.is_true(lit) && has_reason(lit))
    }

    pub(crate) fn set_reason(&mut self, var: Var, reason: Reason) {
        self.assignments[var].reason = Assignment::pack(reason);
    }

    /// Opens a level with the free literal `lit`.
    #[inline]
    pub(crate) fn decide(&mut self, lit: Lit) {
        self.decisions.push(self.lits.len() as u32);
        self.imply(lit, self.level(), Reason::None);
    }

    /// Makes the free literal `lit` true at `level`, which may be below the current one.
    #[inline]
    pub(crate) fn imply(&mut self, lit: Lit, level: u32, reason: Reason) {
        assert!(self.is_free(lit.var()));
        self.push(lit, level, reason);
        if level < self.level() {
            self.ordered_from = self.lits.len();
        }
    }

    /// As `imply`, for propagation, which has just seen `lit` free and keeps `ordered_from` itself.
    #[inline(always)]
    pub(super) fn push(&mut self, lit: Lit, level: u32, reason: Reason) {
        let position = self.lits.len();
        debug_assert!(self.is_free(lit.var()) && position < self.lits.capacity());
        self.values[lit] = Value::True;
        self.values[!lit] = Value::False;
        let reason = Assignment::pack(reason);
        self.assignments[lit.var()] = Assignment { level, position: position as u32, reason };
        // SAFETY: the variable was free, so fewer than all are on the trail, which has capacity
        // for all.
        unsafe {
            self.lits.as_mut_ptr().add(position).write(lit);
            self.lits.set_len(position + 1);
        }
    }

    /// Unassigns every literal above `level`, and tells `unassigned` of each.
    #[inline]
    pub(crate) fn backtrack_with(&mut self, level: u32, mut unassigned: impl FnMut(Lit)) {
        if level >= self.level() {
            return;
        }
        let start = self.len_at(level);
        let ordered_from = self.ordered_from.max(start);
        let mut kept = start;
        for index in start..ordered_from {
            let lit = self.lits[index];
            let assignment = &mut self.assignments[lit.var()];
            if assignment.level <= level {
                assignment.position = kept as u32;
                self.lits[kept] = lit;
                kept += 1;
            } else {
                self.values[lit] = Value::Free;
                self.values[!lit] = Value::Free;
                unassigned(lit);
            }
        }
        for &lit in &self.lits[ordered_from..] {
            self.values[lit.var().positive()] = Value::Free;
            self.values[lit.var().negative()] = Value::Free;
            unassigned(lit);
        }
        self.lits.truncate(kept);
        self.decisions.truncate(level as usize);
        // Literals that stay are propagated again: what satisfied their clauses may be gone.
        self.propagated = self.propagated.min(start);
        self.ordered_from = if level == 0 { 0 } else { self.ordered_from.min(kept) };
    }

    /// Unassigns all but the first `len` literals of the root, which must have been propagated.
    pub(super) fn truncate_root(&mut self, len: usize) {
        self.backtrack(0);
        for lit in self.lits.drain(len..).flat_map(|lit| lit.var().lits()) {
            self.values[lit] = Value::Free;
        }
        (self.propagated, self.ordered_from) = (len, 0);
    }

    /// Unassigns every literal above `level`, for passes that decide by themselves.
    #[inline]
    pub(crate) fn backtrack(&mut self, level: u32) {
        self.backtrack_with(level, |_| ());
    }
}
