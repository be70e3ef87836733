//! Bytes from a file or standard input, with compression told by the first of them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use super::{Cause, InputError, printable};

type Bytes = Box<dyn Read + Send>;

/// An opened input, as stored.
pub struct Source {
    name: String,
    size: Option<u64>,
    bytes: Bytes,
}

impl Source {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Source, InputError> {
        if path.as_os_str() == "-" {
            return Ok(Source::new("<stdin>", io::stdin()));
        }
        let name = printable(path.as_os_str().as_encoded_bytes());
        let cause = match File::open(path).and_then(|file| Ok((file.metadata()?, file))) {
            Ok((metadata, file)) if !metadata.is_dir() => {
                let size = metadata.is_file().then_some(metadata.len());
                return Ok(Source { size, ..Source::new(name, file) });
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Cause::Missing,
            Err(error) if !path.is_dir() => Cause::Unreadable(error),
            _ => Cause::Directory,
        };
        Err(InputError { name, line: None, cause })
    }

    /// Any reader, under the name that messages will use.
    pub fn new(name: impl Into<String>, bytes: impl Read + Send + 'static) -> Source {
        Source { name: name.into(), size: None, bytes: Box::new(bytes) }
    }

    /// The input's name, made printable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The stored size, if the input is a regular file.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// Passes the stored bytes through another reader, such as a progress bar's.
    pub fn through<R: Read + Send + 'static>(self, wrap: impl FnOnce(Bytes) -> R) -> Source {
        Source { bytes: Box::new(wrap(self.bytes)), ..self }
    }

    /// Undoes the compression that the first bytes announce, if any.
    pub fn decompress(self) -> Result<Stream, InputError> {
        let Source { name, bytes, .. } = self;
        match unwrap_layers(bytes) {
            Ok((bytes, compressed)) => Ok(Stream { name, bytes, compressed }),
            Err(error) => Err(InputError { name, line: None, cause: error.into() }),
        }
    }
}

/// The decompressed bytes of an input, otherwise untouched and not buffered. The errors of
/// reading it say whether an archive is cut or damaged.
pub struct Stream {
    name: String,
    bytes: Bytes,
    compressed: bool,
}

impl Stream {
    /// The input's name, made printable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A damaged archive yields garbage before its checksum fails. If that happens soon after
    /// `cause`, the damage is the better explanation.
    pub(super) fn explain(&mut self, cause: Cause) -> Cause {
        const LOOK_AHEAD: u64 = 4 << 20;
        if !self.compressed || matches!(cause, Cause::Stopped | Cause::Unreadable(_)) {
            return cause;
        }
        io::copy(&mut self.take(LOOK_AHEAD), &mut io::sink()).map_or_else(Cause::from, |_| cause)
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer)
    }
}

/// The first `count` bytes of `bytes`, or all if there are fewer.
pub(super) fn head(bytes: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(count);
    bytes.take(count as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// Downloads are sometimes compressed twice. The bound stops an archive that holds itself.
fn unwrap_layers(mut bytes: Bytes) -> io::Result<(Bytes, bool)> {
    const MAX_LAYERS: usize = 3;
    const MAGIC: usize = 6;
    for layer in 0..=MAX_LAYERS {
        let magic = head(&mut bytes, MAGIC)?;
        let format = Compression::announced_by(&magic);
        // A terminal reports its end only once, so it must not be asked again.
        let ended = magic.len() < MAGIC;
        let magic = Cursor::new(magic);
        bytes = if ended { Box::new(magic) } else { Box::new(magic.chain(bytes)) };
        let Some(format) = format else { return Ok((bytes, layer > 0)) };
        bytes = Box::new(Archive { format, decoder: format.decoder(bytes)? });
    }
    Err(io::Error::other(format!("it is compressed more than {MAX_LAYERS} times over")))
}

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Xz,
    Lzma,
    Bzip2,
    Zstd,
}

impl Compression {
    fn announced_by(magic: &[u8]) -> Option<Compression> {
        match magic {
            [0x1f, 0x8b, ..] => Some(Compression::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Compression::Xz),
            // No magic number, but the parameters that every encoder's presets write.
            [0x5d, 0, ..] => Some(Compression::Lzma),
            [b'B', b'Z', b'h', ..] => Some(Compression::Bzip2),
            // A frame, or the skippable frame that parallel encoders put first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Compression::Zstd)
            }
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Compression::Gzip => "gzip",
            Compression::Xz => "xz",
            Compression::Lzma => "lzma",
            Compression::Bzip2 => "bzip2",
            Compression::Zstd => "zstd",
        }
    }

    /// A decoder of all members, since one that stopped after the first would cut the formula.
    fn decoder(self, bytes: Bytes) -> io::Result<Bytes> {
        let bytes = BufReader::with_capacity(1 << 16, bytes);
        Ok(match self {
            Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(bytes)),
            Compression::Xz => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(bytes)),
            Compression::Lzma => Box::new(LzmaMembers { bytes, member: None }),
            Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(bytes)?;
                // What `zstd --long` writes at most.
                decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
                Box::new(decoder)
            }
        })
    }
}

/// A decoder whose errors name the format and the kind of harm.
struct Archive {
    format: Compression,
    decoder: Bytes,
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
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
        })
    }
}

/// Runs a fresh decoder for each member, which liblzma does only for xz.
struct LzmaMembers {
    bytes: BufReader<Bytes>,
    member: Option<liblzma::stream::Stream>,
}

impl Read for LzmaMembers {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use liblzma::stream::{Action, Status, Stream};
        while !buffer.is_empty() {
            let input = self.bytes.fill_buf()?;
            let member = match &mut self.member {
                Some(member) => member,
                None if input.is_empty() => break,
                None => self.member.insert(Stream::new_lzma_decoder(u64::MAX)?),
            };
            let before = (member.total_in(), member.total_out());
            let status = member.process(input, buffer, Action::Run)?;
            let (taken, given) = (member.total_in() - before.0, member.total_out() - before.1);
            self.bytes.consume(taken as usize);
            if status == Status::StreamEnd {
                self.member = None;
            } else if taken == 0 && given == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            if given > 0 {
                return Ok(given as usize);
            }
        }
        Ok(0)
    }
}
