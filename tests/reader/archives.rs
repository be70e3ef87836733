//! Compressed input.

use std::io::Read;

use liblzma::stream::{LzmaOptions, Stream};
use satsolve::input::{Source, Strictness, Warning};

use crate::{CLEAN, assert_refused, clean, read, utf16};

pub const FORMATS: [&str; 5] = ["gzip", "xz", "lzma", "bzip2", "zstd"];

pub fn compress(format: &str, bytes: &[u8]) -> Vec<u8> {
    let lzma = || Stream::new_lzma_encoder(&LzmaOptions::new_preset(0).unwrap()).unwrap();
    let mut encoder: Box<dyn Read> = match format {
        "gzip" => Box::new(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast())),
        "xz" => Box::new(liblzma::read::XzEncoder::new(bytes, 0)),
        "lzma" => Box::new(liblzma::read::XzEncoder::new_stream(bytes, lzma())),
        "bzip2" => Box::new(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast())),
        _ => Box::new(zstd::stream::read::Encoder::new(bytes, 1).unwrap()),
    };
    let mut archive = Vec::new();
    encoder.read_to_end(&mut archive).unwrap();
    archive
}

#[test]
fn every_member_of_every_format_is_read() {
    for format in FORMATS {
        let members = CLEAN.as_bytes().chunks(11).flat_map(|part| compress(format, part));
        assert_eq!(read(members.collect::<Vec<u8>>()).cnf, clean(), "{format}");
    }
}

#[test]
fn layers_and_encodings_combine() {
    let text = utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes);
    assert_eq!(read(compress("gzip", &compress("xz", &text))).cnf, clean());
}

#[test]
fn an_archive_cut_anywhere_is_refused_even_when_relaxed() {
    for format in FORMATS {
        let archive = compress(format, format!("{CLEAN}%\n0\n").as_bytes());
        for length in 6..archive.len() {
            let part = format!("the {format} archive ends early");
            assert_refused(&archive[..length], Strictness::Relaxed, &part);
        }
    }
}

#[test]
fn what_follows_the_last_member_is_passed_over_unless_it_starts_another() {
    for format in FORMATS {
        let archive = compress(format, CLEAN.as_bytes());
        for (surplus, warnings) in
            [(&[0; 700][..], vec![]), (b"\0\0signed\n", vec![Warning::SurplusBytes])]
        {
            let formula = read([&archive, surplus].concat());
            assert_eq!((formula.cnf, formula.warnings), (clean(), warnings), "{format}");
        }
        for length in [1, 4, archive.len() - 1] {
            assert_refused([&archive, &archive[..length]].concat(), Strictness::Relaxed, "");
        }
        let (first, second) = CLEAN.as_bytes().split_at(15);
        assert_eq!(
            read([compress(format, first), vec![0; 4], compress(format, second)].concat()).cnf,
            clean()
        );
    }
}

#[test]
fn damage_is_blamed_on_the_archive_and_not_on_the_text_it_yields() {
    let text = "oops\n".to_owned() + &"1 0\n".repeat(100_000);
    let mut archive = compress("gzip", text.as_bytes());
    let checksum = archive.len() - 8;
    archive[checksum] ^= 1;
    assert_refused(archive, Strictness::Tolerant, "the gzip archive is damaged");
}

#[test]
fn a_stream_leaves_binary_data_alone() {
    let bytes: Vec<u8> = b"a\0d\0\r\n\x1a".iter().copied().chain(0..=255).collect();
    for stored in [bytes.clone(), compress("zstd", &bytes)] {
        let mut stream = Source::new("proof", std::io::Cursor::new(stored)).decompress().unwrap();
        let mut seen = Vec::new();
        stream.read_to_end(&mut seen).unwrap();
        assert_eq!(seen, bytes);
    }
}
