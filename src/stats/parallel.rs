//! Counters of solving on several threads.

super::counters! {
    /// Counters of solving on several threads.
    ParallelStats {
        /// Clauses offered to other threads.
        exported,
        /// Clauses taken from other threads.
        imported,
        /// Clauses from other threads that had a variable which is gone.
        imports_dropped,
        /// Forms of the formula that were handed to the other threads.
        briefings,
        /// Conflicts of all other threads.
        helper_conflicts,
        /// Answers that another thread found.
        helper_answers,
        /// Cubes of look-ahead's tree that this thread refuted.
        cubes_closed,
        /// Exchanges with other processes.
        relay_rounds,
        /// Bytes of clauses and cube marks sent to other processes.
        relay_bytes_sent,
        /// Bytes of clauses and cube marks received from other processes.
        relay_bytes_received,
    }
}
