//! Encoders, at their fastest settings: a proof is written while the solver waits.

use std::fs::File;
use std::io::{self, Write};

use liblzma::stream::{LzmaOptions, Stream};
use liblzma::write::XzEncoder;

use super::{Close, Compression};

pub(super) fn encoder(format: Compression, file: File) -> io::Result<Box<dyn Close>> {
    Ok(match format {
        Compression::Gzip => {
            let encoder = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
            Box::new(Encoder(encoder, Some(|encoder| encoder.try_finish())))
        }
        Compression::Xz => Box::new(Encoder(XzEncoder::new(file, 0), Some(XzEncoder::try_finish))),
        Compression::Lzma => {
            // Kissat knows such a file by a header with this size of dictionary.
            let stream = Stream::new_lzma_encoder(LzmaOptions::new_preset(0)?.dict_size(8 << 20))?;
            Box::new(Encoder(XzEncoder::new_stream(file, stream), Some(XzEncoder::try_finish)))
        }
        Compression::Bzip2 => {
            let encoder = bzip2::write::BzEncoder::new(file, bzip2::Compression::fast());
            Box::new(Encoder(encoder, Some(|encoder| encoder.try_finish())))
        }
        Compression::Zstd => {
            Box::new(Encoder(zstd::Encoder::new(file, 1)?, Some(|encoder| encoder.do_finish())))
        }
    })
}

/// An encoder, and how to end its archive unless that is done.
struct Encoder<W>(W, Option<fn(&mut W) -> io::Result<()>>);

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    /// An archive is of no use before its end, and lzma has no way to flush.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<W: Write + Send> Close for Encoder<W> {
    fn close(&mut self) -> io::Result<()> {
        self.1.take().map_or(Ok(()), |finish| finish(&mut self.0))
    }
}
