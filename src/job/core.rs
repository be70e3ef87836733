//! An unsatisfiable subset of a formula's clauses and XOR lines.

use std::io::{self, Write};

use crate::formula::Lit;
use crate::input::{Constraint, Formula};

/// Clauses and XOR lines of a formula that have no model together.
#[derive(Clone, Debug)]
pub struct Core {
    /// In the file's order, clauses first.
    pub(super) members: Vec<Constraint>,
    pub(super) is_minimal: bool,
}

impl Core {
    /// The constraints behind `clauses`, which are ascending positions in the formula's `cnf`.
    pub(super) fn from_clauses(formula: &Formula, clauses: &[usize]) -> Core {
        let own = (0..formula.own_clauses).map(Constraint::Clause);
        let is_used = |&member: &Constraint| {
            let range = formula.clauses_of(member);
            let first = clauses.partition_point(|&clause| clause < range.start);
            clauses.get(first).is_some_and(|clause| range.contains(clause))
        };
        let all = own.chain((0..formula.xors.len()).map(Constraint::Xor));
        Core { members: all.filter(is_used).collect(), is_minimal: false }
    }

    /// The clauses and XOR lines, by their positions in the formula.
    pub fn members(&self) -> &[Constraint] {
        &self.members
    }

    /// Whether it is known that no member can be dropped.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// Writes the members of `formula` in DIMACS. `out` should be buffered.
    pub fn write(&self, formula: &Formula, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", formula.variables, self.members.len())?;
        for &member in &self.members {
            if matches!(member, Constraint::Xor(_)) {
                write!(out, "x")?;
            }
            lits_of(formula, member).iter().try_for_each(|lit| write!(out, "{lit} "))?;
            writeln!(out, "0")?;
        }
        Ok(())
    }
}

/// A member's literals as the file has them.
pub(super) fn lits_of(formula: &Formula, member: Constraint) -> &[Lit] {
    match member {
        Constraint::Clause(index) => formula.cnf.clause(index),
        Constraint::Xor(index) => formula.xors.clause(index),
    }
}
