//! Benchmarks of writing and checking proofs.

fn main() {}
