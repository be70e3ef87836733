//! Reads the steps of a DRAT or LRAT proof, binary or text, from a stream.

use std::io::{self, Read};

use super::{Cause, CheckError, Encoding, Format, Position};
use crate::formula::Lit;

/// The size of the buffer, which is also as much as format detection sees.
pub(super) const BUFFER: usize = 1 << 20;

/// The largest variable of a proof: above any formula's, to leave room for new ones.
const MAX_VARIABLE: u64 = (1 << 31) - 1;

/// What a step does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StepKind {
    /// It adds a lemma.
    #[default]
    Add,
    /// It deletes a clause (DRAT) or several (LRAT).
    Delete,
}

/// One step of a proof.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProofStep {
    /// Whether it adds or deletes.
    pub kind: StepKind,
    /// In LRAT, the id of the lemma.
    pub id: u64,
    /// The clause as written. Empty in an LRAT deletion.
    pub lits: Vec<Lit>,
    /// In LRAT, the hints of a lemma or the clauses to delete.
    pub ids: Vec<i64>,
    /// In the solver's own proofs, literals of the variables that probably show the lemma.
    pub cone: Vec<Lit>,
}

/// A buffered reader of one certificate.
pub struct ProofReader<R> {
    input: R,
    pub(super) format: Format,
    buffer: Vec<u8>,
    /// The bytes of `buffer` that are still to be read.
    next: usize,
    end: usize,
    /// The bytes that came before `buffer`.
    passed: u64,
    line: u64,
    steps: u64,
    /// The line or the offset at which `step` starts.
    step_start: u64,
    step: ProofStep,
    has_cones: bool,
    /// The whole certificate, if it is one list of literals.
    pub(super) one_list: Option<Vec<u8>>,
}

impl<R: Read> ProofReader<R> {
    /// A reader of a certificate whose format is known.
    pub fn with_format(input: R, format: Format) -> ProofReader<R> {
        ProofReader {
            input,
            format,
            buffer: vec![0; BUFFER],
            next: 0,
            end: 0,
            passed: 0,
            line: 1,
            steps: 0,
            step_start: 0,
            step: ProofStep::default(),
            has_cones: false,
            one_list: None,
        }
    }

    /// The whole proof, if none of it has been read and it fits the buffer.
    pub(super) fn whole(&mut self) -> Result<Option<Vec<u8>>, CheckError> {
        Ok(Some(self.look_ahead()?).filter(|head| head.len() < BUFFER).map(<[u8]>::to_vec))
    }

    /// A reader of binary DRAT in which lists tagged `c` give the cone of the step after them.
    pub fn with_cones(input: R) -> ProofReader<R> {
        let format = Format::Drat(Encoding::Binary);
        ProofReader { has_cones: true, ..ProofReader::with_format(input, format) }
    }

    /// This reader of a text, past the mark with which some editors begin one.
    pub fn skipping_byte_order_mark(mut self) -> Result<ProofReader<R>, CheckError> {
        const MARK: &[u8] = b"\xef\xbb\xbf";
        if self.look_ahead()?.starts_with(MARK) {
            self.next += MARK.len();
        }
        Ok(self)
    }

    /// The certificate's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The number of bytes read.
    pub fn offset(&self) -> u64 {
        self.passed + self.next as u64
    }

    /// The step read last.
    pub fn step(&self) -> &ProofStep {
        &self.step
    }

    /// Where the step read last starts.
    pub fn position(&self) -> Position {
        if self.is_binary() {
            Position::Step { number: self.steps, offset: self.step_start }
        } else {
            Position::Line(self.step_start)
        }
    }

    /// Reads the next step, unless the proof has ended.
    pub fn next_step(&mut self) -> Result<Option<&ProofStep>, CheckError> {
        self.read_cone()?;
        let binary = self.is_binary();
        let Some(first) = (if binary { self.peek()? } else { self.next_word()? }) else {
            return Ok(None);
        };
        self.steps += 1;
        self.step_start = if binary { self.offset() } else { self.line };
        self.step.id = 0;
        self.step.lits.clear();
        self.step.ids.clear();
        if binary { self.binary_step(first) } else { self.text_step() }?;
        Ok(Some(&self.step))
    }

