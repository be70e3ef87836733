//! Names the clauses behind a lemma, for a proof that has a use for them.

use super::{Clause, Kernel, UncheckedVarMap};
use crate::formula::Var;

const WORD_BITS: usize = u64::BITS as usize;

/// Scratch data. All marks are clear between uses.
#[derive(Debug, Default)]
pub(super) struct Citations {
    positions: Vec<u32>,
    ordered: Vec<u64>,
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
            trail,
            arena,
            citations: Citations { positions, is_reached, .. },
            variables,
            ..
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
        let Citations { positions, ordered, .. } = citations;
        // A bit for each place on the trail puts them in order faster than sorting does.
        let Some(first) = positions.iter().min().map(|&first| first as usize) else { return };
        for place in positions.drain(..).map(|position| position as usize - first) {
            if ordered.len() <= place / WORD_BITS {
                ordered.resize(place / WORD_BITS + 1, 0);
            }
            ordered[place / WORD_BITS] |= 1 << (place % WORD_BITS);
        }
        for (mut word, start) in ordered.drain(..).zip((first..).step_by(WORD_BITS)) {
            while word != 0 {
                let lit = trail.lits()[start + word.trailing_zeros() as usize];
                word &= word - 1;
                if let Some(reason) = trail.reason_clause(lit) {
                    proof.cite(reason.lits(arena));
                }
            }
        }
    }
}
