//! Options of reasoning on circuits.

use super::table::option_group;

option_group! {
    /// Options of reasoning on circuits.
    CircuitOptions {
        /// Recover the circuit, and merge its equal gates
        circuit: bool = true;
        /// Work for that before any merge, per mille of search
        circuit_effort: u64 = 10, 0..=1_000_000;
        /// Least work of search before the circuit is recovered again
        circuit_delay: u64 = 200_000_000, 1..=1_000_000_000_000;
        /// Conflicts for a pair of gates in the first round
        circuit_conflicts: u64 = 100, 1..=1_000_000_000;
        /// Prove words equal by computer algebra where sweeping fails
        algebra: bool = true;
        /// Simulate every pattern where the inputs are few
        circuit_exhaust: bool = true;
        /// Count gates that have only one direction as gates there, and not as inputs
        circuit_halves: bool = true;
        /// Work of search before simulating every pattern, in percent of what it will take
        circuit_patience: u64 = 50, 0..=1_000_000;
    }
}
