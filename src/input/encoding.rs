//! Text encodings, told by the first bytes.
//!
//! Only ASCII carries meaning, so UTF-8 and every legacy code page pass through untouched and
//! comments may hold any bytes. UTF-16, which Windows PowerShell writes, is transcoded.

use std::io::{Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Cause, Strictness};
use crate::compression::head;

/// `bytes` in an encoding that extends ASCII, without a byte-order mark.
pub(super) fn decode<'a>(
    mut bytes: impl Read + 'a,
    strictness: Strictness,
) -> Result<Box<dyn Read + 'a>, Cause> {
    const SIGNATURE: usize = 4;
    let start = head(&mut bytes, SIGNATURE)?;
    let (mark, utf16) = match start[..] {
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] | [1..0x80, 0, 0, 0] | [0, 0, 0, 1..0x80] => {
            return Err(Cause::Foreign { kind: "UTF-32 text", advice: "save it as UTF-8" });
        }
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, ..] => (2, Some(UTF_16LE)),
        [0xfe, 0xff, ..] => (2, Some(UTF_16BE)),
        [1..0x80, 0, 1..0x80, 0] => (0, Some(UTF_16LE)),
        [0, 1..0x80, 0, 1..0x80] => (0, Some(UTF_16BE)),
        _ => (0, None),
    };
    if strictness == Strictness::Strict && (mark > 0 || utf16.is_some()) {
        return Err(Cause::forbidden("a byte-order mark and UTF-16"));
    }
    let text = Cursor::new(start[mark..].to_vec()).chain(bytes);
    Ok(match utf16 {
        None => Box::new(text),
        Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(text)),
    })
}
