//! Clauses that pass between solvers on the same formula, in the user's numbering.
//!
//! A clause that a solver derives over the user's variables follows from the common formula,
//! whatever it has eliminated or added. It then also follows from another solver's formula, as long
//! as that one has removed none of its variables.

use rustc_hash::FxHashMap;

use super::{Kernel, Origin, introduced_index};
use crate::formula::{Cnf, Lit, Var};

/// Learned clauses up to the first glue go to other workers, and those up to the second if there is room.
const BEST_GLUE: u8 = 2;
pub(crate) const MAX_SHARED_GLUE: u8 = 6;

/// Whom clauses are exported to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Audience {
    #[default]
    Nobody,
    /// The other workers of a portfolio, who take so many literals at a time. Clauses of higher glue may
    /// fill only the first `spare` of those.
    Workers { capacity: usize, spare: usize },
    /// The user's callback, which takes learned clauses up to a length.
    User { max_len: usize },
}

/// The names under which other workers know the variables that this solver has introduced. They take them
/// for the user's.
#[derive(Clone, Debug, Default)]
pub(crate) struct SharedNames {
    shared: FxHashMap<Var, Var>,
    external: FxHashMap<Var, Var>,
}

impl SharedNames {
    /// What others call an external variable, if they know it.
    pub(crate) fn shared(&self, external: Var) -> Option<Var> {
        introduced_index(external).map_or(Some(external), |_| self.shared.get(&external).copied())
    }

    fn external(&self, shared: Lit) -> Lit {
        self.external.get(&shared.var()).map_or(shared, |var| var.lit(shared.is_positive()))
    }
}

/// The clauses on their way out.
#[derive(Debug, Default)]
pub(super) struct ExportBuffer {
    audience: Audience,
    clauses: Cnf,
    names: SharedNames,
    /// The user's literals that have reached the root, if the user wants to hear of them.
    fixed: Option<Vec<Lit>>,
}

impl Kernel {
    pub(crate) fn export_to(&mut self, audience: Audience) {
        self.exports.audience = audience;
    }

    pub(crate) fn exports_to_user(&self) -> bool {
        matches!(self.exports.audience, Audience::User { .. })
    }

    /// Keeps the literals that reach the root from now on, for [`Kernel::take_fixed`].
    pub(crate) fn collect_fixed(&mut self) {
        self.exports.fixed.get_or_insert_default();
    }

    /// The user's literals that have reached the root since this was last asked. One comes again if its
    /// variable was dropped and has been mentioned since.
    pub(crate) fn take_fixed(&mut self) -> Vec<Lit> {
        self.exports.fixed.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Exports a literal of the root.
    pub(super) fn export_fixed(&mut self, lit: Lit) {
        if let Some(fixed) = &mut self.exports.fixed
            && !self.numbering.is_introduced(lit.var())
        {
            fixed.push(self.numbering.external(lit));
        }
        self.export_fact(&[lit]);
    }

    /// Exports a unit or half an equivalence, which unit propagation implies, to other workers.
    #[inline]
    pub(crate) fn export_fact(&mut self, lits: &[Lit]) {
        if let Audience::Workers { capacity, .. } = self.exports.audience
            && self.exports.clauses.literals().len() + lits.len() <= capacity
            && self.buffer_export(lits)
        {
            // This copy is never deleted, so the others can derive theirs from it at any time.
            self.proof.add(lits);
            self.stats.parallel.exported += 1;
        }
    }

    /// Exports a learned clause, if the audience wants it.
    #[inline]
    pub(crate) fn export_learned(&mut self, lits: &[Lit], glue: u8) {
        match self.exports.audience {
            Audience::User { max_len } if lits.len() <= max_len => _ = self.buffer_export(lits),
            // Workers get a unit when the root is settled.
            Audience::Workers { spare, .. } if lits.len() > 1 => {
                let has_room = self.exports.clauses.literals().len() + lits.len() <= spare;
                if glue <= if has_room { MAX_SHARED_GLUE } else { BEST_GLUE } {
                    self.export_fact(lits)
                }
            }
            _ => {}
        }
    }

    /// Gives the introduced variables names for other workers: those of the proof if there is one, and
    /// otherwise numbers after the `user_variables`.
    pub(crate) fn share_introduced(&mut self, user_variables: usize) -> SharedNames {
        for var in self.variables.iter_active() {
            let external = self.numbering.external(var.positive()).var();
            let Some(index) = introduced_index(external) else { continue };
            let in_proof = self.proof.names().get(var.index()).copied();
            let shared = in_proof.unwrap_or(Var::new(user_variables + index));
            self.exports.names.shared.insert(external, shared);
            self.exports.names.external.insert(shared, external);
        }
        self.exports.names.clone()
    }

    /// The irredundant clauses as other workers know them, once every variable is shared.
    pub(crate) fn shared_clauses(&self) -> Cnf {
        let mut cnf = Cnf::default();
        for clause in self.copy_clauses().clauses() {
            cnf.add_clause(&self.shared(clause).expect("every variable is shared"));
        }
        cnf
    }

    fn shared(&self, lits: &[Lit]) -> Option<Vec<Lit>> {
        let name = |lit: Lit| Some(self.exports.names.shared(lit.var())?.lit(lit.is_positive()));
        lits.iter().map(|&lit| name(self.numbering.external(lit))).collect()
    }

    /// Refuses a clause with a variable that the audience does not know.
    fn buffer_export(&mut self, lits: &[Lit]) -> bool {
        self.shared(lits).map(|shared| self.exports.clauses.add_clause(&shared)).is_some()
    }

    /// The clauses exported since the last call, which others' proof steps may now rest on.
    pub(crate) fn take_exports(&mut self) -> Cnf {
        self.proof.publish();
        let clauses = std::mem::take(&mut self.exports.clauses);
        if self.proof.has_failed() { Cnf::default() } else { clauses }
    }

    /// Takes in another solver's clause at the root, unless a variable of it is gone.
    pub(crate) fn import(&mut self, external: &[Lit], origin: Origin) {
        let internal = |&lit: &Lit| {
            self.internal(self.exports.names.external(lit))
                .filter(|lit| !self.is_removed(lit.var()))
        };
        let Some(mut lits) = external.iter().map(internal).collect::<Option<Vec<Lit>>>() else {
            return;
        };
        if self.refuted || lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return;
        }
        lits.retain(|&lit| !self.trail.is_false(lit));
        self.stats.parallel.imported += 1;
        match *lits.as_slice() {
            [] => self.refute(),
            [unit] => self.derive_unit(unit),
            _ => _ = self.derive(&lits, origin),
        }
    }
}
