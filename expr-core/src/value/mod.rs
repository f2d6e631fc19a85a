//! The values that formulas take and give.

mod convert;
mod fields;
mod fingerprint;
#[cfg(feature = "json")]
mod json;
mod record;
mod scope;
mod text;
mod view;

use alloc::sync::Arc;

pub use fields::{Fields, Schema, Struct};
pub use fingerprint::{Fingerprint, Spelling};
pub use record::Record;
pub use scope::*;
pub use text::{write_quoted, write_value};
pub use view::{Asked, Entries, Items, View, same_text};

use crate::Type;

/// A value that a formula takes or gives. Cloning one is cheap.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No value: `null`, JSON's null and `None`, and `()` in the evalexpr dialect.
    #[default]
    Empty,
    /// `true` or `false`.
    Bool(bool),
    /// A whole number whose arithmetic is exact, or faults.
    Int(i64),
    /// An IEEE 754 number.
    Float(f64),
    /// Text.
    String(Arc<str>),
    /// A list or tuple.
    List(Arc<[Value]>),
    /// Values by string keys.
    Record(Record),
}

impl Value {
    /// The value's type.
    #[inline]
    pub fn type_of(&self) -> Type {
        match self {
            Self::Empty => Type::Empty,
            Self::Bool(_) => Type::Bool,
            Self::Int(_) => Type::Int,
            Self::Float(_) => Type::Float,
            Self::String(_) => Type::String,
            Self::List(_) => Type::List,
            Self::Record(_) => Type::Record,
        }
    }

    /// The float, or the int as a float.
    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        match *self {
            Self::Float(x) => Some(x),
            Self::Int(n) => Some(n as f64),
            _ => None,
        }
    }

    /// The int, or the float if it is whole and in range.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        match *self {
            Self::Int(n) => Some(n),
            Self::Float(x) => crate::math::exact_int(x).ok(),
            _ => None,
        }
    }

    /// The bool, if this is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(flag) = *self { Some(flag) } else { None }
    }

    /// The text, if this is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    /// The items, if this is a list.
    #[inline]
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// The fields, if this is a record.
    #[inline]
    pub fn as_record(&self) -> Option<&Record> {
        if let Self::Record(record) = self { Some(record) } else { None }
    }

    /// The value as arithmetic reads it, a bool counting as 1 or 0.
    #[doc(hidden)]
    #[inline]
    pub fn coerce_to_float(&self) -> Option<f64> {
        self.as_float().or_else(|| self.as_bool().map(crate::math::bool_to_float))
    }
}
