//! Formula generators.
