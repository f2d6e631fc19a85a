//! Int arithmetic, which faults alike in debug and release builds. It is `const`, for the macros.

use super::Checked;
use crate::FaultKind::{DivisionByZero, Overflow};

macro_rules! comparisons {
    ($($name:ident $operator:tt;)*) => {$(
        #[inline]
        pub const fn $name(a: i64, b: i64) -> bool { a $operator b }
    )*};
}

comparisons! {
    int_equal ==;
    int_not_equal !=;
    int_less <;
    int_less_or_equal <=;
    int_greater >;
    int_greater_or_equal >=;
}

#[inline]
const fn or_overflow(result: Option<i64>) -> Checked<i64> {
    match result {
        Some(n) => Ok(n),
        None => Err(Overflow),
    }
}

#[inline]
pub const fn int_add(a: i64, b: i64) -> Checked<i64> {
    or_overflow(a.checked_add(b))
}

#[inline]
pub const fn int_subtract(a: i64, b: i64) -> Checked<i64> {
    or_overflow(a.checked_sub(b))
}

#[inline]
pub const fn int_multiply(a: i64, b: i64) -> Checked<i64> {
    or_overflow(a.checked_mul(b))
}

#[inline]
pub const fn int_divide(a: i64, b: i64) -> Checked<i64> {
    if b == 0 { Err(DivisionByZero) } else { or_overflow(a.checked_div(b)) }
}

#[inline]
pub const fn int_remainder(a: i64, b: i64) -> Checked<i64> {
    if b == 0 { Err(DivisionByZero) } else { or_overflow(a.checked_rem(b)) }
}

#[inline]
pub const fn int_modulo(a: i64, b: i64) -> Checked<i64> {
    match int_remainder(a, b) {
        Ok(rest) if rest != 0 && (rest < 0) != (b < 0) => Ok(rest + b),
        other => other,
    }
}

#[inline]
pub const fn int_floor_divide(a: i64, b: i64) -> Checked<i64> {
    match int_divide(a, b) {
        Ok(quotient) if a % b != 0 && (a < 0) != (b < 0) => Ok(quotient - 1),
        other => other,
    }
}

#[inline]
pub const fn int_negate(n: i64) -> Checked<i64> {
    or_overflow(n.checked_neg())
}

#[inline]
pub const fn int_abs(n: i64) -> Checked<i64> {
    or_overflow(n.checked_abs())
}

#[inline]
pub const fn int_identity(n: i64) -> i64 {
    n
}

#[inline]
pub const fn int_min(a: i64, b: i64) -> i64 {
    if a < b { a } else { b }
}

#[inline]
pub const fn int_max(a: i64, b: i64) -> i64 {
    if a > b { a } else { b }
}

#[inline]
pub const fn int_clamp(n: i64, a: i64, b: i64) -> i64 {
    int_min(int_max(n, int_min(a, b)), int_max(a, b))
}

#[inline]
pub const fn int_truth(n: i64) -> bool {
    n != 0
}

#[inline]
pub const fn int_is_even(n: i64) -> bool {
    n % 2 == 0
}

#[inline]
pub const fn int_is_odd(n: i64) -> bool {
    n % 2 != 0
}
