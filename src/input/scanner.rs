//! Splits text into tokens and counts its lines, one block at a time.

use std::io::{ErrorKind, Read};
use std::ops::Deref;

use super::bulk::{Batch, PADDING};
use super::clauses::Clauses;
use super::projection::{Projection, is_for_counting};
use super::{Cause, MAX_TOKEN, Stream, Strictness, encoding, excerpt, foreign};
use crate::budget::Stop;

/// The bytes read at once: few enough to stay in the second-level cache.
const BLOCK: usize = 1 << 16;

/// The bytes, from a carriage return in a comment on, that decide whether it ends the line.
const LOOK_AHEAD: usize = 2 * MAX_TOKEN;

/// Ctrl-Z, with which DOS ends a text file.
pub(super) const END_OF_TEXT: u8 = 0x1a;

/// The bytes at the start of a comment that tell whether it names a projection.
const KEYWORDS: usize = 24;

/// Blanks beyond ASCII: the no-break space of text copied from a page, and the byte-order
/// mark, which joining files leaves in the middle.
const WIDE_BLANKS: [&str; 2] = ["\u{a0}", "\u{feff}"];

/// The bytes between two separators.
pub(super) struct Token {
    bytes: [u8; MAX_TOKEN],
    length: usize,
}

impl Deref for Token {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// A position in a text.
pub(super) struct Scanner<'a> {
    /// The comments of that kind met so far.
    pub(super) projection: Projection,
    text: Box<dyn Read + 'a>,
    stop: &'a Stop,
    strict: bool,
    /// Unread text is `buffer[position..end]`. At least [`PADDING`] bytes follow it.
    buffer: Vec<u8>,
    position: usize,
    end: usize,
    exhausted: bool,
    line: u64,
    /// The line of the latest token, or 0 before the first.
    token_line: u64,
    /// Whether most lines end in a bare carriage return. Otherwise a comment may hold one.
    returns_end_lines: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(
        stream: &'a mut Stream,
        strictness: Strictness,
        stop: &'a Stop,
    ) -> Result<Scanner<'a>, Cause> {
        let mut scanner = Scanner {
            projection: Projection::default(),
            text: encoding::decode(stream, strictness)?,
            stop,
            strict: strictness == Strictness::Strict,
            buffer: vec![0; BLOCK + PADDING],
            position: 0,
            end: 0,
            exhausted: false,
            line: 1,
            token_line: 0,
            returns_end_lines: false,
        };
        // A whole block, so that what follows does not depend on how a pipe delivers it.
        let start = scanner.ahead(BLOCK)?;
        let returns = memchr::memchr_iter(b'\r', start);
        let bare = returns.filter(|&at| start.get(at + 1) != Some(&b'\n')).count();
        scanner.returns_end_lines = bare > memchr::memchr_iter(b'\n', start).count();
        Ok(scanner)
    }

    /// Refuses a file whose first bytes show that it is no formula. Must come first.
    pub(super) fn refuse_foreign(&mut self) -> Result<(), Cause> {
        let Some(cause) = foreign::by_signature(self.ahead(BLOCK)?) else { return Ok(()) };
        self.skip_space()?;
        self.blame(self.line);
        Err(cause)
    }

    /// The first block of the text. Must come before any token.
    pub(super) fn start(&mut self) -> Result<&[u8], Cause> {
        self.ahead(BLOCK)
    }

    /// Whether the unread text starts with `prefix`.
    pub(super) fn starts_with(&mut self, prefix: &[u8]) -> Result<bool, Cause> {
        Ok(self.ahead(prefix.len())?.starts_with(prefix))
    }

    /// The line that an error is about: that of the latest token.
    pub(super) fn token_line(&self) -> u64 {
        self.token_line.max(1)
    }

    /// Makes errors name `line`.
    pub(super) fn blame(&mut self, line: u64) {
        self.token_line = line;
    }

    /// Whether no token has been taken from the current line.
    pub(super) fn at_line_start(&self) -> bool {
        self.token_line < self.line
    }

    /// Skips blanks, and gives the next byte unless the line ends there.
    pub(super) fn skip_blanks(&mut self) -> Result<Option<u8>, Cause> {
        loop {
            match self.ahead(3)? {
                [] | [b'\n' | b'\r', ..] => return Ok(None),
                [b' ', ..] => self.position += 1,
                text => match blank_length(text) {
                    0 => return Ok(Some(text[0])),
                    length => self.skip_unusual(length, "tabs and blanks other than the space")?,
                },
            }
        }
    }

    /// Skips blanks and line ends, and gives the next byte unless the text ends there.
    pub(super) fn skip_space(&mut self) -> Result<Option<u8>, Cause> {
        loop {
            if let Some(byte) = self.skip_blanks()? {
                return Ok(Some(byte));
            }
            match self.ahead(2)? {
                [] => return Ok(None),
                [b'\n', ..] => self.position += 1,
                [b'\r', b'\n', ..] => self.position += 2,
                _ => self.skip_unusual(1, "a line that ends in a bare carriage return")?,
            }
            self.line += 1;
        }
    }

    /// Skips space that the competition's format does not allow, unless reading is strict.
    fn skip_unusual(&mut self, length: usize, form: &str) -> Result<(), Cause> {
        if self.strict {
            self.blame(self.line);
            return Err(Cause::forbidden(form));
        }
        self.position += length;
        Ok(())
    }

    /// As [`Scanner::skip_space`], but skips comments too.
    pub(super) fn skip_comments(&mut self) -> Result<Option<u8>, Cause> {
        loop {
            match self.skip_space()? {
                Some(b'c' | b'C') => self.skip_line()?,
                next => return Ok(next),
            };
        }
    }

    /// Skips a comment to the end of its line, and tells whether its last word is `0`.
    pub(super) fn skip_line(&mut self) -> Result<bool, Cause> {
        let mut tail = [b'c'; 2];
        let start =
            self.ahead(KEYWORDS)?.iter().take(KEYWORDS).take_while(|byte| !b"\n\r".contains(byte));
        let start: Vec<u8> = start.copied().collect();
        let mut kept = is_for_counting(&start).then(Vec::new);
        loop {
            let returns_end_lines = self.returns_end_lines;
            let text = self.ahead(2)?;
            let length = memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len());
            kept.iter_mut().for_each(|kept| kept.extend_from_slice(&text[..length]));
            let words = text[..length].trim_ascii_end();
            for &byte in &words[words.len().saturating_sub(2)..] {
                tail = [tail[1], byte];
            }
            self.position += length;
            match self.ahead(LOOK_AHEAD)? {
                [b'\r', rest @ ..] if !returns_end_lines && !starts_a_line(rest) => {
                    self.position += 1;
                }
                [] | [b'\n' | b'\r', ..] => break,
                _ => {}
            }
        }
        self.projection.lines.extend(kept.map(|text| (self.line, text)));
        Ok(matches!(tail, [b' ' | b'\t', b'0']))
    }

    /// Keeps the rest of a `vp` line as the comment that means the same.
    pub(super) fn take_projection(&mut self) -> Result<(), Cause> {
        let mut text = b"c p show".to_vec();
        while let word @ [_, ..] = &*self.token()? {
            text.push(b' ');
            text.extend(word);
        }
        self.projection.lines.push((self.line, text));
        Ok(())
    }

    /// Takes the byte that a skip has just shown, as a token of its own.
    pub(super) fn take_byte(&mut self) {
        debug_assert!(self.position < self.end);
        self.token_line = self.line;
        self.position += 1;
    }

    /// Takes the next token of this line, which is empty if there is none.
    pub(super) fn token(&mut self) -> Result<Token, Cause> {
        self.token_before(|_| false)
    }

    /// As [`Scanner::token`], where a `delimiter` after the first byte also ends the token.
    pub(super) fn token_before(&mut self, delimiter: impl Fn(u8) -> bool) -> Result<Token, Cause> {
        let mut token = Token { bytes: [0; MAX_TOKEN], length: 0 };
        if self.skip_blanks()?.is_none() {
            return Ok(token);
        }
        self.token_line = self.line;
        let text = self.ahead(MAX_TOKEN + 3)?;
        let ends_at = |&at: &usize| ends_token(&text[at..]) || delimiter(text[at]);
        let Some(length) = (1..=MAX_TOKEN).find(ends_at) else {
            return Err(Cause::LongToken(excerpt(text)));
        };
        token.bytes[..length].copy_from_slice(&text[..length]);
        token.length = length;
        self.position += length;
        Ok(token)
    }

    /// Moves plain numbers into `clauses` for as long as the block has them. Must start
    /// between tokens.
    pub(super) fn take_numbers(
        &mut self,
        batch: &mut Batch,
        clauses: &mut Clauses,
    ) -> Result<(), Cause> {
        loop {
            let padded = &self.buffer[self.position..self.end + PADDING];
            let run = batch.parse(padded);
            let taken = &padded[..run.bytes];
            if clauses.first_empty_line.is_none()
                && let Some(nth) = clauses.first_empty_among(batch.ends())
            {
                clauses.first_empty_line = Some(self.line + lines_before_zero(taken, nth));
            }
            self.position += run.bytes;
            self.line += run.lines;
            if let Some(last) = taken.iter().rposition(u8::is_ascii_digit) {
                let lines_after = taken[last..].iter().filter(|&&byte| byte == b'\n').count();
                self.token_line = self.line - lines_after as u64;
            }
            clauses.extend(batch.lits(), batch.ends())?;
            if !run.full {
                return Ok(());
            }
        }
    }

    /// The unread text in the buffer: at least `count` bytes, unless fewer are left.
    #[inline]
    fn ahead(&mut self, count: usize) -> Result<&[u8], Cause> {
        if self.end - self.position < count && !self.exhausted {
            self.refill(count)?;
        }
        Ok(&self.buffer[self.position..self.end])
    }

    #[cold]
    fn refill(&mut self, count: usize) -> Result<(), Cause> {
        self.buffer.copy_within(self.position..self.end, 0);
        (self.position, self.end) = (0, self.end - self.position);
        while self.end < count && !self.exhausted {
            if self.stop.requested() {
                return Err(Cause::Stopped);
            }
            match self.text.read(&mut self.buffer[self.end..BLOCK]) {
                Ok(0) => self.exhausted = true,
                Ok(length) => self.end += length,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}

/// Whether `text`, which follows a carriage return, is a line of any file that we read, or an empty
/// one, rather than more of a comment. Files joined from several systems mix their line ends.
fn starts_a_line(text: &[u8]) -> bool {
    let (word, rest) = first_word(&text[..text.len().min(LOOK_AHEAD - 1)]);
    let is_numeric = |word: &[u8]| word.iter().all(|byte| b"0123456789+-xX(,)".contains(byte));
    match (word, first_word(rest).0) {
        ([] | [b'p' | b'P' | b'%'] | [b'c' | b'C', ..], _) => true,
        (b"SAT" | b"UNSAT" | b"INDET", []) => true,
        (b"s", b"SATISFIABLE" | b"UNSATISFIABLE" | b"UNKNOWN") => true,
        // A letter opens a query, a model and the like, and also a line that we must refuse.
        ([b'a'..=b'z'] | b"vp", next @ [_, ..]) if is_numeric(next) => true,
        _ => is_numeric(word),
    }
}

/// The first word of the line that `text` starts, and what follows it.
fn first_word(mut text: &[u8]) -> (&[u8], &[u8]) {
    while let length @ 1.. = blank_length(text) {
        text = &text[length..];
    }
    text.split_at((0..text.len()).find(|&at| ends_token(&text[at..])).unwrap_or(text.len()))
}

/// Whether a token ends where `rest` begins.
#[inline]
fn ends_token(rest: &[u8]) -> bool {
    matches!(rest, [] | [b'\n' | b'\r' | END_OF_TEXT, ..]) || blank_length(rest) > 0
}

/// The bytes of the blank that `text` starts with, or 0.
#[inline]
fn blank_length(text: &[u8]) -> usize {
    match text {
        [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
        [0x80..=0xff, ..] => {
            let blank = WIDE_BLANKS.iter().find(|blank| text.starts_with(blank.as_bytes()));
            blank.map_or(0, |blank| blank.len())
        }
        _ => 0,
    }
}

/// The line feeds in `numbers`, which are plain, before the zero with position `nth` among the zeros.
#[cold]
fn lines_before_zero(numbers: &[u8], nth: usize) -> u64 {
    let is_zero = |word: &&[u8]| !word.is_empty() && word.iter().all(|&digit| digit == b'0');
    let lines = numbers.split(|&byte| byte == b'\n').zip(0..);
    let mut zeros = lines.flat_map(|(line, number)| {
        line.split(u8::is_ascii_whitespace).filter(is_zero).map(move |_| number)
    });
    zeros.nth(nth).unwrap_or(0)
}
