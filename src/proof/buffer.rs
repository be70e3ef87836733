//! The output buffer that the proof writers share.

use std::io::{self, Write};

/// Bytes are handed to the output in blocks of about this size.
const BLOCK: usize = 1 << 16;

/// Collects whole steps and writes them in blocks, so that encoding a step cannot fail.
pub(super) struct StepBuffer<W> {
    out: W,
    /// Initialised throughout, so that an encoder may write past the end of its step.
    bytes: Vec<u8>,
    len: usize,
}

impl<W: Write> StepBuffer<W> {
    pub(super) fn new(out: W) -> StepBuffer<W> {
        StepBuffer { out, bytes: vec![0; 2 * BLOCK], len: 0 }
    }

    /// Lends `encode` room for `most` bytes, and keeps as many as it returns.
    #[inline]
    pub(super) fn encode(&mut self, most: usize, encode: impl FnOnce(&mut [u8]) -> usize) {
        if self.bytes.len() < self.len + most {
            self.bytes.resize(2 * (self.len + most), 0);
        }
        self.len += encode(&mut self.bytes[self.len..]);
    }

    #[inline]
    pub(super) fn text(&mut self, text: &str) {
        self.encode(text.len(), |room| {
            room[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        });
    }

    /// Appends a decimal number and a space.
    #[inline]
    pub(super) fn number(&mut self, number: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(number));
        self.text(" ");
    }

    #[inline]
    pub(super) fn end_step(&mut self) -> io::Result<()> {
        if self.len >= BLOCK { self.drain() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.out.flush()
    }

    fn drain(&mut self) -> io::Result<()> {
        let len = std::mem::take(&mut self.len);
        self.out.write_all(&self.bytes[..len])
    }
}
