//! Counters of solving on several threads.

super::counters! {
    /// Counters of solving on several threads.
    ParallelStats {
        /// Clauses offered to other threads.
        exported,
        /// Clauses taken from other threads.
        imported,
        /// Conflicts of all other threads.
        helper_conflicts,
        /// Answers that another thread found.
        helper_answers,
    }
}
