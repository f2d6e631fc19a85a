//! What can go wrong, and the words for it.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::Printable;
use crate::types::{Arity, Types};
use crate::{FaultKind, Limit, Type};

/// The broad class of an [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Category {
    /// The text is not a formula.
    Syntax,
    /// A variable or function is unknown or ambiguous.
    Name,
    /// A value or a number of arguments does not suit an operation.
    Type,
    /// Evaluation failed on the values given.
    Fault,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// The application called the library wrongly, or the platform refused.
    Usage,
}

/// What went wrong. `Display` gives the English message without the position.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is nothing but space and comments.
    EmptyFormula,
    /// A character has no meaning in the dialect.
    #[non_exhaustive]
    UnexpectedCharacter {
        /// The character.
        character: char,
    },
    /// A word or symbol stands where it cannot.
    #[non_exhaustive]
    UnexpectedToken {
        /// What stands there.
        found: String,
        /// What could stand there, in English.
        expected: &'static str,
    },
    /// The text stops too soon.
    #[non_exhaustive]
    UnexpectedEnd {
        /// What should follow, in English.
        expected: &'static str,
    },
    /// Two values have no operator between them.
    MissingOperator,
    /// A bracket, quote or comment is never closed. The span is where it opens.
    #[non_exhaustive]
    Unclosed {
        /// What opens it.
        opening: &'static str,
    },
    /// A closing bracket matches no opening one.
    #[non_exhaustive]
    UnmatchedBracket {
        /// The closing bracket.
        bracket: char,
    },
    /// A number is malformed.
    InvalidNumber,
    /// A backslash in a string starts no known escape.
    InvalidEscape,
    /// Comparisons are chained, as in `a < b < c`.
    ChainedComparison,
    /// An operator follows `not(…)`, which reads two ways.
    AmbiguousNot,
    /// A `,` or `;` separates nothing here.
    #[non_exhaustive]
    MisplacedSeparator {
        /// The separator.
        separator: char,
    },
    /// `%` is used as a percent sign.
    PercentSign,
    /// What is assigned to is not a variable.
    InvalidAssignment,

    /// The bytes of a formula file are in no encoding that can be told.
    #[non_exhaustive]
    InvalidEncoding {
        /// Why, in English.
        cause: String,
    },

    /// A variable has no value or no declaration.
    #[non_exhaustive]
    UnknownVariable {
        /// The name as written.
        name: String,
        /// A known name that is close to it.
        suggestion: Option<String>,
    },
    /// A function does not exist.
    #[non_exhaustive]
    UnknownFunction {
        /// The name as written.
        name: String,
        /// A known name that is close to it.
        suggestion: Option<String>,
    },
    /// A name could mean more than one thing.
    #[non_exhaustive]
    AmbiguousName {
        /// The name as written.
        name: String,
        /// What it could mean.
        candidates: Vec<String>,
    },

    /// A formula file defines a name that is already defined.
    #[non_exhaustive]
    DuplicateDefinition {
        /// The name.
        name: String,
    },
    /// A definition uses itself.
    #[non_exhaustive]
    RecursiveDefinition {
        /// Its name.
        name: String,
    },

    /// A function has too few or too many arguments.
    #[non_exhaustive]
    WrongArgumentCount {
        /// The function's name.
        function: String,
        /// The fewest that it takes.
        min: usize,
        /// The most that it takes, if there is a most.
        max: Option<usize>,
        /// How many it was given.
        found: usize,
    },
    /// A value has the wrong type.
    #[non_exhaustive]
    WrongType {
        /// The types that would do.
        expected: Vec<Type>,
        /// The type that it has.
        found: Type,
    },
    /// A type, or the length of a list, depends on the data where an engine must know it before.
    ValueDependentType,
    /// The formula is valid, but cannot be used in this way.
    #[non_exhaustive]
    Unsupported {
        /// Why, in English.
        reason: String,
    },

    /// An operation failed on its operands.
    Fault(FaultKind),
    /// A host function returned an error, which is the [`source`](core::error::Error::source).
    #[non_exhaustive]
    HostFunction {
        /// The function's name.
        name: String,
        /// Its error's message.
        message: String,
    },

    /// One of the [`Limits`](crate::Limits) was passed.
    #[non_exhaustive]
    LimitExceeded {
        /// Which one.
        limit: Limit,
        /// Its value.
        maximum: usize,
    },

    /// A name being registered is one that no formula could spell.
    #[non_exhaustive]
    InvalidName {
        /// The name.
        name: String,
    },
    /// A formula file cannot be read. The I/O error is the [`source`](core::error::Error::source).
    #[non_exhaustive]
    UnreadableFile {
        /// That error's message.
        message: String,
    },
    /// A variable is declared twice.
    #[non_exhaustive]
    DuplicateVariable {
        /// The name.
        name: String,
    },
    /// A compiled formula was given the wrong number of values or columns.
    #[non_exhaustive]
    WrongValueCount {
        /// The number of its variables.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A column of a batch has more or fewer rows than the output.
    #[non_exhaustive]
    WrongColumnLength {
        /// The column's index.
        column: usize,
        /// The length of the output.
        expected: usize,
        /// The length of the column.
        found: usize,
    },
    /// A dialect, an option or an option's value does not exist, or options contradict each other.
    #[non_exhaustive]
    InvalidOption {
        /// What is wrong and what is valid, in English.
        reason: String,
    },
    /// No machine code can be made or run here. The formula still works without it.
    #[non_exhaustive]
    JitUnavailable {
        /// Why, in English.
        reason: String,
    },
}

