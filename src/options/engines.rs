//! The choice of engine, and options of the engines other than clause learning.

use super::table::{choice, option_group};

choice! {
    /// The method that solves the formula.
    Engine {
        /// Clause learning, with turns for the others where they promise more.
        Auto = "auto",
        /// Clause learning.
        Cdcl = "cdcl",
        /// Tree search with look-ahead.
        Lookahead = "lookahead",
        /// Local search, which never refutes.
        Local = "local",
        /// Tree search by one of the classic rules.
        Dpll = "dpll",
        /// Tree search that branches on what WalkSAT finds.
        Hybrid = "hybrid",
    }
}

choice! {
    /// The rule of [`Engine::Dpll`].
    Branch {
        /// Occurrences in the shortest clauses, compared lexicographically.
        Bohm = "bohm",
        /// Böhm's rule after reasoning on the binary clauses.
        Stamm = "stamm",
        /// Occurrences, with more weight for binary clauses.
        Eisele = "eisele",
        /// Eisele's rule after forward checking on the binary clauses.
        Dorre = "dorre",
        /// Reduction to a Horn formula.
        Pretolani = "pretolani",
        /// Probing with the all-true and all-false assignments.
        Purdom = "purdom",
        /// The literal that satisfies most clauses.
        Greedy = "greedy",
        /// Any literal.
        Random = "random",
    }
}

choice! {
    /// The rule of [`Engine::Local`].
    Walker {
        /// Flips with a probability that falls with the clauses broken.
        ProbSat = "probsat",
        /// Mixes random and greedy flips.
        WalkSat = "walksat",
        /// Flips what unit propagation demands.
        UnitWalk = "unitwalk",
        /// Descends on clause weights.
        Dlm = "dlm",
    }
}

option_group! {
    /// The choice of engine, and options of the engines other than clause learning.
    EngineOptions {
        /// Solving method
        engine: Engine = Engine::Auto;
        /// Branching rule of --engine=dpll
        branch: Branch = Branch::Bohm;
        /// Flipping rule of --engine=local
        walker: Walker = Walker::ProbSat;
        /// Give local search turns under --engine=auto
        local: bool = true;
        /// Clauses that are copied for those turns without waiting
        local_clauses: u64 = 500_000, 0..=1_000_000_000;
        /// Let weight transfer take part in those turns
        ddfw: bool = true;
        /// Give look-ahead turns under --engine=auto
        lookahead: bool = true;
        /// Shorten and then end the turns of an engine that makes no progress
        retire: bool = true;
        /// Look ahead again below the most constraining literal
        double_lookahead: bool = true;
        /// Assign pure literals and autarkies in look-ahead
        autarky: bool = true;
        /// Percentage of random flips of --walker=walksat
        noise: u64 = 50, 0..=100;
        /// Flips in one try of --walker=walksat; 0 for no limit
        flips: u64 = 0;
        /// Tries of --walker=walksat after the first
        retries: u64 = 0;
        /// Percentage of random flips of --engine=hybrid
        hybrid_noise: u64 = 70, 0..=100;
        /// Flips in each walk of --engine=hybrid
        hybrid_flips: u64 = 400, 1..=1000000000;
    }
}

impl Engine {
    /// Whether it takes assumptions and further clauses.
    pub(crate) fn is_incremental(self) -> bool {
        matches!(self, Engine::Auto | Engine::Cdcl)
    }
}
