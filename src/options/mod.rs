//! Every option of the solver: one table of names, defaults, ranges and help, in a file a group.

mod circuit;
mod engines;
mod parallel;
mod peers;
mod presets;
mod search;
mod simplify;
mod structure;
mod sums;
mod table;

pub use circuit::*;
pub use engines::*;
pub use parallel::*;
pub use peers::{Meaning, all as peer_options, value as peer_value};
pub use presets::Preset;
pub use search::*;
pub use simplify::*;
pub use structure::*;
pub use sums::*;
pub use table::{Domain, OptionInfo, whole_number};

/// Why an option was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OptionError {
    /// No option has this name.
    #[error("there is no option '{0}'")]
    Unknown(String),
    /// The option does not accept this value.
    #[error("option '{name}' takes {expected}, not '{value}'")]
    Invalid {
        /// The option.
        name: String,
        /// The value refused.
        value: String,
        /// What it accepts, in words.
        expected: String,
    },
}

/// The settings of one solver.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Clause learning.
    #[doc(hidden)]
    pub search: SearchOptions,
    /// Simplification before and during search.
    #[doc(hidden)]
    pub simplify: SimplifyOptions,
    /// Parity, counting and symmetry reasoning.
    #[doc(hidden)]
    pub structure: StructureOptions,
    /// Reasoning on circuits.
    #[doc(hidden)]
    pub circuit: CircuitOptions,
    /// Reasoning on bounds on sums.
    #[doc(hidden)]
    pub sums: SumOptions,
    /// The choice of engine, and the engines other than clause learning.
    #[doc(hidden)]
    pub engines: EngineOptions,
    /// Solving on several threads.
    #[doc(hidden)]
    pub parallel: ParallelOptions,
}

impl Options {
    /// A row for every option.
    #[doc(hidden)]
    pub fn table() -> Vec<OptionInfo> {
        let mut rows = Vec::new();
        SearchOptions::describe(&mut rows);
        SimplifyOptions::describe(&mut rows);
        StructureOptions::describe(&mut rows);
        CircuitOptions::describe(&mut rows);
        SumOptions::describe(&mut rows);
        EngineOptions::describe(&mut rows);
        ParallelOptions::describe(&mut rows);
        rows
    }

    /// Multiplies the work of local search and of the passes by `factor`.
    #[doc(hidden)]
    pub fn scale_efforts(&mut self, factor: u64) {
        const MOST: u64 = 1_000_000;
        let SimplifyOptions {
            backbone_effort,
            probe_effort,
            transitive_effort,
            vivify_effort,
            sweep_effort,
            factor_effort,
            subsume_effort,
            eliminate_effort,
            ..
        } = &mut self.simplify;
        for effort in [
            backbone_effort,
            probe_effort,
            transitive_effort,
            vivify_effort,
            sweep_effort,
            factor_effort,
            subsume_effort,
            eliminate_effort,
            &mut self.search.walk_effort,
            &mut self.circuit.circuit_effort,
        ] {
            *effort = effort.saturating_mul(factor).min(MOST);
        }
    }

    /// The value of the option `name`, as the command line would spell it.
    fn get(&self, name: &str) -> Option<String> {
        let field = name.replace('-', "_");
        (self.search.get(&field))
            .or_else(|| self.simplify.get(&field))
            .or_else(|| self.structure.get(&field))
            .or_else(|| self.circuit.get(&field))
            .or_else(|| self.sums.get(&field))
            .or_else(|| self.engines.get(&field))
            .or_else(|| self.parallel.get(&field))
    }

    /// Sets the option that the command line spells `--name=value`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        let field = name.replace('-', "_");
        (self.search.set(&field, value))
            .or_else(|| self.simplify.set(&field, value))
            .or_else(|| self.structure.set(&field, value))
            .or_else(|| self.circuit.set(&field, value))
            .or_else(|| self.sums.set(&field, value))
            .or_else(|| self.engines.set(&field, value))
            .or_else(|| self.parallel.set(&field, value))
            .ok_or_else(|| OptionError::Unknown(name.to_owned()))?
            .map_err(|domain| OptionError::Invalid {
                name: name.to_owned(),
                value: value.to_owned(),
                expected: domain.to_string(),
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_unique_and_defaults_are_accepted() {
        let mut options = Options::default();
        let mut names = std::collections::BTreeSet::new();
        for row in Options::table() {
            options.set(&row.name, &row.default).unwrap();
            assert!(names.insert(row.name.clone()), "{} twice", row.name);
        }
        assert_eq!(options, Options::default());
    }

    #[test]
    fn a_refusal_says_what_is_accepted() {
        let mut options = Options::default();
        let mut refusal = |name, value| options.set(name, value).unwrap_err().to_string();
        assert_eq!(refusal("nope", "1"), "there is no option 'nope'");
        assert_eq!(
            refusal("shrink", "2"),
            "option 'shrink' takes a whole number from 0 to 1, not '2'"
        );
    }
}
