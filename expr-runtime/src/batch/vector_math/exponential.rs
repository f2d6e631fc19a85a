//! `exp` and `tanh`, from `exp(x) = 2^k exp(r)` with `|r| <= ln(2) / 2`.

use core::f64::consts::LOG2_E;

use super::coefficients::{EXP, LN_2_PARTS};
use super::float::{EXPONENT_BIAS, FRACTION_BITS, Whole, polynomial, round_product};
use crate::batch::simd::Target;

/// Past this size, `exp` is zero or infinite.
const EXP_SATURATES: f64 = 750.0;
/// Past this, `tanh` rounds to 1.
const TANH_SATURATES: f64 = 20.0;

/// `r`, and a word with `k` in its low bits. Covers every number.
#[inline(always)]
pub(super) fn reduce_exp<T: Target>(x: f64) -> (f64, f64) {
    let (k, r) = reduce::<T>(x.clamp(-EXP_SATURATES, EXP_SATURATES));
    (r, f64::from_bits(k.bits))
}

#[inline(always)]
pub(super) fn exp<T: Target>(r: f64, k: f64) -> f64 {
    // 2^k may be out of range, but its two halves never are, and the last product then overflows
    // or rounds to a subnormal as it should.
    let half = k.to_bits() >> 1;
    (1.0 + reduced_exp_m1::<T>(r)) * two_to(half) * two_to(k.to_bits() - half)
}

/// `r` and `2^k` for `2|x|`. Covers every number.
#[inline(always)]
pub(super) fn reduce_tanh<T: Target>(x: f64) -> (f64, f64) {
    // Not `min`, which would drop a NaN.
    let size = if x.abs() > TANH_SATURATES { TANH_SATURATES } else { x.abs() };
    let (k, r) = reduce::<T>(2.0 * size);
    (r, two_to(k.bits))
}

/// `scale exp(r) - 1`
#[inline(always)]
pub(super) fn exp_m1<T: Target>(r: f64, scale: f64) -> f64 {
    T::mul_add(scale, reduced_exp_m1::<T>(r), scale - 1.0)
}

/// From `t = exp(2|x|) - 1`.
#[inline(always)]
pub(super) fn tanh(x: f64, t: f64) -> f64 {
    (t / (t + 2.0)).copysign(x)
}

/// `k` and `r` such that `x = k ln(2) + r`.
#[inline(always)]
fn reduce<T: Target>(x: f64) -> (Whole, f64) {
    let k = round_product::<T>(x, LOG2_E);
    let exact = T::mul_add(k.value, -LN_2_PARTS[0], x);
    (k, T::mul_add(k.value, -LN_2_PARTS[1], exact))
}

/// `exp(r) - 1` for `|r| <= ln(2) / 2`.
#[inline(always)]
pub(super) fn reduced_exp_m1<T: Target>(r: f64) -> f64 {
    T::mul_add(r * r, polynomial::<T, _>(r, &EXP), r)
}

/// `2^k`, which must be normal, for the `k` in the low bits of `bits`.
#[inline(always)]
pub(super) fn two_to(bits: u64) -> f64 {
    f64::from_bits(bits.wrapping_add(EXPONENT_BIAS) << FRACTION_BITS)
}
