//! Numbers and bools. `R` is the float type that the formula computes in.

use expr_core::FaultKind::OutOfRange;
use expr_core::math::{Checked, Real, bool_to_float};

/// With `BOOLS`, the dialect lets a bool count as 1 or 0.
#[diagnostic::on_unimplemented(
    message = "this formula reads a `{Self}` as a number, in `{R}`",
    label = "a name, field, item or result here is a `{Self}`",
    note = "give a string, a list or a bool its type, as in `capture(name: &str)`, or name the \
            result's, as in `-> String`",
    note = "give an `Option` a default, as in `name ?? 0`",
    note = "a formula in `f32` does not narrow an `f64` by itself: write `capture(name: f64)`"
)]
pub trait Number<R, const BOOLS: bool> {
    // rustc quotes the next line when it is called in a `const`.
    fn float(&self) -> R; // In a `const`, give each name its type: `capture(x: f64)`.

    /// The value of an integer, which `float` may round.
    #[inline]
    fn exact(&self) -> Option<Checked<i64>> {
        None
    }
}

#[diagnostic::on_unimplemented(
    message = "this formula needs a `bool`, and gets a `{Self}`",
    label = "a name, field or item here is a `{Self}`",
    note = "compare it, as in `name != 0`"
)]
pub trait Flag {
    fn flag(&self) -> bool;
}

macro_rules! floats {
    ($($number:ident => $float:ident),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const BOOLS: bool> Number<$float, BOOLS> for $number {
            #[inline]
            fn float(&self) -> $float { (*self).into() }
        }
    )*};
}

floats!(f64 => f64, f32 => f64, f32 => f32);

macro_rules! integers {
    ($($number:ident)*) => {$(
        integers!(@as $number f64);
        integers!(@as $number f32);
    )*};
    (@as $number:ident $float:ident) => {
        #[allow(clippy::cast_lossless, reason = "one body serves every integer type")]
        #[diagnostic::do_not_recommend]
        impl<const BOOLS: bool> Number<$float, BOOLS> for $number {
            #[inline]
            fn float(&self) -> $float { *self as $float }

            #[inline]
            fn exact(&self) -> Option<Checked<i64>> { Some(to_i64(*self)) }
        }
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

#[inline]
fn to_i64(number: impl TryInto<i64>) -> Checked<i64> {
    number.try_into().map_err(|_| OutOfRange)
}

#[diagnostic::do_not_recommend]
impl<R: Real> Number<R, true> for bool {
    #[inline]
    fn float(&self) -> R {
        bool_to_float(*self)
    }
}

#[diagnostic::do_not_recommend]
impl Flag for bool {
    #[inline]
    fn flag(&self) -> bool {
        *self
    }
}

through_pointers!(impl[R, const BOOLS: bool] Number<R, BOOLS> {
    #[inline]
    fn float(&self) -> R { T::float(self) }

    #[inline]
    fn exact(&self) -> Option<Checked<i64>> { T::exact(self) }
});

through_pointers!(impl[] Flag {
    #[inline]
    fn flag(&self) -> bool { T::flag(self) }
});

#[inline]
pub fn floats<R, const BOOLS: bool, T: Number<R, BOOLS>>(
    items: &[T],
) -> impl Iterator<Item = R> + Clone {
    items.iter().map(T::float)
}

/// An integer as it is, and a float by way of `convert`.
#[inline]
pub fn to_int<R>(
    exact: Option<Checked<i64>>,
    float: R,
    convert: impl FnOnce(R) -> Checked<i64>,
) -> Checked<i64> {
    exact.unwrap_or_else(|| convert(float))
}

/// A number of a type that may not fit an int, such as `u64`.
#[inline]
pub const fn unsigned_to_int(number: u128) -> Checked<i64> {
    if number <= i64::MAX as u128 { Ok(number as i64) } else { Err(OutOfRange) }
}

#[inline]
pub const fn signed_to_int(number: i128) -> Checked<i64> {
    if number as i64 as i128 == number { Ok(number as i64) } else { Err(OutOfRange) }
}

/// An int that is to become an integer type with this range.
#[inline]
pub const fn within(number: i64, min: i128, max: u128) -> Checked<i64> {
    let fits = if number < 0 { number as i128 >= min } else { number as u128 <= max };
    if fits { Ok(number) } else { Err(OutOfRange) }
}
