//! Clauses on their way to other workers, or to the user's callback.
//!
//! A clause that one worker derives follows from the common formula, and so from any later form of it that still
//! has the clause's variables.

use rustc_hash::FxHashMap;

use super::quota::Quota;
use super::{Kernel, introduced_index};
use crate::formula::{Cnf, Lit, Var};

/// Whom clauses are exported to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Audience {
    #[default]
    Nobody,
    /// The other workers of a portfolio, who take all units, and `capacity` literals at a time of the clauses that
    /// pass the quota.
    Workers { capacity: usize, quota: Quota },
    /// The user's callback, which takes learned clauses up to a length.
    User { max_len: usize },
}

/// Clauses, each with its glue.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exports {
    clauses: Cnf,
    glues: Vec<u8>,
}

impl Exports {
    pub(crate) fn push(&mut self, lits: &[Lit], glue: u8) {
        self.clauses.add_clause(lits);
        self.glues.push(glue);
    }

    pub(crate) fn clauses(&self) -> &Cnf {
        &self.clauses
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[Lit], u8)> {
        self.clauses.clauses().zip(self.glues.iter().copied())
    }
}

impl<'a> FromIterator<(&'a [Lit], u8)> for Exports {
    fn from_iter<I: IntoIterator<Item = (&'a [Lit], u8)>>(clauses: I) -> Exports {
        let mut exports = Exports::default();
        clauses.into_iter().for_each(|(lits, glue)| exports.push(lits, glue));
        exports
    }
}

/// The names under which other workers know a variable, where that is not its external one. They take all for
/// the user's.
#[derive(Debug, Default)]
struct SharedNames {
    shared: FxHashMap<Var, Var>,
    external: FxHashMap<Var, Var>,
}

/// The clauses on their way out.
#[derive(Debug, Default)]
pub(super) struct ExportBuffer {
    audience: Audience,
    clauses: Exports,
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
        self.export_to_workers(lits, 1);
    }

    /// Exports a learned clause, if the audience wants it.
    #[inline]
    pub(crate) fn export_learned(&mut self, lits: &[Lit], glue: u8) {
        match &mut self.exports.audience {
            Audience::User { max_len } if lits.len() <= *max_len => {
                _ = self.buffer_export(lits, glue)
            }
            // Workers get a unit when the root is settled.
            Audience::Workers { quota, .. } => {
                let is_wanted = lits.len() > 1 && quota.admits(glue, lits.len());
                if is_wanted {
                    self.export_to_workers(lits, glue);
                }
            }
            _ => {}
        }
    }

    #[inline]
    fn export_to_workers(&mut self, lits: &[Lit], glue: u8) {
        if let Audience::Workers { capacity, .. } = self.exports.audience
            && (lits.len() == 1
                || self.exports.clauses.clauses.literals().len() + lits.len() <= capacity)
            && self.buffer_export(lits, glue)
        {
            // This copy lasts until all others have had the clause.
            self.proof.add(lits);
            self.stats.parallel.exported += 1;
        }
    }

    /// Refuses a clause with a variable that the audience does not know.
    fn buffer_export(&mut self, lits: &[Lit], glue: u8) -> bool {
        let shared: Option<Vec<Lit>> = lits.iter().map(|&lit| self.shared(lit)).collect();
        shared.map(|shared| self.exports.clauses.push(&shared, glue)).is_some()
    }

    /// The clauses exported since the last call.
    pub(crate) fn take_exports(&mut self) -> Exports {
        let clauses = std::mem::take(&mut self.exports.clauses);
        if self.proof.has_failed() { Exports::default() } else { clauses }
    }

    /// Gives every variable a name for other workers: that of the proof if there is one. Otherwise those that the
    /// solver introduced follow the `user_variables`. Says whether the names are within the limit on variables.
    pub(crate) fn share_names(&mut self, user_variables: usize) -> bool {
        for var in Var::first(self.variables.len()) {
            let external = self.numbering.external(var.positive()).var();
            let after_users =
                introduced_index(external).map(|index| Var::new(user_variables + index));
            let shared =
                self.proof.names().get(var.index()).copied().or(after_users).unwrap_or(external);
            if introduced_index(shared).is_some() {
                return false;
            } else if shared != external {
                self.exports.names.shared.insert(external, shared);
                self.exports.names.external.insert(shared, external);
            }
        }
        true
    }

    /// Forgets the names that workers have known.
    pub(crate) fn forget_shared_names(&mut self) {
        self.exports.names = SharedNames::default();
    }

    /// What others call the internal `lit`, if they know it.
    pub(crate) fn shared(&self, lit: Lit) -> Option<Lit> {
        let external = self.numbering.external(lit).var();
        Some(self.shared_name(external)?.lit(lit.is_positive()))
    }

    /// What others call an external variable, if they know it.
    pub(crate) fn shared_name(&self, external: Var) -> Option<Var> {
        let name = self.exports.names.shared.get(&external).copied();
        name.or(introduced_index(external).is_none().then_some(external))
    }

    /// The external literal that others call `shared`.
    pub(crate) fn unshared(&self, shared: Lit) -> Lit {
        self.exports
            .names
            .external
            .get(&shared.var())
            .map_or(shared, |var| var.lit(shared.is_positive()))
    }
}
