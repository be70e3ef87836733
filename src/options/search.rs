//! Options of clause learning.

use super::table::{choice, option_group};

choice! {
    /// How the next decision is picked.
    Decide {
        /// VMTF in focused mode and VSIDS in stable mode.
        Auto = "auto",
        /// Exponentially decaying variable scores.
        Vsids = "vsids",
        /// A move-to-front queue.
        Vmtf = "vmtf",
        /// BerkMin's: from the newest unsatisfied learned clause.
        Berkmin = "berkmin",
        /// Chaff's: literal counters, halved now and then.
        Chaff = "chaff",
        /// TiniSat's: BerkMin's variable with a saved phase.
        Tinisat = "tinisat",
    }
}

option_group! {
    /// Options of clause learning.
    SearchOptions {
        /// Seed of every random choice
        seed: u64 = 0;
        /// Decision heuristic
        decide: Decide = Decide::Auto;
        /// Shrink learned clauses to one literal a level
        shrink: u64 = 1, 0..=1;
    }
}