impl ErrorKind {
    pub(super) fn category(&self) -> Category {
        match self {
            Self::EmptyFormula
            | Self::UnexpectedCharacter { .. }
            | Self::UnexpectedToken { .. }
            | Self::UnexpectedEnd { .. }
            | Self::MissingOperator
            | Self::Unclosed { .. }
            | Self::UnmatchedBracket { .. }
            | Self::InvalidNumber
            | Self::InvalidEscape
            | Self::ChainedComparison
            | Self::AmbiguousNot
            | Self::MisplacedSeparator { .. }
            | Self::PercentSign
            | Self::InvalidEncoding { .. }
            | Self::InvalidAssignment => Category::Syntax,
            Self::UnknownVariable { .. }
            | Self::UnknownFunction { .. }
            | Self::DuplicateDefinition { .. }
            | Self::RecursiveDefinition { .. }
            | Self::AmbiguousName { .. } => Category::Name,
            Self::WrongArgumentCount { .. }
            | Self::WrongType { .. }
            | Self::ValueDependentType
            | Self::Unsupported { .. } => Category::Type,
            Self::Fault(_) | Self::HostFunction { .. } => Category::Fault,
            Self::LimitExceeded { .. } => Category::Limit,
            Self::InvalidName { .. }
            | Self::UnreadableFile { .. }
            | Self::DuplicateVariable { .. }
            | Self::WrongValueCount { .. }
            | Self::WrongColumnLength { .. }
            | Self::JitUnavailable { .. }
            | Self::InvalidOption { .. } => Category::Usage,
        }
    }

    pub(super) fn default_hint(&self) -> Option<String> {
        match self {
            Self::UnknownVariable { suggestion, .. } | Self::UnknownFunction { suggestion, .. } => {
                suggestion.as_ref().map(|name| format!("did you mean `{}`?", Printable(name)))
            }
            Self::LimitExceeded { limit, .. } => {
                Some(format!("raise it with `Parser::limits(Limits::new().{limit}(…))`"))
            }
            _ => None,
        }
    }
}

/// Constructors for the other crates of the workspace, which cannot build non-exhaustive variants.
#[doc(hidden)]
impl ErrorKind {
    pub fn wrong_type(expected: Types, found: Type) -> Self {
        let number = expected.contains(Types::NUMBER).then_some(Type::Number);
        let others = expected.without(number.map_or(Types::NONE, Types::of)).members();
        Self::WrongType { expected: number.into_iter().chain(others).collect(), found }
    }

    pub fn jit_unavailable(reason: String) -> Self {
        Self::JitUnavailable { reason }
    }

    pub fn unsupported(reason: impl Into<String>) -> Self {
        Self::Unsupported { reason: reason.into() }
    }

    pub fn ambiguous_name(name: &str, candidates: &[&str]) -> Self {
        let candidates = candidates.iter().map(|&candidate| candidate.into()).collect();
        Self::AmbiguousName { name: name.into(), candidates }
    }

    pub fn wrong_argument_count(function: &str, arity: Arity, found: usize) -> Self {
        Self::WrongArgumentCount {
            function: function.into(),
            min: arity.min,
            max: arity.max,
            found,
        }
    }

    pub fn invalid_name(name: &str) -> Self {
        Self::InvalidName { name: name.into() }
    }

    pub fn unknown_function(name: &str, suggestion: Option<String>) -> Self {
        Self::UnknownFunction { name: name.into(), suggestion }
    }

    pub fn wrong_column_length(column: usize, expected: usize, found: usize) -> Self {
        Self::WrongColumnLength { column, expected, found }
    }

