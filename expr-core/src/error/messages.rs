//! The words for each kind of error.

use alloc::format;
use alloc::string::String;
use core::fmt;

use super::{ErrorKind, Printable};
use crate::Limit;

impl fmt::Display for ErrorKind {
    #[allow(clippy::too_many_lines, reason = "it is a table, with a row for each kind")]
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
                    Limit::Steps => "too many items are walked",
                };
                write!(f, "{subject} (the limit `{limit}` is {maximum})")
            }
            Self::DuplicateKey { key } => write!(f, "the key `{}` is given twice", Printable(key)),
            Self::MisplacedLambda => f.write_str("a lambda cannot stand here"),
            Self::AmbiguousDefault => f.write_str("`??` beside arithmetic reads two ways"),
            Self::InvalidPattern { reason } => write!(f, "invalid pattern: {reason}"),
            Self::MissingFeature { feature } => {
                write!(f, "this function needs the feature `{feature}` of expr-kit")
            }
            Self::Denied(kind) => kind.fmt(f),
            Self::UnknownField { path, .. } => write!(f, "unknown field `{}`", Printable(path)),
            Self::CircularDefinition { names } => write_circle(f, names),
            Self::MaskInLogic { operator } => {
                write!(f, "`{operator}` is logical, so it does not apply a bit mask")
            }
            Self::InvalidName { name } => write!(f, "no formula can spell `{}`", Printable(name)),
            Self::DuplicateVariable { name } => {
                write!(f, "`{}` is declared twice", Printable(name))
            }
            Self::WrongColumnLength { column, expected, found } => {
                write!(f, "the column at index {column} has {found} row{}", plural(*found))?;
                write!(f, ", but the output has {expected}")
            }
            Self::WrongResultCount { expected, found } => {
                write!(f, "the formulas give {expected} result{}, not {found}", plural(*expected))
            }
            Self::WrongResultLength { result, expected, found } => {
                write!(f, "the output at index {result} has {found} row{}", plural(*found))?;
                write!(f, ", but the first has {expected}")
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

fn write_circle(f: &mut fmt::Formatter<'_>, names: &[String]) -> fmt::Result {
    const MOST: usize = 20;
    f.write_str("the formulas depend on each other in a circle: ")?;
    names.iter().take(MOST).try_for_each(|name| write!(f, "`{}` → ", Printable(name)))?;
    if names.len() > MOST {
        write!(f, "{} more → ", names.len() - MOST)?;
    }
    write!(f, "`{}`", Printable(names.first().map_or("", String::as_str)))
}
