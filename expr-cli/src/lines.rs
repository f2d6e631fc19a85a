//! A stream as lines of text, each given as soon as it is complete.
//!
//! A line that is too long or is not text is an error of its own, and costs no other line.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use crate::failure::{Failure, Result};

const LINE_FEED: u32 = b'\n' as u32;
const CARRIAGE_RETURN: u32 = b'\r' as u32;

#[derive(Clone, Copy)]
struct Encoding {
    /// The bytes in a code unit: 1, 2 or 4.
    width: usize,
    is_big_endian: bool,
}

impl Encoding {
    fn of(head: &[u8]) -> Self {
        // With no byte-order mark, the zero half of each ASCII character shows UTF-16.
        let is_mostly_zero = |offset: usize| {
            head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len()
        };
        let (width, is_big_endian) = match head {
            [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => (4, true),
            [0xFF, 0xFE, ..] => (2, false),
            [0xFE, 0xFF, ..] => (2, true),
            _ if is_mostly_zero(0) != is_mostly_zero(1) => (2, is_mostly_zero(0)),
            _ => (1, false),
        };
        Self { width, is_big_endian }
    }

    fn decode(self, units: &[u32]) -> Result<String> {
        let text = match self.width {
            1 => String::from_utf8(units.iter().map(|&unit| unit as u8).collect()).map_err(|error| {
                let byte = error.as_bytes()[error.utf8_error().valid_up_to()];
                format!("the byte {byte:#04X} is not UTF-8, so it may be Windows-1252 or another legacy encoding")
            }),
            2 => char::decode_utf16(units.iter().map(|&unit| unit as u16))
                .collect::<Result<_, _>>()
                .map_err(|_| "a UTF-16 character is broken".into()),
            _ => (units.iter().map(|&unit| char::from_u32(unit)).collect::<Option<_>>())
                .ok_or_else(|| "a UTF-32 character is broken".into()),
        };
        text.map_err(|cause| not_text(&cause))
    }
}

fn not_text(cause: &str) -> Failure {
    Failure::Line(format!("this is not text: {cause}\n  help: save the input as UTF-8"))
}

pub struct Lines<R> {
    reader: Chain<Cursor<Vec<u8>>, BufReader<R>>,
    encoding: Encoding,
    /// The limit on a formula, in bytes of UTF-8, which are never fewer than its code units.
    longest: usize,
    /// Whether the rest of a line that was reported as too long is still to come.
    is_skipping: bool,
    previous: u32,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R, longest: usize) -> io::Result<Self> {
        let (mut reader, mut head) = (BufReader::new(input), Vec::new());
        // A whole line is not kept waiting: its writer may in turn be waiting for the answer.
        while head.len() < 4 && !head.ends_with(b"\n") {
            let length = reader.fill_buf()?.len();
            if length == 0 {
                break;
            }
            head.extend(reader.buffer());
            reader.consume(length);
        }
        let encoding = Encoding::of(&head);
        let reader = Cursor::new(head).chain(reader);
        Ok(Self { reader, encoding, longest, is_skipping: false, previous: 0 })
    }

    fn next_unit(&mut self) -> Result<Option<u32>> {
        let Encoding { width, is_big_endian } = self.encoding;
        let mut unit = 0;
        for index in 0..width {
            let Some(&byte) = self.reader.fill_buf().map_err(Failure::Input)?.first() else {
                return if index == 0 { Ok(None) } else { Err(not_text("a character is cut off")) };
            };
            self.reader.consume(1);
            unit |= u32::from(byte) << (8 * if is_big_endian { width - 1 - index } else { index });
        }
        Ok(Some(unit))
    }

    fn next_line(&mut self) -> Result<Option<String>> {
        let mut units = Vec::new();
        while let Some(unit) = self.next_unit()? {
            match (std::mem::replace(&mut self.previous, unit), unit) {
                (CARRIAGE_RETURN, LINE_FEED) => {}
                (_, LINE_FEED | CARRIAGE_RETURN) if self.is_skipping => self.is_skipping = false,
                (_, LINE_FEED | CARRIAGE_RETURN) => return self.encoding.decode(&units).map(Some),
                _ if self.is_skipping => {}
                _ if units.len() < self.longest => units.push(unit),
                _ => {
                    self.is_skipping = true;
                    return Err(Failure::Line(format!(
                        "the line is longer than {} bytes\n  help: pass `--limit source_bytes=N`",
                        self.longest
                    )));
                }
            }
        }
        (!units.is_empty()).then(|| self.encoding.decode(&units)).transpose()
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_line().transpose()
    }
}
