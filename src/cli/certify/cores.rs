//! An unsatisfiable subset of a file's clauses and XOR lines.

use std::io::{self, Write};

use satsolve::formula::{Cnf, Lit, Model};
use satsolve::input::{Constraint, Formula};

pub(super) struct Core<'a> {
    pub(super) formula: &'a Formula,
    /// In the file's order, clauses first.
    pub(super) members: Vec<Constraint>,
}

impl<'a> Core<'a> {
    /// The constraints behind `clauses`, which are ascending positions in the formula's `cnf`.
    pub(super) fn from_clauses(formula: &'a Formula, clauses: &[usize]) -> Core<'a> {
        let own = (0..formula.own_clauses).map(Constraint::Clause);
        let is_used = |&member: &Constraint| {
            let range = formula.clauses_of(member);
            let first = clauses.partition_point(|&clause| clause < range.start);
            clauses.get(first).is_some_and(|clause| range.contains(clause))
        };
        let all = own.chain((0..formula.xors.len()).map(Constraint::Xor));
        Core { formula, members: all.filter(is_used).collect() }
    }

    /// A member's literals as the file has them.
    pub(super) fn lits(&self, member: Constraint) -> &'a [Lit] {
        match member {
            Constraint::Clause(index) => self.formula.cnf.clause(index),
            Constraint::Xor(index) => self.formula.xors.clause(index),
        }
    }

    pub(super) fn holds(&self, member: Constraint, model: &Model) -> bool {
        let true_lits = self.lits(member).iter().filter(|&&lit| model.satisfies(lit)).count();
        match member {
            Constraint::Clause(_) => true_lits > 0,
            Constraint::Xor(_) => true_lits % 2 == 1,
        }
    }

    /// Appends the clauses that stand for `member`.
    pub(super) fn encode(&self, member: Constraint, cnf: &mut Cnf) {
        for index in self.formula.clauses_of(member) {
            cnf.add_clause(self.formula.cnf.clause(index));
        }
    }

    /// Writes the members in DIMACS, with the variables of the input.
    pub(super) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.formula.variables, self.members.len())?;
        for &member in &self.members {
            if matches!(member, Constraint::Xor(_)) {
                write!(out, "x")?;
            }
            self.lits(member).iter().try_for_each(|lit| write!(out, "{lit} "))?;
            writeln!(out, "0")?;
        }
        Ok(())
    }
}
