//! Conversions between values and Rust's own types.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Record, Value};
use crate::types::Types;
use crate::{Error, ErrorKind, FaultKind, Type, math};

macro_rules! from {
    ($($variant:ident: $($source:ty),*;)*) => {$($(
        impl From<$source> for Value {
            #[inline]
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

from! {
    Bool: bool;
    Int: i8, i16, i32, i64, u8, u16, u32;
    Float: f32, f64;
    String: &str, String, Arc<str>, Box<str>, Cow<'_, str>;
    List: Arc<[Value]>;
    Record: Record;
}

/// An int, or a float for the few values that no int can hold.
macro_rules! from_wide_int {
    ($($source:ty),*) => {$(
        /// An int, or a float if it does not fit in `i64`.
        impl From<$source> for Value {
            fn from(n: $source) -> Self {
                i64::try_from(n).map_or(Self::Float(n as f64), Self::Int)
            }
        }
    )*};
}

from_wide_int!(isize, u64, usize);

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::Empty
    }
}

/// `None` is null, which is [`Value::Empty`].
impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Empty, Into::into)
    }
}

impl From<char> for Value {
    fn from(character: char) -> Self {
        Self::from(&*character.encode_utf8(&mut [0; 4]))
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

macro_rules! from_reference {
    ($($source:ty),*) => {$(
        impl From<&$source> for Value {
            #[inline]
            fn from(value: &$source) -> Self {
                (*value).into()
            }
        }
    )*};
}

from_reference!(bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64, &str);

impl From<&Self> for Value {
    #[inline]
    fn from(value: &Self) -> Self {
        value.clone()
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        items.iter().cloned().collect()
    }
}

impl<T: Into<Value> + Clone> From<&Vec<T>> for Value {
    fn from(items: &Vec<T>) -> Self {
        items.as_slice().into()
    }
}

impl<T: Into<Value> + Clone, const N: usize> From<&[T; N]> for Value {
    fn from(items: &[T; N]) -> Self {
        items.as_slice().into()
    }
}

fn mismatch(expected: Types, found: &Value) -> Error {
    Error::new(ErrorKind::wrong_type(expected, found.type_of()))
}

fn whole<T: TryFrom<i64>>(value: &Value) -> Result<T, Error> {
    let exact = match *value {
        Value::Int(n) => Ok(n),
        Value::Float(x) => math::exact_int(x),
        _ => return Err(mismatch(Types::INT, value)),
    };
    let narrowed = exact.and_then(|n| T::try_from(n).map_err(|_| FaultKind::OutOfRange));
    narrowed.map_err(|kind| Error::new(ErrorKind::Fault(kind)))
}

macro_rules! try_from {
    ($($($target:ty),* => |$value:ident| $conversion:expr;)*) => {$($(
        impl TryFrom<&Value> for $target {
            type Error = Error;

            fn try_from($value: &Value) -> Result<Self, Error> {
                $conversion
            }
        }

        impl TryFrom<Value> for $target {
            type Error = Error;

            fn try_from(value: Value) -> Result<Self, Error> {
                Self::try_from(&value)
            }
        }
    )*)*};
}

try_from! {
    f64 => |value| value.as_float().ok_or_else(|| mismatch(Types::NUMBER, value));
    f32 => |value| f64::try_from(value).map(|x| x as f32);
    i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => |value| whole(value);
    bool => |value| value.as_bool().ok_or_else(|| mismatch(Types::BOOL, value));
    String => |value| value.as_str().map(Into::into).ok_or_else(|| mismatch(Types::STRING, value));
    Vec<Value> => |value| value.as_list().map(Into::into).ok_or_else(|| mismatch(Types::LIST, value));
    Record => |value| value.as_record().cloned().ok_or_else(|| mismatch(Types::of(Type::Record), value));
    Vec<f64>, Vec<i64>, Vec<bool>, Vec<String> => |value| {
        let items = value.as_list().ok_or_else(|| mismatch(Types::LIST, value))?;
        items.iter().map(TryInto::try_into).collect()
    };
}
