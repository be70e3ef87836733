//! Counters of simplification.

super::counters! {
    /// Counters of simplification.
    SimplifyStats {
        /// Variables eliminated.
        eliminated,
    }
}
