//! The bytes of a formula file as text, however an editor saved them.

use alloc::format;
use alloc::string::String;

use crate::span::Span;
use crate::{Error, ErrorKind};

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, which stays in the text.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    let zeros_at = |offset: usize| {
        bytes.iter().skip(offset).step_by(2).fold(0, |count, &byte| count + usize::from(byte == 0))
    };
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        // With no mark, the zero half of each ASCII character shows UTF-16 and its byte order.
        _ if zeros_at(1) > bytes.len() / 16 + 4 * zeros_at(0) => utf16(bytes, u16::from_le_bytes),
        _ if zeros_at(0) > bytes.len() / 16 + 4 * zeros_at(1) => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<String, Error> {
    let (valid, invalid) =
        bytes.utf8_chunks().next().map_or(("", &[][..]), |chunk| (chunk.valid(), chunk.invalid()));
    if let Some((before, _)) = valid.split_once('\0') {
        return Err(refusal(before.into(), "it has zero bytes, as a binary file does".into()));
    }
    match invalid.first() {
        None => Ok(valid.into()),
        Some(byte) => Err(refusal(
            valid.into(),
            format!(
                "the byte {byte:#04X} is not UTF-8, so it may be Windows-1252 or another legacy encoding"
            ),
        )),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (units, rest) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest, "UTF-16")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Error> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest, "UTF-32")
}

fn collect(
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
    encoding: &str,
) -> Result<String, Error> {
    let mut text = String::new();
    for character in characters.chain(rest.first().map(|_| None)) {
        match character {
            Some(character) => text.push(character),
            None => {
                return Err(refusal(
                    text,
                    format!("it starts as {encoding}, but has a broken or cut-off character"),
                ));
            }
        }
    }
    Ok(text)
}

/// `readable` is the text before the trouble.
fn refusal(readable: String, cause: String) -> Error {
    let end = Span::new(readable.len(), readable.len());
    Error::new(ErrorKind::InvalidEncoding { cause })
        .at(end)
        .in_text(readable)
        .with_hint("save the file as UTF-8")
}

/// Reads and decodes a file, stopping soon after the limit on source size.
#[cfg(feature = "std")]
pub fn read_file(path: &std::path::Path, limits: &crate::Limits) -> Result<String, Error> {
    use std::io::Read;

    // A byte of UTF-8 takes at most four in another encoding.
    let most = (limits.get(crate::Limit::SourceBytes) as u64 + 1) * 4;
    let mut bytes = alloc::vec::Vec::new();
    let read =
        std::fs::File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes));
    match read {
        Ok(length) if length as u64 > most => Err(Error::limit(crate::Limit::SourceBytes, limits)),
        Ok(_) => decode(&bytes),
        Err(error) => Err(Error::new(ErrorKind::UnreadableFile { message: format!("{error}") })
            .caused_by(error.into())),
    }
}
