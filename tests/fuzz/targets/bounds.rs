//! Any bytes as the rest of a file with bounds on sums.

#![no_main]

#[path = "../../reader/laws.rs"]
mod laws;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| laws::check_bounds(bytes));
