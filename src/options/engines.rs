//! The choice of engine, and options of the engines other than clause learning.

use super::table::{choice, option_group};

choice! {
    /// The method that solves the formula.
    Engine {
        /// Clause learning, with turns for the others where they promise more.
        Auto = "auto",
        /// Clause learning.
        Cdcl = "cdcl",
    }
}

option_group! {
    /// The choice of engine, and options of the engines other than clause learning.
    EngineOptions {
        /// Solving method
        engine: Engine = Engine::Auto;
    }
}
