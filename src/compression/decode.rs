//! Decodes an archive of any number of members. A decoder that stopped after the first would cut
//! the formula. What follows the last is passed over, as `gzip -d` does.

use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use liblzma::stream::{Action, Status, Stream};

use super::{Bytes, Compression, MAGIC, head};

/// The bytes that were read in order to tell a member's format, and the rest of the file.
type Input = Chain<Cursor<Vec<u8>>, BufReader<Bytes>>;

/// The starts of members, of which a cut file may hold just a part.
const STARTS: [&[u8]; 5] = [b"\x1f\x8b", b"\xfd7zXZ", b"\x5d\0", b"BZh", b"\x28\xb5\x2f\xfd"];

/// A decoder whose errors name the format and the kind of harm.
pub(super) struct Archive {
    format: Compression,
    member: Option<Member>,
    has_surplus: Arc<AtomicBool>,
}

enum Member {
    Gzip(Box<flate2::bufread::GzDecoder<Input>>),
    /// Without the stream once that has ended.
    Lzma(Option<Stream>, Input),
    Bzip2(bzip2::bufread::BzDecoder<Input>),
    Zstd(zstd::Decoder<'static, Input>),
}

impl Archive {
    pub(super) fn new(
        format: Compression,
        bytes: Bytes,
        has_surplus: Arc<AtomicBool>,
    ) -> io::Result<Archive> {
        let input = Cursor::new(Vec::new()).chain(BufReader::with_capacity(1 << 16, bytes));
        Ok(Archive { format, member: Some(Member::new(format, input)?), has_surplus })
    }

    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            let count = member.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            if let Some(ended) = self.member.take() {
                self.member = self.next_member(ended.into_input())?;
            }
        }
        Ok(0)
    }

    fn next_member(&mut self, mut input: Input) -> io::Result<Option<Member>> {
        while let zeros @ 1.. = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            input.consume(zeros);
        }
        let magic = head(&mut input, MAGIC)?;
        if let Some(format) = Compression::announced_by(&magic) {
            self.format = format;
            return Member::new(format, Cursor::new(magic).chain(input.into_inner().1)).map(Some);
        }
        if !magic.is_empty() {
            if STARTS.iter().any(|start| start.starts_with(&magic)) {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            self.has_surplus.store(true, Ordering::Relaxed);
        }
        Ok(None)
    }

    fn explain(&self, error: io::Error) -> io::Error {
        if error.raw_os_error().is_some() {
            return error;
        }
        // The C libraries allocate for themselves, and tell of a refusal only in words.
        if error.to_string().contains("memory") {
            return ErrorKind::OutOfMemory.into();
        }
        let harm = match error.kind() {
            ErrorKind::UnexpectedEof => "ends early".to_owned(),
            _ => format!("is damaged ({error})"),
        };
        let format = self.format.name();
        io::Error::new(
            ErrorKind::InvalidData,
            format!("the {format} archive {harm}; fetch or compress it again"),
        )
    }
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decode(buffer).map_err(|error| self.explain(error))
    }
}

impl Member {
    fn new(format: Compression, input: Input) -> io::Result<Member> {
        Ok(match format {
            Compression::Gzip => Member::Gzip(Box::new(flate2::bufread::GzDecoder::new(input))),
            Compression::Xz => Member::Lzma(Some(Stream::new_stream_decoder(u64::MAX, 0)?), input),
            Compression::Lzma => Member::Lzma(Some(Stream::new_lzma_decoder(u64::MAX)?), input),
            Compression::Bzip2 => Member::Bzip2(bzip2::bufread::BzDecoder::new(input)),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                // What `zstd --long` writes at most.
                decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
                Member::Zstd(decoder)
            }
        })
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Member::Gzip(decoder) => decoder.read(buffer),
            Member::Lzma(stream, input) => read_lzma(stream, input, buffer),
            Member::Bzip2(decoder) => decoder.read(buffer),
            Member::Zstd(decoder) => decoder.read(buffer),
        }
    }

    fn into_input(self) -> Input {
        match self {
            Member::Gzip(decoder) => decoder.into_inner(),
            Member::Lzma(_, input) => input,
            Member::Bzip2(decoder) => decoder.into_inner(),
            Member::Zstd(decoder) => decoder.finish(),
        }
    }
}

/// Takes no byte past the member's end, which liblzma's own reader does not promise.
fn read_lzma(
    member: &mut Option<Stream>,
    input: &mut Input,
    buffer: &mut [u8],
) -> io::Result<usize> {
    while let Some(stream) = member {
        let before = (stream.total_in(), stream.total_out());
        let status = stream.process(input.fill_buf()?, buffer, Action::Run)?;
        let (taken, given) = (stream.total_in() - before.0, stream.total_out() - before.1);
        input.consume(taken as usize);
        if status == Status::StreamEnd {
            *member = None;
        } else if taken == 0 && given == 0 {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        if given > 0 {
            return Ok(given as usize);
        }
    }
    Ok(0)
}