    fn read_cone(&mut self) -> Result<(), CheckError> {
        self.step.cone.clear();
        while self.has_cones && self.peek()? == Some(b'c') {
            self.next += 1;
            while let Some(lit) = self.binary_number().and_then(|number| self.literal(number))? {
                self.step.cone.push(lit);
            }
        }
        Ok(())
    }

    fn is_binary(&self) -> bool {
        matches!(
            self.format,
            Format::Drat(Encoding::Binary)
                | Format::Sr(Encoding::Binary)
                | Format::Lrat(Encoding::Binary)
        )
    }

    fn binary_step(&mut self, tag: u8) -> Result<(), CheckError> {
        self.step.kind = match tag {
            // DSR allows the numbers too.
            b'a' | 1 => StepKind::Add,
            b'd' | 2 => StepKind::Delete,
            _ => return Err(self.unexpected("`a` or `d`", Some(tag))),
        };
        self.next += 1;
        if matches!(self.format, Format::Lrat(_)) && self.step.kind == StepKind::Add {
            self.step.id = self.binary_number().and_then(|id| self.clause_id(id))?;
        }
        self.step_body(Self::binary_number)
    }

    fn text_step(&mut self) -> Result<(), CheckError> {
        let is_lrat = matches!(self.format, Format::Lrat(_));
        let id = if is_lrat { self.text_number()? } else { 0 };
        self.step.kind = StepKind::Add;
        if self.next_word()? == Some(b'd') {
            self.next += 1;
            self.step.kind = StepKind::Delete;
        } else if is_lrat {
            self.step.id = self.clause_id(id)?;
        }
        self.step_body(Self::text_number)
    }

    /// Reads the zero-terminated lists of a step, which both encodings have alike.
    #[inline]
    fn step_body(
        &mut self,
        number: impl Fn(&mut Self) -> Result<i64, CheckError>,
    ) -> Result<(), CheckError> {
        let is_lrat = matches!(self.format, Format::Lrat(_));
        if !is_lrat || self.step.kind == StepKind::Add {
            while let Some(lit) = number(self).and_then(|number| self.literal(number))? {
                self.step.lits.push(lit);
            }
        }
        while is_lrat && let id @ (..=-1 | 1..) = number(self)? {
            if self.step.kind == StepKind::Delete {
                self.clause_id(id)?;
            }
            self.step.ids.push(id);
        }
        Ok(())
    }

    fn clause_id(&self, number: i64) -> Result<u64, CheckError> {
        match number {
            1.. => Ok(number.unsigned_abs()),
            _ => Err(self.malformed(format!("{number} is no clause id"))),
        }
    }

    /// The literal that `number` stands for, or `None` for zero.
    #[inline]
    pub(super) fn literal(&self, number: i64) -> Result<Option<Lit>, CheckError> {
        match number.unsigned_abs() {
            0 => Ok(None),
            var @ ..=MAX_VARIABLE => {
                Ok(Some(Lit::from_code(2 * (var as u32 - 1) + u32::from(number < 0))))
            }
            var => Err(self.malformed(format!("variable {var} is above {MAX_VARIABLE}"))),
        }
    }

