//! Failures during evaluation, in a form that needs no allocator.

use core::fmt;
use core::ops::Range;

use crate::Limit;

/// Why an evaluation stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// An int result does not fit in 64 bits.
    Overflow,
    /// An int, or under `strict` a float, was divided by zero.
    DivisionByZero,
    /// A fraction, NaN or infinity stands where a whole number is needed.
    NotWhole,
    /// A number is outside the range that an operation or a host function accepts.
    OutOfRange,
    /// A shift is by a negative amount, or by 64 bits or more.
    ShiftOutOfRange,
    /// A position is outside its list or string.
    IndexOutOfRange,
    /// An empty list has no smallest, largest or average item.
    EmptyList,
    /// Under `strict`, finite operands gave NaN or infinity.
    NotFinite,
    /// Strings, lists or the steps of lambdas passed a limit.
    LimitExceeded(Limit),
    /// The text given to `number` is not one.
    NotANumber,
    /// The separator given to `split` is empty.
    EmptySeparator,
    /// A pattern that came as data is no regular expression.
    InvalidPattern,
    /// A macro met `None` where it needs a value.
    Null,
}

impl FaultKind {
    /// The message in three parts, which a `const fn` can join.
    const fn words(self) -> [&'static str; 3] {
        let whole = match self {
            Self::Overflow => "integer overflow",
            Self::DivisionByZero => "division by zero",
            Self::NotWhole => "a whole number is needed",
            Self::OutOfRange => "number out of range",
            Self::ShiftOutOfRange => "shift out of the range 0 to 63",
            Self::IndexOutOfRange => "index out of range",
            Self::EmptyList => "the list is empty",
            Self::NotFinite => "the result is not a finite number",
            Self::NotANumber => "the text is not a number",
            Self::EmptySeparator => "the separator is empty",
            Self::InvalidPattern => "the pattern is not a valid regular expression",
            Self::Null => "a value is null",
            Self::LimitExceeded(limit) => return ["the limit `", limit.name(), "` is exceeded"],
        };
        [whole, "", ""]
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.words().iter().try_for_each(|part| f.write_str(part))
    }
}

/// What a `checked` macro returns when evaluation fails.
///
/// It is `Copy`, needs no allocator, and converts into `Error`, which can draw the carets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    kind: FaultKind,
    formula: &'static str,
    start: u32,
    end: u32,
}

impl Fault {
    #[doc(hidden)]
    pub const fn new(kind: FaultKind, formula: &'static str, start: u32, end: u32) -> Self {
        Self { kind, formula, start, end }
    }

    /// What went wrong.
    pub const fn kind(&self) -> FaultKind {
        self.kind
    }

    /// The bytes of [`text`](Self::text) that hold the operation that failed.
    pub const fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The formula.
    pub const fn text(&self) -> &'static str {
        self.formula
    }

    /// Panics with what `Display` shows, in a `const` too.
    #[doc(hidden)]
    #[track_caller]
    pub const fn panic(self) -> ! {
        let ([first, second, third], position) =
            (self.kind.words(), Position::of(self.formula, self.start as usize));
        let mut message = Message { bytes: [0; Message::LONGEST], length: 0 };
        message.push(first.as_bytes());
        message.push(second.as_bytes());
        message.push(third.as_bytes());
        message.push(b" at ");
        if !position.is_only_line {
            message.push(b"line ");
            message.push_number(position.line);
            message.push(b", ");
        }
        message.push(b"column ");
        message.push_number(position.column);
        match str::from_utf8(message.bytes.split_at(message.length).0) {
            Ok(text) => panic!("{}", text),
            Err(_) => unreachable!(),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.kind, Position::of(self.formula, self.start as usize))
    }
}

impl core::error::Error for Fault {}

/// A place in a text as a person counts it: from 1, in characters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
    is_only_line: bool,
}

impl Position {
    pub const fn of(text: &str, offset: usize) -> Self {
        let (bytes, written) = (text.as_bytes(), text.trim_ascii_end().len());
        let (mut position, mut at) = (Self { line: 1, column: 1, is_only_line: true }, 0);
        while at < bytes.len() {
            let is_break = matches!(bytes[at], b'\n' | b'\r');
            position.is_only_line &= !is_break || (at >= written && at >= offset);
            match bytes.split_at(at).1 {
                _ if at >= offset => {}
                [b'\n', ..] if at > 0 && bytes[at - 1] == b'\r' => {}
                _ if is_break => (position.line, position.column) = (position.line + 1, 1),
                // A byte-order mark, and the later bytes of a character.
                [0xEF, 0xBB, 0xBF, ..] if position.column == 1 => {}
                [0x80..=0xBF, ..] => {}
                _ => position.column += 1,
            }
            at += 1;
        }
        position
    }
}

/// Text that is put together without `fmt`, which is not `const`.
struct Message {
    bytes: [u8; Self::LONGEST],
    length: usize,
}

impl Message {
    const LONGEST: usize = 128;

    const fn push(&mut self, text: &[u8]) {
        let free = self.bytes.split_at_mut(self.length).1;
        free.split_at_mut(text.len()).0.copy_from_slice(text);
        self.length += text.len();
    }

    const fn push_number(&mut self, number: usize) {
        if number >= 10 {
            self.push_number(number / 10);
        }
        self.push(&[b'0' + (number % 10) as u8]);
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_only_line {
            write!(f, "line {}, ", self.line)?;
        }
        write!(f, "column {}", self.column)
    }
}
