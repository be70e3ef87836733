//! Any bytes as a formula, in any encoding or archive.

#![no_main]

#[allow(dead_code)]
#[path = "../../reader/laws.rs"]
mod laws;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| laws::check(bytes));
