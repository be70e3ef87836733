//! Options of parity, counting and symmetry reasoning.

use super::table::option_group;

option_group! {
    /// Options of parity, counting and symmetry reasoning.
    StructureOptions {
        /// Reason about parity, counting and symmetry
        structure: bool = true;
    }
}
