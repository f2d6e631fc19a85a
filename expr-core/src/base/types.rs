//! The types of values, and sets of them.

use core::fmt;
use core::ops::BitOr;

/// The type of a value, of a declared variable, or of a formula's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// No value: `null`, or the empty value of the evalexpr dialect.
    Empty,
    /// `true` or `false`.
    Bool,
    /// An `i64`.
    Int,
    /// An `f64`.
    Float,
    /// Text.
    String,
    /// A list of any values.
    List,
    /// An int or a float, depending on the data.
    Number,
    /// Not known until there is data.
    Any,
    /// Values by string keys.
    Record,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty => "empty",
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Float => "float",
            Self::String => "string",
            Self::List => "list",
            Self::Number => "number",
            Self::Any => "any",
            Self::Record => "record",
        })
    }
}

impl Type {
    /// The name as it stands in a sentence.
    pub(crate) fn with_article(self) -> &'static str {
        match self {
            Self::Empty => "null",
            Self::Bool => "a bool",
            Self::Int => "an int",
            Self::Float => "a float",
            Self::String => "a string",
            Self::List => "a list",
            Self::Record => "a record",
            Self::Number => "a number",
            Self::Any => "a value of any type",
        }
    }
}

/// A set of the seven types that a value can have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Types(u8);

impl Types {
    pub const NONE: Self = Self(0);
    pub const EMPTY: Self = Self::of(Type::Empty);
    pub const BOOL: Self = Self::of(Type::Bool);
    pub const INT: Self = Self::of(Type::Int);
    pub const FLOAT: Self = Self::of(Type::Float);
    pub const STRING: Self = Self::of(Type::String);
    pub const LIST: Self = Self::of(Type::List);
    pub const RECORD: Self = Self::of(Type::Record);
    pub const NUMBER: Self = Self::of(Type::Number);
    pub const ANY: Self = Self(0b111_1111);

    #[inline]
    pub const fn of(value_type: Type) -> Self {
        match value_type {
            Type::Number => Self(1 << Type::Int as u8 | 1 << Type::Float as u8),
            Type::Any => Self::ANY,
            Type::Record => Self(1 << 6),
            _ => Self(1 << value_type as u8),
        }
    }

    #[inline]
    #[must_use]
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline]
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    #[inline]
    pub const fn has(self, value_type: Type) -> bool {
        self.contains(Self::of(value_type))
    }

    #[inline]
    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn members(self) -> impl Iterator<Item = Type> + Clone {
        const ALL: [Type; 7] = [
            Type::Empty,
            Type::Bool,
            Type::Int,
            Type::Float,
            Type::String,
            Type::List,
            Type::Record,
        ];
        let mut rest = self.0;
        core::iter::from_fn(move || {
            let member = ALL.get(rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(*member)
        })
    }

    /// The narrowest [`Type`] that covers the set.
    pub fn summary(self) -> Type {
        match self.members().next() {
            Some(only) if self == Self::of(only) => only,
            _ if self == Self::NUMBER => Type::Number,
            _ => Type::Any,
        }
    }
}

impl BitOr for Types {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.or(other)
    }
}

/// How many arguments something takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub min: usize,
    pub max: Option<usize>,
}

impl Arity {
    pub const fn exactly(count: usize) -> Self {
        Self { min: count, max: Some(count) }
    }

    pub const fn at_least(count: usize) -> Self {
        Self { min: count, max: None }
    }

    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        self.min <= count && self.max.is_none_or(|max| count <= max)
    }
}

/// The declared type of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Of(Type),
    /// A slice of floats.
    Floats,
}
