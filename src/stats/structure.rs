//! Counters of parity, counting and symmetry reasoning.

super::counters! {
    /// Counters of parity, counting and symmetry reasoning.
    StructureStats {
        /// XOR constraints recovered from clauses.
        xors,
    }
}
