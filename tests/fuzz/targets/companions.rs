//! Any bytes as the rest of an incremental file, a projection, hints, an answer or a map.

#![no_main]

#[path = "../../reader/laws.rs"]
mod laws;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| laws::check_companions(bytes));
