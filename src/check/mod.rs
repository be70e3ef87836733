//! Checkers for proofs and models.
