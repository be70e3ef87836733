//! Options of simplification.

use super::table::option_group;

option_group! {
    /// Options of simplification before and during search.
    SimplifyOptions {
        /// Simplify the formula before and during search
        simplify: bool = true;
    }
}
