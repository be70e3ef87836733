//! Counters of the engines other than clause learning.

super::counters! {
    /// Counters of the engines other than clause learning.
    EngineStats {
        /// Flips of local search.
        flips,
    }
}
