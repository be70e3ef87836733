//! Options of solving on several threads.

use super::table::option_group;

option_group! {
    /// Options of solving on several threads.
    ParallelOptions {
        /// Threads to solve with, or 0 for all cores
        threads: u64 = 1, 0..=1024;
        /// Keep threads in step, so that a run can be repeated exactly
        deterministic: bool = false;
        /// Work between two exchanges of clauses
        share_interval: u64 = 200_000, 1..=1_000_000_000_000;
        /// Most literals that a thread sends in one exchange, besides units
        share_buffer: u64 = 20_000, 0..=1_000_000_000;
    }
}
