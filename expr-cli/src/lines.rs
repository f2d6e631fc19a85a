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

    fn unit(self, bytes: &[u8]) -> u32 {
        let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }

    fn decode(self, bytes: Vec<u8>) -> Result<String> {
        let units = bytes.chunks(self.width).map(|bytes| self.unit(bytes));
        let text = match self.width {
            1 => String::from_utf8(bytes).map_err(|error| {
                let byte = error.as_bytes()[error.utf8_error().valid_up_to()];
                format!("the byte {byte:#04X} is not UTF-8, so it may be Windows-1252 or another legacy encoding")
            }),
            2 => char::decode_utf16(units.map(|unit| unit as u16))
                .collect::<Result<_, _>>()
                .map_err(|_| "a UTF-16 character is broken".into()),
            _ => (units.map(char::from_u32).collect::<Option<_>>())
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
    /// In bytes of UTF-8, which are never fewer than a line's code units.
    longest: usize,
    /// The name of that limit.
    limit: &'static str,
    /// Whether the rest of a line that was reported as too long is still to come.
    is_skipping: bool,
    previous: u32,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R, limit: &'static str, longest: usize) -> io::Result<Self> {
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
        Ok(Self { reader, encoding, longest, limit, is_skipping: false, previous: 0 })
    }

    /// Moves some more of the line to `line`, and gives the last code unit that it read.
    fn advance(&mut self, line: &mut Vec<u8>) -> Result<Option<u32>> {
        let width = self.encoding.width;
        let start = line.len();
        while line.len() - start < width {
            let buffer = self.reader.fill_buf().map_err(Failure::Input)?;
            if buffer.is_empty() {
                let is_whole = line.len() == start;
                return if is_whole { Ok(None) } else { Err(not_text("a character is cut off")) };
            }
            let length = match width {
                1 => buffer.iter().take_while(|byte| !b"\r\n".contains(byte)).count().max(1),
                _ => 1,
            };
            line.extend(&buffer[..length]);
            self.reader.consume(length);
        }
        Ok(Some(self.encoding.unit(&line[line.len() - width..])))
    }

    fn next_line(&mut self) -> Result<Option<String>> {
        let (mut line, width) = (Vec::new(), self.encoding.width);
        while let Some(unit) = self.advance(&mut line)? {
            match (std::mem::replace(&mut self.previous, unit), unit) {
                (CARRIAGE_RETURN, LINE_FEED) => line.clear(),
                (_, LINE_FEED | CARRIAGE_RETURN) if self.is_skipping => {
                    self.is_skipping = false;
                    line.clear();
                }
                (_, LINE_FEED | CARRIAGE_RETURN) => {
                    line.truncate(line.len() - width);
                    return self.encoding.decode(line).map(Some);
                }
                _ if self.is_skipping => line.clear(),
                _ if line.len() / width <= self.longest => {}
                _ => {
                    self.is_skipping = true;
                    return Err(self.too_long("line"));
                }
            }
        }
        (!line.is_empty()).then(|| self.encoding.decode(line)).transpose()
    }

    pub fn longest(&self) -> usize {
        self.longest
    }

    pub fn too_long(&self, what: &str) -> Failure {
        let Self { longest, limit, .. } = self;
        Failure::Line(format!(
            "the {what} is longer than {longest} bytes\n  help: pass `--limit {limit}=N`"
        ))
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_line().transpose()
    }
}
