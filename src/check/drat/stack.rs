//! A stack of short lists of numbers, whose bottom moves to a temporary file when it grows large.
//! It is what turns a proof around: pushed in one direction, popped in the other.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::check::CheckError;

/// Once this many bytes are in memory, they move to the file as one block.
const BLOCK: usize = if cfg!(test) { 1 << 6 } else { 1 << 20 };

/// Numbers are moved as whole words, which reach past the bytes that count.
const WORD: usize = size_of::<u64>();

/// The numbers of a list take as many bytes each as the largest needs, so no branch depends on a
/// number's size. A list ends in its length and that width.
#[derive(Debug, Default)]
pub(super) struct ListStack {
    /// The first `len` bytes count, and at least a word follows them.
    top: Vec<u8>,
    len: usize,
    /// It has no name, so it goes with the process however that ends.
    file: Option<File>,
    /// The sizes of the blocks in the file.
    blocks: Vec<usize>,
}

/// The last byte of a list holds the width less one in these low bits, and the length above.
const WIDTH_BITS: u32 = 3;

/// Stands for this length or more. The true one then comes before it, as a word.
const LONG: usize = 0xff >> WIDTH_BITS;

impl ListStack {
    pub(super) fn with_file() -> Result<ListStack, CheckError> {
        Ok(ListStack {
            file: Some(tempfile::tempfile().map_err(CheckError::Temporary)?),
            ..ListStack::default()
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0 && self.blocks.is_empty()
    }

    #[inline]
    pub(super) fn push(&mut self, numbers: impl ExactSizeIterator<Item = u64> + Clone) {
        let count = numbers.len();
        let width = numbers.clone().fold(1, |bits, number| bits | number).ilog2() as usize / 8 + 1;
        let most = self.len + count * width + 2 * WORD + 1;
        if self.top.len() < most {
            self.top.resize(most + most / 64, 0);
        }
        let (top, mut len) = (self.top.as_mut_slice(), self.len);
        let mut put = |number: u64, width: usize| {
            top[len..len + WORD].copy_from_slice(&number.to_le_bytes());
            len += width;
        };
        numbers.for_each(|number| put(number, width));
        put(count as u64, if count >= LONG { WORD } else { 0 });
        put((count.min(LONG) << WIDTH_BITS | (width - 1)) as u64, 1);
        self.len = len;
    }

    /// The last list pushed, of which there must be one, in the order that it had.
    #[inline]
    pub(super) fn pop(&mut self) -> Result<impl ExactSizeIterator<Item = u64>, CheckError> {
        if self.len == 0 {
            self.read_block().map_err(CheckError::Temporary)?;
        }
        let top = self.top.as_slice();
        let word = |at: usize| u64::from_le_bytes(*top[at..].first_chunk().expect("a word"));
        self.len -= 1;
        let last = usize::from(top[self.len]);
        let (mut count, width) = (last >> WIDTH_BITS, last % (1 << WIDTH_BITS) + 1);
        if count == LONG {
            self.len -= WORD;
            count = word(self.len) as usize;
        }
        self.len -= count * width;
        let (start, mask) = (self.len, u64::MAX >> (8 * (WORD - width)));
        Ok((0..count).map(move |index| word(start + index * width) & mask))
    }

    /// As [`ListStack::pop`], for a list of known length.
    #[inline]
    pub(super) fn pop_array<const N: usize>(&mut self) -> Result<[u64; N], CheckError> {
        let mut numbers = self.pop()?;
        Ok(std::array::from_fn(|_| numbers.next().expect("as many as were pushed")))
    }

    /// Bounds the memory in use. To be called between runs of pushes.
    #[inline]
    pub(super) fn spill(&mut self) -> Result<(), CheckError> {
        if self.len < BLOCK { Ok(()) } else { self.write_block().map_err(CheckError::Temporary) }
    }

    #[cold]
    fn write_block(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::End(0))?;
        file.write_all(&self.top[..self.len])?;
        self.blocks.push(std::mem::take(&mut self.len));
        Ok(())
    }

    /// `top` has room for the block, which was there before.
    #[cold]
    fn read_block(&mut self) -> io::Result<()> {
        self.len = self.blocks.pop().expect("a list to pop");
        let file = self.file.as_mut().expect("a file with the blocks");
        let start = file.seek(SeekFrom::End(-(self.len as i64)))?;
        file.read_exact(&mut self.top[..self.len])?;
        file.set_len(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_come_back_last_first_through_the_file() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut list = || {
            let shift = rng.u32(..64);
            (0..rng.usize(..2 * LONG)).map(|_| rng.u64(..) >> shift).collect::<Vec<_>>()
        };
        let lists: Vec<_> = (0..1000).map(|_| list()).collect();
        let mut stack = ListStack::default();
        for list in &lists {
            stack.push(list.iter().copied());
            stack.spill().unwrap();
        }
        assert!(stack.blocks.len() > 10);
        for list in lists.iter().rev() {
            assert_eq!(&stack.pop().unwrap().collect::<Vec<_>>(), list);
        }
        assert!(stack.is_empty());
    }
}
