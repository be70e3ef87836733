//! What must hold of the reader on any bytes at all. The fuzz targets share this file.

use std::io::{self, Cursor, Read};

use satsolve::budget::Stop;
use satsolve::input::{self, Formula, InputError, Source, Strictness, read_bytes};

/// Delivers a few bytes at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1 + self.0.position() as usize % 7);
        self.0.read(&mut buffer[..length])
    }
}

pub fn read_trickled(bytes: &[u8]) -> Result<Formula, InputError> {
    let stream = Source::new("<memory>", Trickle(Cursor::new(bytes.to_vec()))).decompress()?;
    input::read(stream, Strictness::Tolerant, &Stop::default())
}

/// Panics if the reader does, or contradicts itself.
pub fn check(bytes: &[u8]) {
    let levels = [Strictness::Strict, Strictness::Tolerant, Strictness::Relaxed];
    let [strict, tolerant, relaxed] = levels.map(|level| {
        read_bytes(bytes, level).inspect_err(|error| {
            let message = error.to_string();
            assert!(message.len() < 600 && !message.contains(char::is_control), "{message:?}");
        })
    });
    let (strict, tolerant, relaxed) = (strict.ok(), tolerant.ok(), relaxed.ok());
    // Strict reading never takes the fast path, so this also compares the two parsers.
    assert!(strict.is_none() || strict == tolerant, "{strict:?} became {tolerant:?}");
    assert!(tolerant.is_none() || tolerant == relaxed, "{tolerant:?} became {relaxed:?}");
    assert_eq!(read_trickled(bytes).ok(), tolerant);

    let Some(formula) = relaxed else { return };
    let mut clean = Vec::new();
    formula.cnf.write_dimacs(&mut clean).unwrap();
    let again = read_bytes(&clean, Strictness::Tolerant).unwrap();
    assert_eq!((again.cnf, again.warnings), (formula.cnf, vec![]));
}
