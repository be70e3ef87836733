//! DRAT, binary and text (Wetzler, Heule and Hunt, "DRAT-trim: Efficient Checking and Trimming
//! Using Expressive Clausal Proofs"), and DSR, which adds witnesses (Codel, Avigad and Heule, "Verified
//! Substitution Redundancy Checking").

use std::io::{self, Write};

use super::buffer::StepBuffer;
use super::{ProofWriter, Reasoning};
use crate::formula::{Image, Lit, Var};

/// Writes a DRAT proof, with a buffer of its own.
pub struct DratWriter<W> {
    buffer: StepBuffer<W>,
    binary: bool,
    extension: bool,
    substitution: bool,
    cones: bool,
    has_steps: bool,
}

impl<W: Write> DratWriter<W> {
    /// A writer of binary or text DRAT to `out`.
    pub fn new(out: W, binary: bool) -> DratWriter<W> {
        DratWriter {
            buffer: StepBuffer::new(out),
            binary,
            extension: true,
            substitution: false,
            cones: false,
            has_steps: false,
        }
    }

    /// Keeps the proof to unit propagation over the formula's own variables.
    pub fn without_extension(self) -> DratWriter<W> {
        DratWriter { extension: false, ..self }
    }

    /// Makes the proof DSR.
    pub fn with_substitution(self) -> DratWriter<W> {
        DratWriter { substitution: true, ..self }
    }

    /// Makes a binary proof carry cones, as steps tagged `c`. Only our checker reads those.
    pub fn with_cones(self) -> DratWriter<W> {
        DratWriter { cones: self.binary, ..self }
    }

    #[inline]
    fn step(&mut self, tag: u8, clause: &[Lit]) -> io::Result<()> {
        if self.binary {
            // Checkers tell binary from text by the first bytes, and a deletion can pass for either.
            if !std::mem::replace(&mut self.has_steps, true) && tag == b'd' {
                [b'a', b'd'].into_iter().for_each(|tag| self.encode_binary(tag, clause));
            }
            self.encode_binary(tag, clause);
        } else {
            self.encode_text(tag, clause);
        }
        self.buffer.end_step()
    }

    #[inline]
    fn encode_binary(&mut self, tag: u8, clause: &[Lit]) {
        // A literal takes up to five bytes, and is stored as eight.
        self.buffer.encode(5 * clause.len() + 8, |room| {
            room[0] = tag;
            let mut end = 1;
            for lit in clause {
                let (bytes, len) = seven_bit_groups(lit.code() + 2);
                room[end..end + 8].copy_from_slice(&bytes);
                end += len;
            }
            room[end] = 0;
            end + 1
        });
    }

    fn encode_text(&mut self, tag: u8, clause: &[Lit]) {
        if tag == b'd' {
            self.buffer.text("d ");
        }
        for lit in clause {
            self.buffer.number(lit.to_dimacs());
        }
        self.buffer.text("0\n");
    }
}

/// The encoding of `number`, padded, and its length. It has no branch because the lengths of
/// a clause's literals cannot be predicted.
#[inline]
fn seven_bit_groups(number: u32) -> ([u8; 8], usize) {
    let mut spread = u64::from(number);
    for low_bits in [7, 15, 23, 31] {
        // Doubling all that lies above `low_bits` opens a gap of one bit there.
        spread += spread >> low_bits << low_bits;
    }
    let continued = (spread | 1).ilog2() / 8;
    let marks = 0x8080_8080 & ((1 << (8 * continued)) - 1);
    ((spread | marks).to_le_bytes(), continued as usize + 1)
}

impl<W: Write + Send> ProofWriter for DratWriter<W> {
    fn saves_names(&self) -> bool {
        true
    }

    fn supports(&self, reasoning: Reasoning) -> bool {
        self.extension && reasoning == Reasoning::Extension
            || self.substitution && reasoning == Reasoning::Substitution
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(b'a', clause)
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(b'a', clause)
    }

    /// The line is `p clause p values p pairs`. The second `p` makes `p` true, unless a pair moves it.
    fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) -> io::Result<()> {
        let (mut line, mut pairs) = ([clause, &clause[..1]].concat(), clause[..1].to_vec());
        for &(var, image) in witness {
            match image {
                Image::Constant(_) if var == clause[0].var() => {}
                Image::Constant(value) => line.push(var.lit(value)),
                Image::Lit(lit) => pairs.extend([var.positive(), lit]),
            }
        }
        line.extend(pairs);
        self.step(b'a', &line)
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.step(b'd', clause)
    }

    fn takes_cones(&self) -> bool {
        self.cones
    }

    fn cone(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.step(b'c', lits)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(binary: bool) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut writer = DratWriter::new(&mut bytes, binary);
        writer.add_implied(&[]).unwrap();
        writer.delete(&[-63, -8193].map(|n| Lit::from_dimacs(n).unwrap())).unwrap();
        writer.finish().unwrap();
        bytes
    }

    #[test]
    fn both_encodings_match_the_specification() {
        assert_eq!(written(true), [0x61, 0x00, 0x64, 0x7f, 0x83, 0x80, 0x01, 0x00]);
        assert_eq!(written(false), b"0\nd -63 -8193 0\n");
    }

    #[test]
    fn a_binary_proof_never_begins_with_a_deletion() {
        let mut bytes = Vec::new();
        let mut writer = DratWriter::new(&mut bytes, true);
        writer.delete(&[16, 24].map(|n| Lit::from_dimacs(n).unwrap())).unwrap();
        writer.finish().unwrap();
        assert_eq!(bytes, b"a 0\0d 0\0d 0\0");
    }

    #[test]
    fn numbers_of_every_length_are_encoded() {
        for number in (1..32).flat_map(|bits| [(1 << bits) - 1, 1 << bits]).chain([u32::MAX]) {
            let (bytes, len) = seven_bit_groups(number);
            let join = |high, byte: &u8| high << 7 | u32::from(byte & 0x7f);
            assert_eq!(bytes[..len].iter().rev().fold(0, join), number);
            assert!(bytes[..len - 1].iter().all(|&byte| byte >= 0x80));
            assert!((1..0x80).contains(&bytes[len - 1]));
        }
    }
}
