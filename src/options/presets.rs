//! Named bundles of options.

use super::{Engine, Options};

/// A bundle of options. Options set afterwards override it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Tuned for satisfiable formulas.
    Sat,
    /// Tuned for unsatisfiable formulas.
    Unsat,
    /// Clause learning alone.
    Plain,
    /// Huang, "A Case for Simple SAT Solvers".
    Tinisat,
    /// TiniSat's search after one round of elimination and subsumption.
    Tinisatelite,
    /// Goldberg and Novikov, "BerkMin: a Fast and Robust Sat-Solver".
    Berkmin,
    /// Moskewicz and others, "Chaff: Engineering an Efficient SAT Solver".
    Chaff,
}

impl Options {
    /// Sets the options of `preset` and leaves the others.
    pub fn apply(&mut self, preset: Preset) {
        if !matches!(preset, Preset::Sat | Preset::Unsat) {
            self.simplify.simplify = false;
            self.structure.structure = false;
            self.engines.engine = Engine::Cdcl;
        }
    }
}