    pub fn wrong_value_count(expected: usize, found: usize) -> Self {
        Self::WrongValueCount { expected, found }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyFormula => f.write_str("the formula is empty"),
            Self::UnexpectedCharacter { character } => {
                write!(
                    f,
                    "unexpected character `{}`",
                    Printable(character.encode_utf8(&mut [0; 4]))
                )
            }
            Self::UnexpectedToken { found, expected } => {
                write!(f, "expected {expected}, found `{}`", Printable(found))
            }
            Self::UnexpectedEnd { expected } => write!(f, "expected {expected}, but the text ends"),
            Self::MissingOperator => f.write_str("an operator is missing"),
            Self::Unclosed { opening: "`" } => f.write_str("unclosed back-quote"),
            Self::Unclosed { opening } => write!(f, "unclosed `{opening}`"),
            Self::UnmatchedBracket { bracket } => write!(f, "unmatched `{bracket}`"),
            Self::InvalidNumber => f.write_str("malformed number"),
            Self::InvalidEscape => f.write_str("unknown escape in a string"),
            Self::ChainedComparison => f.write_str("comparisons cannot be chained"),
            Self::AmbiguousNot => f.write_str("an operator after `not(…)` reads two ways"),
            Self::MisplacedSeparator { separator } => write!(f, "unexpected `{separator}`"),
            Self::InvalidEncoding { cause } => {
                write!(f, "the file's encoding cannot be told: {cause}")
            }
            Self::DuplicateDefinition { name } => {
                write!(f, "`{}` is defined twice", Printable(name))
            }
            Self::RecursiveDefinition { name } => write!(f, "`{}` is recursive", Printable(name)),
            Self::UnreadableFile { message } => write!(f, "the file cannot be read: {message}"),
            Self::PercentSign => f.write_str("`%` is the remainder, not a percent sign"),
            Self::InvalidAssignment => f.write_str("only a variable can be assigned to"),
            Self::UnknownVariable { name, .. } => {
                write!(f, "unknown variable `{}`", Printable(name))
            }
            Self::UnknownFunction { name, .. } => {
                write!(f, "unknown function `{}`", Printable(name))
            }
            Self::AmbiguousName { name, candidates } => {
                write!(f, "`{}` could mean ", Printable(name))?;
                let quoted = candidates.iter().take(8).map(|name| format!("`{}`", Printable(name)));
                write_alternatives(f, quoted)
            }
            Self::WrongArgumentCount { function, min, max, found } => {
                write!(f, "`{}` takes ", Printable(function))?;
                match *max {
                    Some(max) if max == *min => write!(f, "{min}")?,
                    Some(max) if max == min + 1 => write!(f, "{min} or {max}")?,
                    Some(max) => write!(f, "{min} to {max}")?,
                    None => write!(f, "at least {min}")?,
                }
                write!(f, " argument{}, not {found}", plural(max.unwrap_or(*min)))
            }
            Self::WrongType { expected, found } => {
                f.write_str("expected ")?;
                write_alternatives(f, expected.iter().map(|value_type| value_type.with_article()))?;
                write!(f, ", found {}", found.with_article())
            }
            Self::ValueDependentType => f.write_str("the type of this value depends on the data"),
            Self::Unsupported { reason } | Self::InvalidOption { reason } => f.write_str(reason),
            Self::JitUnavailable { reason } => write!(f, "the JIT is not available: {reason}"),
            Self::Fault(kind) => kind.fmt(f),
            Self::HostFunction { name, message } => {
                write!(f, "`{}` failed: ", Printable(name))?;
                Printable(message).write_whole(f)
            }
            Self::LimitExceeded { limit, maximum } => {
                let subject = match limit {
                    Limit::SourceBytes => "the source is too long",
                    Limit::Nesting => "too deeply nested",
                    Limit::Nodes => "the formula grows too large",
                    Limit::BuiltBytes => "strings and lists grow too large",
                    Limit::ScannedBytes => "too much of strings and lists is scanned",
                };
                write!(f, "{subject} (the limit `{limit}` is {maximum})")
            }
            Self::InvalidName { name } => write!(f, "no formula can spell `{}`", Printable(name)),
            Self::DuplicateVariable { name } => {
                write!(f, "`{}` is declared twice", Printable(name))
            }
            Self::WrongColumnLength { column, expected, found } => {
                write!(f, "the column at index {column} has {found} row{}", plural(*found))?;
                write!(f, ", but the output has {expected}")
            }
            Self::WrongValueCount { expected, found } => {
                write!(f, "the formula takes {expected} value{}, not {found}", plural(*expected))
            }
        }
    }
}

fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

fn write_alternatives(
    f: &mut fmt::Formatter<'_>,
    items: impl ExactSizeIterator<Item = impl fmt::Display>,
) -> fmt::Result {
    let count = items.len();
    items.enumerate().try_for_each(|(index, item)| match index {
        0 => write!(f, "{item}"),
        _ if index + 1 == count => write!(f, " or {item}"),
        _ => write!(f, ", {item}"),
    })
}
