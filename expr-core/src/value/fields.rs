//! Rust's own types as data for formulas.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::collections::{BTreeMap, VecDeque};
use alloc::format;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::borrow::Borrow;

use super::view::same_text;
use super::{Entries, Items, Record, Value, View};
use crate::Type;

/// A type whose data a formula can read in place. Derive it with `#[derive(expr::Fields)]`.
///
/// | In Rust | In a formula |
/// |---|---|
/// | Any integer type | An int, or a float where the value does not fit in `i64` |
/// | `f32`, `f64` | A float |
/// | `bool` | A bool |
/// | `String`, `&str`, `Cow<str>`, `Box<str>`, `Arc<str>`, `char` | A string |
/// | An enum without data that derives `Fields` | The name of its variant |
/// | `Option` | Null, or its value |
/// | `Vec`, `VecDeque`, an array, or a slice behind a pointer | A list |
/// | A struct that derives `Fields`; a `HashMap` or `BTreeMap` with string keys | A record |
/// | `Value`, `Record`, `serde_json::Value` | Whatever it holds |
/// | `&`, `Box`, `Rc`, `Arc` | What it points to |
///
/// The derive is the only supported way to implement it.
#[diagnostic::on_unimplemented(
    message = "a formula cannot read a `{Self}`",
    label = "this type does not implement `Fields`",
    note = "derive `expr::Fields` for it, or leave the field out with `#[expr(skip)]`"
)]
pub trait Fields {
    /// The same type, borrowing for `'a`. It lets a stored `Rule<Order<'static>>` take an order
    /// that lives for a moment.
    type Of<'a>: Fields + ?Sized
    where
        Self: 'a;

    /// The path and type of each field, in the order of their declaration, for a form's completion
    /// and help. The fields of a list's items are under `items[]`, and so are those of a map's
    /// values. An `Option` has the type of its value. A struct within itself is not opened again.
    #[must_use]
    fn paths() -> Vec<(String, Type)> {
        let mut paths = Vec::new();
        Self::schema().list_paths("", &mut Vec::new(), &mut paths);
        paths
    }

    #[doc(hidden)]
    fn schema() -> Schema;

    #[doc(hidden)]
    fn lend(&self) -> View<'_>;

    /// See [`Items::read`].
    #[doc(hidden)]
    #[inline]
    fn lend_to<'a>(&'a self, place: &mut View<'a>) {
        *place = self.lend();
    }

    /// A list of these as a value, if they are values.
    #[doc(hidden)]
    fn share(items: &Arc<[Self]>) -> Option<&Arc<[Value]>>
    where
        Self: Sized,
    {
        let _ = items;
        None
    }
}

/// What a type holds. Its parts are functions, so that a type can contain itself.
#[derive(Clone, Copy, Debug)]
pub enum Schema {
    Of(Type),
    /// A string that has no `&str` to lend.
    Char,
    Optional(fn() -> Schema),
    List(fn() -> Schema),
    Map(fn() -> Schema),
    Struct {
        type_name: &'static str,
        names: &'static [&'static str],
        fields: &'static [fn() -> Schema],
    },
}

/// What the derive says of a struct.
pub trait Struct {
    const NAMES: &'static [&'static str];
    const SCHEMAS: &'static [fn() -> Schema];

    /// The field at this position among the `NAMES`.
    fn field_at(&self, position: usize) -> Option<View<'_>>;
}

impl Schema {
    pub fn of_struct<T: Struct>() -> Self {
        Self::Struct { type_name: core::any::type_name::<T>(), names: T::NAMES, fields: T::SCHEMAS }
    }

    /// Whether both describe the same struct. Rust does not promise that a type's name is unique.
    pub fn is_same_struct(&self, other: &Self) -> bool {
        matches!((self, other), (
            Self::Struct { type_name: a, names: first, .. },
            Self::Struct { type_name: b, names: second, .. },
        ) if a == b && first == second)
    }

    /// The schema of the value, if there is one.
    #[must_use]
    pub fn present(mut self) -> Self {
        while let Self::Optional(inner) = self {
            self = inner();
        }
        self
    }

    /// The type of the value, if there is one.
    pub fn value_type(self) -> Type {
        match self.present() {
            Self::Of(value_type) => value_type,
            Self::Char => Type::String,
            Self::List(_) => Type::List,
            _ => Type::Record,
        }
    }

    /// `around` holds the structs that `path` leads through.
    fn list_paths(self, path: &str, around: &mut Vec<Self>, paths: &mut Vec<(String, Type)>) {
        /// A newtype can hold a list of itself, with no struct between to notice it by.
        const DEEPEST: usize = 32;
        let schema = self.present();
        if around.len() == DEEPEST || around.iter().any(|outer| outer.is_same_struct(&schema)) {
            return;
        }
        around.push(schema);
        match schema {
            Self::List(part) | Self::Map(part) => {
                part().list_paths(&format!("{path}[]"), around, paths);
            }
            Self::Struct { names, fields, .. } => {
                for (name, field) in names.iter().zip(fields) {
                    let path = format!("{path}{}{name}", if path.is_empty() { "" } else { "." });
                    paths.push((path.clone(), field().value_type()));
                    field().list_paths(&path, around, paths);
                }
            }
            Self::Of(_) | Self::Char | Self::Optional(_) => {}
        }
        around.pop();
    }
}

impl<T: Struct> Entries for T {
    fn length(&self) -> usize {
        T::NAMES.len()
    }

