//! Shifts and bit functions, on ints and on floats that hold whole numbers.

use super::{Checked, Real, exact_int};
use crate::FaultKind::{NotWhole, OutOfRange, Overflow, ShiftOutOfRange};

/// Floats may hold any signed or unsigned 64-bit pattern, so that `1 << 63` is positive.
const PATTERNS: core::ops::Range<i128> = i64::MIN as i128..1 << 64;

fn pattern<R: Real>(x: R) -> Checked<i128> {
    if !x.is_finite() || x.trunc() != x {
        return Err(NotWhole);
    }
    Some(x.wide() as i128).filter(|bits| PATTERNS.contains(bits)).ok_or(OutOfRange)
}

/// A float beyond this range may have been rounded, which loses the very bits that a mask reads.
fn exact_pattern<R: Real>(x: R) -> Checked<i128> {
    Some(pattern(x)?)
        .filter(|bits| bits.unsigned_abs() >> R::MANTISSA_DIGITS == 0)
        .ok_or(OutOfRange)
}

fn from_pattern<R: Real>(bits: i128) -> Checked<R> {
    if PATTERNS.contains(&bits) { Ok(R::of(bits as f64)) } else { Err(Overflow) }
}

#[inline]
const fn distance(amount: i64) -> Checked<u32> {
    if matches!(amount, 0..64) { Ok(amount as u32) } else { Err(ShiftOutOfRange) }
}

pub fn shift_left<R: Real>(x: R, amount: R) -> Checked<R> {
    from_pattern(pattern(x)? << distance(exact_int(amount)?)?)
}

pub fn shift_right<R: Real>(x: R, amount: R) -> Checked<R> {
    from_pattern(pattern(x)? >> distance(exact_int(amount)?)?)
}

pub fn signed_shift_left<R: Real>(x: R, amount: R) -> Checked<R> {
    if amount < R::ZERO { shift_right(x, -amount) } else { shift_left(x, amount) }
}

pub fn signed_shift_right<R: Real>(x: R, amount: R) -> Checked<R> {
    signed_shift_left(x, -amount)
}

pub fn bit_and<R: Real>(a: R, b: R) -> Checked<R> {
    from_pattern(exact_pattern(a)? & exact_pattern(b)?)
}

pub fn bit_or<R: Real>(a: R, b: R) -> Checked<R> {
    from_pattern(exact_pattern(a)? | exact_pattern(b)?)
}

pub fn bit_xor<R: Real>(a: R, b: R) -> Checked<R> {
    from_pattern(exact_pattern(a)? ^ exact_pattern(b)?)
}

pub fn bit_not<R: Real>(x: R) -> Checked<R> {
    from_pattern(!exact_pattern(x)?)
}

fn natural<R: Real>(x: R) -> Checked<R> {
    if x < R::ZERO { Err(OutOfRange) } else { Ok(x) }
}

pub fn natural_shift_left<R: Real>(x: R, amount: R) -> Checked<R> {
    shift_left(natural(x)?, amount)
}

pub fn natural_shift_right<R: Real>(x: R, amount: R) -> Checked<R> {
    shift_right(natural(x)?, amount)
}

pub fn natural_signed_shift_left<R: Real>(x: R, amount: R) -> Checked<R> {
    signed_shift_left(natural(x)?, amount)
}

pub fn natural_signed_shift_right<R: Real>(x: R, amount: R) -> Checked<R> {
    signed_shift_right(natural(x)?, amount)
}

pub fn natural_and<R: Real>(a: R, b: R) -> Checked<R> {
    bit_and(natural(a)?, natural(b)?)
}

pub fn natural_or<R: Real>(a: R, b: R) -> Checked<R> {
    bit_or(natural(a)?, natural(b)?)
}

pub fn natural_xor<R: Real>(a: R, b: R) -> Checked<R> {
    bit_xor(natural(a)?, natural(b)?)
}

pub fn bit<R: Real>(x: R, index: R) -> Checked<R> {
    int_bit(exact_pattern(x)? as i64, exact_int(index)?).map(R::of_int)
}

