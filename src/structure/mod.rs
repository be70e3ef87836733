//! Parity, counting and symmetry reasoning.
