//! Counters of the engines other than clause learning.

super::counters! {
    /// Counters of the engines other than clause learning.
    EngineStats {
        /// Flips of local search.
        flips,
        /// Those of them made by weight transfer.
        ddfw_flips,
        /// Turns of local search beside clause learning.
        local_turns,
        /// Models that those turns found.
        local_models,
        /// Turns of look-ahead beside clause learning.
        lookahead_turns,
        /// Engines whose turns ended for lack of progress.
        retired,
        /// Branchings of look-ahead, DPLL and the enumeration of XORs.
        tree_branches,
        /// Refuted leaves of those.
        tree_leaves,
        /// Literals refuted by looking ahead.
        failed_lookaheads,
        /// Literals that both values of a variable implied.
        necessary_assignments,
        /// Double look-aheads.
        double_lookaheads,
        /// Double look-aheads that refuted their literal.
        failed_double_lookaheads,
        /// Literals assigned as pure or as part of an autarky.
        autarky_literals,
        /// Models found by Horn reduction or by probing.
        relaxation_models,
    }
}
