//! Text that is valid, but probably not what was meant.

use core::fmt;
use core::ops::Range;

use super::{Error, ErrorKind};

/// Text that is valid, but probably not what was meant. The formula keeps its value.
///
/// It is shown as an [`Error`] is: `{}` is one line, and `{:#}` adds the source line and carets.
#[derive(Clone, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    denied: Error,
}

/// What a [`Warning`] is about. `Display` gives the English message without the position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A `//` comment reads as a division: `7 // 2`.
    CommentLikeDivision,
    /// A `%` reads as a percent sign: `50+10%-5`.
    RemainderLikePercentage,
    /// A single `&` or `|` has an operand that may be a number: `n & m`.
    LogicLikeBits,
    /// A bare `e` or `E` is Euler's number unless a variable is supplied: `3 * E * I`.
    ConstantLikeVariable,
    /// `3!!` is the factorial of a factorial.
    DoubleFactorial,
    /// The `!` before `in` is a factorial: `n!in xs`.
    FactorialBeforeIn,
}

impl Warning {
    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The bytes of [`text`](Self::text) that it is about.
    pub fn span(&self) -> Range<usize> {
        self.denied.span().unwrap_or_default()
    }

    /// The formula or formula file that it is in.
    pub fn text(&self) -> &str {
        self.denied.text().unwrap_or_default()
    }

    /// Where the span starts, counted from 1, the column in characters.
    pub fn line_and_column(&self) -> (usize, usize) {
        self.denied.line_and_column().unwrap_or((1, 1))
    }

    /// What to write for either meaning.
    pub fn hint(&self) -> &str {
        self.denied.hint().unwrap_or_default()
    }
}

#[doc(hidden)]
impl Warning {
    pub fn new(kind: WarningKind) -> Self {
        Self { kind, denied: Error::new(ErrorKind::Denied(kind)) }
    }

    /// Places or words it as an error would be.
    #[must_use]
    pub fn changed(self, change: impl FnOnce(Error) -> Error) -> Self {
        Self { denied: change(self.denied), ..self }
    }
}

/// The error that it is under `deny_warnings`.
impl From<Warning> for Error {
    fn from(warning: Warning) -> Self {
        warning.denied
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.denied, f)
    }
}

impl fmt::Debug for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

impl fmt::Display for WarningKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CommentLikeDivision => "`//` starts a comment, and does not divide",
            Self::RemainderLikePercentage => "`%` is the remainder, not a percent sign",
            Self::LogicLikeBits => "this operator is logical, and does not work on bits",
            Self::ConstantLikeVariable => "this is Euler's number unless a variable is supplied",
            Self::DoubleFactorial => "`!!` is the factorial of a factorial",
            Self::FactorialBeforeIn => "this `!` is a factorial, and does not negate `in`",
        })
    }
}
