//! The formula readers, through the library.

mod archives;
mod forms;
mod laws;
mod properties;
mod refusals;

use satsolve::formula::Cnf;
use satsolve::input::{Formula, Strictness, read_bytes};

/// The formula that most tests spell in one way or another.
const CLEAN: &str = "p cnf 3 3\n1 -2 0\n2 3 0\n-1 0\n";

fn clean() -> Cnf {
    Cnf::from_dimacs([&[1, -2][..], &[2, 3], &[-1]])
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Formula {
    let bytes = bytes.as_ref();
    read_bytes(bytes, Strictness::Tolerant)
        .unwrap_or_else(|error| panic!("{error} in {}", bytes.escape_ascii()))
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, strictness: Strictness, part: &str) {
    let bytes = bytes.as_ref();
    let message = read_bytes(bytes, strictness).expect_err(part).to_string();
    assert!(message.contains(part), "'{message}' lacks '{part}' for {}", bytes.escape_ascii());
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}