    #[inline(always)]
    fn binary_number(&mut self) -> Result<i64, CheckError> {
        let mut code = 0;
        for shift in (0..63).step_by(7) {
            let Some(byte) = self.peek()? else { return Err(self.unexpected("a number", None)) };
            self.next += 1;
            code |= i64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                if code == 1 {
                    return Err(self.malformed("a negative zero"));
                }
                return Ok(if code & 1 == 0 { code >> 1 } else { -(code >> 1) });
            }
        }
        Err(self.malformed("a number is too large"))
    }

    pub(super) fn text_number(&mut self) -> Result<i64, CheckError> {
        let negative = self.next_word()? == Some(b'-');
        self.next += usize::from(negative);
        let mut magnitude = None;
        while let Some(digit @ b'0'..=b'9') = self.peek()? {
            let tens = magnitude.unwrap_or(0i64).checked_mul(10);
            let sum = tens.and_then(|tens| tens.checked_add(i64::from(digit - b'0')));
            magnitude = Some(sum.ok_or_else(|| self.malformed("a number is too large"))?);
            self.next += 1;
        }
        let after = self.peek()?;
        match magnitude.filter(|_| after.is_none_or(|byte| byte.is_ascii_whitespace())) {
            Some(0) if negative => Err(self.malformed("a negative zero")),
            Some(magnitude) => Ok(if negative { -magnitude } else { magnitude }),
            None => Err(self.unexpected("a number", after)),
        }
    }

    /// The start of the next word of a text.
    pub(super) fn word(&mut self) -> Result<Vec<u8>, CheckError> {
        const LONGEST: usize = 20;
        self.next_word()?;
        self.take_while(LONGEST, |byte| !byte.is_ascii_whitespace())
    }

    /// Reads the literals of a text up to a zero.
    pub(super) fn literals(&mut self, lits: &mut Vec<Lit>) -> Result<(), CheckError> {
        lits.clear();
        while let Some(lit) = self.text_number().and_then(|number| self.literal(number))? {
            lits.push(lit);
        }
        Ok(())
    }

    /// Skips blanks and comments, and gives the byte after them without consuming it.
    pub(super) fn next_word(&mut self) -> Result<Option<u8>, CheckError> {
        loop {
            match self.peek()? {
                Some(b'c') => drop(self.take_while(0, |byte| byte != b'\n' && byte != b'\r')?),
                Some(byte) if byte.is_ascii_whitespace() => {
                    self.next += 1;
                    let ends_line = byte == b'\n' || byte == b'\r' && self.peek()? != Some(b'\n');
                    self.line += u64::from(ends_line);
                }
                other => return Ok(other),
            }
        }
    }

    /// Consumes bytes while they are `wanted`, and gives the first `keep` of them.
    fn take_while(
        &mut self,
        keep: usize,
        wanted: impl Fn(u8) -> bool,
    ) -> Result<Vec<u8>, CheckError> {
        let mut taken = Vec::new();
        while let Some(byte) = self.peek()?.filter(|&byte| wanted(byte)) {
            if taken.len() < keep {
                taken.push(byte);
            }
            self.next += 1;
        }
        Ok(taken)
    }

    #[inline]
    fn peek(&mut self) -> Result<Option<u8>, CheckError> {
        if self.next < self.end {
            Ok(Some(self.buffer[self.next]))
        } else {
            Ok(self.look_ahead()?.first().copied())
        }
    }

    /// Fills the buffer, and gives all of it that is unread.
    #[cold]
    pub(super) fn look_ahead(&mut self) -> Result<&[u8], CheckError> {
        self.buffer.copy_within(self.next..self.end, 0);
        self.passed += self.next as u64;
        self.end -= std::mem::take(&mut self.next);
        while self.end < BUFFER {
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(CheckError::Read(error)),
            }
        }
        Ok(&self.buffer[..self.end])
    }

    /// A rejection at the place where reading stands.
    #[cold]
    pub(super) fn rejection(&self, cause: Cause) -> CheckError {
        cause.at(if self.is_binary() { self.position() } else { Position::Line(self.line) })
    }

    #[cold]
    pub(super) fn malformed(&self, cause: impl Into<String>) -> CheckError {
        self.rejection(Cause::Malformed(cause.into()))
    }

    #[cold]
    fn unexpected(&self, expected: &str, found: Option<u8>) -> CheckError {
        self.malformed(match found {
            Some(byte) => format!("expected {expected}, found `{}`", byte.escape_ascii()),
            None => format!("expected {expected}, but the file ends; it may be cut short"),
        })
    }
}
