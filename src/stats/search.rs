//! Counters of clause learning.

super::counters! {
    /// Counters of clause learning.
    SearchStats {
        /// Conflicts met in search.
        conflicts,
        /// Decisions made in search.
        decisions,
        /// Literals propagated, in search and in simplification.
        propagations,
        /// All work done, in about cache lines touched.
        ticks,
        /// Variables fixed at the root.
        fixed,
        /// Restarts.
        restarts,
        /// Decisions that restarts kept.
        reused_levels,
        /// Assumptions that a call took over from the last.
        reused_assumptions,
        /// Models found by repairing the last.
        repaired,
        /// Repairs that grew too dear.
        repairs_given_up,
        /// Switches between focused and stable mode.
        mode_switches,
        /// Decisions on a random variable.
        random_decisions,
        /// Decisions that a classic heuristic took from a learned clause.
        clause_decisions,
        /// Conflicts after which reasons were bumped too.
        reason_side_bumps,
        /// Reorderings of the variables.
        reordered,
        /// Resets of the phases.
        rephased,
        /// Local searches for phases.
        walks,
        /// Times that the phases were propagated before one.
        warmups,
        /// Literals in learned clauses.
        learned_literals,
        /// Literals that minimization dropped.
        minimized,
        /// Literals that shrinking saved.
        shrunk,
        /// Antecedents strengthened during analysis.
        strengthened_on_the_fly,
        /// Learned clauses subsumed by a newer one.
        eagerly_subsumed,
        /// Backjumps replaced by one step back.
        chronological,
        /// Reductions of the learned clauses.
        reductions,
        /// Those of them that forgot more, since memory was short.
        thrifty_reductions,
        /// Learned clauses forgotten.
        reduced,
        /// Literals that the user's propagator gave.
        user_propagations,
        /// Reasons that it was asked for.
        user_reasons,
        /// Clauses that it added.
        user_clauses,
    }
}
