//! Counters of clause learning.

super::counters! {
    /// Counters of clause learning.
    SearchStats {
        /// Conflicts met in search.
        conflicts,
        /// Decisions made in search.
        decisions,
        /// Literals propagated in search.
        propagations,
        /// Restarts.
        restarts,
    }
}
