//! Lists.

#[cfg(any(feature = "alloc", feature = "std"))]
use alloc::{borrow::Cow, string::String, vec::Vec};

use expr_core::math::{slice_length, text_length};

#[diagnostic::on_unimplemented(
    message = "this formula reads a `{Self}` as a list",
    label = "a name, field or item here is a `{Self}`",
    note = "a name that is indexed or walked must be a slice, an array or a `Vec`",
    note = "give a string or a type that derefs to a slice its type, as in `capture(name: &str)`"
)]
pub trait List {
    type Item;

    fn items(&self) -> &[Self::Item];
}

/// What `sum(v)` and `max(v)` take: to them a number is a list of one.
#[diagnostic::on_unimplemented(
    message = "this formula reads a `{Self}` as a list of numbers",
    label = "a name, field or item here is a `{Self}`",
    note = "it must be a slice, an array, a `Vec` or a number",
    note = "give a type that derefs to a slice its type, as in `capture(name: &[f64])`"
)]
pub trait ListOrNumber {
    type Item;

    fn items(&self) -> &[Self::Item];
}

/// What `len` takes.
#[diagnostic::on_unimplemented(
    message = "this formula takes the length of a `{Self}`",
    label = "a name, field or item here is a `{Self}`",
    note = "`len` takes a string, a slice, an array or a `Vec`; for another type write `name.len()`"
)]
pub trait Length {
    fn length(&self) -> i64;
}

// With the item as a parameter of its own, a type that is no list gives one error and not two.
#[inline]
pub fn list<Item, T: List<Item = Item> + ?Sized>(list: &T) -> &[Item] {
    list.items()
}

#[inline]
pub fn list_or_number<Item, T: ListOrNumber<Item = Item> + ?Sized>(list: &T) -> &[Item] {
    list.items()
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, $($generics)*> List for $list {
            type Item = T;

            #[inline]
            fn items(&self) -> &[T] { self }
        }

        #[diagnostic::do_not_recommend]
        impl<T, $($generics)*> ListOrNumber for $list {
            type Item = T;

            #[inline]
            fn items(&self) -> &[T] { self }
        }

        #[diagnostic::do_not_recommend]
        impl<T, $($generics)*> Length for $list {
            #[inline]
            fn length(&self) -> i64 { slice_length(self) }
        }
    )*};
}

lists!([][T], [const N: usize] [T; N]);
#[cfg(any(feature = "alloc", feature = "std"))]
lists!([] Vec<T>);

macro_rules! strings {
    ($($string:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Length for $string {
            #[inline]
            fn length(&self) -> i64 { text_length(self) }
        }
    )*};
}

strings!(str);
#[cfg(any(feature = "alloc", feature = "std"))]
strings!(String, Cow<'_, str>);

macro_rules! numbers {
    ($($number:ident)*) => {$(
        #[diagnostic::do_not_recommend]
        impl ListOrNumber for $number {
            type Item = Self;

            #[inline]
            fn items(&self) -> &[Self] { core::slice::from_ref(self) }
        }
    )*};
}

numbers!(f64 f32 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize bool);

through_pointers!(impl[] List {
    type Item = T::Item;

    #[inline]
    fn items(&self) -> &[T::Item] { T::items(self) }
});

through_pointers!(impl[] ListOrNumber {
    type Item = T::Item;

    #[inline]
    fn items(&self) -> &[T::Item] { T::items(self) }
});

through_pointers!(impl[] Length {
    #[inline]
    fn length(&self) -> i64 { T::length(self) }
});
