//! Names the clauses behind a lemma, for a proof that has a use for them.

use super::{Clause, Kernel, UncheckedVarMap};
use crate::formula::Var;

/// Scratch data. All marks are clear between uses.
#[derive(Debug, Default)]
pub(super) struct Citations {
    positions: Vec<u32>,
    is_reached: UncheckedVarMap<bool>,
}

impl Kernel {
    #[inline]
    pub(crate) fn cite(&mut self, clause: Clause) {
        self.proof.cite(clause.lits(&self.arena));
    }

    /// Cites the reasons of the assigned `vars`, in the order of the trail.
    pub(crate) fn cite_reasons(&mut self, vars: impl Iterator<Item = Var>) {
        let Kernel { trail, citations, .. } = self;
        citations.positions.extend(vars.map(|var| trail.assignment(var).position));
        self.cite_positions();
    }

    /// Cites `clause`, and all reasons by which the decisions led to the values of its literals.
    #[inline]
    pub(crate) fn cite_with_reasons(&mut self, clause: Clause) {
        if self.proof.takes_cones() {
            self.trace(clause);
            self.cite_positions();
            self.cite(clause);
        }
    }

    fn trace(&mut self, clause: Clause) {
        let Kernel {
            trail, arena, citations: Citations { positions, is_reached }, variables, ..
        } = self;
        is_reached.resize(variables.len(), false);
        let (mut clause, mut next) = (Some(clause), 0);
        loop {
            for lit in clause.iter().flat_map(|clause| clause.lits(arena)) {
                let is_open = !trail.is_free(lit.var()) && trail.level_of(*lit) > 0;
                if is_open && !std::mem::replace(&mut is_reached[lit.var()], true) {
                    positions.push(trail.assignment(lit.var()).position);
                }
            }
            let Some(&position) = positions.get(next) else { break };
            (clause, next) = (trail.reason_clause(trail.lits()[position as usize]), next + 1);
        }
        positions
            .iter()
            .for_each(|&position| is_reached[trail.lits()[position as usize].var()] = false);
    }

    fn cite_positions(&mut self) {
        let Kernel { trail, arena, proof, citations, .. } = self;
        citations.positions.sort_unstable();
        for position in citations.positions.drain(..) {
            if let Some(reason) = trail.reason_clause(trail.lits()[position as usize]) {
                proof.cite(reason.lits(arena));
            }
        }
    }
}
