//! DRAT, binary and text (Wetzler, Heule and Hunt, "DRAT-trim: Efficient Checking and Trimming
//! Using Expressive Clausal Proofs").

use std::io::{self, Write};

use super::{ProofWriter, Reasoning};
use crate::formula::Lit;

/// Steps are handed to the output in blocks of about this many bytes.
const BLOCK: usize = 1 << 16;

/// Writes a DRAT proof, with a buffer of its own.
pub struct DratWriter<W> {
    out: W,
    binary: bool,
    buffer: Vec<u8>,
}

impl<W: Write> DratWriter<W> {
    /// A writer of binary or text DRAT to `out`.
    pub fn new(out: W, binary: bool) -> DratWriter<W> {
        DratWriter { out, binary, buffer: Vec::with_capacity(2 * BLOCK) }
    }

    fn step(&mut self, tag: u8, clause: &[Lit]) -> io::Result<()> {
        if self.binary {
            self.encode_binary(tag, clause);
        } else {
            self.encode_text(tag, clause);
        }
        if self.buffer.len() >= BLOCK { self.drain() } else { Ok(()) }
    }

    fn encode_binary(&mut self, tag: u8, clause: &[Lit]) {
        self.buffer.push(tag);
        for lit in clause {
            let mut number = lit.code() + 2;
            while number >= 0x80 {
                self.buffer.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.buffer.push(number as u8);
        }
        self.buffer.push(0);
    }

    fn encode_text(&mut self, tag: u8, clause: &[Lit]) {
        if tag == b'd' {
            self.buffer.extend_from_slice(b"d ");
        }
        let mut digits = itoa::Buffer::new();
        for lit in clause {
            self.buffer.extend_from_slice(digits.format(lit.to_dimacs()).as_bytes());
            self.buffer.push(b' ');
        }
        self.buffer.extend_from_slice(b"0\n");
    }

    fn drain(&mut self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}

impl<W: Write + Send> ProofWriter for DratWriter<W> {
    fn supports(&self, reasoning: Reasoning) -> bool {
        reasoning == Reasoning::Extension
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(b'a', clause)
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(b'a', clause)
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(b'd', clause)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.drain()?;
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(binary: bool) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut writer = DratWriter::new(&mut bytes, binary);
        writer.delete(&[-63, -8193].map(|n| Lit::from_dimacs(n).unwrap())).unwrap();
        writer.add_implied(&[]).unwrap();
        writer.finish().unwrap();
        bytes
    }

    #[test]
    fn both_encodings_match_the_specification() {
        assert_eq!(written(true), [0x64, 0x7f, 0x83, 0x80, 0x01, 0x00, 0x61, 0x00]);
        assert_eq!(written(false), b"d -63 -8193 0\n0\n");
    }
}
