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
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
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
            Self::LimitExceeded(limit) => return write!(f, "the limit `{limit}` is exceeded"),
        })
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
    pub fn of(text: &str, offset: usize) -> Self {
        let before = text.get(..offset).unwrap_or(text);
        let line_start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        Self {
            line: breaks + 1,
            column: before[line_start..].trim_start_matches('\u{feff}').chars().count() + 1,
            is_only_line: breaks == 0 && !text.trim_end().contains(['\n', '\r']),
        }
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
