//! A stack of numbers in a few bytes each, whose bottom moves to a temporary file when it grows
//! large. It is what turns a proof around: pushed in one direction, popped in the other.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::check::CheckError;

/// Bytes move to and from the file in blocks of this size. Up to two blocks stay in memory.
const BLOCK: usize = if cfg!(test) { 1 << 6 } else { 1 << 24 };

/// A number is pushed in groups of seven bits, lowest first. Its first byte alone has the top
/// bit clear.
#[derive(Debug, Default)]
pub(super) struct NumberStack {
    top: Vec<u8>,
    /// It has no name, so it goes with the process however that ends.
    file: Option<File>,
    blocks_in_file: u64,
}

impl NumberStack {
    pub(super) fn is_empty(&self) -> bool {
        self.top.is_empty() && self.blocks_in_file == 0
    }

    #[inline]
    pub(super) fn push(&mut self, number: impl Into<u64>) {
        let mut number: u64 = number.into();
        self.top.push(number as u8 & 0x7f);
        while number >= 0x80 {
            number >>= 7;
            self.top.push(number as u8 | 0x80);
        }
    }

    /// Bounds the memory in use. To be called between runs of pushes.
    pub(super) fn spill(&mut self) -> Result<(), CheckError> {
        while self.top.len() >= 2 * BLOCK {
            self.write_block().map_err(CheckError::Temporary)?;
        }
        Ok(())
    }

    /// The last number pushed, of which there must be one.
    #[inline]
    pub(super) fn pop(&mut self) -> Result<u64, CheckError> {
        let mut number = 0;
        loop {
            let Some(byte) = self.top.pop() else {
                self.read_block().map_err(CheckError::Temporary)?;
                continue;
            };
            number = number << 7 | u64::from(byte & 0x7f);
            if byte < 0x80 {
                return Ok(number);
            }
        }
    }

    /// As [`NumberStack::pop`], for a number that was pushed as a `u32`.
    #[inline]
    pub(super) fn pop_word(&mut self) -> Result<u32, CheckError> {
        self.pop().map(|number| number as u32)
    }

    fn write_block(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::Start(self.blocks_in_file * BLOCK as u64))?;
        file.write_all(&self.top[..BLOCK])?;
        self.top.drain(..BLOCK);
        self.blocks_in_file += 1;
        Ok(())
    }

    #[cold]
    fn read_block(&mut self) -> io::Result<()> {
        self.blocks_in_file = self.blocks_in_file.checked_sub(1).expect("a number to pop");
        let file = self.file.as_mut().expect("a file with the blocks");
        let start = file.seek(SeekFrom::Start(self.blocks_in_file * BLOCK as u64))?;
        self.top.resize(BLOCK, 0);
        file.read_exact(&mut self.top)?;
        file.set_len(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_reversed_through_the_file() {
        let mut rng = fastrand::Rng::with_seed(1);
        let numbers: Vec<u64> = (0..1000).map(|_| rng.u64(..) >> rng.u32(..64)).collect();
        let mut stack = NumberStack::default();
        for &number in &numbers {
            stack.push(number);
            stack.spill().unwrap();
        }
        assert!(stack.blocks_in_file > 10);
        for &number in numbers.iter().rev() {
            assert_eq!(stack.pop().unwrap(), number);
        }
        assert!(stack.is_empty());
    }
}
