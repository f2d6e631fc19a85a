//! Int arithmetic, which faults alike in debug and release builds, and the ways into an int.

use super::{Checked, Real};
use crate::FaultKind::{DivisionByZero, IndexOutOfRange, NotWhole, OutOfRange, Overflow};

macro_rules! comparisons {
    ($($name:ident $operator:tt;)*) => {$(
        #[inline]
        pub fn $name(a: i64, b: i64) -> bool { a $operator b }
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
pub fn int_add(a: i64, b: i64) -> Checked<i64> {
    a.checked_add(b).ok_or(Overflow)
}

#[inline]
pub fn int_subtract(a: i64, b: i64) -> Checked<i64> {
    a.checked_sub(b).ok_or(Overflow)
}

#[inline]
pub fn int_multiply(a: i64, b: i64) -> Checked<i64> {
    a.checked_mul(b).ok_or(Overflow)
}

#[inline]
pub fn int_divide(a: i64, b: i64) -> Checked<i64> {
    a.checked_div(b).ok_or(if b == 0 { DivisionByZero } else { Overflow })
}

#[inline]
pub fn int_remainder(a: i64, b: i64) -> Checked<i64> {
    a.checked_rem(b).ok_or(if b == 0 { DivisionByZero } else { Overflow })
}

#[inline]
pub fn int_modulo(a: i64, b: i64) -> Checked<i64> {
    let rest = int_remainder(a, b)?;
    Ok(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
}

#[inline]
pub fn int_floor_divide(a: i64, b: i64) -> Checked<i64> {
    let quotient = int_divide(a, b)?;
    Ok(quotient - i64::from(a % b != 0 && (a < 0) != (b < 0)))
}

#[inline]
pub fn int_negate(n: i64) -> Checked<i64> {
    n.checked_neg().ok_or(Overflow)
}

#[inline]
pub fn int_abs(n: i64) -> Checked<i64> {
    n.checked_abs().ok_or(Overflow)
}

#[inline]
pub fn int_identity(n: i64) -> i64 {
    n
}

#[inline]
pub fn int_min(a: i64, b: i64) -> i64 {
    a.min(b)
}

#[inline]
pub fn int_max(a: i64, b: i64) -> i64 {
    a.max(b)
}

#[inline]
pub fn int_clamp(n: i64, a: i64, b: i64) -> i64 {
    n.clamp(a.min(b), a.max(b))
}

#[inline]
pub fn int_truth(n: i64) -> bool {
    n != 0
}

#[inline]
pub fn int_is_even(n: i64) -> bool {
    n % 2 == 0
}

#[inline]
pub fn int_is_odd(n: i64) -> bool {
    n % 2 != 0
}

/// `x` without its fraction.
#[inline]
pub fn truncate_to_int<R: Real>(x: R) -> Checked<i64> {
    const BOUND: f64 = -(i64::MIN as f64);
    let x = x.wide();
    if (-BOUND..BOUND).contains(&x) { Ok(x as i64) } else { Err(OutOfRange) }
}

/// `x`, which must have no fraction.
#[inline]
pub fn exact_int<R: Real>(x: R) -> Checked<i64> {
    match truncate_to_int(x) {
        Ok(whole) if whole as f64 == x.wide() => Ok(whole),
        Err(fault) if x.is_finite() => Err(fault),
        _ => Err(NotWhole),
    }
}

/// `x` as a position in a list or a string. One too large for an int faults as the largest int
/// does, so it makes no difference whether that int was widened on its way here.
#[inline]
pub fn exact_position<R: Real>(x: R) -> Checked<i64> {
    exact_int(x).map_err(|fault| if fault == OutOfRange { IndexOutOfRange } else { fault })
}
