//! Options of reasoning on bounds on sums.

use super::table::option_group;

option_group! {
    /// Options of reasoning on bounds on sums.
    SumOptions {
        /// Refute bounds on sums by adding them up, and meet them by local search
        sums: bool = true;
        /// Find such bounds behind their encodings
        find_bounds: bool = true;
        /// Propagate the bounds of a file whole, where no proof or thread needs their clauses
        whole_bounds: bool = true;
        /// Encode a whole bound once search keeps explaining it
        encode_bounds: bool = true;
    }
}
