//! What can go wrong.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::{Printable, WarningKind};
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
    /// `Formulas` was given room for more or fewer results than it has.
    #[non_exhaustive]
    WrongResultCount {
        /// The number of its results.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// The output columns of a batch differ in length.
    #[non_exhaustive]
    WrongResultLength {
        /// The output's index.
        result: usize,
        /// The length of the first.
        expected: usize,
        /// The length of this one.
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

    /// A written record has a key twice.
    #[non_exhaustive]
    DuplicateKey {
        /// The key.
        key: String,
    },
    /// A lambda stands where no function takes one.
    MisplacedLambda,
    /// `??` stands beside arithmetic with no brackets, which reads two ways.
    AmbiguousDefault,
    /// A literal pattern is no regular expression.
    #[non_exhaustive]
    InvalidPattern {
        /// Why, in English.
        reason: String,
    },
    /// A function needs a feature of this crate that is off.
    #[non_exhaustive]
    MissingFeature {
        /// The feature.
        feature: &'static str,
    },
    /// Under `deny_warnings`, the text has this warning.
    Denied(WarningKind),
    /// A record has no such field.
    #[non_exhaustive]
    UnknownField {
        /// The path to the field, as written.
        path: String,
        /// A key that is close to its last part.
        suggestion: Option<String>,
    },
    /// The formulas of a system use each other in a circle.
    #[non_exhaustive]
    CircularDefinition {
        /// Their names, each using the next, and the last the first.
        names: Vec<String>,
    },
    /// A single `&` or `|` has a bit mask as an operand, but is a logical operator.
    #[non_exhaustive]
    MaskInLogic {
        /// The operator.
        operator: char,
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
            | Self::DuplicateKey { .. }
            | Self::MisplacedLambda
            | Self::AmbiguousDefault
            | Self::InvalidPattern { .. }
            | Self::Denied(_)
            | Self::InvalidEncoding { .. }
            | Self::InvalidAssignment => Category::Syntax,
            Self::UnknownVariable { .. }
            | Self::UnknownFunction { .. }
            | Self::UnknownField { .. }
            | Self::MissingFeature { .. }
            | Self::CircularDefinition { .. }
            | Self::DuplicateDefinition { .. }
            | Self::RecursiveDefinition { .. }
            | Self::AmbiguousName { .. } => Category::Name,
            Self::WrongArgumentCount { .. }
            | Self::WrongType { .. }
            | Self::ValueDependentType
            | Self::MaskInLogic { .. }
            | Self::Unsupported { .. } => Category::Type,
            Self::Fault(_) | Self::HostFunction { .. } => Category::Fault,
            Self::LimitExceeded { .. } => Category::Limit,
            Self::InvalidName { .. }
            | Self::UnreadableFile { .. }
            | Self::DuplicateVariable { .. }
            | Self::WrongValueCount { .. }
            | Self::WrongColumnLength { .. }
            | Self::WrongResultCount { .. }
            | Self::WrongResultLength { .. }
            | Self::JitUnavailable { .. }
            | Self::InvalidOption { .. } => Category::Usage,
        }
    }

    pub(super) fn default_hint(&self) -> Option<String> {
        match self {
            Self::UnknownVariable { suggestion, .. }
            | Self::UnknownFunction { suggestion, .. }
            | Self::UnknownField { suggestion, .. } => {
                suggestion.as_ref().map(|name| format!("did you mean `{}`?", Printable(name)))
            }
            Self::MaskInLogic { operator } => {
                let function = if *operator == '&' { "bitand" } else { "bitor" };
                Some(format!("for bits, write `{function}(a, b)` or set the `bitwise` option"))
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

    pub fn unknown_field(path: &str, suggestion: Option<String>) -> Self {
        Self::UnknownField { path: path.into(), suggestion }
    }

    pub fn wrong_column_length(column: usize, expected: usize, found: usize) -> Self {
        Self::WrongColumnLength { column, expected, found }
    }

    pub fn wrong_result_count(expected: usize, found: usize) -> Self {
        Self::WrongResultCount { expected, found }
    }

    pub fn wrong_result_length(result: usize, expected: usize, found: usize) -> Self {
        Self::WrongResultLength { result, expected, found }
    }

    pub fn wrong_value_count(expected: usize, found: usize) -> Self {
        Self::WrongValueCount { expected, found }
    }
}
