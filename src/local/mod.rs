//! Local search: flip one variable of a total assignment at a time until no clause is false.
//!
//! It finds models of random and some crafted formulas far sooner than clause learning, and
//! never refutes. Every walker takes a formula over dense variables whose clauses are not
//! empty and name no variable twice.

mod assignment;
mod breaks;
mod occurrences;
mod probsat;

pub use probsat::ProbSat;
