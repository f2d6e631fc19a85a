//! `x^y` as `exp(y ln(x))`, for targets with fused multiply-add.
//!
//! An absolute error in `y ln(x)` is a relative error in the result, so the logarithm and the
//! product are each carried as the sum of two numbers.

use core::f64::consts::LOG2_E;

use super::coefficients::{LN_2_PARTS, LOG_PRECISE};
use super::exponential::{reduced_exp_m1, two_to};
use super::float::{ROUNDER, flip_sign, only_if, polynomial, round_product};
use super::logarithm::{self, is_positive_normal};
use crate::batch::simd::Target;

/// Up to this size of a whole exponent, the language defines a power by multiplication.
const MULTIPLIED_UP_TO: f64 = 8.0;
/// Up to this size, [`ROUNDER`] tells whether an exponent is whole and whether it is odd.
const LARGEST_EXPONENT: f64 = 1e15;
/// Up to this size of `y ln(x)`, the result is normal.
const LARGEST_PRODUCT: f64 = 708.0;
/// The low part of the logarithm has only ordinary precision. Up to this size of its product with
/// `y`, that costs under 2 ULP. Every `|y| <= 70` passes, and far larger ones for `x` near 1.
const LARGEST_LOW_PRODUCT: f64 = 0.25;

/// From `ln|x|`, the `r` and `±2^k` of `x^y = ±2^k exp(r)`. Covers normal bases with normal results,
/// within the limits above.
#[inline(always)]
#[expect(clippy::needless_bitwise_bool, reason = "a branch could keep the loop from vectorising")]
pub(super) fn reduce<T: Target>(x: f64, y: f64, ln_high: f64, ln_low: f64) -> (f64, f64) {
    let high = y * ln_high;
    let low = T::mul_add(y, ln_low, T::mul_add(y, ln_high, -high));
    let k = round_product::<T>(high + low, LOG2_E);
    let r = T::mul_add(k.value, -LN_2_PARTS[0], high) + T::mul_add(k.value, -LN_2_PARTS[1], low);
    let odd_exponent = (y + ROUNDER).to_bits() << 63;

    let in_range = is_positive_normal(x.abs())
        & (y.abs() <= LARGEST_EXPONENT)
        & (high.abs() <= LARGEST_PRODUCT)
        & (low.abs() <= LARGEST_LOW_PRODUCT);
    let expected_exact = (y.abs() <= MULTIPLIED_UP_TO) | is_whole(x);
    let whole = is_whole(y);
    let covered = in_range & ((whole & !expected_exact) | (!whole & (x > 0.0)));
    (r, only_if(covered, flip_sign(two_to(k.bits), x.to_bits() & odd_exponent)))
}

#[inline(always)]
pub(super) fn pow<T: Target>(r: f64, scale: f64) -> f64 {
    (1.0 + reduced_exp_m1::<T>(r)) * scale
}

/// `ln(x)` as a high and a low part, given the `quotient` of `x`.
#[inline(always)]
pub(super) fn precise_ln<T: Target>(x: f64, s: f64) -> (f64, f64) {
    let (k, f) = logarithm::reduce(x);
    let square = s * s;
    // What the division left over adds `remainder / (1 + s)` to `2 atanh(s)`.
    let remainder = T::mul_add(-s, f, T::mul_add(s, -2.0, f));
    let correction = T::mul_add(remainder, -s, remainder);

    let octaves = k * LN_2_PARTS[0];
    let high = T::mul_add(s, 2.0, octaves);
    let rounded_off = T::mul_add(s, 2.0, octaves - high);
    let small =
        T::mul_add(k, LN_2_PARTS[1], rounded_off) + T::mul_add(correction, square, correction);
    (high, T::mul_add(s * square, polynomial::<T, _>(square, &LOG_PRECISE), small))
}

/// Reliable below 2^51 in size.
#[inline(always)]
fn is_whole(x: f64) -> bool {
    (x + ROUNDER) - ROUNDER == x
}
