//! The classic backtracking solvers.
