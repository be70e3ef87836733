//! The compressed forms of a file: told by its first bytes when read, and by its suffix when
//! written. The codecs come from other crates, and only with the feature `compression`.

#[cfg(feature = "compression")]
mod decode;
#[cfg(feature = "compression")]
mod encode;

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub(crate) type Bytes = Box<dyn Read + Send>;

/// The bytes that tell a format.
pub(crate) const MAGIC: usize = 6;

/// A format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Xz,
    Lzma,
    Bzip2,
    Zstd,
}

impl Compression {
    pub(crate) fn announced_by(magic: &[u8]) -> Option<Compression> {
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

    fn named_by(path: &Path) -> io::Result<Option<Compression>> {
        let suffix = path.extension().and_then(|suffix| suffix.to_str()).unwrap_or_default();
        Ok(Some(match suffix.to_ascii_lowercase().as_str() {
            "gz" => Compression::Gzip,
            "xz" => Compression::Xz,
            "lzma" => Compression::Lzma,
            "bz2" => Compression::Bzip2,
            "zst" | "zstd" => Compression::Zstd,
            "7z" => return Err(io::Error::other("7z is not offered; use .xz, .gz, .bz2 or .zst")),
            _ => return Ok(None),
        }))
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

    /// The content of the archive `bytes`. `has_surplus` is set if other bytes than zeros follow it.
    pub(crate) fn decoder(self, bytes: Bytes, has_surplus: Arc<AtomicBool>) -> io::Result<Bytes> {
        #[cfg(feature = "compression")]
        return Ok(Box::new(decode::Archive::new(self, bytes, has_surplus)?));
        #[cfg(not(feature = "compression"))]
        {
            drop((bytes, has_surplus));
            Err(self.unsupported())
        }
    }

    #[cfg(not(feature = "compression"))]
    fn unsupported(self) -> io::Error {
        io::Error::other(format!("{} needs a build with the feature `compression`", self.name()))
    }
}

/// A writer whose output is whole only once it is closed.
pub trait Close: Write + Send {
    /// Writes what is left.
    fn close(&mut self) -> io::Result<()> {
        self.flush()
    }
}

impl Close for std::fs::File {}

/// Creates a file that compresses what it is given as its suffix says.
pub fn create(path: &Path) -> io::Result<Box<dyn Close>> {
    match Compression::named_by(path)? {
        None => Ok(Box::new(std::fs::File::create(path)?)),
        #[cfg(feature = "compression")]
        Some(format) => encode::encoder(format, std::fs::File::create(path)?),
        #[cfg(not(feature = "compression"))]
        Some(format) => Err(format.unsupported()),
    }
}

/// The first `count` bytes of `bytes`, or all if there are fewer.
pub(crate) fn head(bytes: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(count);
    bytes.take(count as u64).read_to_end(&mut head)?;
    Ok(head)
}
