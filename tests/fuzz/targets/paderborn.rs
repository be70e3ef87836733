//! Any bytes after a parenthesis, which selects the 1992 syntax.

#![no_main]

#[allow(dead_code)]
#[path = "../../reader/laws.rs"]
mod laws;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| laws::check(&[b"(", bytes].concat()));
