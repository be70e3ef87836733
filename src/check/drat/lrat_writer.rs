//! Encodes the steps of an LRAT proof (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp,
//! "Efficient Certified RAT Verification"), in binary or as text.

use std::io::Write;

use crate::check::{CheckError, Encoding};

/// Bytes are handed to the output in blocks of about this size.
const BLOCK: usize = 1 << 16;

pub(super) struct LratWriter<W> {
    out: W,
    encoding: Encoding,
    bytes: Vec<u8>,
}

impl<W: Write> LratWriter<W> {
    pub(super) fn new(out: W, encoding: Encoding) -> LratWriter<W> {
        LratWriter { out, encoding, bytes: Vec::new() }
    }

    pub(super) fn number(&mut self, number: i64) {
        self.numbers([number].into_iter());
    }

    #[inline]
    pub(super) fn numbers(&mut self, numbers: impl ExactSizeIterator<Item = i64>) {
        if self.encoding == Encoding::Text {
            for number in numbers {
                self.bytes.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
                self.bytes.push(b' ');
            }
            return;
        }
        let mut end = self.bytes.len();
        self.bytes.resize(end + 8 * numbers.len(), 0);
        let bytes = self.bytes.as_mut_slice();
        for number in numbers {
            let (groups, len) = seven_bit_groups(2 * number.unsigned_abs() + u64::from(number < 0));
            bytes[end..end + 8].copy_from_slice(&groups);
            end += len;
        }
        self.bytes.truncate(end);
    }

    pub(super) fn start_lemma(&mut self, id: i64) {
        if self.encoding == Encoding::Binary {
            self.bytes.push(b'a');
        }
        self.number(id);
    }

    pub(super) fn end_step(&mut self) {
        match self.encoding {
            Encoding::Text => self.bytes.extend_from_slice(b"0\n"),
            Encoding::Binary => self.bytes.push(0),
        }
    }

    /// A deletion in text repeats the `last` id.
    pub(super) fn delete(&mut self, last: i64, ids: &[i64]) {
        if ids.is_empty() {
            return;
        }
        if self.encoding == Encoding::Text {
            self.number(last);
            self.bytes.extend_from_slice(b"d ");
        } else {
            self.bytes.push(b'd');
        }
        self.numbers(ids.iter().copied());
        self.end_step();
    }

    pub(super) fn drain_if_full(&mut self) -> Result<(), CheckError> {
        if self.bytes.len() >= BLOCK {
            self.out.write_all(&self.bytes).map_err(CheckError::Write)?;
            self.bytes.clear();
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<(), CheckError> {
        self.out.write_all(&self.bytes).and_then(|()| self.out.flush()).map_err(CheckError::Write)
    }
}

/// The encoding of `number`, padded, and its length. Ids and literals stay below 35 bits.
#[inline]
fn seven_bit_groups(number: u64) -> ([u8; 8], usize) {
    debug_assert!(number < 1 << 35);
    let spread =
        (0..5).fold(0, |spread, group| spread | (number >> (7 * group) & 0x7f) << (8 * group));
    let continued = (spread | 1).ilog2() / 8;
    let marks = 0x8080_8080 & ((1 << (8 * continued)) - 1);
    ((spread | marks).to_le_bytes(), continued as usize + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binary_numbers_of_every_length_match_the_specification() {
        let mut bytes = Vec::new();
        let mut writer = LratWriter::new(&mut bytes, Encoding::Binary);
        writer.numbers([0, -63, 64, -8193, 1 << 20, (1 << 33) + 1].into_iter());
        writer.finish().unwrap();
        let expected: [&[u8]; 6] = [
            &[0],
            &[0x7f],
            &[0x80, 1],
            &[0x83, 0x80, 1],
            &[0x80, 0x80, 0x80, 1],
            &[0x82, 0x80, 0x80, 0x80, 0x40],
        ];
        assert_eq!(bytes, expected.concat());
    }
}
