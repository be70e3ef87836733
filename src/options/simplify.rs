//! Options of simplification.

use super::table::option_group;

option_group! {
    /// Options of simplification before and during search.
    SimplifyOptions {
        /// Simplify the formula before and during search
        simplify: bool = true;
        /// Run a probing round before search
        preprocess: bool = true;
        /// Most further rounds of probing and elimination before search
        preprocess_rounds: u64 = 0, 0..=1_000_000;
        /// Go on simplifying once search has begun
        inprocess: bool = true;
        /// Least work of search, for each clause, between two runs of a round
        simplify_delay: u64 = 20, 0..=1_000_000;
        /// Try assignments that need no search
        lucky: bool = true;
        /// Try random inputs on a formula that is numbered as a circuit
        random_tests: bool = true;
        /// Give search a short try before any costly method
        trial: bool = true;
        /// Renumber the variables when many are gone
        compact: bool = true;
        /// Base number of conflicts between probing rounds
        probe_interval: u64 = 2500, 1..=1_000_000_000;
        /// Substitute equivalent literals
        substitute: bool = true;
        /// Join gates with equivalent inputs
        congruence: bool = true;
        /// Find units through binary clauses
        backbone: bool = true;
        /// Work for backbone probing, per mille of search
        backbone_effort: u64 = 20, 0..=1_000_000;
        /// Probe for failed literals
        probe: bool = true;
        /// Work for failed-literal probing, per mille of search
        probe_effort: u64 = 10, 0..=1_000_000;
        /// Hyper-binary resolvents that one probing may add without subsuming, per mille of the variables
        hyper_binary: u64 = 1, 0..=1_000_000;
        /// Delete binary clauses that others imply
        transitive: bool = true;
        /// Work for transitive reduction, per mille of search
        transitive_effort: u64 = 10, 0..=1_000_000;
        /// Shorten clauses by propagation
        vivify: bool = true;
        /// Work for vivification, per mille of search
        vivify_effort: u64 = 100, 0..=1_000_000;
        /// Find units and equivalences with an embedded solver
        sweep: bool = true;
        /// No effect: sweeping no longer samples
        sweep_sample: bool = true;
        /// Work for sweeping, per mille of search
        sweep_effort: u64 = 100, 0..=1_000_000;
        /// Give clauses that choose one of many values a counter
        reencode: bool = true;
        /// Add variables that save clauses
        factor: bool = true;
        /// Work for variable addition, per mille of search
        factor_effort: u64 = 50, 0..=1_000_000;
        /// Delete subsumed clauses and strengthen others
        subsume: bool = true;
        /// Work for subsumption, per mille of search
        subsume_effort: u64 = 100, 0..=1_000_000;
        /// Eliminate variables by resolution
        eliminate: bool = true;
        /// Pause elimination while assumptions would undo it
        eliminate_pause: bool = true;
        /// Let variables be removed again once they are no longer assumed
        thaw: bool = true;
        /// Work for elimination, per mille of search
        eliminate_effort: u64 = 100, 0..=1_000_000;
        /// Conflicts before the first elimination
        eliminate_delay: u64 = 2000, 0..=1_000_000_000;
        /// Base number of conflicts between eliminations
        eliminate_interval: u64 = 10_000, 1..=1_000_000_000;
        /// Cycles of subsumption and elimination in one round
        eliminate_rounds: u64 = 2, 1..=100;
        /// Most clauses that eliminating a variable may add
        eliminate_bound: u64 = 16, 0..=1000;
        /// Most literals in a resolvent
        eliminate_size: u64 = 100, 2..=1_000_000;
        /// Least growth of the occurrence lists, in entries, between collections within a round
        eliminate_slack: u64 = 2_000_000, 0..=1_000_000_000;
        /// Use equivalence, AND, XOR and if-then-else gates in elimination
        gates: bool = true;
        /// Use definitions of any shape in elimination
        definitions: bool = true;
    }
}
