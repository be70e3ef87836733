//! Counters, and time and work per pass. Nothing here steers the search by time.

mod circuit;
mod engines;
mod parallel;
mod profile;
mod search;
mod simplify;
mod structure;
mod sums;

pub use circuit::CircuitStats;
pub use engines::EngineStats;
pub use parallel::ParallelStats;
pub use profile::{PassCost, Profile, Timer};
pub use search::SearchStats;
pub use simplify::SimplifyStats;
pub use structure::StructureStats;
pub use sums::SumStats;

/// Declares a group of counters: a doc comment and a name each.
macro_rules! counters {
    ($(#[$meta:meta])* $group:ident { $($(#[$doc:meta])+ $name:ident,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default)]
        pub struct $group { $($(#[$doc])+ pub $name: u64,)+ }

        impl $group {
            /// Every counter with its name.
            pub fn list(&self) -> impl Iterator<Item = (&'static str, u64)> {
                [$((stringify!($name), self.$name)),+].into_iter()
            }
        }
    };
}
use counters;

/// What a solver has done so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Clause learning.
    pub search: SearchStats,
    /// Simplification.
    pub simplify: SimplifyStats,
    /// Parity, counting and symmetry reasoning.
    pub structure: StructureStats,
    /// Reasoning on circuits.
    pub circuit: CircuitStats,
    /// Reasoning on bounds on sums.
    pub sums: SumStats,
    /// The engines other than clause learning.
    pub engines: EngineStats,
    /// Solving on several threads.
    pub parallel: ParallelStats,
    /// Time and work per pass.
    pub profile: Profile,
}

impl Stats {
    /// Every counter with its name.
    pub fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.groups().into_iter().flat_map(|(_, counters)| counters)
    }

    /// The counters by subject, each group under a heading.
    pub fn groups(&self) -> Vec<(&'static str, Vec<(&'static str, u64)>)> {
        vec![
            ("search", self.search.list().collect()),
            ("simplification", self.simplify.list().collect()),
            ("parity, counting and symmetry", self.structure.list().collect()),
            ("circuits", self.circuit.list().collect()),
            ("bounds on sums", self.sums.list().collect()),
            ("local search and look-ahead", self.engines.list().collect()),
            ("threads", self.parallel.list().collect()),
        ]
    }
}

/// One row of the progress table.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// What just ran.
    pub event: &'static str,
    /// Conflicts so far.
    pub conflicts: u64,
    /// Restarts so far.
    pub restarts: u64,
    /// Variables neither fixed nor eliminated.
    pub variables: usize,
    /// Clauses that define the formula, and all binary ones.
    pub irredundant: usize,
    /// Learned clauses that may be forgotten.
    pub learned: usize,
    /// The slow moving average of the learned clauses' glue.
    pub glue: f64,
}

/// What a running solver tells its observer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Report<'a> {
    /// A pass ended. The counters come along, for a caller that must stop without waiting.
    Progress(Progress, &'a Stats),
    /// The task of this name begins.
    Task(&'static str),
    /// A line that every user should see.
    Notice(&'a str),
    /// A line for users who asked for detail.
    Detail(&'a str),
}
