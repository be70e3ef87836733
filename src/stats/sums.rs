//! Counters of reasoning on bounds on sums.

super::counters! {
    /// Counters of reasoning on bounds on sums.
    SumStats {
        /// Bounds that were given whole.
        whole_bounds,
        /// Literals that those have implied.
        bound_propagations,
        /// Reasons that were asked for.
        bound_explanations,
        /// Whole bounds that were encoded after all.
        encoded_bounds,
        /// Bounds found behind adders.
        adder_bounds,
        /// Bounds guessed behind other encodings.
        guessed_bounds,
        /// Those of them that were proved, since a sum needed them.
        confirmed_bounds,
        /// Contradictory sums.
        sum_refutations,
        /// Flips of the walk on bounds.
        bound_flips,
        /// Walks that met all bounds.
        bound_solutions,
    }
}
