//! Options of parity, counting and symmetry reasoning.

use super::table::option_group;

option_group! {
    /// Options of parity, counting and symmetry reasoning.
    StructureOptions {
        /// Reason about parity, counting and symmetry
        structure: bool = true;
        /// Work allowed for that reasoning, in percent of the default
        structure_effort: u64 = 100, 1..=1_000_000;
        /// Recover XOR constraints and eliminate them
        parity: bool = true;
        /// Look for models among the solutions of the XORs by information-set decoding
        parity_decode: bool = true;
        /// Enumerate the solutions of the XORs where the other clauses leave few
        parity_enumerate: bool = true;
        /// Propagate long XORs by Gauss-Jordan elimination during search, while that pays
        gauss: bool = true;
        /// Keep long XOR lines whole for that where no proof or other method needs their clauses
        whole_xors: bool = true;
        /// Solve linear equations modulo 3, 5 and 7 over one-hot variables
        modular: bool = true;
        /// Fix the solution of a linear system that no other clause depends on, which removes some models
        settle: bool = true;
        /// Recover cardinality constraints and refute by summing them
        counting: bool = true;
        /// Look for cliques of clauses that compete for too few literals
        counting_crowds: bool = true;
        /// No effect: sums without slack no longer give equalities
        counting_tight: bool = true;
        /// Sum cardinality equations modulo small primes
        counting_residues: bool = true;
        /// Break symmetries, which removes some models
        symmetry: bool = true;
        /// Fix one of two variables that may be negated together
        symmetry_flips: bool = true;
        /// Sort interchangeable rows, or fix them column by column
        symmetry_lines: bool = true;
        /// No effect: sorted rows are no longer ordered further
        symmetry_ties: bool = true;
        /// Try a short search before a step whose proof is long
        weigh_steps: bool = true;
        /// Most proof lines to spend at a time on steps that the proof format lacks
        translation_limit: u64 = 30_000_000, 0..=1_000_000_000_000;
    }
}
