//! Formula readers.
