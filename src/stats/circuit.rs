//! Counters of reasoning on circuits.

super::counters! {
    /// Counters of reasoning on circuits.
    CircuitStats {
        /// Gates recovered.
        circuit_gates,
        /// Sweeps put off because the gates were few among many constraints.
        circuit_postponed,
        /// Gates that random simulation could not tell from an earlier node.
        circuit_candidates,
        /// Gates merged with an earlier node or a constant.
        circuit_merges,
        /// Those of them that structural hashing proposed.
        circuit_twins,
        /// Those of them proved by simulating every pattern of a cut.
        circuit_cuts,
        /// Pairs refuted by a counterexample.
        circuit_refuted,
        /// Comparisons given up.
        circuit_undecided,
        /// Conflicts in comparisons.
        circuit_conflicts,
        /// Models found while sweeping.
        circuit_models,
        /// Formulas decided by simulating every pattern of their inputs.
        circuit_exhausted,
        /// Gates with only one direction that were compiled for that.
        circuit_halves,
        /// Full adders found for algebra.
        algebra_adders,
        /// The most terms of one polynomial.
        algebra_terms,
        /// Pairs of words that algebra has proved equal.
        algebra_words,
    }
}
