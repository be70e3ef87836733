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

choice! {
    /// When search restarts.
    Restart {
        /// By glue in focused mode, and along the Luby sequence in stable mode.
        Auto = "auto",
        /// Along the Luby sequence.
        Luby = "luby",
        /// When recent glues are worse than usual.
        Glucose = "glucose",
        /// At a fixed interval.
        Fixed = "fixed",
        /// Never.
        None = "none",
    }
}

choice! {
    /// Which learned clauses are forgotten.
    Reduce {
        /// By glue and recent use.
        Tiers = "tiers",
        /// BerkMin's rule: by age, size and activity.
        Berkmin = "berkmin",
        /// Chaff's rule: by the number of unassigned literals.
        Chaff = "chaff",
        /// None.
        None = "none",
    }
}

choice! {
    /// The modes that search runs in.
    Modes {
        /// The two in turn.
        Both = "both",
        /// Quick restarts only.
        Focused = "focused",
        /// Rare restarts only.
        Stable = "stable",
    }
}

option_group! {
    /// Options of clause learning.
    SearchOptions {
        /// Seed of every random choice
        seed: u64 = 0;
        /// Decision heuristic
        decide: Decide = Decide::Auto;
        /// Restart policy
        restart: Restart = Restart::Auto;
        /// Least number of conflicts between restarts by glue, or the fixed interval
        restart_interval: u64 = 1, 1..=1_000_000_000;
        /// Percent by which recent glues must exceed the usual for a restart
        restart_margin: u64 = 10, 0..=100;
        /// Conflicts in one unit of the Luby sequence; 0 for no such restarts
        luby_unit: u64 = 1024, 0..=1_000_000_000;
        /// Keep the decisions that a restart would repeat
        reuse_trail: bool = true;
        /// Keep the assumptions that a call shares with the last one on the trail
        reuse_assumptions: bool = true;
        /// Answer a later call by repairing the last model
        repair: bool = true;
        /// Modes to search in
        modes: Modes = Modes::Both;
        /// Conflicts in the first focused period
        mode_interval: u64 = 1000, 1..=1_000_000_000;
        /// Per mille by which variable scores decay at each conflict
        decay: u64 = 50, 1..=500;
        /// Also bump the reasons of a learned clause's literals
        bump_reasons: bool = true;
        /// Make short bursts of random decisions in focused mode
        random_decisions: bool = true;
        /// Base number of conflicts between bursts
        random_interval: u64 = 500, 1..=1_000_000_000;
        /// Reorder variables by their occurrences now and then
        reorder: bool = true;
        /// Base number of conflicts between reorderings
        reorder_interval: u64 = 10_000, 1..=1_000_000_000;
        /// Value that a variable is first decided to have
        phase: bool = true;
        /// Give every decision that value, or its hint, and let no other method pick values
        forcephase: bool = false;
        /// Use target phases: never (0), in stable mode (1) or always (2)
        target: u64 = 1, 0..=2;
        /// Reset the phases now and then
        rephase: bool = true;
        /// Base number of conflicts between resets of the phases
        rephase_interval: u64 = 1000, 1..=1_000_000_000;
        /// Improve the phases by local search
        walk: bool = true;
        /// Propagate the phases before that local search, ignoring conflicts
        warmup: bool = true;
        /// Work for that local search, per mille of search
        walk_effort: u64 = 50, 0..=1_000_000;
        /// Rounds of that local search before clause learning, each longer than the last
        walk_rounds: u64 = 0, 0..=1_000_000;
        /// Drop implied literals from learned clauses
        minimize: bool = true;
        /// Shrink learned clauses to one literal a level
        shrink: u64 = 1, 0..=1;
        /// Strengthen antecedents during conflict analysis
        on_the_fly: bool = true;
        /// Delete the newest learned clauses when the next subsumes them
        eager_subsume: bool = true;
        /// Backtrack one level instead of jumping far
        chrono: bool = true;
        /// Most levels that a backjump may skip
        chrono_levels: u64 = 100, 0..=1_000_000_000;
        /// Rule for forgetting learned clauses
        reduce: Reduce = Reduce::Tiers;
        /// Base number of conflicts between reductions
        reduce_interval: u64 = 500, 1..=1_000_000_000;
    }
}
