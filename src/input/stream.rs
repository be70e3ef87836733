//! Bytes from a file or standard input, with compression told by the first of them.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Cause, InputError, printable};
use crate::compression::{Bytes, Compression, MAGIC, head};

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
        let has_surplus = Arc::default();
        match unwrap_layers(bytes, &has_surplus) {
            Ok((bytes, compressed)) => Ok(Stream { name, bytes, compressed, has_surplus }),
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
    has_surplus: Arc<AtomicBool>,
}

impl Stream {
    /// The input's name, made printable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Once all is read: whether the archive was followed by other bytes than zeros.
    pub fn has_surplus(&self) -> bool {
        self.has_surplus.load(Ordering::Relaxed)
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

/// Downloads are sometimes compressed twice. The bound stops an archive that holds itself.
fn unwrap_layers(mut bytes: Bytes, has_surplus: &Arc<AtomicBool>) -> io::Result<(Bytes, bool)> {
    const MAX_LAYERS: usize = 3;
    for layer in 0..=MAX_LAYERS {
        let magic = head(&mut bytes, MAGIC)?;
        let format = Compression::announced_by(&magic);
        // A terminal reports its end only once, so it must not be asked again.
        let ended = magic.len() < MAGIC;
        let magic = Cursor::new(magic);
        bytes = if ended { Box::new(magic) } else { Box::new(magic.chain(bytes)) };
        let Some(format) = format else { return Ok((bytes, layer > 0)) };
        bytes = format.decoder(bytes, Arc::clone(has_surplus))?;
    }
    Err(io::Error::other(format!("it is compressed more than {MAX_LAYERS} times over")))
}
