//! The clean path: runs of plain numbers, parsed without a branch that depends on the digits.
//!
//! After Langdale and Lemire, "Parsing Gigabytes of JSON per Second", but on ordinary words, so
//! that it needs no vector unit. One pass over 64 bytes finds their separators; the tokens
//! between them then convert independently of each other, eight digits at a time. At anything
//! else this stops and leaves the token to the careful parser, so it never reports an error.

use crate::formula::Lit;

/// The bytes searched for separators at once.
const WINDOW: usize = 64;

/// How many readable bytes, of any value, must follow the text.
pub(super) const PADDING: usize = 2 * WINDOW + 8;

/// The room in a batch: small enough to stay in the first-level cache.
const BATCH: usize = 512;

const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// The output of one run.
pub(super) struct Batch {
    lits: [Lit; BATCH],
    ends: [u32; BATCH],
    lit_count: usize,
    end_count: usize,
}

/// How far a run came.
pub(super) struct Run {
    /// The bytes taken: whole tokens, each with the separator after it.
    pub(super) bytes: usize,
    /// The line feeds among them.
    pub(super) lines: u64,
    /// Whether the run ended only because the batch is full.
    pub(super) full: bool,
}

impl Batch {
    pub(super) fn new() -> Batch {
        Batch { lits: [Lit::default(); BATCH], ends: [0; BATCH], lit_count: 0, end_count: 0 }
    }

    /// The literals of the last run.
    pub(super) fn lits(&self) -> &[Lit] {
        &self.lits[..self.lit_count]
    }

    /// For each `0` of the last run, how many of its literals came before.
    pub(super) fn ends(&self) -> &[u32] {
        &self.ends[..self.end_count]
    }

    /// Parses numbers from the start of `padded`, which is text followed by [`PADDING`].
    pub(super) fn parse(&mut self, padded: &[u8]) -> Run {
        let length = padded.len() - PADDING;
        let (mut lit_count, mut end_count, mut lines, mut taken) = (0, 0, 0, 0);
        let full = 'run: loop {
            if lit_count.max(end_count) + WINDOW / 2 >= BATCH {
                break true;
            }
            let window: &[u8; PADDING] = padded[taken..].first_chunk().expect("padding");
            let mut separators = separators(window);
            if length - taken < WINDOW {
                separators &= (1 << (length - taken)) - 1;
            }
            if separators == 0 {
                break false;
            }
            let mut start = 0;
            while separators != 0 {
                let end = separators.trailing_zeros() as usize;
                separators &= separators - 1;
                let separator = window[end];
                let plain = SPACES >> (separator % 64) & 1 == 1
                    || separator == b'\r' && window[end + 1] == b'\n' && taken + end + 1 < length;
                if plain && let Some((digits, negative)) = digits(window, start, end) {
                    // Both slots are written, and only the one that applies is kept. The counts
                    // go by the digits, so the next token need not wait for the conversion.
                    let code = (2 * value(digits) + u32::from(negative)).wrapping_sub(2);
                    self.lits[lit_count % BATCH] = Lit::from_code(code);
                    self.ends[end_count % BATCH] = lit_count as u32;
                    lit_count += usize::from(digits != 0);
                    end_count += usize::from(digits == 0);
                } else if !plain || start != end {
                    taken += start;
                    break 'run false;
                }
                lines += u64::from(separator == b'\n');
                start = end + 1;
            }
            taken += start;
        };
        (self.lit_count, self.end_count) = (lit_count, end_count);
        Run { bytes: taken, lines, full }
    }
}

/// A bit for each separator that needs no look at its neighbour.
const SPACES: u64 = 1 << b' ' | 1 << b'\n' | 1 << b'\t';

#[inline]
fn word_at(window: &[u8; PADDING], position: usize) -> u64 {
    u64::from_le_bytes(*window[position..].first_chunk().expect("padding"))
}

/// A bit for each of the first [`WINDOW`] bytes that is a space or a control character.
#[inline]
fn separators(window: &[u8; PADDING]) -> u64 {
    /// Moves the lowest bit of each byte into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    // In this form the comparisons compile to vector instructions, where there are any.
    let mut flags = [0; WINDOW];
    for position in 0..WINDOW {
        flags[position] = u8::from(window[position] <= b' ');
    }
    let mut bits = 0;
    for (index, &eight) in flags.as_chunks().0.iter().enumerate() {
        bits |= u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56 << (8 * index);
    }
    bits
}

/// The digits, one a byte, and the sign of `window[start..end]`, if it is a literal or `0` of at
/// most eight digits. Such a number is always below the limit on variables.
#[inline]
fn digits(window: &[u8; PADDING], start: usize, end: usize) -> Option<(u64, bool)> {
    let negative = window[start % WINDOW] == b'-';
    let first = start % WINDOW + usize::from(negative);
    let length = end - first;
    if !(1..=8).contains(&length) {
        return None;
    }
    // The shift drops what follows the token and fills in leading zeros.
    let digits = (word_at(window, first) ^ each_byte(b'0')) << (64 - 8 * length);
    let above_nine = (digits.wrapping_add(each_byte(0x7f - 9)) | digits) & each_byte(0x80);
    (above_nine == 0 && digits >= u64::from(negative)).then_some((digits, negative))
}

/// The number with these eight digits, the most significant in the lowest byte.
#[inline]
fn value(digits: u64) -> u32 {
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> (Vec<i32>, Vec<u32>, usize, u64) {
        let mut batch = Batch::new();
        let run = batch.parse(&[text.as_bytes(), &[b'\n'; PADDING]].concat());
        let lits = batch.lits().iter().map(|lit| lit.to_dimacs()).collect();
        (lits, batch.ends().to_vec(), run.bytes, run.lines)
    }

    #[test]
    fn plain_numbers_of_every_length_are_taken() {
        let text = "1 -23\t456 0\n-7890  12345 0\r\n0\n-678901 2345678 -99999999 0\n";
        let lits = vec![1, -23, 456, -7890, 12345, -678901, 2345678, -99999999];
        assert_eq!(parsed(text), (lits, vec![3, 5, 5, 8], text.len(), 4));
    }

    #[test]
    fn everything_else_is_left_whole() {
        for rest in ["-0 ", "- ", "+1 ", "1.5 ", "1: ", "/1 ", "é ", "123456789 ", "12", "1\r"] {
            assert_eq!(parsed(&format!("5 {rest}")), (vec![5], vec![], 2, 0), "{rest}");
        }
    }
}
