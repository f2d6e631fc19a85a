//! `==`, `in` and `sort`, where the formula does not show whether a value is a number or a string.

#[cfg(any(feature = "alloc", feature = "std"))]
use alloc::{borrow::Cow, string::String, vec::Vec};
use core::cmp::Ordering;

use super::Number;

#[derive(PartialEq)]
pub enum Scalar<'a, R> {
    Null,
    Number(R),
    Text(&'a str),
}

pub struct Numbers;

pub struct Strings;

#[diagnostic::on_unimplemented(
    message = "this formula compares a `{Self}`, in `{R}`",
    label = "a name, field or item here is a `{Self}`",
    note = "`==` takes numbers, strings and `Option`s of them: compare a field or an item of it"
)]
pub trait Comparable<R, const BOOLS: bool> {
    /// `Numbers` or `Strings`.
    type Kind;

    fn scalar(&self) -> Scalar<'_, R>;
}

/// The dialects in which bools are no numbers let any two kinds be compared, and find them unequal.
#[diagnostic::on_unimplemented(
    message = "this formula compares a string with a number",
    label = "one side of an `==` or `in` here is a string, and the other a number",
    note = "convert one side, with `str(name)` or `number(name)`"
)]
pub trait ComparesWith<Kind, const BOOLS: bool> {}

#[diagnostic::do_not_recommend]
impl<Kind> ComparesWith<Kind, true> for Kind {}

// Given one choice, rustc would infer the other kind from it, and report a bare mismatch.
#[diagnostic::do_not_recommend]
impl<Kind> ComparesWith<[Kind; 0], true> for Kind {}

#[diagnostic::do_not_recommend]
impl<Kind, Other> ComparesWith<Other, false> for Kind {}

#[inline]
pub fn equal<R: PartialEq, const BOOLS: bool, A, B>(a: &A, b: &B) -> bool
where
    A: Comparable<R, BOOLS, Kind: ComparesWith<B::Kind, BOOLS>> + ?Sized,
    B: Comparable<R, BOOLS> + ?Sized,
{
    a.scalar() == b.scalar()
}

#[diagnostic::on_unimplemented(
    message = "this formula searches a `{Self}`",
    label = "a name, field or item here is a `{Self}`",
    note = "`in` searches a string, or a slice, an array or a `Vec` of numbers or strings"
)]
pub trait Searchable<R, const BOOLS: bool> {
    type Kind;

    fn has(&self, wanted: &Scalar<'_, R>) -> bool;
}

#[inline]
pub fn contains<R, const BOOLS: bool, A, B>(within: &A, wanted: &B) -> bool
where
    A: Searchable<R, BOOLS, Kind: ComparesWith<B::Kind, BOOLS>> + ?Sized,
    B: Comparable<R, BOOLS> + ?Sized,
{
    within.has(&wanted.scalar())
}

#[diagnostic::on_unimplemented(
    message = "this formula sorts by a `{Self}`",
    label = "the items or keys here are of type `{Self}`",
    note = "`sort` orders numbers or strings: give it a key, as in `sort(items, i => i.price)`"
)]
pub trait SortKey {
    fn order(&self, other: &Self) -> Ordering;
}

/// Stable, and ascending by the key.
#[cfg(any(feature = "alloc", feature = "std"))]
#[inline]
pub fn sort<T, K: SortKey>(rows: &mut [T], key: impl Fn(&T) -> &K) {
    rows.sort_by(|a, b| key(a).order(key(b)));
}

macro_rules! numbers {
    ($($number:ident)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<R, const BOOLS: bool> Comparable<R, BOOLS> for $number where Self: Number<R, BOOLS> {
            type Kind = Numbers;

            #[inline]
            fn scalar(&self) -> Scalar<'_, R> { Scalar::Number(self.float()) }
        }

        #[diagnostic::do_not_recommend]
        impl SortKey for $number {
            #[inline]
            fn order(&self, other: &Self) -> Ordering { nan_last(self, other) }
        }
    )*};
}

numbers!(f64 f32 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize bool);

#[inline]
fn nan_last<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    let is_nan = |x: &T| x.partial_cmp(x).is_none();
    a.partial_cmp(b).unwrap_or_else(|| is_nan(a).cmp(&is_nan(b)))
}

macro_rules! strings {
    ($($string:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<R, const BOOLS: bool> Comparable<R, BOOLS> for $string {
            type Kind = Strings;

            #[inline]
            fn scalar(&self) -> Scalar<'_, R> { Scalar::Text(self) }
        }

        #[diagnostic::do_not_recommend]
        impl<R, const BOOLS: bool> Searchable<R, BOOLS> for $string {
            type Kind = Strings;

            #[inline]
            fn has(&self, wanted: &Scalar<'_, R>) -> bool {
                matches!(*wanted, Scalar::Text(part) if self.contains(part))
            }
        }

        #[diagnostic::do_not_recommend]
        impl SortKey for $string {
            #[inline]
            fn order(&self, other: &Self) -> Ordering { self.cmp(other) }
        }
    )*};
}

strings!(str);
#[cfg(any(feature = "alloc", feature = "std"))]
strings!(String, Cow<'_, str>);

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<R: PartialEq, T: Comparable<R, BOOLS>, const BOOLS: bool, $($generics)*>
            Searchable<R, BOOLS> for $list
        {
            type Kind = T::Kind;

            #[inline]
            fn has(&self, wanted: &Scalar<'_, R>) -> bool {
                self.iter().any(|item| item.scalar() == *wanted)
            }
        }
    )*};
}

lists!([][T], [const N: usize] [T; N]);
#[cfg(any(feature = "alloc", feature = "std"))]
lists!([] Vec<T>);

#[diagnostic::do_not_recommend]
impl<R, const BOOLS: bool, T: Comparable<R, BOOLS>> Comparable<R, BOOLS> for Option<T> {
    type Kind = T::Kind;

    #[inline]
    fn scalar(&self) -> Scalar<'_, R> {
        self.as_ref().map_or(Scalar::Null, T::scalar)
    }
}

through_pointers!(impl[R, const BOOLS: bool] Comparable<R, BOOLS> {
    type Kind = T::Kind;

    #[inline]
    fn scalar(&self) -> Scalar<'_, R> { T::scalar(self) }
});

through_pointers!(impl[R, const BOOLS: bool] Searchable<R, BOOLS> {
    type Kind = T::Kind;

    #[inline]
    fn has(&self, wanted: &Scalar<'_, R>) -> bool { T::has(self, wanted) }
});

through_pointers!(impl[] SortKey {
    #[inline]
    fn order(&self, other: &Self) -> Ordering { T::order(self, other) }
});
