//! Puts another form of the formula in the place of the irredundant clauses, and keeps what was learned about
//! the variables that it still has.

use super::{ClauseRef, Counts, Header, Kernel, Origin};
use crate::formula::{Cnf, Lit, Var, VarMap};

impl Kernel {
    /// Goes on from `cnf`, over the external `variables` and those that are frozen. There is no way back to the
    /// others. The root must be propagated. Returns whether all clauses were added, as [`Kernel::load`] does.
    pub(crate) fn replace_clauses(&mut self, variables: &[Var], cnf: &Cnf) -> bool {
        let lits: Vec<Lit> = variables.iter().map(|var| var.positive()).collect();
        let kept = self.internalize(&lits);
        self.detach();
        self.remove_all_but(&kept);
        let (learned, headers) = self.take_learned();
        self.delete_all_binaries();
        self.arena.clear();
        self.recent.clear();
        (self.counts, self.first_learned) = (Counts::default(), ClauseRef::START);
        self.budget.spend((cnf.literals().len() + learned.literals().len()) as u64);
        if !self.load(cnf, true) {
            return false;
        }
        // After the others, so that reductions need not move those.
        for (lits, header) in learned.clauses().zip(headers) {
            let clause =
                self.arena.push(lits, Origin::Learned { glue: header.glue, usage: header.usage });
            self.arena.header_mut(clause).set_vivified(header.is_vivified());
            self.counts.learned += 1;
            self.link(clause);
        }
        true
    }

    fn remove_all_but(&mut self, kept: &[Lit]) {
        let mut is_kept = VarMap::new(self.variables.len(), false);
        kept.iter().for_each(|lit| is_kept[lit.var()] = true);
        for var in Var::first(self.variables.len()) {
            let is_open = self.variables.is_active(var) && self.trail.is_free(var);
            if is_open && !is_kept[var] && !self.variables.is_frozen(var) {
                self.variables.deactivate(var);
            }
        }
        self.generation += 1;
    }

    /// Copies the learned clauses that have no removed variable, and deletes all other long ones.
    fn take_learned(&mut self) -> (Cnf, Vec<Header>) {
        let (mut learned, mut headers) = (Cnf::default(), Vec::new());
        for clause in self.arena.live() {
            let (header, lits) = (self.arena.header(clause), self.arena.lits(clause));
            if header.is_learned() && !lits.iter().any(|lit| self.is_removed(lit.var())) {
                learned.add_clause(lits);
                headers.push(*header);
            } else {
                self.proof.delete(lits);
            }
        }
        (learned, headers)
    }

    fn delete_all_binaries(&mut self) {
        self.watches.all_binaries().for_each(|lits| self.proof.delete(&lits));
        Var::first(self.variables.len())
            .flat_map(Var::lits)
            .for_each(|lit| self.watches.truncate_binaries(lit, 0));
    }
}
