//! Any bytes after a parenthesis, which selects the 1992 syntax.

#![no_main]

#[path = "../../reader/laws.rs"]
mod laws;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| laws::check(&[b"(", bytes].concat()));
