//! How soon the solver stops when told to.

fn main() {}