pub fn signed<R: Real>(x: R, width: R) -> Checked<R> {
    int_signed(exact_pattern(x)? as i64, exact_int(width)?).map(R::of_int)
}

/// A whole number that is not negative and fits `width` bits.
fn unsigned<R: Real>(x: R, width: u32) -> Checked<i128> {
    Some(pattern(natural(x)?)?).filter(|bits| bits >> width == 0).ok_or(OutOfRange)
}

/// A result that a float would round is a fault, since its low bits are the point.
fn exact_float<R: Real>(bits: i128) -> Checked<R> {
    Some(R::of(bits as f64)).filter(|x| x.wide() as i128 == bits).ok_or(Overflow)
}

fn rotate<R: Real>(x: R, amount: R, width: u32) -> Checked<R> {
    let (bits, amount) = (unsigned(x, width)?, exact_int(amount)?);
    if amount.unsigned_abs() > width.into() {
        return Err(OutOfRange);
    }
    let wide = bits << amount.rem_euclid(width.into());
    exact_float((wide | wide >> width) & ((1 << width) - 1))
}

macro_rules! of_each_width {
    ($($width:literal: $not:ident $left:ident $right:ident;)*) => {$(
        pub fn $not<R: Real>(x: R) -> Checked<R> {
            exact_float(unsigned(x, $width)? ^ ((1 << $width) - 1))
        }

        pub fn $left<R: Real>(x: R, amount: R) -> Checked<R> {
            rotate(x, amount, $width)
        }

        pub fn $right<R: Real>(x: R, amount: R) -> Checked<R> {
            rotate(x, -amount, $width)
        }
    )*};
}

of_each_width! {
    8: not_8 rotate_left_8 rotate_right_8;
    16: not_16 rotate_left_16 rotate_right_16;
    32: not_32 rotate_left_32 rotate_right_32;
    64: not_64 rotate_left_64 rotate_right_64;
}

/// The largest number below which a float holds every whole number.
pub fn largest_whole<R: Real>() -> R {
    R::of_int((1 << R::MANTISSA_DIGITS) - 1)
}

#[inline]
pub fn int_bit(n: i64, index: i64) -> Checked<i64> {
    Ok(n >> distance(index)? & 1)
}

/// The low `width` bits, in two's complement.
#[inline]
pub fn int_signed(n: i64, width: i64) -> Checked<i64> {
    if (1..=64).contains(&width) { Ok(n << (64 - width) >> (64 - width)) } else { Err(OutOfRange) }
}

#[inline]
pub const fn int_shift_left(n: i64, amount: i64) -> Checked<i64> {
    match int_wrapping_shift_left(n, amount) {
        Ok(shifted) if shifted >> amount != n => Err(Overflow),
        other => other,
    }
}

#[inline]
pub const fn int_wrapping_shift_left(n: i64, amount: i64) -> Checked<i64> {
    match distance(amount) {
        Ok(bits) => Ok(n << bits),
        Err(fault) => Err(fault),
    }
}

#[inline]
pub const fn int_shift_right(n: i64, amount: i64) -> Checked<i64> {
    match distance(amount) {
        Ok(bits) => Ok(n >> bits),
        Err(fault) => Err(fault),
    }
}

#[inline]
pub const fn int_signed_shift_left(n: i64, amount: i64) -> Checked<i64> {
    if amount < 0 { int_shift_right(n, amount.saturating_neg()) } else { int_shift_left(n, amount) }
}

#[inline]
pub const fn int_signed_shift_right(n: i64, amount: i64) -> Checked<i64> {
    int_signed_shift_left(n, amount.saturating_neg())
}

#[inline]
pub const fn int_bit_and(a: i64, b: i64) -> i64 {
    a & b
}

#[inline]
pub const fn int_bit_or(a: i64, b: i64) -> i64 {
    a | b
}

#[inline]
pub const fn int_bit_xor(a: i64, b: i64) -> i64 {
    a ^ b
}

#[inline]
pub const fn int_bit_not(n: i64) -> i64 {
    !n
}
