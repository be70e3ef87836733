//! Benchmarks of reading, propagation and conflict analysis.

fn main() {}