    #[inline]
    fn entry(&self, key: &str) -> Option<View<'_>> {
        self.field_at(T::NAMES.iter().position(|name| same_text(name, key))?)
    }

    #[inline]
    fn entry_at(&self, position: usize) -> Option<View<'_>> {
        self.field_at(position)
    }

    fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a str, View<'a>) -> bool) -> bool {
        visit_struct(self, T::NAMES, visitor)
    }
}

fn visit_struct<'a>(
    record: &'a dyn Entries,
    names: &[&'a str],
    visitor: &mut dyn FnMut(&'a str, View<'a>) -> bool,
) -> bool {
    let mut names = names.iter().enumerate();
    names.all(|(position, name)| visitor(name, record.entry_at(position).unwrap_or_default()))
}

/// `[generics] type => schema, |value| view;`
macro_rules! fields {
    ($([$($generics:tt)*] $type:ty => $schema:expr, |$value:ident| $view:expr;)*) => {$(
        impl<$($generics)*> Fields for $type {
            type Of<'a> = Self where Self: 'a;

            fn schema() -> Schema {
                $schema
            }

            #[inline]
            fn lend(&self) -> View<'_> {
                let $value = self;
                $view
            }
        }
    )*};
}
#[cfg(feature = "json")]
pub(super) use fields;

macro_rules! ints {
    ($($int:ty)*) => {fields! {$(
        [] $int => Schema::Of(Type::Int), |n| i64::try_from(*n).map_or_else(|_| View::Float(*n as f64), View::Int);
    )*}};
}

#[allow(clippy::cast_lossless, reason = "one conversion serves every width")]
const _: () = {
    ints!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
};

fields! {
    [] () => Schema::Of(Type::Empty), |_unit| View::Null;
    [] bool => Schema::Of(Type::Bool), |flag| View::Bool(*flag);
    [] f32 => Schema::Of(Type::Float), |x| View::Float(f64::from(*x));
    [] f64 => Schema::Of(Type::Float), |x| View::Float(*x);
    [] char => Schema::Char, |character| View::of_char(*character);
    [] str => Schema::Of(Type::String), |text| View::Text(text);
    [] String => Schema::Of(Type::String), |text| View::Text(text);
    [] Cow<'_, str> => Schema::Of(Type::String), |text| View::Text(text);
    [] View<'_> => Schema::Of(Type::Any), |view| *view;
    [] Record => Schema::Map(Value::schema), |record| View::Record(record);
    [T: Fields] Option<T> => Schema::Optional(T::schema), |option| option.as_ref().map_or(View::Null, T::lend);
    [T: Fields + ?Sized] &T => T::schema(), |pointer| T::lend(pointer);
    [T: Fields + ?Sized] &mut T => T::schema(), |pointer| T::lend(pointer);
    [T: Fields + ?Sized] Box<T> => T::schema(), |pointer| T::lend(pointer);
    [T: Fields + ?Sized] Rc<T> => T::schema(), |pointer| T::lend(pointer);
    [T: Fields + ?Sized] Arc<T> => T::schema(), |pointer| T::lend(pointer);
}

impl Fields for Value {
    type Of<'a> = Self;

    fn schema() -> Schema {
        Schema::Of(Type::Any)
    }

    #[inline]
    fn lend(&self) -> View<'_> {
        self.view()
    }

    #[inline]
    fn lend_to<'a>(&'a self, place: &mut View<'a>) {
        self.view_to(place);
    }

    fn share(items: &Arc<[Self]>) -> Option<&Arc<[Value]>> {
        Some(items)
    }
}

/// A slice has no size and so cannot be a `dyn Items`. Each pointer to one can.
macro_rules! lists {
    ($([$($generics:tt)*] $list:ty $({ $($more:tt)* })?;)*) => {$(
        fields! { [T: Fields, $($generics)*] $list => Schema::List(T::schema), |list| View::List(list); }

        impl<T: Fields, $($generics)*> Items for $list {
            fn length(&self) -> usize {
                self.len()
            }

            #[inline]
            fn item(&self, index: usize) -> Option<View<'_>> {
                self.get(index).map(T::lend)
            }

            fn read<'a>(&'a self, index: usize, place: &mut View<'a>) -> bool {
                self.get(index).map(|item| item.lend_to(place)).is_some()
            }

            $($($more)*)?
        }
    )*};
}

lists! {
    [] Vec<T>;
    [] VecDeque<T>;
    [const N: usize] [T; N];
    [] &[T];
    [] &mut [T];
    [] Box<[T]>;
    [] Rc<[T]>;
    [] Arc<[T]> {
        fn as_shared(&self) -> Option<&Arc<[Value]>> {
            T::share(self)
        }
    };
}

fields! {
    [T: Fields + Clone] Cow<'_, [T]> => Schema::List(T::schema), |list| match list {
        Cow::Borrowed(items) => View::List(items),
        Cow::Owned(items) => View::List(items),
    };
}

macro_rules! maps {
    ($([$($generics:tt)*] $map:ty;)*) => {$(
        fields! { [V: Fields, $($generics)*] $map => Schema::Map(V::schema), |map| View::Record(map); }

        impl<V: Fields, $($generics)*> Entries for $map {
            fn length(&self) -> usize {
                self.len()
            }

            fn entry(&self, key: &str) -> Option<View<'_>> {
                self.get(key).map(V::lend)
            }

            fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a str, View<'a>) -> bool) -> bool {
                self.iter().all(|(key, value)| visitor(key.borrow(), value.lend()))
            }
        }
    )*};
}

maps! { [K: Borrow<str> + Ord] BTreeMap<K, V>; }

#[cfg(feature = "std")]
maps! {
    [K: Borrow<str> + Eq + core::hash::Hash, H: core::hash::BuildHasher] std::collections::HashMap<K, V, H>;
}
